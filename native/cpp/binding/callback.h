// Synchronous calls from a kernel back into JavaScript.
#pragma once

#include <initializer_list>
#include <memory>
#include <optional>

#include "binding/kernel.h"

namespace resolvent {

// Returns memory of the JavaScript heap, which cannot be detached, and is held as long as the pointer.
std::shared_ptr<void> allocateShared(ElementType type, size_t length);

// An array of zeros that a callback sees without a copy, and as the same typed array each time. It is made
// during a call, and may be kept in a handle's object.
template <class T>
class SharedArray {
 public:
  SharedArray() = default;
  explicit SharedArray(size_t length)
      : memory_(allocateShared(elementTypeOf<T>(), length)), length_(length) {}

  T* data() const { return static_cast<T*>(memory_.get()); }
  size_t size() const { return memory_ ? length_ : 0; }
  T* begin() const { return data(); }
  T* end() const { return data() + size(); }

 private:
  std::shared_ptr<void> memory_;
  size_t length_ = 0;
};

// A JavaScript function, which may be called until the kernel that took it returns, and on that thread.
//
// It takes numbers, booleans and spans. A span within an argument of the kernel, or within a SharedArray, is
// not copied. Any other is copied in, and an Out<T> back: the views that Node-API can make of foreign memory
// are released only by the event loop, and so would pile up in a time loop.
class Callback {
 public:
  struct Value {
    Value(bool flag) : form(Form::kBoolean), number(flag) {}
    template <class T>
      requires std::is_arithmetic_v<T>
    Value(T number) : form(Form::kNumber), number(static_cast<double>(number)) {}
    template <class T>
    Value(std::span<T> values)
        : form(std::is_const_v<T> ? Form::kInput : Form::kOutput),
          type(elementTypeOf<std::remove_const_t<T>>()),
          array{const_cast<std::remove_const_t<T>*>(values.data()), values.size()} {}

    enum class Form { kBoolean, kNumber, kInput, kOutput } form;
    double number = 0;
    ElementType type{};
    RawArray array{};
  };

  // One that may not be called.
  Callback() = default;
  explicit Callback(Call& call);

  // For use inside a C library, through which nothing may be thrown. The result is the function's number, 1
  // for `true`, and otherwise 0. It is empty once a callback has thrown: however the kernel then ends, its
  // caller gets that exception. The kernel must then leave its array arguments alone, which may be gone.
  template <class... Arguments>
  std::optional<double> attempt(Arguments... arguments) const noexcept {
    return call({Value(arguments)...});
  }

  // Likewise, but an exception unwinds the kernel.
  template <class... Arguments>
  double operator()(Arguments... arguments) const {
    if (const std::optional<double> result = attempt(arguments...)) return *result;
    throw std::logic_error("a callback was used outside the call that took it");
  }

 private:
  std::optional<double> call(std::initializer_list<Value> arguments) const noexcept;

  uint64_t callNumber_ = 0;
  size_t position_ = 0;
};

template <>
struct Argument<Callback> {
  static Callback take(Call& call) { return Callback(call); }
};

}  // namespace resolvent
