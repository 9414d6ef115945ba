// Weighted sums of the rows of a matrix. `sum(B, weights)` adds up the rows of B that the columns of
// `weights` name, and returns the columns that it has reached. Each must then be taken, which clears it. No
// index is checked.
#pragma once

#include <bit>
#include <cstdlib>

#include "sparse/algebra_rows.h"

namespace resolvent::algebra {

// Zeros that cost nothing until touched: a thread pays only for the columns that its rows reach.
template <class T>
auto lazyZeros(size_t count) {
  std::unique_ptr<T[], void (*)(void*)> zeros(static_cast<T*>(std::calloc(count + 1, sizeof(T))), std::free);
  if (!zeros) throw std::bad_alloc();
  adviseHugePages(zeros.get(), count * sizeof(T));
  return zeros;
}

template <class T>
using LazyZeros = decltype(lazyZeros<T>(0));

// Makes room for `count` items, and keeps those that are there.
template <class T>
T* atLeast(std::vector<T>& items, size_t count) {
  if (items.size() < count) [[unlikely]]
    [&]() __attribute__((noinline)) { items.resize(2 * count); }();
  return items.data();
}

// A small set of indices, each with its position in the list of them.
class Slots {
 public:
  explicit Slots(size_t indexCount)
      : numbers_(lazyZeros<int32_t>(indexCount)), list_(lazyZeros<int32_t>(indexCount)) {}

  void clear() {
    for (const int32_t index : list()) numbers_[index] = 0;
    size_ = 0;
  }

  // No branch, since whether an index is new cannot be predicted.
  int32_t add(int32_t index) {
    const int32_t number = numbers_[index], isNew = number == 0;
    list_[size_] = index;
    size_ += isNew;
    return (numbers_[index] = number | (-isNew & size_)) - 1;
  }

  // -1 for an index that is not in the set.
  int32_t operator[](int32_t index) const { return numbers_[index] - 1; }
  size_t size() const { return size_; }
  Out<int32_t> list() const { return {list_.get(), size_}; }

 private:
  LazyZeros<int32_t> numbers_, list_;
  size_t size_ = 0;
};

// 2 bits + (number == 0), in the two instructions that compilers do not find.
inline uint64_t shiftInIsZero(uint64_t bits, const double& number) {
#ifdef __x86_64__
  asm("cmpq $1, %1\n\tadcq %0, %0" : "+r"(bits) : "m"(number) : "cc");
  return bits;
#else
  return 2 * bits + (number == 0);
#endif
}

// For rows of numbers, which are spread over all the columns. A column counts as new while its sum is 0,
// which saves an array of marks. So one whose sum cancels may be listed again, and gives 0 when it is taken
// again. Unless `Lists`, the caller knows the columns.
template <int Lanes, bool Lists = true>
class NumberSums {
 public:
  NumberSums(int32_t columnCount, int32_t, int32_t, int32_t) : sums_(lazyZeros<double>(columnCount)) {}

  template <class Source>
  Out<int32_t> sum(Source& B, BlockRow weights) {
    constexpr int32_t kRowsAtOnce = 128;
    size_t count = 0;
    for (int32_t r = 0; r < weights.size; r += kRowsAtOnce) {
      const BlockRow some{std::min(kRowsAtOnce, weights.size - r), weights.columns + r, weights.values + r};
      const size_t length = B.template gather<Lanes>(some, terms_, spare_);
      count = scatter(length, count);
      flops += 2 * length;
    }
    return {reached_.data(), count};
  }

  void take(In<int32_t> columns, double* to) {
    double* sums = sums_.get();
    for (const int32_t column : columns) *to++ = std::exchange(sums[column], 0);
  }

  size_t flops = 0;

