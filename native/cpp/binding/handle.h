// Native objects that outlive a call. A kernel returns one as a std::unique_ptr<T>, and JavaScript gets a
// handle with a method `dispose`. A parameter of type Handle<T> takes it back.
#pragma once

#include <memory>
#include <typeinfo>

#include "binding/kernel.h"

namespace resolvent {

// An object that is not collectable is destroyed by `dispose` alone.
void returnHandle(Call& call, std::shared_ptr<void> object, const std::type_info& type, bool isCollectable);
void* takeHandle(Call& call, const std::type_info& type);

// The object, lent for one call. It lasts until the call ends, even if a callback disposes of its handle.
template <class T>
class Handle {
 public:
  explicit Handle(Call& call) : object_(static_cast<T*>(takeHandle(call, typeid(T)))) {}

  T& operator*() const { return *object_; }
  T* operator->() const { return object_; }

 private:
  T* object_;
};

template <class T>
struct Argument<Handle<T>> {
  static Handle<T> take(Call& call) { return Handle<T>(call); }
};

// A null pointer gives `undefined`.
template <class T, class Deleter>
struct Return<std::unique_ptr<T, Deleter>> {
  static void give(Call& call, std::unique_ptr<T, Deleter> object) {
#ifdef RESOLVENT_WITH_MPI
    // A destructor may communicate, and ranks collect garbage at different moments.
    constexpr bool kIsCollectable = false;
#else
    constexpr bool kIsCollectable = true;
#endif
    if (object) returnHandle(call, std::move(object), typeid(T), kIsCollectable);
  }
};

}  // namespace resolvent
