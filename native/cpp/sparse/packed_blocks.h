// Compressed rows of dense blocks, with one column index a block. Each block is stored column by column.
#pragma once

#include "sparse/packed.h"

namespace resolvent::packed {

struct BlockShape {
  int32_t height, width;
  // Whether only the blocks on and above the diagonal belong.
  bool upper;

  int32_t firstColumn(int32_t row) const { return upper ? row - row % height : 0; }
  // Throws unless the blocks tile the matrix.
  void validate(const Csr& csr) const;
  // Whether the pattern is made of whole blocks that belong.
  bool fits(const Csr& csr) const;
};

class Blocks : public Storage {
  struct Header {
    int32_t height, width, count;
  };

 public:
  // A multiple of every height that has a kernel of its own.
  static constexpr size_t kBlock = 840;
  static constexpr Scheme kScheme = Scheme::kBlocks;
  static constexpr const char* kName = "rows of blocks";

  struct Plan {
    const Csr& csr;
    BlockShape block;

    size_t blockCount() const { return csr.entryCount() / block.height / block.width; }
    // A product loads whole packs, which reach past the last column.
    size_t valueCount() const { return csr.entryCount() + size_t{8}; }
    size_t indexBytes() const {
      return sizeof(Header) + sizeof(int32_t) * (csr.rowCount / block.height + 1 + blockCount());
    }
    void write(uint8_t* index) const;
  };

  struct Row {
    int32_t size, firstPlace, height, width;
    const int32_t* columns;

    int32_t column(int32_t k) const { return columns[k / width] + k % width; }
    int32_t place(int32_t k) const { return firstPlace + k * height; }
  };

  explicit Blocks(uint8_t* index) : Storage(index), rest_(index) {
    const Header header = *rest_.take<Header>(1);
    height_ = header.height, width_ = header.width;
    starts_ = rest_.take<int32_t>(size_t{1} + shape.rowCount / height_);
    columns_ = rest_.take<int32_t>(header.count);
  }

  BlockShape blockShape() const { return {height_, width_, shape.scheme == Scheme::kTriangle}; }

  Row row(int32_t i) const {
    const int32_t first = starts_[i / height_], count = starts_[i / height_ + 1] - first;
    return {count * width_, first * height_ * width_ + i % height_, height_, width_, columns_ + first};
  }

  template <int Lanes, class Emit>
  void multiply(const double* values, const double* x, size_t begin, size_t end, const Emit emit) const {
    alignas(64) double sums[kBlock + 8];
    sumRows(serialAt(Lanes), values, x, begin, end, sums);
    emitSums<Lanes>(sums, begin, end, emit);
  }

  void multiplyTransposed(Execution, const double* values, const double* x, Out<double> y) const;

 protected:
  Sections rest_;
  int32_t height_, width_;
  // By rows of blocks. A block's column is that of its first entry.
  int32_t *starts_, *columns_;

 private:
  void sumRows(Execution, const double* values, const double* x, size_t begin, size_t end,
               double* sums) const;
};

// A block at a time, which saves a division for each entry.
template <class Visit>
void forEachEntry(const Blocks::Row& row, const Visit& visit) {
  const int32_t* block = row.columns;
  for (int32_t place = row.firstPlace, end = row.place(row.size); place < end; block++) {
    for (int32_t j = 0; j < row.width; j++, place += row.height) visit(*block + j, place);
  }
}

// A symmetric matrix, as its blocks on and above the diagonal. A product reads each block once, and uses it
// twice. The rows are cut into bands that depend on the matrix alone. A band adds only to its own sums: it
// has a list of the blocks that reach it from earlier bands, so threads never meet.
class Triangle : public Blocks {
  struct Crossing {
    int32_t row, block;
  };

 public:
  static constexpr Scheme kScheme = Scheme::kTriangle;
  static constexpr const char* kName = "upper triangle of blocks";

  class Plan {
   public:
    Plan(const Csr& csr, BlockShape block);

    size_t valueCount() const { return blocks_.valueCount(); }
    size_t indexBytes() const;
    // The entries below the diagonal blocks.
    size_t mirroredCount() const { return mirroredCount_; }
    void write(uint8_t* index) const;

   private:
    Blocks::Plan blocks_;
    int32_t bandRows_;
    size_t mirroredCount_ = 0;
    std::vector<std::vector<Crossing>> crossings_;
  };

  explicit Triangle(uint8_t* index) : Blocks(index), bandRows_(*rest_.take<int32_t>(1)) {
    crossingStarts_ = rest_.take<int32_t>(kMostBands + 1);
    crossings_ = rest_.take<Crossing>(0);
  }

  size_t bandRows() const { return bandRows_; }

  template <int Lanes, class Emit>
  void multiply(const double* values, const double* x, size_t begin, size_t end, const Emit emit) const {
    emitSums<Lanes>(sumBand(serialAt(Lanes), values, x, begin, end).data(), begin, end, emit);
  }

  void multiplyTransposed(Execution, const double* values, const double* x, Out<double> y) const;

 private:
  static constexpr int32_t kMostBands = 64;

  std::vector<double> sumBand(Execution, const double* values, const double* x, size_t begin,
                              size_t end) const;

  int32_t bandRows_;
  int32_t* crossingStarts_;
  Crossing* crossings_;
};

inline size_t rowsAtOnce(const Triangle& matrix) { return matrix.bandRows(); }

}  // namespace resolvent::packed
