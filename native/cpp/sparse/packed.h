// A packed matrix is two arrays: its values, and an index that says where each of them belongs. The index
// starts with a Shape. The rest is laid out by a storage scheme, which is a class with:
//
//   Plan(csr)       measures the scheme on a pattern, and can then write its index
//   row(i)          a Row: positions 0 to size - 1, with ascending column(k), and place(k) among the values,
//                   which is kAbsent at a position that holds no entry
//   multiply<Lanes>(values, x, begin, end, emit)
//                   calls emit(at, sums) for the rows of A x in one block of rowsAtOnce rows
//   multiplyTransposed(execution, values, x, y)
//                   y += A' x
//
// Only a Plan writes an index, and JavaScript keeps it private, so kernels trust it.
#pragma once

#include <utility>

#include "support/csr.h"
#include "support/prefetch.h"
#include "vector/entries.h"

namespace resolvent::packed {

enum class Scheme : int32_t { kRows, kDiagonals, kSlices, kEllpack, kBlocks, kTriangle, kPlanes };

struct Shape {
  Scheme scheme;
  int32_t rowCount, columnCount, entryCount;
};

// The place of an entry that is not stored.
constexpr int32_t kAbsent = -1;

inline double valueAt(const double* values, int32_t place) { return place == kAbsent ? 0 : values[place]; }

// Hands out the consecutive arrays of an index. Wider types must come first.
class Sections {
 public:
  explicit Sections(uint8_t* index) : next_(index + sizeof(Shape)) {}

  template <class T>
  T* take(size_t count) {
    T* section = reinterpret_cast<T*>(next_);
    next_ += count * sizeof(T);
    return section;
  }

 private:
  uint8_t* next_;
};

// What all schemes share, and the hooks that most of them leave alone.
struct Storage {
  explicit Storage(const uint8_t* index) : shape(*reinterpret_cast<const Shape*>(index)) {}

  void noteNewValues() const {}
  void prepareProducts(const double* /*values*/) const {}
  // Told of each row that is reached in order.
  void readAhead(const double* /*values*/, int32_t /*row*/) const {}
  // True only if the block has no entries.
  bool isBlank(size_t /*begin*/) const { return false; }

  const Shape shape;
};

// Where a product has more threads than the vector kernels around it, x and y move between the cores' caches.
// That costs a row about as much as four entries.
inline int threadsForProduct(Execution execution, const Shape& shape) {
  const int64_t gained = std::max<int64_t>(shape.entryCount - int64_t{4} * shape.rowCount, 0);
  return std::max(threadsForEntries(execution, shape.rowCount),
                  threadsFor(execution, sizeof(double) * gained));
}

template <class Matrix>
size_t rowsAtOnce(const Matrix&) {
  return Matrix::kBlock;
}

// Calls body(lanes, begin, end) on each block of the result of a product.
template <class Body>
void forBlocks(Execution execution, const Shape& shape, size_t length, size_t block, const Body& body) {
  parallelRanges(threadsForProduct(execution, shape), length, block, [&](size_t first, size_t last) {
    vectorized(execution, [&](auto lanes) {
      for (size_t begin = first; begin < last; begin += block)
        body(lanes, begin, std::min(last, begin + block));
    });
  });
}

// For a scheme whose products are compiled apart: they run at the caller's width, and leave sums to emit.
inline Execution serialAt(int lanes) {
  return {1, lanes == 8 ? VectorWidth::kAvx512 : lanes == 4 ? VectorWidth::kAvx2 : VectorWidth::kBaseline};
}

template <int Lanes, class Emit>
void emitSums(const double* sums, size_t begin, size_t end, const Emit& emit) {
  stepRange<Lanes>(begin, end,
                   [&]<int Count>(At<Count> at) { emit(at, load<Count>(sums + (at.index - begin))); });
}

// Calls body(0) to body(Count - 1) with no loop, so that an array indexed by the argument stays in registers.
template <int Count, class Body>
void unrolled(const Body& body) {
  [&]<int... K>(std::integer_sequence<int, K...>) {
    (body(K), ...);
  }(std::make_integer_sequence<int, Count>{});
}

// Calls visit(column, place) on the stored entries of a row, by ascending column.
template <class Row, class Visit>
void forEachEntry(const Row& row, const Visit& visit) {
  for (int32_t k = 0; k < row.size; k++) {
    if (const int32_t place = row.place(k); place != kAbsent) visit(row.column(k), place);
  }
}

// How many of key(0) to key(size - 1), which ascend, are below the limit. No branch depends on the keys.
template <class Key>
int32_t countBelow(int32_t size, int32_t limit, const Key& key) {
  if (size == 0) return 0;
  int32_t first = 0;
  for (; size > 1; size -= size / 2) first += (key(first + size / 2) < limit) * (size / 2);
  return first + (key(first) < limit);
}

// The place of a column in a row, or kAbsent. `hint` is the position to try first, and moves on to the next,
// so that columns which come in order need no search.
template <class Row>
int32_t findPlace(const Row& row, int32_t column, int32_t& hint) {
  const auto hit = [&] { return hint < row.size && row.column(hint) == column; };
  if (!hit()) {
    hint = countBelow(row.size, column, [&](int32_t k) { return row.column(k); });
    if (!hit()) return kAbsent;
  }
  return row.place(hint++);
}

}  // namespace resolvent::packed
