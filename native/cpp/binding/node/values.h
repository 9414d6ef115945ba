// Typed arrays, and the addon's state on one thread.
#pragma once

#include <napi.h>

#include <map>
#include <memory>
#include <optional>

#include "binding/call.h"

namespace resolvent {

struct ArrayClass {
  napi_typedarray_type type;
  const char* name;
  size_t width;
  bool isWhole = true;
};

// In the order of ElementType.
constexpr ArrayClass kArrayClasses[] = {{napi_float64_array, "Float64Array", 8, false},
                                        {napi_float32_array, "Float32Array", 4, false},
                                        {napi_int32_array, "Int32Array", 4},
                                        {napi_int16_array, "Int16Array", 2},
                                        {napi_uint16_array, "Uint16Array", 2},
                                        {napi_uint8_array, "Uint8Array", 1}};

inline const ArrayClass& classOf(ElementType type) { return kArrayClasses[static_cast<int>(type)]; }

// A typed array's class and memory.
struct View {
  // Of any other value, it has no class.
  View(napi_env env, napi_value value) {
    // Node-API leaves it unset for a class that is newer than itself, as Float16Array is in Node 24.0.
    napi_typedarray_type found = napi_uint8_clamped_array;
    if (napi_get_typedarray_info(env, value, &found, &array.length, &array.data, nullptr, nullptr) == napi_ok)
      type = found;
  }

  bool is(ElementType wanted) const { return type == classOf(wanted).type; }

  std::optional<napi_typedarray_type> type;
  RawArray array{};
};

// The constructors throw when memory runs out, where napi_create_arraybuffer ends the process.
inline Napi::Object construct(Napi::Env env, const char* className, Napi::Value argument) {
  return env.Global().Get(className).As<Napi::Function>().New({argument});
}

inline void* memoryOf(Napi::Object array, ElementType type, size_t length) {
  const View view(array.Env(), array);
  if (!view.is(type) || view.array.length != length) throw std::bad_alloc();
  return view.array.data;
}

// Each thread that loads the addon has one.
struct Instance {
  Napi::FunctionReference errorClass;
  Napi::FunctionReference dispose;
  // By the start of their memory. Their owners may outlive the instance.
  using SharedArrays = std::map<const void*, Napi::ObjectReference, std::greater<>>;
  std::shared_ptr<SharedArrays> sharedArrays = std::make_shared<SharedArrays>();
};

inline Instance& instanceOf(Napi::Env env) { return *env.GetInstanceData<Instance>(); }

}  // namespace resolvent
