// Light calls: their arguments lie in a frame of plain numbers, which src/light-calls.ts writes. Node-API
// takes longer to open one typed array than a kernel takes over a hundred entries. The frame's addresses are
// trusted.
#pragma once

#include "binding/node/overlaps.h"

namespace resolvent {

// An array's tag is its ElementType.
enum Tag { kNumberTag = -1, kBooleanTag = -2, kNothingTag = -3, kRefusalTag = -4 };

struct Frame {
  static constexpr size_t kMostArguments = 128;

  struct Value {
    double tag;
    // Of an array, its address.
    double number;
    double length;
  };

  double function, count;
  Value result;
  Value arguments[kMostArguments];
};

class FrameCall final : public Call {
 public:
  // The kernel has not begun. An ordinary call will say what is wrong.
  struct Refusal {};

  explicit FrameCall(Frame& frame)
      : next_(frame.arguments), end_(next_ + static_cast<int>(frame.count)), result_(frame.result) {
    result_.tag = kNothingTag;
  }

  bool hasArgument() const override { return next_ < end_; }
  double takeNumber() override { return take(kNumberTag).number; }
  bool takeBoolean() override { return take(kBooleanTag).number != 0; }

  RawArray takeArray(ElementType type, Access access) override {
    const Frame::Value& value = take(static_cast<int>(type));
    const RawArray array{reinterpret_cast<void*>(static_cast<intptr_t>(value.number)),
                         static_cast<size_t>(static_cast<int64_t>(value.length))};
    overlaps_.check(array, type, access);
    return array;
  }

  void returnNumber(double value) override { result_ = {kNumberTag, value, 0}; }
  void returnBoolean(bool value) override { result_ = {kBooleanTag, double(value), 0}; }

  // A kernel that needs any of these is not light.
  std::string takeString() override { throw Refusal(); }
  void returnString(const std::string&) override { throw Refusal(); }
  void addNumber(const char*, double) override { throw Refusal(); }
  void addString(const char*, const std::string&) override { throw Refusal(); }
  void* addArray(const char*, ElementType, size_t) override { throw Refusal(); }

 private:
  const Frame::Value& take(int tag) {
    if (next_ >= end_ || next_->tag != tag) throw Refusal();
    return *next_++;
  }

  const Frame::Value *next_, *const end_;
  Frame::Value& result_;
  Overlaps::Use uses_[Frame::kMostArguments];
  Overlaps overlaps_{uses_};
};

// Makes the frame's result a typed array's place, or a refusal.
inline void locate(const Napi::CallbackInfo& info) {
  constexpr uintptr_t kLargestExact = (uint64_t{1} << 53) - 1;
  Frame::Value& result = static_cast<Frame*>(info.Data())->result;
  const View view(info.Env(), info[0]);
  const auto address = reinterpret_cast<uintptr_t>(view.array.data);
  result.tag = kRefusalTag;
  for (size_t type = 0; type < std::size(kArrayClasses) && address <= kLargestExact; type++) {
    if (view.type == kArrayClasses[type].type)
      result = {double(type), double(address), double(view.array.length)};
  }
}

}  // namespace resolvent
