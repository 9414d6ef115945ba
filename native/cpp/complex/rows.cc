// Complex compressed rows: their products, and incomplete factors stored as one such matrix.
#include <cfloat>

#include "binding/kernel.h"
#include "complex/complex.h"
#include "support/parallel.h"

namespace resolvent {

// Its pattern is trusted: the face has had it checked, and keeps it private.
struct ComplexRows {
  int32_t columnCount;
  In<int32_t> rowPointers, columns;
  Out<Complex> values;

  int32_t rowCount() const { return int32_t(rowPointers.size() - 1); }
  int32_t begin(int32_t row) const { return rowPointers[row]; }
  int32_t end(int32_t row) const { return rowPointers[row + 1]; }

  // The sum of entries [first, last) times x. The parts of an entry are summed apart, which spares shuffles.
  Complex product(int32_t first, int32_t last, In<Complex> x) const {
    Pack<2> byReal{}, byImaginary{};
    for (int32_t k = first; k < last; k++) {
      const Pack<2> z = load<2>(reinterpret_cast<const double*>(&x[columns[k]]));
      byReal += values[k].real() * z;
      byImaginary += values[k].imag() * z;
    }
    return {byReal[0] - byImaginary[1], byReal[1] + byImaginary[0]};
  }

  // y += factor times entries [first, last), or times their conjugates.
  void spread(int32_t first, int32_t last, Complex factor, Out<Complex> y, bool conjugate = false) const {
    for (int32_t k = first; k < last; k++)
      y[columns[k]] += times(conjugate ? std::conj(values[k]) : values[k], factor);
  }
};

template <>
struct Argument<ComplexRows> {
  static ComplexRows take(Call& call) {
    const ComplexRows rows{Argument<int32_t>::take(call), Argument<In<int32_t>>::take(call),
                           Argument<In<int32_t>>::take(call),
                           scalarsOf<Complex>(Argument<Out<double>>::take(call))};
    require(rows.values.size() == rows.columns.size(), "there must be one complex value for each entry");
    return rows;
  }
};

namespace {

template <class Double>
auto vectorOf(std::span<Double> numbers, int32_t size) {
  require(numbers.size() == 2 * size_t(size), "a vector does not have the size of the matrix");
  return scalarsOf<Complex>(numbers);
}

// Taking it validates it.
void checkPattern(CsrPattern) {}
RESOLVENT_KERNEL(checkPattern);

void complexMult(Execution execution, ComplexRows a, bool add, In<double> from, Out<double> to) {
  const In<Complex> x = vectorOf(from, a.columnCount);
  const Out<Complex> y = vectorOf(to, a.rowCount());
  parallelRanges(threadsFor(execution, a.values.size_bytes()), y.size(), 64, [&](size_t first, size_t last) {
    vectorized(execution, [&](auto) {
      for (size_t row = first; row < last; row++)
        y[row] = a.product(a.begin(row), a.end(row), x) + (add ? y[row] : Complex());
    });
  });
}
RESOLVENT_KERNEL(complexMult);

void complexMultTransposeAdd(ComplexRows a, bool conjugate, In<double> from, Out<double> to) {
  const In<Complex> x = vectorOf(from, a.rowCount());
  const Out<Complex> y = vectorOf(to, a.columnCount);
  for (int32_t row = 0; row < a.rowCount(); row++) a.spread(a.begin(row), a.end(row), x[row], y, conjugate);
}
RESOLVENT_KERNEL(complexMultTransposeAdd);

// A = (I + L) (D + U) on the pattern of `f` (Saad, Iterative Methods for Sparse Linear Systems, chapter 10).
// It stores L + D^-1 + U, and where each row has its diagonal. Returns the row of a pivot that is not finite,
// or no more than `zero` times the largest entry of its row; or else -1.
int32_t complexFactorOnPattern(ComplexRows a, ComplexRows f, Out<int32_t> diagonals, double zero) {
  const int32_t size = a.rowCount();
  require(
      a.columnCount == size && f.rowCount() == size && f.columnCount == size && std::ssize(diagonals) == size,
      "the matrix and its factors must be square, and of one size");
  // The row in hand, by column. What falls outside its pattern is never read.
  std::vector<Complex> work(size);
  for (int32_t row = 0; row < size; row++) {
    const int32_t end = f.end(row);
    for (int32_t k = f.begin(row); k < end; k++) work[f.columns[k]] = 0;
    double rowSize = 0;
    for (int32_t k = a.begin(row); k < a.end(row); k++)
      rowSize = std::max(rowSize, modulus(work[a.columns[k]] = a.values[k]));
    int32_t k = f.begin(row);
    for (; k < end && f.columns[k] < row; k++) {
      const int32_t above = f.columns[k];
      f.values[k] = times(work[above], f.values[diagonals[above]]);
      f.spread(diagonals[above] + 1, f.end(above), -f.values[k], work);
    }
    const double pivot = k < end && f.columns[k] == row ? modulus(work[row]) : 0;
    if (!(pivot > std::max(zero * rowSize, DBL_MIN) && std::isfinite(pivot))) return row;
    diagonals[row] = k;
    work[row] = 1.0 / work[row];
    for (; k < end; k++) f.values[k] = work[f.columns[k]];
  }
  return -1;
}
RESOLVENT_KERNEL(complexFactorOnPattern);

// Solves in place with those factors, or with their transposes.
void complexSubstitute(Execution execution, ComplexRows f, In<int32_t> diagonals, bool transposed,
                       Out<double> numbers) {
  const int32_t size = f.rowCount();
  const Out<Complex> x = vectorOf(numbers, size);
  vectorized(execution, [&](auto) {
    if (transposed) {
      for (int32_t i = 0; i < size; i++) {
        x[i] = times(x[i], f.values[diagonals[i]]);
        f.spread(diagonals[i] + 1, f.end(i), -x[i], x);
      }
      for (int32_t i = size - 1; i >= 0; i--) f.spread(f.begin(i), diagonals[i], -x[i], x);
      return;
    }
    for (int32_t i = 0; i < size; i++) x[i] -= f.product(f.begin(i), diagonals[i], x);
    for (int32_t i = size - 1; i >= 0; i--)
      x[i] = times(x[i] - f.product(diagonals[i] + 1, f.end(i), x), f.values[diagonals[i]]);
  });
}
RESOLVENT_KERNEL(complexSubstitute);

}  // namespace
}  // namespace resolvent
