// The JavaScript side of handles.
#pragma once

#include <typeinfo>

#include "binding/node/values.h"

namespace resolvent {

// What a JavaScript handle wraps.
struct Held {
  std::shared_ptr<void> object;
  const std::type_info& type;
  bool isCollectable;
  const Call* user = nullptr;
  bool isDisposed = false;
};

// Its address differs from addon to addon, so that none takes another's handle for its own.
inline const napi_type_tag kHandleTag = {reinterpret_cast<uintptr_t>(&kHandleTag), 0x7265736f6c76656e};

inline bool isHandle(Napi::Value value) {
  return value.IsObject() && value.As<Napi::Object>().CheckTypeTag(&kHandleTag);
}

// A handle that has been disposed may hold nothing.
inline Held* heldBy(Napi::Value value) {
  void* held = nullptr;
  if (isHandle(value)) napi_unwrap(value.Env(), value, &held);
  return static_cast<Held*>(held);
}

inline void dispose(const Napi::CallbackInfo& info) {
  Held* held = heldBy(info.This());
  if (!held) return;
  held->isDisposed = true;
  if (held->user) return;
  // The finalizer would wait for the event loop, and so would Node's own record of the wrapping.
  if (napi_remove_wrap(info.Env(), info.This(), nullptr) == napi_ok)
    delete held;
  else
    held->object.reset();
}

}  // namespace resolvent
