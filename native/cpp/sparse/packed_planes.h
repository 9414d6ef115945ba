// The nonzeros of a matrix of square blocks, copied for its products alone. A grid's pattern couples every
// field with every other, and a Jacobian leaves most of these couplings at zero, the same ones from point to
// point.
//
// Eight neighbouring rows of blocks form a slice. A plane has the entry at one place, relative to the
// diagonal, in each of them, and needs one column index. Planes of zeros are left out.
#pragma once

#include "sparse/packed_schemes.h"

namespace resolvent::packed {

class Planes : public Storage {
 public:
  static constexpr int32_t kDepth = 8, kLargestBlock = 8;
  static constexpr Scheme kScheme = Scheme::kPlanes;

  static size_t sliceCount(size_t rowCount, size_t size) { return (rowCount / size + kDepth - 1) / kDepth; }
  static size_t indexBytes(size_t rowCount, size_t size, size_t planes) {
    return sizeof(Shape) + sizeof(int32_t) * (2 + sliceCount(rowCount, size) * size + planes);
  }

  explicit Planes(uint8_t* index) : Storage(index) {
    Sections sections(index);
    size_ = *sections.take<int32_t>(1);
    starts_ = sections.take<int32_t>(sliceCount(shape.rowCount, size_) * size_ + 1);
    columns_ = sections.take<int32_t>(0);
  }

  // Returns false if the planes do not fit in `values`.
  bool take(const Blocks& source, const double* sourceValues, Out<double> values) const;

  size_t rowsAtOnce() const { return kSlicesAtOnce * kDepth * size_; }

  template <int Lanes, class Emit>
  void multiply(const double* values, const double* x, size_t begin, size_t end, const Emit emit) const {
    alignas(64) double sums[kSlicesAtOnce * kDepth * kLargestBlock];
    sumRows(serialAt(Lanes), values, x, begin, end, sums);
    emitSums<Lanes>(sums, begin, end, emit);
  }

 private:
  static constexpr size_t kSlicesAtOnce = 32;

  void sumRows(Execution, const double* values, const double* x, size_t begin, size_t end,
               double* sums) const;

  // Of a block.
  int32_t size_;
  // The first plane of each slice and each row within a block.
  int32_t* starts_;
  // Of each plane's first entry. The others follow a block apart.
  int32_t* columns_;
};

inline size_t rowsAtOnce(const Planes& matrix) { return matrix.rowsAtOnce(); }

// As `withScheme`, for a body that only multiplies.
template <class Body>
auto withProductScheme(Out<uint8_t> index, const Body& body) {
  if (Storage(index.data()).shape.scheme == Planes::kScheme) return body(Planes(index.data()));
  return withScheme(index, body);
}

}  // namespace resolvent::packed
