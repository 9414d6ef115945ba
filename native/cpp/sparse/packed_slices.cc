#include "sparse/packed_slices.h"

#include <numeric>

namespace resolvent::packed {
namespace {

// Lists the rows from `begin` on by falling length, and in their own order where lengths are equal, which
// keeps neighbours together. Returns how many are not empty.
size_t rankRows(const Csr& csr, int32_t begin, Out<int32_t> ranked) {
  constexpr int32_t kLong = 255;
  const auto length = [&](int32_t i) { return csr.end(i) - csr.begin(i); };
  const auto bin = [&](int32_t i) { return kLong - std::min(length(i), kLong); };
  const int32_t end = begin + ranked.size();
  int32_t starts[kLong + 2] = {};
  for (int32_t i = begin; i < end; i++) starts[bin(i) + 1]++;
  std::partial_sum(std::begin(starts), std::end(starts), starts);
  const int32_t longCount = starts[1], filledCount = starts[kLong];
  for (int32_t i = begin; i < end; i++) ranked[starts[bin(i)]++] = i;
  std::stable_sort(ranked.begin(), ranked.begin() + longCount,
                   [&](int32_t i, int32_t j) { return length(i) > length(j); });
  return filledCount;
}

}  // namespace

Slices::Plan::Plan(const Csr& csr) : csr_(csr), ranked_(csr.rowCount) {
  for (size_t begin = 0; begin < ranked_.size(); begin += kWindow) {
    const auto window =
        Out<int32_t>(ranked_).subspan(begin, std::min<size_t>(kWindow, ranked_.size() - begin));
    const size_t filled = rankRows(csr, begin, window);
    firstSlices_.push_back(totals_.slices);
    for (size_t rank = 0; rank < filled; rank += kHeight) {
      addSlice(window.subspan(rank, std::min<size_t>(kHeight, filled - rank)));
    }
  }
  firstSlices_.push_back(totals_.slices);
  slices_.push_back({totals_.steps, totals_.leftovers, 0, 0});
}

void Slices::Plan::addSlice(In<int32_t> rows) {
  const int32_t steps = rows.size() == kHeight ? csr_.end(rows.back()) - csr_.begin(rows.back()) : 0;
  int32_t lowest = csr_.columnCount - 1, highest = 0, leftovers = 0;
  for (const int32_t i : rows) {
    leftovers += csr_.end(i) - csr_.begin(i) - steps;
    if (steps == 0) continue;
    lowest = std::min(lowest, csr_.columns[csr_.begin(i)]);
    highest = std::max(highest, csr_.columns[csr_.begin(i) + steps - 1]);
  }
  const bool wide = highest - lowest > UINT16_MAX;
  int32_t& columns = wide ? totals_.wideColumns : totals_.narrowColumns;
  slices_.push_back({totals_.steps, totals_.leftovers, columns, wide ? kWide : lowest});
  columns += steps * kHeight;
  totals_.slices++;
  totals_.steps += steps;
  totals_.leftovers += leftovers;
}

// Leftovers are slower than compressed rows, unless those are mostly empty.
bool Slices::Plan::suits() const {
  return totals_.leftovers <= std::max(csr_.entryCount() / 2, csr_.rowCount);
}

size_t Slices::Plan::indexBytes() const {
  return sizeof(Header) + firstSlices_.size() * sizeof(int32_t) + slices_.size() * sizeof(Slice) +
         totals_.wideColumns * sizeof(int32_t) + totals_.narrowColumns * sizeof(uint16_t) +
         totals_.leftovers * (sizeof(int32_t) + sizeof(uint8_t)) + ranked_.size() * sizeof(uint8_t);
}

void Slices::Plan::write(uint8_t* index) const {
  *Sections(index).take<Header>(1) = totals_;
  const Slices matrix(index);
  std::copy(firstSlices_.begin(), firstSlices_.end(), matrix.firstSlices_);
  std::copy(slices_.begin(), slices_.end(), matrix.slices_);
  int32_t leftover = 0;
  for (int32_t position = 0; position < csr_.rowCount; position++) {
    const int32_t i = ranked_[position], rank = position % kWindow, size = csr_.end(i) - csr_.begin(i);
    matrix.ranks_[i] = rank;
    if (size == 0) continue;
    const int32_t* source = csr_.columns.data() + csr_.begin(i);
    const Slice& slice = matrix.slicesOf(i)[rank / kHeight];
    const int32_t steps = stepsOf(slice);
    matrix.withColumns(slice, [&](auto* columns, int32_t base) {
      for (int32_t k = 0; k < steps; k++) columns[k * kHeight + rank % kHeight] = source[k] - base;
    });
    for (int32_t k = steps; k < size; k++, leftover++) {
      matrix.leftoverColumns_[leftover] = source[k];
      matrix.leftoverRanks_[leftover] = rank;
    }
  }
}

// Rows taken in their own order hop about their window, which the CPU cannot foresee.
void Slices::prefetchWindow(const double* values, int32_t begin) const {
  for (const Slice& slice : slicesOf(begin)) {
    withColumns(slice, [&](const auto* columns, int32_t) {
      for (int32_t step = 0; step < stepsOf(slice); step++) {
        prefetch(values + (slice.firstStep + step) * kHeight, 0);
        prefetch(columns + step * kHeight, 0);
      }
    });
  }
}

void Slices::scanDiagonal(const double* values, size_t begin, Out<double> diagonal) const {
  int32_t rows[kWindow], places[kWindow];
  std::fill_n(places, kWindow, kAbsent);
  for (size_t i = begin; i < std::min<size_t>(shape.rowCount, begin + kWindow); i++) rows[ranks_[i]] = i;
  const auto test = [&](int32_t rank, int32_t column, int32_t place) {
    places[rank] += (column == rows[rank]) * (place - kAbsent);
  };
  const In<Slice> slices = slicesOf(begin);
  for (size_t s = 0; s < slices.size(); s++) {
    withColumns(slices[s], [&](const auto* columns, int32_t base) {
      for (int32_t k = 0; k < stepsOf(slices[s]) * kHeight; k += kHeight) {
        const int32_t place = slices[s].firstStep * kHeight + k;
        prefetch(values + place, 0);
        for (int lane = 0; lane < kHeight; lane++)
          test(s * kHeight + lane, base + columns[k + lane], place + lane);
      }
    });
  }
  const auto [first, last] = leftoversOf(slices);
  for (int32_t k = first; k < last; k++) test(leftoverRanks_[k], leftoverColumns_[k], leftoverPlace_ + k);
  for (size_t k = 0; k < diagonal.size(); k++) diagonal[k] = valueAt(values, places[ranks_[begin + k]]);
}

void Slices::copyWindow(const double* values, size_t begin, int32_t shift, int32_t* starts, int32_t* columns,
                        double* copies) const {
  const In<Slice> slices = slicesOf(begin);
  const auto [first, last] = leftoversOf(slices);
  // By rank: first the length of each row, and then the place of its next entry.
  int32_t next[kWindow] = {};
  for (size_t s = 0; s < slices.size(); s++) std::fill_n(next + s * kHeight, kHeight, stepsOf(slices[s]));
  for (int32_t k = first; k < last; k++) next[leftoverRanks_[k]]++;
  starts[0] = 0;
  for (size_t k = 0, count = std::min<size_t>(kWindow, shape.rowCount - begin), size = 0; k < count; k++)
    starts[k + 1] = size += std::exchange(next[ranks_[begin + k]], size);

  for (size_t s = 0; s < slices.size(); s++) {
    const size_t steps = stepsOf(slices[s]);
    const double* a = values + slices[s].firstStep * kHeight;
    withColumns(slices[s], [&](const auto* stored, int32_t base) {
      // Four rows at a time, whose places fit in registers.
      for (int lane = 0; lane < kHeight; lane += 4) {
        int32_t* places = next + s * kHeight + lane;
        const size_t at[4] = {size_t(places[0]), size_t(places[1]), size_t(places[2]), size_t(places[3])};
        for (size_t k = 0, from = lane; k < steps; k++, from += kHeight) {
          prefetch(a + from, kEntriesAhead * sizeof(double));
          prefetch(stored + from, kEntriesAhead * sizeof(*stored));
          unrolled<4>([=, to = columns + k, toValues = copies + k, offset = base + shift](int r) {
            to[at[r]] = offset + stored[from + r];
            toValues[at[r]] = a[from + r];
          });
        }
        unrolled<4>([&](int r) { places[r] += steps; });
      }
    });
  }
  for (int32_t k = first; k < last; k++) {
    const int32_t place = next[leftoverRanks_[k]]++;
    columns[place] = shift + leftoverColumns_[k];
    copies[place] = values[leftoverPlace_ + k];
  }
}

// On one thread, since any two rows may add to the same entry of y.
void Slices::multiplyTransposed(Execution, const double* values, const double* x, Out<double> y) const {
  for (size_t begin = 0, rowCount = shape.rowCount; begin < rowCount; begin += kWindow) {
    const In<Slice> slices = slicesOf(begin);
    if (slices.empty()) continue;
    double byRank[kWindow];
    for (size_t i = begin; i < std::min(rowCount, begin + kWindow); i++) byRank[ranks_[i]] = x[i];
    const double* factors = byRank;
    for (const Slice& slice : slices) {
      withColumns(slice, [&](const auto* columns, int32_t base) {
        const double* a = values + slice.firstStep * kHeight;
        double* target = y.data() + base;
        for (int32_t steps = stepsOf(slice); steps > 0; steps--, a += kHeight, columns += kHeight) {
          prefetch(a, kEntriesAhead * sizeof(double));
          prefetch(columns, kEntriesAhead * sizeof(*columns));
          unrolled<kHeight>([&](int lane) { target[columns[lane]] += a[lane] * factors[lane]; });
        }
      });
      factors += kHeight;
    }
    const auto [first, last] = leftoversOf(slices);
    for (int32_t k = first; k < last; k++)
      y[leftoverColumns_[k]] += values[leftoverPlace_ + k] * byRank[leftoverRanks_[k]];
  }
}

}  // namespace resolvent::packed
