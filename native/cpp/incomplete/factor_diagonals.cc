// Elimination without fill, on a matrix that is packed in diagonals: A = (D + L) D^-1 (D + U), with L and U
// in place of its two sides. On a star stencil only D differs from the matrix, which is then not written at
// all.
#include <optional>

#include "incomplete/pivots.h"
#include "sparse/packed_diagonals.h"
#include "triangle/triangle.h"

namespace resolvent::triangle {
namespace {

// What the entries of one diagonal below the main one do to their rows. Diagonals go by their numbers.
struct Step {
  struct Update {
    size_t source, target;
  };

  int32_t offset;
  // Of the entry in row 0.
  ptrdiff_t place;
  // The diagonal of the row above that changes the pivot, if any.
  std::optional<size_t> toPivot;
  std::vector<Update> updates;
};

// In a symmetric matrix the upper diagonals stand for the lower ones.
std::vector<Step> stepsOf(const packed::Diagonals& matrix, bool isSymmetric) {
  const In<packed::Term> terms = matrix.terms();
  std::vector<Step> steps;
  for (size_t k = 0; k < terms.size(); k++) {
    const size_t d = isSymmetric ? terms.size() - 1 - k : k;
    const int32_t offset = isSymmetric ? -terms[d].offset : terms[d].offset;
    if (offset >= 0) break;
    Step& step = steps.emplace_back(Step{offset, matrix.placeOf(d, isSymmetric ? offset : 0), {}, {}});
    for (size_t source = 0; source < terms.size(); source++) {
      if (terms[source].offset <= 0) continue;
      const int32_t reached = offset + terms[source].offset;
      const size_t target = std::ranges::find(terms, reached, &packed::Term::offset) - terms.begin();
      if (reached == 0)
        step.toPivot = source;
      else if (target < terms.size() && (reached > 0 || !isSymmetric))
        step.updates.push_back({source, target});
    }
  }
  return steps;
}

packed::Diagonals diagonalsOf(Out<uint8_t> index) {
  require(packed::Storage(index.data()).shape.scheme == packed::Diagonals::kScheme,
          "the matrix is not packed in diagonals");
  return packed::Diagonals(index.data());
}

bool changesSides(const std::vector<Step>& steps) {
  return std::ranges::any_of(steps, [](const Step& step) { return !step.updates.empty(); });
}

bool factoringChangesSides(Out<uint8_t> index, bool isSymmetric) {
  return changesSides(stepsOf(diagonalsOf(index), isSymmetric));
}
RESOLVENT_KERNEL(factoringChangesSides);

// A row whose pattern lacks the diagonal has a pivot of zero.
void factorDiagonals(Execution execution, Out<uint8_t> index, Out<double> values, In<int32_t> ends,
                     bool isSymmetric, Out<double> inversePivots, PivotRule rule, Out<double> failure) {
  const packed::Diagonals matrix = diagonalsOf(index);
  const Blocks blocks(matrix.shape, ends);
  require(std::ssize(inversePivots) == matrix.shape.rowCount, "there must be one pivot per row");
  const std::vector<Step> steps = stepsOf(matrix, isSymmetric);
  const In<packed::Term> terms = matrix.terms();
  const size_t main = std::ranges::find(terms, 0, &packed::Term::offset) - terms.begin();

  const auto factorRows = [&](int32_t first, int32_t last) -> FailedPivot {
    for (int32_t row = first; row < last; row++) {
      if (main == terms.size() || !matrix.hasEntry(main, row)) return {row, 0};
      matrix.readAhead(values.data(), row);
      const double diagonal = values[matrix.placeOf(main, row)];
      double pivot = diagonal, size = 0;
      for (size_t d = main; d < terms.size() && terms[d].offset < last - row; d++)
        size = std::max(size, std::abs(values[matrix.placeOf(d, row)]));
      for (const Step& step : steps) {
        const int32_t above = row + step.offset;
        if (above < first || values[step.place + row] == 0) continue;
        const double entry = values[step.place + row], multiplier = entry * inversePivots[above];
        size = std::max(size, std::abs(entry));
        if (step.toPivot) pivot -= multiplier * values[matrix.placeOf(*step.toPivot, above)];
        for (const auto [source, target] : step.updates) {
          if (matrix.hasEntry(target, row))
            values[matrix.placeOf(target, row)] -= multiplier * values[matrix.placeOf(source, above)];
        }
      }
      if (!rule.mend(pivot, diagonal, size)) return {row, pivot};
      inversePivots[row] = 1 / pivot;
    }
    return {};
  };
  std::vector<FailedPivot> failures(ends.size());
  parallelTasks(packed::threadsForProduct(execution, matrix.shape), ends.size(),
                [&](size_t block) { failures[block] = factorRows(blocks.begin(block), ends[block]); });
  if (changesSides(steps)) matrix.noteNewValues();
  reportFirst(failures, failure);
}
RESOLVENT_KERNEL(factorDiagonals);

}  // namespace
}  // namespace resolvent::triangle
