#include "sparse/packed_planes.h"

#include <bit>

#include "binding/kernel.h"

namespace resolvent::packed {
namespace {

constexpr int32_t kDepth = Planes::kDepth;

// All the planes of one slice, zero or not.
class Slice {
 public:
  Slice(const Blocks& matrix, const double* values)
      : matrix_(matrix), values_(values), size_(matrix.blockShape().height) {}

  void read(size_t slice) {
    top_ = slice * kDepth * size_;
    const int32_t depth = std::min<int64_t>(kDepth, (matrix_.shape.rowCount - top_) / size_);
    const size_t area = size_ * size_;
    offsets_.clear();
    entries_.clear();
    for (int32_t lane = 0; lane < depth; lane++) {
      const int32_t i = top_ + lane * size_;
      const Blocks::Row row = matrix_.row(i);
      const double* block = values_ + row.firstPlace;
      for (size_t b = 0, n = 0; b * size_ < size_t(row.size); b++, block += area) {
        const int32_t offset = row.columns[b] - i;
        while (n < offsets_.size() && offsets_[n] < offset) n++;
        if (n == offsets_.size() || offsets_[n] != offset) {
          offsets_.insert(offsets_.begin() + n, offset);
          entries_.insert(entries_.begin() + n * area * kDepth, area * kDepth, 0.0);
        }
        double* to = &entries_[n * area * kDepth + lane];
        for (size_t k = 0; k < area; k++) to[k * kDepth] = block[k];
      }
    }
  }

  // Calls visit(column, plane) on the planes that are not zero, of one row within the blocks.
  template <class Visit>
  void forNonzeros(int32_t row, const Visit& visit) const {
    for (size_t n = 0; n < offsets_.size(); n++) {
      for (int32_t j = 0; j < size_; j++) {
        const double* plane = &entries_[((n * size_ + j) * size_ + row) * kDepth];
        uint64_t bits = 0;
        unrolled<kDepth>([&](int lane) { bits |= std::bit_cast<uint64_t>(plane[lane]); });
        if (bits << 1 != 0) visit(top_ + offsets_[n] + j, plane);
      }
    }
  }

 private:
  const Blocks& matrix_;
  const double* const values_;
  const int32_t size_;
  int64_t top_ = 0;
  // From the diagonal to each block that any of the rows has, ascending.
  std::vector<int32_t> offsets_;
  std::vector<double> entries_;
};

// Below this, a matrix stays in the cache as it is.
constexpr int32_t kFewestEntries = 1 << 15;

// Planes must take no more than this share of the room of the blocks.
size_t mostPlanes(size_t entries) { return entries * 0.6 / kDepth; }

// Judges by a sample of the slices. Returns nothing if planes would not pay, and else the lengths of their
// arrays.
void planPlanes(Out<uint8_t> index, In<double> values, Result result) {
  const Shape shape = Storage(index.data()).shape;
  if (shape.scheme != Blocks::kScheme || shape.entryCount < kFewestEntries ||
      std::max(shape.rowCount, shape.columnCount) > INT32_MAX / 2)
    return;
  const Blocks matrix(index.data());
  const auto [size, width, upper] = matrix.blockShape();
  if (size != width || size < 2 || size > Planes::kLargestBlock) return;
  constexpr uint32_t kSamples = 16, kGolden = 0x9E3779B9;
  const size_t slices = Planes::sliceCount(shape.rowCount, size), most = mostPlanes(shape.entryCount);
  Slice slice(matrix, values.data());
  size_t planes = 0;
  for (uint32_t sample = 1; sample <= kSamples; sample++) {
    slice.read(uint64_t{sample * kGolden} * slices >> 32);
    for (int32_t row = 0; row < size; row++)
      slice.forNonzeros(row, [&](int32_t, const double*) { planes++; });
  }
  if (planes * slices > most * kSamples) return;
  result.number("indexBytes", Planes::indexBytes(shape.rowCount, size, most));
  result.number("valueCount", most * kDepth);
}
RESOLVENT_KERNEL(planPlanes);

// Takes arrays of those lengths. Returns whether the planes fit in them after all.
bool copyIntoPlanes(Out<uint8_t> index, In<double> values, Out<uint8_t> planesIndex, Out<double> planes) {
  const Blocks matrix(index.data());
  Shape* shape = new (planesIndex.data()) Shape(matrix.shape);
  shape->scheme = Planes::kScheme;
  *Sections(planesIndex.data()).take<int32_t>(1) = matrix.blockShape().height;
  return Planes(planesIndex.data()).take(matrix, values.data(), planes);
}
RESOLVENT_KERNEL(copyIntoPlanes);

}  // namespace

bool Planes::take(const Blocks& source, const double* sourceValues, Out<double> values) const {
  Slice slice(source, sourceValues);
  const size_t most = values.size() / kDepth;
  size_t count = 0;
  for (size_t s = 0; s < sliceCount(shape.rowCount, size_) && count <= most; s++) {
    slice.read(s);
    for (int32_t row = 0; row < size_; row++) {
      slice.forNonzeros(row, [&](int32_t column, const double* plane) {
        if (count < most) columns_[count] = column, std::copy_n(plane, kDepth, &values[count * kDepth]);
        count++;
      });
      starts_[s * size_ + row + 1] = count;
    }
  }
  return count <= most;
}

void Planes::sumRows(Execution execution, const double* values, const double* x, size_t begin, size_t end,
                     double* sums) const {
  vectorized(execution, [=, *this]<int Lanes>(std::integral_constant<int, Lanes>) {
    constexpr int kPacks = kDepth / Lanes;
    const ptrdiff_t size = size_, lastWhole = shape.columnCount - 1 - (kDepth - 1) * size;
    for (size_t top = begin; top < end; top += kDepth * size) {
      const int32_t* starts = starts_ + top / kDepth;
      for (ptrdiff_t row = 0; row < size; row++) {
        Pack<Lanes> packs[kPacks] = {};
        // A zero in a plane may stand for no entry, so it must not meet an x that is not finite.
        const auto add = [&](ptrdiff_t k, const auto& xAt) {
          unrolled<kPacks>([&](int p) {
            const Pack<Lanes> entries = load<Lanes>(values + k * kDepth + p * Lanes);
            const auto factors = [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
              return Pack<Lanes>{xAt(p * Lanes + Lane)...};
            }(std::make_integer_sequence<int, Lanes>{});
            packs[p] += entries * (entries != 0 ? factors : entries);
          });
        };
        for (ptrdiff_t k = starts[row]; k < starts[row + 1]; k++) {
          const ptrdiff_t column = columns_[k];
          prefetch(values + k * kDepth, 2048);
          if (column >= 0 && column <= lastWhole) [[likely]]
            add(k, [=, from = x + column](int lane) { return from[lane * size]; });
          else
            add(k, [&](int lane) {
              return x[std::clamp<ptrdiff_t>(column + lane * size, 0, shape.columnCount - 1)];
            });
        }
        unrolled<kDepth>(
            [&](int lane) { sums[top - begin + lane * size + row] = packs[lane / Lanes][lane % Lanes]; });
      }
    }
  });
}

}  // namespace resolvent::packed
