// The JavaScript side of callbacks.
#pragma once

#include <atomic>
#include <cstring>

#include "binding/callback.h"
#include "binding/node/values.h"

namespace resolvent {

inline std::shared_ptr<void> allocateShared(Napi::Env env, ElementType type, size_t length) {
  if (length == 0) return nullptr;
  const Napi::HandleScope scope(env);
  const Napi::Number bytes = Napi::Number::New(env, double(length) * classOf(type).width);
  const Napi::Object array = construct(env, classOf(type).name, construct(env, "SharedArrayBuffer", bytes));
  void* memory = memoryOf(array, type, length);
  const auto& arrays = instanceOf(env).sharedArrays;
  arrays->emplace(memory, Napi::Persistent(array));
  return {memory, [weak = std::weak_ptr(arrays)](void* memory) {
            if (const auto arrays = weak.lock()) arrays->erase(memory);
          }};
}

// What the callbacks of one call share.
class CallbackSite {
 public:
  explicit CallbackSite(const Napi::CallbackInfo& info) : info_(info), env_(info.Env()) {
    for (size_t k = 0; k < info_.Length(); k++) views_.emplace_back(env_, info_[k]);
  }

  const std::exception_ptr& thrown() const { return thrown_; }

  std::optional<double> call(size_t position, std::span<const Callback::Value> values) noexcept {
    if (thrown_) return {};
    try {
      return callFunction(info_[position].As<Napi::Function>(), values);
    } catch (...) {
      thrown_ = std::current_exception();
      return {};
    }
  }

  // No two calls have the same, so a callback that was kept too long is known.
  const uint64_t number = ++count_;

 private:
  double callFunction(Napi::Function function, std::span<const Callback::Value> values) {
    using Form = Callback::Value::Form;
    struct Copy {
      Napi::Object array;
      const Callback::Value& of;
    };
    const Napi::HandleScope scope(env_);
    std::vector<napi_value> arguments;
    std::vector<Copy> outputs;
    for (const Callback::Value& value : values) {
      if (value.form == Form::kBoolean) {
        arguments.push_back(Napi::Boolean::New(env_, value.number));
      } else if (value.form == Form::kNumber) {
        arguments.push_back(Napi::Number::New(env_, value.number));
      } else if (const napi_value known = knownArray(value)) {
        arguments.push_back(known);
      } else {
        const Napi::Object copy =
            construct(env_, classOf(value.type).name, Napi::Number::New(env_, value.array.length));
        copyEntries(value.array.data, memoryOf(copy, value.type, value.array.length), value);
        arguments.push_back(copy);
        if (value.form == Form::kOutput) outputs.push_back({copy, value});
      }
    }
    const Napi::Value result = function.Call(arguments);
    for (size_t k = 0; k < views_.size(); k++) requireAttached(info_[k], views_[k].array.length);
    for (const auto& [array, value] : outputs)
      copyEntries(requireAttached(array, value.array.length), value.array.data, value);
    if (result.IsNumber()) return result.As<Napi::Number>();
    return result.IsBoolean() && result.As<Napi::Boolean>().Value();
  }

  static void copyEntries(const void* from, void* to, const Callback::Value& value) {
    if (value.array.length > 0) std::memcpy(to, from, value.array.length * classOf(value.type).width);
  }

  void* requireAttached(napi_value array, size_t length) const {
    const View view(env_, array);
    require(view.array.length >= length, "a callback detached or shrank an array that was in use");
    return view.array.data;
  }

  // The typed array over a span, if JavaScript owns its memory.
  napi_value knownArray(const Callback::Value& span) const {
    for (size_t k = 0; k < views_.size(); k++) {
      if (const napi_value part = partOf(info_[k], views_[k], span)) return part;
    }
    const Instance::SharedArrays& arrays = *instanceOf(env_).sharedArrays;
    const auto below = arrays.lower_bound(span.array.data);
    if (below == arrays.end()) return nullptr;
    const Napi::Object array = below->second.Value();
    return partOf(array, View(env_, array), span);
  }

  napi_value partOf(Napi::Value array, const View& view, const Callback::Value& span) const {
    const size_t length = span.array.length;
    const size_t start = (uintptr_t(span.array.data) - uintptr_t(view.array.data)) / classOf(span.type).width;
    if (!view.is(span.type) || start > view.array.length || length > view.array.length - start)
      return nullptr;
    if (length == view.array.length) return array;
    const Napi::Function subarray = array.As<Napi::Object>().Get("subarray").As<Napi::Function>();
    return subarray.Call(array, {Napi::Number::New(env_, start), Napi::Number::New(env_, start + length)});
  }

  static inline std::atomic<uint64_t> count_ = 0;
  const Napi::CallbackInfo& info_;
  Napi::Env env_;
  // The arguments as they were when the call began.
  std::vector<View> views_;
  std::exception_ptr thrown_;
};

}  // namespace resolvent
