// The matrix Z (x) Y (x) X (x) I between two boxes of points, which is never formed: a small matrix for each
// axis, applied to each of `dof` fields.
#include "binding/kernel.h"
#include "vector/entries.h"

namespace resolvent::grid {
namespace {

struct TensorProduct {
  Csr x, y, z;
  int32_t dof;

  double rowCount() const { return 1.0 * x.rowCount * y.rowCount * z.rowCount * dof; }
  double columnCount() const { return 1.0 * x.columnCount * y.columnCount * z.columnCount * dof; }

  // Calls visit(line, weight) on each line along x of the source that a line of the target draws on.
  template <class Visit>
  void forSourceLines(size_t line, const Visit& visit) const {
    const int32_t j = line % y.rowCount, k = line / y.rowCount;
    for (int32_t c = z.begin(k); c < z.end(k); c++) {
      for (int32_t b = y.begin(j); b < y.end(j); b++)
        visit(size_t{1} * z.columns[c] * y.columnCount + y.columns[b], z.values[c] * y.values[b]);
    }
  }
};

// target = base + alpha X line, where there may be no base. It takes `Fields` of a point's `dof` at a time.
template <int Fields, class Dof>
void multiplyLine(const Csr x, Dof dof, const double* line, double alpha, const double* base,
                  double* target) {
  for (ptrdiff_t i = 0; i < x.rowCount; i++) {
    const int32_t first = x.begin(i), last = x.end(i);
    for (ptrdiff_t field = 0; field < dof; field += Fields) {
      Pack<Fields> sum{};
      for (ptrdiff_t a = first; a < last; a++)
        sum += x.values[a] * load<Fields>(line + x.columns[a] * ptrdiff_t{dof} + field);
      const ptrdiff_t place = i * dof + field;
      store<Fields>(target + place, base ? load<Fields>(base + place) + alpha * sum : alpha * sum);
    }
  }
}

// target = base + alpha A source. The base may be the target, or be empty.
void tensorMultAdd(Execution execution, Csr x, Csr y, Csr z, int32_t dof, double alpha, In<double> source,
                   In<double> base, Out<double> target) {
  const TensorProduct A{x, y, z, dof};
  require(dof > 0 && source.size() == A.columnCount() && target.size() == A.rowCount() &&
              (base.empty() || base.size() == target.size()),
          "the arrays do not fit the matrix");
  if (target.empty()) return;
  const size_t sourceLength = size_t{1} * x.columnCount * dof, targetLength = size_t{1} * x.rowCount * dof;
  const int threads = threadsForEntries(execution, std::max(source.size(), target.size()));
  parallelRanges(threads, target.size() / targetLength, 1, [&](size_t begin, size_t end) {
    std::vector<double> buffer(sourceLength);
    vectorized(execution, [&, sum = Out<double>(buffer)](auto lanes) {
      for (size_t line = begin; line < end; line++) {
        std::ranges::fill(sum, 0.0);
        A.forSourceLines(line, [&](size_t other, double weight) {
          const In<double> term = source.subspan(other * sourceLength, sourceLength);
          stepRange<lanes>(0, sourceLength, [=](auto at) { at.set(sum, at(sum) + weight * at(term)); });
        });
        const double* from = base.empty() ? nullptr : &base[line * targetLength];
        double* to = &target[line * targetLength];
        if (dof == 1)
          multiplyLine<1>(x, std::integral_constant<int, 1>{}, sum.data(), alpha, from, to);
        else if (dof % 4 == 0)
          multiplyLine<4>(x, dof, sum.data(), alpha, from, to);
        else
          multiplyLine<1>(x, dof, sum.data(), alpha, from, to);
      }
    });
  });
}
RESOLVENT_KERNEL(tensorMultAdd);

// The entries, given the global number of each point of the source. Columns ascend, and repeats add up, so
// the arrays may be longer than the entries.
void tensorRows(Result result, Csr x, Csr y, Csr z, int32_t dof, In<double> numbers) {
  const TensorProduct A{x, y, z, dof};
  const double count = 1.0 * x.entryCount() * y.entryCount() * z.entryCount() * dof;
  require(dof > 0 && 1.0 * numbers.size() * dof == A.columnCount() &&
              std::ranges::all_of(numbers, [](double number) { return number >= 0; }),
          "the numbers do not fit the matrix");
  require(std::max(count, A.rowCount()) < INT32_MAX, "one rank cannot hold 2^31 entries");
  int32_t* pointer = result.array<int32_t>("rowPointers", A.rowCount() + 1).data();
  const Out<double> columns = result.array<double>("columns", count),
                    values = result.array<double>("values", count);
  std::vector<std::pair<double, double>> terms;
  for (size_t line = 0; A.rowCount() > 0 && line < size_t{1} * y.rowCount * z.rowCount; line++) {
    for (int32_t i = 0; i < x.rowCount; i++) {
      terms.clear();
      A.forSourceLines(line, [&](size_t other, double weight) {
        for (int32_t a = x.begin(i); a < x.end(i); a++)
          terms.emplace_back(numbers[other * x.columnCount + x.columns[a]], weight * x.values[a]);
      });
      if (!std::ranges::is_sorted(terms)) std::ranges::sort(terms);
      for (int32_t field = 0; field < dof; field++) {
        int32_t next = *pointer;
        for (size_t n = 0; n < terms.size(); n++) {
          if (n == 0 || terms[n].first != terms[n - 1].first) columns[next++] = terms[n].first * dof + field;
          values[next - 1] += terms[n].second;
        }
        *++pointer = next;
      }
    }
  }
}
RESOLVENT_KERNEL(tensorRows);

}  // namespace
}  // namespace resolvent::grid
