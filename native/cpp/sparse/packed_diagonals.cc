#include "sparse/packed_diagonals.h"

#include <cstring>
#include <numeric>

namespace resolvent::packed {
namespace {

constexpr int32_t kMostDiagonals = 256, kSampledRows = 128;
// A diagonal is stored if at least one row in this many has an entry on it.
constexpr int32_t kRowsPerEntry = 6;
// Slices are faster if more than one entry in this many strays.
constexpr size_t kEntriesPerStray = 10;

// An odd number of cache lines, so that the diagonals of a row fall in different sets of the cache.
size_t strideFor(size_t rowCount) { return ((rowCount + 7) / 8 | 1) * 8; }

// The values of column - row that are common in a sample of the rows, in ascending order.
std::vector<int32_t> commonOffsets(const Csr& csr) {
  // Steps of the golden ratio fall in with no period of a grid.
  constexpr uint32_t kGolden = 0x9E3779B9;
  const int32_t samples = std::min(kSampledRows, csr.rowCount);
  std::vector<int32_t> seen, common;
  for (int32_t sample = 0; sample < samples; sample++) {
    const int32_t i = uint64_t{sample * kGolden} * csr.rowCount >> 32;
    if (csr.end(i) - csr.begin(i) > kMostDiagonals) continue;
    for (int32_t k = csr.begin(i); k < csr.end(i); k++) seen.push_back(csr.columns[k] - i);
  }
  std::sort(seen.begin(), seen.end());
  for (auto run = seen.begin(); run != seen.end();) {
    const auto next = std::upper_bound(run, seen.end(), *run);
    if ((next - run) * kRowsPerEntry >= samples) common.push_back(*run);
    run = next;
  }
  return common;
}

}  // namespace

Diagonals::Plan::Plan(const Csr& csr)
    : csr_(csr), stride_(strideFor(csr.rowCount)), offsets_(commonOffsets(csr)) {
  if (offsets_.empty() || offsets_.size() > kMostDiagonals || valueCount() > 2 * csr.columns.size()) return;
  masks_.resize(csr.rowCount * maskBytes(offsets_.size()));
  for (int32_t i = 0; i < csr.rowCount; i++) {
    addRow(i);
    if (strays_.size() * kEntriesPerStray > csr.columns.size()) return;
  }
  // Places and shifts have 32 bits.
  suits_ = valueCount() + csr.rowCount <= INT32_MAX;
}

void Diagonals::Plan::addRow(int32_t i) {
  const int32_t count = offsets_.size();
  const In<int32_t> columns = csr_.columns.subspan(csr_.begin(i), csr_.end(i) - csr_.begin(i));
  uint8_t* mask = &masks_[i * maskBytes(count)];
  const auto isOn = [i](int32_t column, int32_t offset) { return column - i == offset; };
  if (std::equal(columns.begin(), columns.end(), offsets_.begin(), offsets_.end(), isOn)) {
    std::fill_n(mask, count / 8, UINT8_MAX);
    if (count % 8 != 0) mask[count / 8] = (1 << count % 8) - 1;
    return;
  }
  int32_t d = 0, strays = 0;
  for (const int32_t column : columns) {
    while (d < count && offsets_[d] < column - i) d++;
    if (d < count && isOn(column, offsets_[d]))
      mask[d / 8] |= 1 << d % 8;
    else
      strays_.push_back({i, column, d + strays++});
  }
}

size_t Diagonals::Plan::indexBytes() const {
  return sizeof(Header) + 3 * offsets_.size() * sizeof(Term) +
         Strays::startCount(csr_.rowCount) * sizeof(int32_t) + strays_.size() * sizeof(Stray) + masks_.size();
}

void Diagonals::Plan::write(uint8_t* index) const {
  const int32_t count = offsets_.size(), stride = stride_;
  *Sections(index).take<Header>(1) = {count, static_cast<int32_t>(strays_.size()), stride, true, 0};
  const Diagonals matrix(index);
  for (int32_t d = 0; d < count; d++) {
    matrix.forward_[d] = {offsets_[d], d * stride};
    matrix.transposed_[count - 1 - d] = {-offsets_[d], d * stride - offsets_[d]};
  }
  int32_t* starts = matrix.strays_.starts;
  for (const Stray& stray : strays_) starts[stray.row / Strays::kGroup + 1]++;
  std::partial_sum(starts, starts + Strays::startCount(csr_.rowCount), starts);
  std::copy(strays_.begin(), strays_.end(), matrix.strays_.list);
  std::copy(masks_.begin(), masks_.end(), matrix.masks_);
}

// Strays aside. Costs about one product if the answer is yes, and next to nothing on most other matrices.
bool Diagonals::isSymmetric(const double* values) const {
  if (shape.rowCount != shape.columnCount) return false;
  for (size_t d = 0; d < count_; d++) {
    const int32_t offset = forward_[d].offset;
    if (offset != transposed_[d].offset) return false;
    if (offset <= 0) continue;
    const size_t bytes = (shape.rowCount - offset) * sizeof(double);
    if (std::memcmp(values + d * header_->stride, values + transposed_[d].shift, bytes) != 0) return false;
  }
  return true;
}

void Diagonals::prepareProducts(const double* values) const {
  if (!header_->stale) return;
  const bool symmetric = isSymmetric(values);
  int32_t zeros = -1, used = 0;
  for (size_t d = 0; d < count_; d++) {
    const int32_t own = d * header_->stride;
    const auto isZero = [](double value) { return value == 0; };
    if (std::all_of(values + own, values + own + shape.rowCount, isZero)) {
      forward_[d].shift = zeros < 0 ? zeros = own : zeros;
    } else {
      forward_[d].shift = symmetric && forward_[d].offset < 0 ? transposed_[d].shift : own;
      used_[used++] = forward_[d];
    }
  }
  if (used == 0) used_[used++] = forward_[0];
  header_->used = used;
  header_->stale = false;
}

double Diagonals::exactSum(const double* values, const double* x, int32_t i) const {
  double sum = 0;
  forEachEntry(row(i), [&](int32_t column, int32_t place) { sum += values[place] * x[column]; });
  return sum;
}

// The transpose has diagonals too, so each entry of y collects its own sum and threads never meet.
void Diagonals::multiplyTransposed(Execution execution, const double* values, const double* x,
                                   Out<double> y) const {
  const auto add = [y](auto at, auto sums) { at.set(y, at(y) + sums); };
  const auto exactColumnSum = [&](int64_t j) {
    double sum = 0;
    for (size_t d = 0; d < count_; d++) {
      const int64_t i = j - forward_[d].offset;
      const int32_t place = i >= 0 && i < shape.rowCount ? row(i).placeOnDiagonal(d) : kAbsent;
      if (place != kAbsent) sum += values[place] * x[i];
    }
    return sum;
  };
  forBlocks(execution, shape, y.size(), kBlock, [&](auto lanes, size_t begin, size_t end) {
    alignas(64) double sums[kBlock];
    sumTerms<lanes>({transposed_, count_}, values, In<double>(x, shape.rowCount), begin, end, sums, false,
                    add, exactColumnSum);
  });
  for (const Stray& stray : strays_.ofRows(0, shape.rowCount))
    y[stray.column] += values[strays_.placeOf(stray)] * x[stray.row];
}

}  // namespace resolvent::packed
