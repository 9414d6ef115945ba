// Slices of rows of like length, for unstructured patterns. The rows of a window are ranked by length, and
// every 8 in rank form a slice, which a product crosses in steps of one entry from each row. So 8 sums
// advance together, and one loop ends where compressed rows would end 8, each at a point that the CPU fails
// to predict.
//
// Nothing is padded: a slice has as many steps as its shortest row has entries, and what the others have
// beyond that is a list of leftovers.
//
//   an entry in a step   10 bytes if the columns of the slice span less than 2^16, or else 12
//   a leftover           13 bytes
//   a row                3 bytes, or 1 if it is empty
#pragma once

#include "sparse/packed.h"
#include "support/gather.h"
#include "support/scratch.h"

namespace resolvent::packed {

class Slices : public Storage {
  // A rank within a window fits in a byte.
  static constexpr int kWindow = 256, kHeight = 8;
  // How far prefetches run ahead.
  static constexpr int kEntriesAhead = 640;
  // The base of a slice whose columns are stored whole.
  static constexpr int32_t kWide = -1;

  // Each range ends where that of the next slice starts.
  struct Slice {
    int32_t firstStep, firstLeftover;
    // In `wideColumns_` or `narrowColumns_`.
    int32_t firstColumn;
    // What narrow columns count from.
    int32_t base;
  };

  struct Header {
    int32_t slices, steps, leftovers, wideColumns, narrowColumns;
  };

 public:
  static constexpr size_t kBlock = kWindow;
  static constexpr Scheme kScheme = Scheme::kSlices;
  static constexpr const char* kName = "slices of rows sorted by length";

  class Plan {
   public:
    explicit Plan(const Csr& csr);

    bool suits() const;
    size_t valueCount() const { return csr_.entryCount(); }
    size_t indexBytes() const;
    void write(uint8_t* index) const;

   private:
    void addSlice(In<int32_t> rows);

    const Csr& csr_;
    Header totals_{};
    std::vector<int32_t> firstSlices_;
    Scratch<Slice> slices_;
    // The rows of each window, longest first.
    Scratch<int32_t> ranked_;
  };

  struct Row {
    int32_t size, steps, base, firstPlace, firstLeftoverPlace;
    const uint16_t* narrow;
    const int32_t *wide, *leftover;

    int32_t column(int32_t k) const {
      if (k >= steps) return leftover[k - steps];
      return base == kWide ? wide[k * kHeight] : base + narrow[k * kHeight];
    }
    int32_t place(int32_t k) const {
      return k < steps ? firstPlace + k * kHeight : firstLeftoverPlace + (k - steps);
    }
  };

  explicit Slices(uint8_t* index) : Storage(index) {
    Sections sections(index);
    const Header header = *sections.take<Header>(1);
    firstSlices_ = sections.take<int32_t>((size_t{kWindow} - 1 + shape.rowCount) / kWindow + 1);
    slices_ = sections.take<Slice>(header.slices + 1);
    leftoverColumns_ = sections.take<int32_t>(header.leftovers);
    wideColumns_ = sections.take<int32_t>(header.wideColumns);
    narrowColumns_ = sections.take<uint16_t>(header.narrowColumns);
    leftoverRanks_ = sections.take<uint8_t>(header.leftovers);
    ranks_ = sections.take<uint8_t>(shape.rowCount);
    leftoverPlace_ = header.steps * kHeight;
  }

  Row row(int32_t i) const {
    const int32_t rank = ranks_[i], lane = rank % kHeight;
    const In<Slice> slices = slicesOf(i);
    if (rank / kHeight >= std::ssize(slices)) return {};
    const Slice* slice = &slices[rank / kHeight];
    const auto firstLeftoverOf = [&](int32_t limit) {
      const int32_t first = slice[0].firstLeftover;
      return first + countBelow(slice[1].firstLeftover - first, limit,
                                [&](int32_t k) { return leftoverRanks_[first + k]; });
    };
    const int32_t steps = stepsOf(*slice), leftover = firstLeftoverOf(rank),
                  column = slice->firstColumn + lane;
    const bool wide = slice->base == kWide;
    return {.size = steps + (firstLeftoverOf(rank + 1) - leftover),
            .steps = steps,
            .base = slice->base,
            .firstPlace = slice->firstStep * kHeight + lane,
            .firstLeftoverPlace = leftoverPlace_ + leftover,
            .narrow = narrowColumns_ + (wide ? 0 : column),
            .wide = wideColumns_ + (wide ? column : 0),
            .leftover = leftoverColumns_ + leftover};
  }

  void readAhead(const double* values, int32_t row) const {
    if (row % kWindow == 0) prefetchWindow(values, row);
  }

  bool isBlank(size_t begin) const { return slicesOf(begin).empty(); }

