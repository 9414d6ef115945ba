// Finding the diagonals of a triangle, and cutting its rows into windows.
#include <bit>
#include <cstdlib>

#include "sparse/packed_diagonals.h"
#include "triangle/diagonals.h"

namespace resolvent::triangle {
namespace {

// A plane starts at a row that depends on none of this many rows before it, and has at least as many.
constexpr int32_t kPlaneRows = 2048;

bool canViewTriangles(Out<uint8_t> index) {
  if (packed::Storage(index.data()).shape.scheme != packed::Diagonals::kScheme) return false;
  const packed::Diagonals matrix(index.data());
  int below = 0, above = 0;
  for (const auto [offset, shift] : matrix.terms()) {
    if (std::abs(offset) > 1 && std::abs(offset) < Diagonals::kNearest) return false;
    below += offset < 0, above += offset > 0;
  }
  return !matrix.hasStrays() && std::max(below, above) <= Diagonals::kMost;
}
RESOLVENT_KERNEL(canViewTriangles);

class Plan {
 public:
  Plan(const packed::Diagonals& matrix, bool fromUpper, bool transposed, bool weighsColumns)
      : matrix_(matrix), transposed_(transposed) {
    header_.shape = {true, fromUpper != transposed, matrix.shape.rowCount, 0};
    header_.weighsColumns = weighsColumns;
    for (size_t source = 0; source < matrix.terms().size(); source++) {
      const int32_t offset = matrix.terms()[source].offset;
      if (offset == 0 || (offset > 0) != fromUpper) continue;
      const int d = header_.count++;
      header_.sources[d] = source;
      header_.offsets[d] = transposed ? -offset : offset;
      all_ |= 1u << d;
      near_ |= uint32_t{std::abs(offset) < kPlaneRows} << d;
    }
  }

  void write(const Blocks& blocks, Result result) {
    for (size_t k = 0, count = blocks.ends.size(); k < count; k++) {
      const size_t block = header_.shape.isUpper ? count - 1 - k : k;
      begin_ = blocks.begin(block), end_ = blocks.ends[block];
      addWindows(k);
    }
    header_.shape.windowCount = windows_.size();
    writeIndex(result, "index", header_, windows_);
    result.number("diagonalCount", header_.count);
  }

 private:
  // Whether the row whose turn it is has an entry on diagonal d, within the block.
  bool has(int32_t turn, int d) const {
    const int32_t row = header_.shape.isUpper ? end_ - 1 - turn : begin_ + turn, offset = header_.offsets[d];
    return std::abs(offset) <= turn && matrix_.hasEntry(header_.sources[d], transposed_ ? row + offset : row);
  }

  bool hasAny(int32_t turn, uint32_t diagonals) const {
    for (; diagonals != 0; diagonals &= diagonals - 1) {
      if (has(turn, std::countr_zero(diagonals))) return true;
    }
    return false;
  }

  void addWindows(int32_t block) {
    const int32_t size = end_ - begin_;
    uint32_t begun = 0;
    for (int32_t turn = 0, planeStart = 0; turn < size;) {
      const auto isNewPlane = [&] { return turn - planeStart >= kPlaneRows && !hasAny(turn, near_); };
      const int32_t first = turn;
      const bool startsPlane = turn == 0 || isNewPlane();
      if (startsPlane) planeStart = turn, begun = 0;
      for (int d = 0; d < header_.count; d++) begun |= uint32_t{has(turn, d)} << d;
      const int32_t limit = turn + std::min(size - turn, Diagonals::kWindowRows);
      for (turn++; turn < limit && !hasAny(turn, all_ & ~begun) && !((begun & near_) && isNewPlane());)
        turn++;
      if (header_.shape.isUpper)
        windows_.push_back({end_ - turn, end_ - first, block, begun, startsPlane});
      else
        windows_.push_back({begin_ + first, begin_ + turn, block, begun, startsPlane});
    }
  }

  const packed::Diagonals& matrix_;
  const bool transposed_;
  Diagonals::Header header_{};
  uint32_t all_ = 0, near_ = 0;
  // The block in hand.
  int32_t begin_, end_;
  std::vector<Diagonals::Window> windows_;
};

// The index of one side of a pattern, or of the transpose of that side. `bindView` must follow.
void planView(Out<uint8_t> index, In<int32_t> ends, bool fromUpper, bool transposed, bool weighsColumns,
              Result result) {
  require(canViewTriangles(index), "the matrix is not packed in fit diagonals");
  const packed::Diagonals matrix(index.data());
  Plan(matrix, fromUpper, transposed, weighsColumns).write({matrix.shape, ends}, result);
}
RESOLVENT_KERNEL(planView);

// Finds where the diagonals of a view lie in these values. Those of a symmetric matrix all lie in one half.
void bindView(Out<uint8_t> view, Out<uint8_t> index, In<double> values) {
  const packed::Diagonals matrix(index.data());
  matrix.prepareProducts(values.data());
  auto& header = *reinterpret_cast<Diagonals::Header*>(view.data());
  for (int d = 0; d < header.count; d++) {
    const auto [offset, shift] = matrix.terms()[header.sources[d]];
    const bool isTransposed = offset != header.offsets[d];
    header.shifts[d] = isTransposed ? shift - offset : shift;
  }
}
RESOLVENT_KERNEL(bindView);

}  // namespace
}  // namespace resolvent::triangle
