#include "sparse/algebra_rows.h"

#include "sparse/packed_schemes.h"

namespace resolvent::algebra {
namespace {

template <class Scheme>
class DecoderOf : public RowReader::Decoder {
 public:
  DecoderOf(const Scheme& own, const RowView& view)
      : own_(own), view_(view), first_(view.first * view.nodeSize) {}

  __attribute__((flatten)) int32_t unpackRow(int32_t i, Terms& entries) const override {
    return append(i, entries, 0);
  }

  __attribute__((flatten)) void unpack(RowReader::Window& window) const override {
    const int32_t begin = window.number * RowReader::kWindow;
    const int32_t count = std::min(RowReader::kWindow, own_.shape.rowCount - begin);
    window.starts[0] = 0;
    if (restOf(begin).begin == restOf(begin + count - 1).end && unpackOwn(own_, begin, count, window)) return;
    for (int32_t k = 0, size = 0; k < count; k++) {
      own_.readAhead(view_.values.data(), begin + k);
      window.starts[k + 1] = size = append(begin + k, window.entries, size);
    }
  }

  bool findBlocks(int32_t node, Terms& terms, BlockRow& found) const override {
    if constexpr (std::is_same_v<Scheme, packed::Blocks>) {
      const int32_t size = view_.nodeSize, i = node * size;
      const packed::BlockShape shape = own_.blockShape();
      if (shape.height != size || shape.width != size || restOf(i).begin < restOf(i + size - 1).end)
        return false;
      const auto row = own_.row(i);
      const int32_t count = row.size / size, first = view_.first;
      const double inverse = 1.0 / size;
      terms.reserve(count);
      int32_t* columns = terms.columns();
      for (int32_t k = 0; k < count; k++) columns[k] = first + int32_t(row.columns[k] * inverse + 0.5);
      found = {count, columns, view_.values.data() + row.firstPlace};
      return true;
    }
    return false;
  }

 private:
  // Quicker ways to a window that lies wholly in the packed matrix, for the schemes that have one.
  bool unpackOwn(const packed::Storage&, int32_t, int32_t, RowReader::Window&) const { return false; }

  bool unpackOwn(const packed::Slices& own, int32_t begin, int32_t, RowReader::Window& window) const {
    static_assert(packed::Slices::kBlock == RowReader::kWindow);
    Terms& entries = window.entries;
    entries.reserve(own.entriesInWindow(begin));
    own.copyWindow(view_.values.data(), begin, first_, window.starts, entries.columns(), entries.values());
    return true;
  }

  // A run of rows that have the same diagonals is copied a diagonal at a time.
  bool unpackOwn(const packed::Diagonals& own, int32_t begin, int32_t count,
                 RowReader::Window& window) const {
    for (int32_t k = 0, run; k < count; k += run) {
      const auto row = own.row(begin + k);
      const auto isAlike = [&](const packed::Diagonals::Row& other) {
        int differences = !row.strays.empty() || !other.strays.empty();
        for (int32_t b = 0; !differences && 8 * b < row.size; b++) differences = row.mask[b] ^ other.mask[b];
        return !differences;
      };
      for (run = 1; k + run < count && isAlike(own.row(begin + k + run));) run++;
      size_t length = 0, at = window.starts[k];
      forEachEntry(row, [&](int32_t, int32_t) { length++; });
      window.entries.reserve(at + run * length);
      for (int32_t r = 1; r <= run; r++) window.starts[k + r] = at + r * length;
      forEachEntry(row, [&](int32_t column, int32_t place) {
        int32_t* columns = window.entries.columns() + at;
        double* values = window.entries.values() + at++;
        const double* from = view_.values.data() + place;
        for (ptrdiff_t r = 0; r < run; r += 8) prefetch(from + r, sizeof(double) * RowReader::kWindow);
        column += first_;
#pragma GCC unroll 4
        for (ptrdiff_t r = 0; r < run; r++) columns[r * length] = column + r, values[r * length] = from[r];
      });
    }
    return true;
  }

  Places restOf(int32_t i) const {
    const BlockMatrix& rest = view_.rest;
    return rest.columns.empty() ? Places{} : Places{rest.rowPointers[i], rest.rowPointers[i + 1]};
  }

  size_t append(int32_t i, Terms& terms, size_t size) const {
    const auto row = own_.row(i);
    auto [side, last] = restOf(i);
    terms.reserve(size + row.size + (last - side));
    int32_t* __restrict columns = terms.columns();
    double* __restrict values = terms.values();
    const auto put = [&](int32_t column, double value) {
      columns[size] = column;
      values[size++] = value;
    };
    const BlockMatrix& rest = view_.rest;
    for (; side < last && rest.columns[side] < first_; side++) put(rest.columns[side], rest.values[side]);
    forEachEntry(row, [&, first = first_, own = view_.values.data()](int32_t column, int32_t place) {
      put(first + column, own[place]);
    });
    for (; side < last; side++) put(rest.columns[side], rest.values[side]);
    return size;
  }