 private:
  // New columns are noted in a word, and listed afterwards. A store whose place depended on a sum would hold
  // up the loads of all later ones.
  size_t scatter(size_t termCount, size_t count) {
    double* sums = sums_.get();
    int32_t* reached = atLeast(reached_, Lists ? count + termCount : 0);
    const int32_t* columns = terms_.columns();
    const double* values = terms_.values();
    for (const int32_t* end = columns + termCount; columns < end;) {
      uint64_t news = 0;
      const auto add = [&](int k) {
        double* sum = sums + columns[k];
        news = shiftInIsZero(news, *sum);
        *sum += values[k];
      };
      const int32_t* last = columns + std::min<ptrdiff_t>(64, end - columns);
      for (; columns + 8 <= last; columns += 8, values += 8) {
#pragma GCC unroll 8
        for (int k = 0; k < 8; k++) add(k);
      }
      for (; columns < last; columns++, values++) add(0);
      if constexpr (Lists) {
        count += std::popcount(news);
        for (int32_t* to = reached + count; news != 0; news &= news - 1)
          *--to = last[~ptrdiff_t{std::countr_zero(news)}];
      }
    }
    return count;
  }

  LazyZeros<double> sums_;
  Terms terms_, spare_;
  std::vector<int32_t> reached_;
};

// For weights of `height` by `inner`, and blocks of `inner` by `width`. A column of a sum fills whole packs.
template <int Lanes>
class BlockSums {
 public:
  BlockSums(int32_t columnCount, int32_t height, int32_t inner, int32_t width)
      : height_(height),
        inner_(inner),
        width_(width),
        stride_((height + Lanes - 1) / Lanes * Lanes),
        slots_(columnCount),
        weight_(height_ * inner_ + Lanes) {}

  template <class Source>
  Out<int32_t> sum(Source& B, BlockRow weights) {
    slots_.clear();
    for (int32_t r = 0; r < weights.size; r++) {
      const BlockRow row = B.read(weights.columns[r]);
      int32_t* places = atLeast(places_, row.size);
      for (int32_t k = 0; k < row.size; k++) places[k] = slots_.add(row.columns[k]);
      flops += 2 * row.size * height_ * inner_ * width_;
      atLeast(sums_, slots_.size() * width_ * stride_);
      // A pack reaches past the end of a column, and so past the last weight.
      const size_t area = height_ * inner_;
      const double* weight = weights.values + r * area;
      if ((weights.size - 1 - r) * area < Lanes) {
        std::copy_n(weight, area, weight_.data());
        weight = weight_.data();
      }
      for (size_t top = 0; top < height_; top += Lanes) {
        size_t m = 0;
        for (; m + 3 <= inner_; m += 3) add<3>(row, weight, top, m);
        for (; m < inner_; m++) add<1>(row, weight, top, m);
      }
    }
    return slots_.list();
  }

  void take(In<int32_t> columns, double* to) {
    const size_t height = height_, width = width_, stride = stride_;
    for (const int32_t column : columns) {
      double* sums = &sums_[slots_[column] * width * stride];
      for (size_t c = 0; c < width; c++, sums += stride) {
        for (size_t a = 0; a < height; a++) *to++ = sums[a];
        for (size_t top = 0; top < stride; top += Lanes) store<Lanes>(sums + top, Pack<Lanes>{});
      }
    }
  }

  size_t flops = 0;

 private:
  // One pack of rows of the weight, from `top` on, times `Run` rows of each block, from m on.
  template <int Run>
  void add(BlockRow row, const double* weight, size_t top, size_t m) {
    Pack<Lanes> packs[Run];
#pragma GCC unroll 3
    for (int r = 0; r < Run; r++) packs[r] = load<Lanes>(weight + (m + r) * height_ + top);
    const size_t inner = inner_, width = width_, stride = stride_;
    const int32_t* places = places_.data();
    const double* factors = row.values + m;
    double* first = sums_.data() + top;
    for (int32_t k = 0; k < row.size; k++) {
      double* sums = first + places[k] * width * stride;
      for (size_t c = 0; c < width; c++, sums += stride, factors += inner) {
        Pack<Lanes> total = load<Lanes>(sums);
#pragma GCC unroll 3
        for (int r = 0; r < Run; r++) total += packs[r] * factors[r];
        store<Lanes>(sums, total);
      }
    }
  }

  size_t height_, inner_, width_, stride_;
  Slots slots_;
  std::vector<double> weight_, sums_;
  std::vector<int32_t> places_;
};

}  // namespace resolvent::algebra
