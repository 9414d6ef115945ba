// Compressed rows, for tiny matrices and those that no other scheme suits: 12 bytes an entry, and 4 a row.
#pragma once

#include "sparse/packed.h"

namespace resolvent::packed {

class Rows : public Storage {
 public:
  static constexpr size_t kBlock = 64;
  static constexpr Scheme kScheme = Scheme::kRows;
  static constexpr const char* kName = "compressed rows";

  struct Plan {
    const Csr& csr;

    size_t valueCount() const { return csr.entryCount(); }
    size_t indexBytes() const { return csr.rowPointers.size_bytes() + csr.columns.size_bytes(); }
    void write(uint8_t* index) const {
      const Rows rows(index);
      std::copy(csr.rowPointers.begin(), csr.rowPointers.end(), rows.starts_);
      std::copy(csr.columns.begin(), csr.columns.end(), rows.columns_);
    }
  };

  struct Row {
    int32_t size, start;
    const int32_t* columns;

    int32_t column(int32_t k) const { return columns[start + k]; }
    int32_t place(int32_t k) const { return start + k; }
  };

  explicit Rows(uint8_t* index) : Storage(index) {
    Sections sections(index);
    starts_ = sections.take<int32_t>(size_t{1} + shape.rowCount);
    columns_ = sections.take<int32_t>(shape.entryCount);
  }

  Row row(int32_t i) const { return {starts_[i + 1] - starts_[i], starts_[i], columns_}; }

  template <int Lanes, class Emit>
  void multiply(const double* values, const double* x, size_t begin, size_t end, const Emit emit) const {
    for (size_t i = begin; i < end; i++) {
      // Two chains halve the wait on additions.
      double even = 0, odd = 0;
      ptrdiff_t k = starts_[i];
      for (; k + 1 < starts_[i + 1]; k += 2) {
        even += values[k] * x[columns_[k]];
        odd += values[k + 1] * x[columns_[k + 1]];
      }
      if (k < starts_[i + 1]) even += values[k] * x[columns_[k]];
      emit(At<1>{i}, even + odd);
    }
  }

  void multiplyTransposed(Execution, const double* values, const double* x, Out<double> y) const {
    for (int32_t i = 0; i < shape.rowCount; i++) {
      const double factor = x[i];
      for (int32_t k = starts_[i]; k < starts_[i + 1]; k++) y[columns_[k]] += values[k] * factor;
    }
  }

 private:
  int32_t *starts_, *columns_;
};

}  // namespace resolvent::packed