  template <int Lanes, class Emit>
  void multiply(const double* values, const double* x, size_t begin, size_t end, const Emit emit) const {
    // By rank.
    alignas(64) double sums[kWindow];
    double* next = sums;
    const In<Slice> slices = slicesOf(begin);
    for (const Slice& slice : slices) {
      withColumns(slice, [&](const auto* columns, int32_t base) {
        prefetchFront(stepsOf(slice), columns, x + base);
        sumSteps<Lanes>(stepsOf(slice), values + slice.firstStep * kHeight, columns, x + base, next);
      });
      prefetch(&slice, kWindow / kHeight * sizeof(Slice));
      prefetch(ranks_ + begin, next - sums);
      next += kHeight;
    }
    std::fill(next, std::max(next, sums + (end - begin)), 0.0);
    addLeftovers(slices, values + leftoverPlace_, x, sums);
    stepRange<Lanes>(begin, end, [&sums, emit, ranks = ranks_]<int Count>(At<Count> at) {
      emit(at, gather<Count>(sums, ranks + at.index));
    });
  }

  void multiplyTransposed(Execution, const double* values, const double* x, Out<double> y) const;

  // Sets the diagonal entries of one window, by a scan that beats a search in each row.
  void scanDiagonal(const double* values, size_t begin, Out<double> diagonal) const;

  size_t entriesInWindow(size_t begin) const {
    const In<Slice> slices = slicesOf(begin);
    const auto [first, last] = leftoversOf(slices);
    return (slices.data()[slices.size()].firstStep - slices.data()->firstStep) * kHeight + (last - first);
  }

  // Writes one window as compressed rows, with `shift` added to each column.
  void copyWindow(const double* values, size_t begin, int32_t shift, int32_t* starts, int32_t* columns,
                  double* copies) const;

 private:
  template <int Lanes, class Column>
  static void sumSteps(int32_t steps, const double* values, const Column* columns, const double* x,
                       double* sums) {
    constexpr int kPacks = kHeight / Lanes;
    Pack<Lanes> packs[kPacks] = {};
    for (; steps > 0; steps--, values += kHeight, columns += kHeight) {
      prefetch(values, kEntriesAhead * sizeof(double));
      prefetch(columns, kEntriesAhead * sizeof(Column));
      unrolled<kPacks>([&](int p) {
        packs[p] += load<Lanes>(values + p * Lanes) * gather<Lanes>(x, columns + p * Lanes);
      });
    }
    unrolled<kPacks>([&](int p) { store<Lanes>(sums + p * Lanes, packs[p]); });
  }

  // In a banded order, the last columns of the rows are the front at which x first enters the cache.
  template <class Column>
  static void prefetchFront(int32_t steps, const Column* columns, const double* x) {
    constexpr int kBytesAhead = 2 * kWindow * sizeof(double);
    if (steps == 0) return;
    const Column* last = columns + (steps - 1) * kHeight;
    prefetch(x + last[kHeight / 2 - 1], kBytesAhead);
    prefetch(x + last[kHeight - 1], kBytesAhead);
  }

  void prefetchWindow(const double* values, int32_t begin) const;

  void addLeftovers(In<Slice> slices, const double* values, const double* x, double* sums) const {
    const auto [begin, end] = leftoversOf(slices);
    for (ptrdiff_t k = begin; k < end;) {
      prefetch(values + k, kEntriesAhead * sizeof(double));
      prefetch(leftoverColumns_ + k, kEntriesAhead * sizeof(int32_t));
      // A long row would otherwise wait for its sum at every entry.
      const int count =
          k + kHeight <= end && leftoverRanks_[k] == leftoverRanks_[k + kHeight - 1] ? kHeight : 1;
      double sum = values[k] * x[leftoverColumns_[k]];
      for (int j = 1; j < count; j++) sum += values[k + j] * x[leftoverColumns_[k + j]];
      sums[leftoverRanks_[k]] += sum;
      k += count;
    }
  }

  // The slices of the window that holds this row.
  In<Slice> slicesOf(size_t row) const {
    return {slices_ + firstSlices_[row / kWindow], slices_ + firstSlices_[row / kWindow + 1]};
  }

  static int32_t stepsOf(const Slice& slice) { return (&slice)[1].firstStep - slice.firstStep; }

  static std::pair<int32_t, int32_t> leftoversOf(In<Slice> slices) {
    return {slices.data()->firstLeftover, slices.data()[slices.size()].firstLeftover};
  }

  // Calls body(columns, base) with the columns of the steps of a slice, in whichever width they have.
  template <class Body>
  void withColumns(const Slice& slice, const Body& body) const {
    if (slice.base == kWide) return body(wideColumns_ + slice.firstColumn, 0);
    body(narrowColumns_ + slice.firstColumn, slice.base);
  }

  int32_t* firstSlices_;
  Slice* slices_;
  int32_t *leftoverColumns_, *wideColumns_;
  uint16_t* narrowColumns_;
  // The ranks, within their windows, of the rows of the leftovers and of all rows.
  uint8_t *leftoverRanks_, *ranks_;
  // The values of the leftovers follow those of the steps.
  int32_t leftoverPlace_;
};

}  // namespace resolvent::packed
