// Whole diagonals, for stencils on grids. A product reads no indices and gathers nothing: 8 bytes an entry.
// When the values are exactly symmetric, it reads each lower diagonal from its mirror image, which the cache
// still holds: a little over 4 bytes an entry, with the same bits in the result. Both triangles are kept, so
// any entry can change in place. Diagonals of zeros, as uncoupled fields leave, are passed over.
//
// Gaps in a diagonal hold zeros, and a bit per place tells them from entries. A product needs these bits only
// to redo a sum that came out as NaN, since a gap may have met an x that is not finite.
#pragma once

#include <bit>

#include "sparse/packed_strays.h"
#include "sparse/packed_terms.h"

namespace resolvent::packed {

class Diagonals : public Storage {
  struct Header {
    int32_t diagonals, strays;
    // From one diagonal to the next, among the values.
    int32_t stride;
    // Whether `forward_` has yet to be matched to the values.
    int32_t stale;
    // How many terms `used_` has.
    int32_t used;
  };

 public:
  static constexpr size_t kBlock = kSumBlock;
  static constexpr Scheme kScheme = Scheme::kDiagonals;
  static constexpr const char* kName = "diagonals";

  class Plan {
   public:
    explicit Plan(const Csr& csr);

    bool suits() const { return suits_; }
    size_t valueCount() const { return offsets_.size() * stride_ + strays_.size(); }
    size_t indexBytes() const;
    void write(uint8_t* index) const;

   private:
    void addRow(int32_t i);

    const Csr& csr_;
    size_t stride_;
    std::vector<int32_t> offsets_;
    std::vector<uint8_t> masks_;
    std::vector<Stray> strays_;
    bool suits_ = false;
  };

  struct Row {
    int32_t size, i, stride, firstStrayPlace;
    const Term* terms;
    const uint8_t* mask;
    In<Stray> strays;

    int64_t column(int32_t k) const {
      if (strays.empty()) [[likely]]
        return int64_t{i} + terms[k].offset;
      const int32_t s = straysBefore(k);
      return isStray(s, k) ? strays[s].column : int64_t{i} + terms[k - s].offset;
    }
    int32_t place(int32_t k) const {
      if (strays.empty()) [[likely]]
        return placeOnDiagonal(k);
      const int32_t s = straysBefore(k);
      return isStray(s, k) ? firstStrayPlace + s : placeOnDiagonal(k - s);
    }

    int32_t placeOnDiagonal(int32_t d) const {
      return mask[d >> 3] >> (d & 7) & 1 ? d * stride + i : kAbsent;
    }
    int32_t straysBefore(int32_t k) const {
      return countBelow(strays.size(), k, [&](int32_t s) { return strays[s].position; });
    }
    bool isStray(size_t s, int32_t k) const { return s < strays.size() && strays[s].position == k; }
  };

  explicit Diagonals(uint8_t* index) : Storage(index) {
    Sections sections(index);
    header_ = sections.take<Header>(1);
    count_ = header_->diagonals;
    forward_ = sections.take<Term>(count_);
    transposed_ = sections.take<Term>(count_);
    used_ = sections.take<Term>(count_);
    strays_.starts = sections.take<int32_t>(Strays::startCount(shape.rowCount));
    strays_.list = sections.take<Stray>(header_->strays);
    strays_.firstPlace = count_ * header_->stride;
    masks_ = sections.take<uint8_t>(shape.rowCount * maskBytes(count_));
  }

  Row row(int32_t i) const {
    const In<Stray> strays = strays_.ofRow(i);
    return {.size = static_cast<int32_t>(count_ + strays.size()),
            .i = i,
            .stride = header_->stride,
            .firstStrayPlace = strays.empty() ? kAbsent : strays_.placeOf(strays[0]),
            .terms = forward_,
            .mask = masks_ + i * maskBytes(count_),
            .strays = strays};
  }

  bool hasStrays() const { return header_->strays > 0; }
  // By ascending offset. After `prepareProducts`, a shift may be that of another diagonal with equal values.
  In<Term> terms() const { return {forward_, count_}; }
  int32_t placeOf(size_t d, int32_t i) const { return d * header_->stride + i; }
  bool hasEntry(size_t d, int32_t i) const { return masks_[i * maskBytes(count_) + d / 8] >> d % 8 & 1; }

  // There may be more diagonals than streams that the CPU follows by itself.
  void readAhead(const double* values, int32_t row) const {
    if (row % 8 != 0) return;
    for (size_t d = 0; d < count_; d++) prefetch(values + d * header_->stride + row, 256);
  }

  void noteNewValues() const { header_->stale = true; }
  void prepareProducts(const double* values) const;

  template <int Lanes, class Emit>
  void multiply(const double* values, const double* x, size_t begin, size_t end, const Emit emit) const {
    alignas(64) double sums[kBlock];
    const In<Stray> strays = strays_.ofRows(begin, end);
    if (!strays.empty()) std::fill_n(sums, end - begin, 0.0);
    for (const Stray& stray : strays)
      sums[stray.row - begin] += values[strays_.placeOf(stray)] * x[stray.column];
    sumTerms<Lanes>(In<Term>(used_, header_->used), values, In<double>(x, shape.columnCount), begin, end,
                    sums, !strays.empty(), emit, [&](int32_t i) { return exactSum(values, x, i); });
  }

  void multiplyTransposed(Execution execution, const double* values, const double* x, Out<double> y) const;

 private:
  static size_t maskBytes(size_t count) { return (count + 7) / 8; }

  bool isSymmetric(const double* values) const;
  double exactSum(const double* values, const double* x, int32_t i) const;

  Header* header_;
  size_t count_;
  // The terms of A x and of A' x.
  Term *forward_, *transposed_;
  // Those of A x that are not all zero, or else one.
  Term* used_;
  Strays strays_;
  uint8_t* masks_;
};

// Goes from bit to bit of the mask, and tests no gap.
template <class Visit>
void forEachEntry(const Diagonals::Row& row, const Visit& visit) {
  if (!row.strays.empty()) [[unlikely]]
    return forEachEntry<Diagonals::Row, Visit>(row, visit);
  for (int32_t first = 0; first < row.size; first += 8) {
    for (unsigned bits = row.mask[first / 8]; bits != 0; bits &= bits - 1) {
      const int32_t d = first + std::countr_zero(bits);
      visit(row.i + row.terms[d].offset, d * row.stride + row.i);
    }
  }
}

}  // namespace resolvent::packed
