// One call from JavaScript. Node-API stays behind this class, so kernels compile without its headers.
#pragma once

#include <string>

#include "support/arrays.h"

namespace resolvent {

enum class ElementType { kFloat64, kFloat32, kInt32, kInt16, kUint16, kUint8 };

template <class T>
constexpr ElementType elementTypeOf() {
  if constexpr (std::is_same_v<T, double>)
    return ElementType::kFloat64;
  else if constexpr (std::is_same_v<T, float>)
    return ElementType::kFloat32;
  else if constexpr (std::is_same_v<T, int32_t>)
    return ElementType::kInt32;
  else if constexpr (std::is_same_v<T, int16_t>)
    return ElementType::kInt16;
  else if constexpr (std::is_same_v<T, uint16_t>)
    return ElementType::kUint16;
  else {
    static_assert(std::is_same_v<T, uint8_t>, "no typed array holds this type");
    return ElementType::kUint8;
  }
}

// Reaches JavaScript as an error with this code, and this message unchanged.
struct Failure : std::runtime_error {
  Failure(const char* code, const std::string& message) : std::runtime_error(message), code(code) {}
  const char* code;
};

enum class Access { kRead, kWrite };

struct RawArray {
  void* data;
  size_t length;
};

class Call {
 public:
  // Arguments are taken in order. One of the wrong type, or a missing one, throws.
  virtual bool hasArgument() const = 0;
  virtual double takeNumber() = 0;
  virtual bool takeBoolean() = 0;
  virtual std::string takeString() = 0;
  virtual RawArray takeArray(ElementType type, Access access) = 0;

  virtual void returnNumber(double value) = 0;
  virtual void returnBoolean(bool value) = 0;
  virtual void returnString(const std::string& value) = 0;
  // These make the result an object, and add a field to it.
  virtual void addNumber(const char* name, double value) = 0;
  virtual void addString(const char* name, const std::string& value) = 0;
  virtual void* addArray(const char* name, ElementType type, size_t length) = 0;

 protected:
  ~Call() = default;
};

// Makes `function` an export of the addon that it is linked into. A light one takes and returns only
// numbers, booleans and arrays, and so can be called through a frame.
bool exportFunction(const char* name, void (*function)(Call&), bool isLight);

}  // namespace resolvent
