// Dense matrices, stored by columns, and the products that the dense factorisations rest on.
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>

#include "support/execution.h"

namespace resolvent {

// A view of a matrix, or of a rectangle within one.
template <class Scalar>
struct Block {
  Scalar* data;
  int32_t rows, columns;
  ptrdiff_t stride;

  Scalar* column(int32_t j) const { return data + j * stride; }
  Scalar& operator()(int32_t i, int32_t j) const { return column(j)[i]; }
  // Rows [top, bottom) of columns [left, right).
  Block part(int32_t top, int32_t bottom, int32_t left, int32_t right) const {
    return {column(left) + top, bottom - top, right - left, stride};
  }
};

// With kLower, only the entries on and below the diagonal are wanted. Some of the others change too.
enum class Entries { kAll, kLower };

// C -= A B
void subtractProduct(Execution execution, Block<double> c, Block<double> a, Block<double> b,
                     Entries wanted = Entries::kAll);

// x *= factor
void scaleEntries(Execution execution, double* x, int32_t count, double factor);

// The largest |x[i]|, passing over any NaN.
double largestMagnitude(const double* x, int32_t count);

// The same three for complex entries. The product is always the full one.
void subtractProduct(Execution execution, Block<std::complex<double>> c, Block<std::complex<double>> a,
                     Block<std::complex<double>> b, Entries wanted = Entries::kAll);
void scaleEntries(Execution execution, std::complex<double>* x, int32_t count, std::complex<double> factor);
double largestMagnitude(const std::complex<double>* x, int32_t count);

// B = L^-1 B, where L has ones on its diagonal and the entries of `lower` beneath.
template <class Scalar>
void solveUnitLower(Execution execution, Block<Scalar> lower, Block<Scalar> b) {
  constexpr int32_t kLeaf = 4;
  const int32_t n = b.rows;
  if (n <= kLeaf) {
    for (int32_t i = 1; i < n; i++)
      for (int32_t k = 0; k < i; k++)
        for (int32_t j = 0; j < b.columns; j++) b(i, j) -= lower(i, k) * b(k, j);
    return;
  }
  const int32_t half = (n / 2 + kLeaf - 1) / kLeaf * kLeaf;
  const Block<Scalar> top = b.part(0, half, 0, b.columns), bottom = b.part(half, n, 0, b.columns);
  solveUnitLower(execution, lower.part(0, half, 0, half), top);
  subtractProduct(execution, bottom, lower.part(half, n, 0, half), top);
  solveUnitLower(execution, lower.part(half, n, half, n), bottom);
}

}  // namespace resolvent
