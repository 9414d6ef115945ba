// The Node-API side of every exported function: arguments in, results and errors out.
// The headers in node/ are parts of this file, and no other includes them: napi.h is slow to compile.
#include <utility>

#include "binding/handle.h"
#include "binding/node/callback_site.h"
#include "binding/node/frame.h"
#include "binding/node/held.h"

namespace resolvent {
namespace {

class NodeCall final : public Call {
 public:
  // The innermost call of this addon on this thread.
  static inline thread_local NodeCall* current = nullptr;

  explicit NodeCall(const Napi::CallbackInfo& info)
      : info_(info), env_(info.Env()), outer_(std::exchange(current, this)) {}

  ~NodeCall() {
    current = outer_;
    for (Held* held : borrowed_) {
      held->user = nullptr;
      if (held->isDisposed) held->object.reset();
    }
  }

  // The exception of a callback comes first, whatever the kernel has made of it.
  Napi::Value run(void (*function)(Call&)) {
    try {
      function(*this);
    } catch (...) {
      if (!site_ || !site_->thrown()) throw;
    }
    if (site_ && site_->thrown()) std::rethrow_exception(site_->thrown());
    return result_;
  }

  bool hasArgument() const override { return next_ < info_.Length(); }

  double takeNumber() override {
    double value;
    if (napi_get_value_double(env_, info_[next_++], &value) != napi_ok) refuse("number");
    return value;
  }

  bool takeBoolean() override {
    bool value;
    if (napi_get_value_bool(env_, info_[next_++], &value) != napi_ok) refuse("boolean");
    return value;
  }

  std::string takeString() override {
    const Napi::Value value = info_[next_++];
    if (!value.IsString()) refuse("string");
    return value.As<Napi::String>();
  }

  RawArray takeArray(ElementType type, Access access) override {
    const View view(env_, info_[next_++]);
    if (!view.is(type)) refuse(classOf(type).name);
    overlaps_.check(view.array, type, access);
    return view.array;
  }

  void returnNumber(double value) override { result_ = Napi::Number::New(env_, value); }
  void returnBoolean(bool value) override { result_ = Napi::Boolean::New(env_, value); }
  void returnString(const std::string& value) override { result_ = Napi::String::New(env_, value); }
  void addNumber(const char* name, double value) override { add(name, Napi::Number::New(env_, value)); }
  void addString(const char* name, const std::string& value) override {
    add(name, Napi::String::New(env_, value));
  }

  void* addArray(const char* name, ElementType type, size_t length) override {
    const Napi::Object array = construct(env_, classOf(type).name, Napi::Number::New(env_, length));
    void* memory = memoryOf(array, type, length);
    add(name, array);
    return memory;
  }

  void* takeHandle(const std::type_info& type) {
    const Napi::Value value = info_[next_++];
    Held* held = heldBy(value);
    if (held ? held->type != type : !isHandle(value))
      refuse("handle, of the class that this function works on");
    if (!held || held->isDisposed) throw Failure("DISPOSED", "The native object has been disposed.");
    if (held->user && held->user != this)
      throw Failure("WRONG_STATE", "A native object cannot be used from within its own callback.");
    borrowed_.push_back(held);
    held->user = this;
    return held->object.get();
  }

  void returnHandle(Held&& held) {
    add("dispose", instanceOf(env_).dispose.Value());
    result_.As<Napi::Object>().TypeTag(&kHandleTag);
    const auto collect = [](napi_env, void* data, void*) {
      Held* held = static_cast<Held*>(data);
      if (held->isCollectable || !held->object) delete held;
    };
    auto wrapped = std::make_unique<Held>(std::move(held));
    if (napi_wrap(env_, result_, wrapped.get(), collect, nullptr, nullptr) != napi_ok)
      throw Napi::Error::New(env_);
    std::ignore = wrapped.release();
  }

  Napi::Env env() const { return env_; }
  std::optional<CallbackSite>& site() { return site_; }

  // Returns the position of the function.
  size_t takeCallback() {
    if (!info_[next_++].IsFunction()) refuse("function");
    if (!site_) site_.emplace(info_);
    return next_ - 1;
  }

 private:
  void add(const char* name, Napi::Value value) {
    if (result_.IsEmpty()) result_ = Napi::Object::New(env_);
    result_.As<Napi::Object>().DefineProperty(
        Napi::PropertyDescriptor::Value(name, value, napi_default_jsproperty));
  }

  [[noreturn]] void refuse(const char* expected) const {
    throw std::invalid_argument("argument " + std::to_string(next_) + " must be of type " + expected);
  }

