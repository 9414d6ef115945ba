// Exports a plain C++ function to JavaScript. Its parameter types say how arguments are checked and
// converted:
//
//   double, int32_t, bool   a number, a whole number, a boolean
//   std::string             a string, as UTF-8
//   In<T>, Out<T>           a typed array of T
//   Execution               the number made by `encodeExecution`
//   Csr                     the five values of `csrArguments`, validated
//   CsrPattern              the first four of them
//   Rest<T>                 all remaining arguments
//   Result                  no argument: the object that the call returns
//
// No property of an argument is read, so no getter can run, or detach a buffer, while a kernel holds it.
#pragma once

#include <algorithm>
#include <tuple>
#include <vector>

#include "binding/call.h"
#include "support/csr.h"
#include "support/execution.h"
#include "support/reused.h"

namespace resolvent {

template <class T>
struct Rest : Reused<T> {};

// The fields of a returned object. Its arrays start as zeros, and belong to the JavaScript heap.
class Result {
 public:
  explicit Result(Call& call) : call_(call) {}

  void number(const char* name, double value) const { call_.addNumber(name, value); }
  void string(const char* name, const std::string& value) const { call_.addString(name, value); }

  void* array(const char* name, ElementType type, size_t length) const {
    return call_.addArray(name, type, length);
  }

  template <class T>
  Out<T> array(const char* name, size_t length) const {
    T* data = static_cast<T*>(call_.addArray(name, elementTypeOf<T>(), length));
    preparePages(data, length * sizeof(T));
    return {data, length};
  }

  template <class T>
  void array(const char* name, const std::vector<T>& values) const {
    std::copy(values.begin(), values.end(), array<T>(name, values.size()).begin());
  }

 private:
  Call& call_;
};

template <class T>
struct Argument;

template <>
struct Argument<double> {
  static double take(Call& call) { return call.takeNumber(); }
};

template <>
struct Argument<bool> {
  static bool take(Call& call) { return call.takeBoolean(); }
};

template <>
struct Argument<std::string> {
  static std::string take(Call& call) { return call.takeString(); }
};

template <>
struct Argument<int32_t> {
  static int32_t take(Call& call) {
    const double value = call.takeNumber();
    require(value >= INT32_MIN && value <= INT32_MAX && value == static_cast<int32_t>(value),
            "expected a whole number of 32 bits");
    return static_cast<int32_t>(value);
  }
};

template <class T>
struct Argument<std::span<T>> {
  static std::span<T> take(Call& call) {
    const RawArray array = call.takeArray(elementTypeOf<std::remove_const_t<T>>(),
                                          std::is_const_v<T> ? Access::kRead : Access::kWrite);
    return {static_cast<T*>(array.data), array.length};
  }
};

template <>
struct Argument<Execution> {
  static Execution take(Call& call) {
    constexpr int kMostThreads = 4096;
    const int32_t code = Argument<int32_t>::take(call);
    const Execution execution{code / 4, static_cast<VectorWidth>(code % 4)};
    require(execution.threads >= 1 && execution.threads <= kMostThreads,
            "the thread count must be 1 to 4096");
    require(execution.width <= widestAvailable(), "this CPU lacks the vector width");
    return execution;
  }
};

template <>
struct Argument<Csr> {
  static Csr take(Call& call) {
    const Csr csr{Argument<int32_t>::take(call), Argument<int32_t>::take(call),
                  Argument<In<int32_t>>::take(call), Argument<In<int32_t>>::take(call),
                  Argument<In<double>>::take(call)};
    csr.validate();
    return csr;
  }
};

template <>
struct Argument<CsrPattern> {
  static CsrPattern take(Call& call) {
    const Csr csr{Argument<int32_t>::take(call),
                  Argument<int32_t>::take(call),
                  Argument<In<int32_t>>::take(call),
                  Argument<In<int32_t>>::take(call),
                  {}};
    csr.validatePattern();
    return {csr};
  }
};

template <class T>
struct Argument<Rest<T>> {
  static Rest<T> take(Call& call) {
    Rest<T> rest;
    while (call.hasArgument()) rest.push_back(Argument<T>::take(call));
    return rest;
  }
};

template <>
struct Argument<Result> {
  static Result take(Call& call) { return Result(call); }
};

template <class T>
struct Return {
  static void give(Call& call, const T& value) {
    if constexpr (std::is_same_v<T, bool>)
      call.returnBoolean(value);
    else if constexpr (std::is_same_v<T, std::string>)
      call.returnString(value);
    else
      call.returnNumber(static_cast<double>(value));
  }
};

template <class T>
constexpr bool kIsLight = std::is_arithmetic_v<T> || std::is_void_v<T> || std::is_same_v<T, Execution>;
template <class T>
constexpr bool kIsLight<std::span<T>> = true;
template <class T>
constexpr bool kIsLight<Rest<T>> = kIsLight<T>;

template <class Returned, class... Parameters>
constexpr bool isLight(Returned (*)(Parameters...)) {
  return (kIsLight<Returned> && ... && kIsLight<std::decay_t<Parameters>>);
}

template <class Returned, class... Parameters>
void invoke(Returned (*kernel)(Parameters...), Call& call) {
  // Braces fix the order in which the arguments are taken.
  std::tuple<std::decay_t<Parameters>...> arguments{Argument<std::decay_t<Parameters>>::take(call)...};
  require(!call.hasArgument(), "too many arguments");
  if constexpr (std::is_void_v<Returned>)
    std::apply(kernel, arguments);
  else
    Return<Returned>::give(call, std::apply(kernel, arguments));
}

}  // namespace resolvent

#define RESOLVENT_KERNEL(name)                                                       \
  [[maybe_unused]] static const bool name##IsExported = ::resolvent::exportFunction( \
      #name, [](::resolvent::Call& call) { ::resolvent::invoke(name, call); }, ::resolvent::isLight(name))