  const Scheme own_;
  const RowView view_;
  const int32_t first_;
};

}  // namespace

__attribute__((noinline)) void Terms::grow(size_t count) {
  const size_t kept = std::exchange(capacity_, count + count / 8 + 256);
  const auto enlarge = [&]<class T>(std::unique_ptr<T[]>& items) {
    const auto old = std::exchange(items, std::make_unique_for_overwrite<T[]>(capacity_ + kStep));
    std::copy_n(old.get(), kept, items.get());
  };
  enlarge(columns_);
  enlarge(values_);
}

BlockRow BlockMatrix::copyRow(int32_t i, Terms& to) const {
  const BlockRow row = read(i);
  to.reserve(row.size);
  std::copy_n(row.columns, row.size, to.columns());
  std::copy_n(row.values, row.size, to.values());
  return {row.size, to.columns(), to.values()};
}

RowReader::RowReader(const RowView& view, size_t windowCount)
    : view_(view), credit_(windowCount * kWindow), cursors_(view.nodeSize) {
  if (view.index.empty()) return;
  windowOf_.resize(view.rest.rowCount / kWindow + 1);
  windows_.resize(std::min(windowCount, windowOf_.size()));
  packed::withScheme(view.index, [&]<class Scheme>(const Scheme& own) {
    decoder_ = std::make_unique<DecoderOf<Scheme>>(own, view);
  });
}

BlockRow RowReader::unpack(int32_t i) {
  credit_ = std::min(credit_, 4 * windows_.size() * kWindow);
  if (credit_ < kWindow) return {decoder_->unpackRow(i, row_), row_.columns(), row_.values()};
  credit_ -= kWindow;
  Window& window = windows_[oldest_++ % windows_.size()];
  if (window.number >= 0) windowOf_[window.number] = nullptr;
  windowOf_[window.number = i / kWindow] = &window;
  decoder_->unpack(window);
  return readPacked(i);
}

// Unless they are stored as blocks, the rows of the node are merged, with zeros where they have no entry.
BlockRow RowReader::readBlocks(int32_t node) {
  within(node, view_.rowCount);
  if (BlockRow row; decoder_ && decoder_->findBlocks(node, blocks_, row)) return row;
  const int32_t size = view_.nodeSize;
  size_t length = 0;
  for (int32_t a = 0; a < size; a++) {
    const BlockRow row = readNumbers(node * size + a);
    rowsOfNode_.reserve(length + row.size + 1);
    std::copy_n(row.columns, row.size, rowsOfNode_.columns() + length);
    std::copy_n(row.values, row.size, rowsOfNode_.values() + length);
    cursors_[a] = length;
    rowsOfNode_.columns()[length += row.size] = INT32_MAX;
    length++;
  }
  const int32_t* columns = rowsOfNode_.columns();
  for (int32_t count = 0;; count++) {
    int32_t lowest = INT32_MAX;
    for (const size_t k : cursors_) lowest = std::min(lowest, columns[k]);
    if (lowest == INT32_MAX) return {count, blocks_.columns(), blocks_.values()};
    blocks_.reserve(size_t(count + 1) * size * size);
    const int32_t left = (blocks_.columns()[count] = lowest / size) * size;
    double* block = blocks_.values() + size_t(count) * size * size;
    for (int32_t a = 0; a < size; a++) {
      size_t k = cursors_[a];
      for (int32_t b = 0; b < size; b++)
        block[b * size + a] = columns[k] == left + b ? rowsOfNode_.values()[k++] : 0;
      cursors_[a] = k;
    }
  }
}

}  // namespace resolvent::algebra

namespace resolvent {

algebra::BlockMatrix Argument<algebra::BlockMatrix>::take(Call& call) {
  const algebra::BlockMatrix matrix{
      {Argument<algebra::Pattern>::take(call), Argument<In<double>>::take(call)},
      Argument<int32_t>::take(call),
      Argument<int32_t>::take(call)};
  require(std::min(matrix.height, matrix.width) > 0 &&
              std::max(matrix.height, matrix.width) <= algebra::kLargestBlock &&
              matrix.values.size() == matrix.columns.size() * matrix.area(),
          "the values do not fit the blocks");
  return matrix;
}

algebra::RowView Argument<algebra::RowView>::take(Call& call) {
  // A view only reads its index, so two in one call may share it.
  const auto read = Argument<In<uint8_t>>::take(call);
  const Out<uint8_t> index(const_cast<uint8_t*>(read.data()), read.size());
  const auto values = Argument<In<double>>::take(call);
  const auto rest = Argument<algebra::Matrix>::take(call);
  const int32_t size = Argument<int32_t>::take(call), first = Argument<int32_t>::take(call);
  if (!rest.columns.empty())
    Csr{rest.rowCount, rest.columnCount, rest.rowPointers, rest.columns, rest.values}.validate();
  require(
      size > 0 && size <= algebra::kLargestBlock && rest.rowCount % size == 0 && rest.columnCount % size == 0,
      "the nodes must tile the matrix");
  require(first >= 0 && first <= rest.columnCount / size, "the first owned column is out of range");
  if (!index.empty()) {
    const packed::Shape own = packed::Storage(index.data()).shape;
    require(own.rowCount == rest.rowCount && own.columnCount <= rest.columnCount - first * size,
            "the two parts do not fit together");
  }
  return {index, values, {rest, 1, 1}, size, rest.rowCount / size, rest.columnCount / size, first};
}

}  // namespace resolvent