  const Napi::CallbackInfo& info_;
  Napi::Env env_;
  NodeCall* outer_;
  Napi::Value result_;
  size_t next_ = 0;
  std::vector<Held*> borrowed_;
  std::optional<CallbackSite> site_;
  std::vector<Overlaps::Use> uses_ = std::vector<Overlaps::Use>(info_.Length());
  Overlaps overlaps_{uses_.data()};
};

struct Export {
  const char* name;
  void (*function)(Call&);
  bool isLight;
};

using Exports = std::vector<Export>;

// Filled while the library loads, and constant afterwards.
Exports& exportedFunctions() {
  static Exports functions;
  return functions;
}

Napi::Error codedError(Napi::Env env, const char* code, const std::string& message) {
  const Napi::FunctionReference& errorClass = instanceOf(env).errorClass;
  if (!errorClass.IsEmpty())
    return Napi::Error(env, errorClass.New({Napi::String::New(env, code), Napi::String::New(env, message)}));
  Napi::Error error = Napi::Error::New(env, message);
  error.Set("code", code);
  return error;
}

// The JavaScript error for the exception that is being handled.
Napi::Error translatedError(Napi::Env env, const std::string& name) {
  const auto failure = [&](const char* code, const char* cause) {
    return codedError(env, code, name + ": " + cause);
  };
  try {
    throw;
  } catch (const Napi::Error& error) {
    return error;
  } catch (const Failure& error) {
    return codedError(env, error.code, error.what());
  } catch (const std::invalid_argument& error) {
    return failure("INVALID_ARGUMENT", error.what());
  } catch (const std::bad_alloc&) {
    return failure("OUT_OF_MEMORY", "out of memory");
  } catch (const std::length_error&) {
    return failure("OUT_OF_MEMORY", "out of memory");
  } catch (const std::exception& error) {
    return failure("NATIVE_FAILED", error.what());
  } catch (...) {
    return failure("NATIVE_FAILED", "an exception of an unknown class");
  }
}

Napi::Value dispatch(const Napi::CallbackInfo& info) {
  const Export& called = *static_cast<const Export*>(info.Data());
  try {
    return NodeCall(info).run(called.function);
  } catch (...) {
    throw translatedError(info.Env(), called.name);
  }
}

napi_value dispatchFrame(napi_env env, napi_callback_info info) {
  void* data;
  napi_get_cb_info(env, info, nullptr, nullptr, nullptr, &data);
  Frame& frame = *static_cast<Frame*>(data);
  const Export& called = exportedFunctions()[static_cast<int>(frame.function)];
  try {
    FrameCall call(frame);
    called.function(call);
  } catch (const FrameCall::Refusal&) {
    frame.result.tag = kRefusalTag;
  } catch (...) {
    // Only a worker that is being terminated cannot be given an error.
    try {
      translatedError(env, called.name).ThrowAsJavaScriptException();
    } catch (const Napi::Error&) {
    }
  }
  return nullptr;
}

// The Gate of src/light-calls.ts, which keeps the frame alive for its functions.
Napi::Value openGate(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  constexpr size_t kLength = sizeof(Frame) / sizeof(double);
  const Napi::Object frame = construct(env, "Float64Array", Napi::Number::New(env, kLength));
  void* const memory = memoryOf(frame, ElementType::kFloat64, kLength);
  Napi::Object gate = Napi::Object::New(env), kernels = Napi::Object::New(env);
  for (size_t k = 0; k < exportedFunctions().size(); k++) {
    if (exportedFunctions()[k].isLight) kernels.Set(exportedFunctions()[k].name, k);
  }
  napi_value call;
  napi_create_function(env, "call", NAPI_AUTO_LENGTH, dispatchFrame, memory, &call);
  gate.Set("frame", frame);
  gate.Set("kernels", kernels);
  gate.Set("call", call);
  gate.Set("locate", Napi::Function::New<locate>(env, "locate", memory));
  return gate;
}

void setErrorClass(const Napi::CallbackInfo& info) {
  if (info[0].IsFunction())
    instanceOf(info.Env()).errorClass = Napi::Persistent(info[0].As<Napi::Function>());
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(new Instance);
  instanceOf(env).dispose = Napi::Persistent(Napi::Function::New<dispose>(env, "dispose"));
  exports.DefineProperty(
      Napi::PropertyDescriptor::Value("$setErrorClass", Napi::Function::New<setErrorClass>(env)));
  exports.DefineProperty(Napi::PropertyDescriptor::Value("$openGate", Napi::Function::New<openGate>(env)));
  for (Export& entry : exportedFunctions()) {
    if (exports.HasOwnProperty(entry.name))
      throw Napi::Error::New(env, std::string("Two functions of the addon are named ") + entry.name + ".");
    exports.Set(entry.name, Napi::Function::New<dispatch>(env, entry.name, &entry));
  }
  return exports;
}

}  // namespace

bool exportFunction(const char* name, void (*function)(Call&), bool isLight) {
  exportedFunctions().push_back({name, function, isLight});
  return true;
}

void* takeHandle(Call& call, const std::type_info& type) {
  return static_cast<NodeCall&>(call).takeHandle(type);
}

void returnHandle(Call& call, std::shared_ptr<void> object, const std::type_info& type, bool isCollectable) {
  static_cast<NodeCall&>(call).returnHandle({std::move(object), type, isCollectable});
}

std::shared_ptr<void> allocateShared(ElementType type, size_t length) {
  if (!NodeCall::current) throw std::logic_error("a SharedArray is made during a call, on its thread");
  return allocateShared(NodeCall::current->env(), type, length);
}

Callback::Callback(Call& call) {
  NodeCall& taker = static_cast<NodeCall&>(call);
  position_ = taker.takeCallback();
  callNumber_ = taker.site()->number;
}

std::optional<double> Callback::call(std::initializer_list<Value> arguments) const noexcept {
  NodeCall* call = NodeCall::current;
  if (!call || !call->site() || call->site()->number != callNumber_) return {};
  return call->site()->call(position_, {arguments.begin(), arguments.size()});
}

NODE_API_MODULE(resolvent, initialize)

}  // namespace resolvent
