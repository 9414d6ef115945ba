// Gaussian elimination that keeps only the entries of the matrix's pattern, row by row (Saad, Iterative
// Methods for Sparse Linear Systems, chapter 10). A = (I + L) D (I + U), and L and U go straight into slices.
#include <memory>

#include "incomplete/pivots.h"
#include "sparse/algebra_rows.h"
#include "sparse/packed_schemes.h"
#include "support/scratch.h"
#include "triangle/slicing.h"

namespace resolvent::triangle {
namespace {

using Window = Slices::Window;
using Entry = Side::Entry;

struct Problem {
  const algebra::RowView& matrix;
  // The values below the diagonal are then not read, but the pattern must be symmetric.
  bool isSymmetric;
  PivotRule rule;
  Out<double> inversePivots;
};

// Of one block. It holds the rows of D U only while later rows refer to them, which is a narrow band in a
// good order.
class Elimination {
 public:
  // `work` has an entry for each column.
  Elimination(const Problem& problem, In<Window> windows, Out<double> work)
      : problem_(problem),
        windows_(windows),
        first_(windows.front().begin),
        last_(windows.back().end),
        work_(work.data()),
        reader_(problem.matrix),
        strips_(windows.size()),
        taken_(problem.isSymmetric ? last_ - first_ : 0) {}

  // One thread eliminates a few windows while the others slice those before them. Returns the failure, if
  // any.
  FailedPivot run(int threads, Slicing& slicing) {
    const size_t count = windows_.size(), batch = threads == 1 ? 1 : 4;
    const size_t firstWindow = windows_.data() - slicing.windows().data();
    const std::vector<size_t> lastReaders = findLastReaders();
    std::vector<size_t> held;
    for (size_t sliced = 0, eliminated = 0; sliced < count;) {
      const size_t next = std::min(count, eliminated + batch);
      parallelTasks(threads, 1 + eliminated - sliced, [&](size_t task) {
        if (task > 0)
          return slicing.write(firstWindow + sliced + task - 1, *strips_[sliced + task - 1], {},
                               problem_.inversePivots);
        for (size_t w = eliminated; w < next && failed_.row < 0; w++) eliminate(w);
      });
      if (failed_.row >= 0 || slicing.hasOutgrown()) return failed_;
      while (sliced < eliminated) held.push_back(sliced++);
      eliminated = next;
      std::erase_if(held, [&](size_t w) {
        if (lastReaders[w] < eliminated) spares_.push_back(std::move(strips_[w]));
        return !strips_[w];
      });
    }
    return problem_.isSymmetric && unmirrored_ != 0 ? FailedPivot{first_, NAN} : FailedPivot{};
  }

 private:
  // For each window, the last whose rows refer to it.
  std::vector<size_t> findLastReaders() const {
    std::vector<size_t> lastReaders(windows_.size());
    packed::withScheme(problem_.matrix.index, [&](const auto& matrix) {
      for (size_t w = 1; w < windows_.size(); w++) {
        for (int32_t i = windows_[w].begin; i < windows_[w].end; i++) {
          const auto row = matrix.row(i);
          for (int32_t k = 0; k < row.size && row.column(k) < windows_[w].begin; k++) {
            if (row.column(k) >= first_) lastReaders[(row.column(k) - first_) / Slices::kWindowRows] = w;
          }
        }
      }
    });
    return lastReaders;
  }

  void eliminate(size_t w) {
    const Window& window = windows_[w];
    if (spares_.empty())
      spares_.push_back(std::make_unique<Strip>(packed::Storage(problem_.matrix.index.data()).shape,
                                                window.end - window.begin));
    strips_[w] = std::move(spares_.back());
    spares_.pop_back();
    strips_[w]->clear();
    for (int32_t row = window.begin; row < window.end && failed_.row < 0; row++)
      eliminateRow(row, *strips_[w]);
  }

  // Spreads a row over `work_`. Returns its columns within the block, and their largest magnitude that is
  // read.
  std::pair<In<int32_t>, double> load(int32_t i) {
    auto [count, columns, values] = reader_.read(i);
    for (; count > 0 && columns[0] < first_; count--) columns++, values++;
    while (count > 0 && columns[count - 1] >= last_) count--;
    const int32_t firstRead = problem_.isSymmetric ? i : first_;
    double size = 0;
    for (int32_t k = 0; k < count; k++) {
      work_[columns[k]] = values[k];
      size = std::max(size, columns[k] >= firstRead ? std::abs(values[k]) : 0);
    }
    return {{columns, static_cast<size_t>(count)}, size};
  }

  In<Entry> upperRow(int32_t row) const {
    const uint32_t k = row - first_;
    return strips_[k / Slices::kWindowRows]->upper.row(k % Slices::kWindowRows);
  }

  void eliminateRow(int32_t row, Strip& strip) {
    auto [columns, size] = load(row);
    double* const work = work_;
    const double diagonal = work[row];
    auto column = columns.begin();
    for (; column != columns.end() && *column < row; column++) {
      In<Entry> above = upperRow(*column);
      double entry = work[*column];
      if (problem_.isSymmetric) {
        // Earlier rows have taken the entries of earlier columns, so the mirror image is the next, or zero.
        above = above.subspan(taken_[*column - first_]);
        if (above.empty() || above[0].column != row) continue;
        entry = above[0].value, size = std::max(size, std::abs(entry));
        taken_[*column - first_]++, unmirrored_--;
      }
      if (entry == 0) continue;
      const double multiplier = entry * problem_.inversePivots[*column];
      strip.lower.add(*column, multiplier);
      // What falls outside the pattern is never read.
      for (const auto [target, value] : above) work[target] -= multiplier * value;
    }
    if (column == columns.end() || *column != row)
      failed_ = {row, 0};
    else if (!problem_.rule.mend(work[row], diagonal, size))
      failed_ = {row, work[row]};
    if (failed_.row >= 0) return;
    problem_.inversePivots[row] = 1 / work[row];
    while (++column != columns.end()) strip.upper.add(*column, work[*column]);
    unmirrored_ += strip.upper.entries.size() - strip.upper.starts.back();
    strip.lower.endRow(), strip.upper.endRow();
  }

  const Problem problem_;
  const In<Window> windows_;
  const int32_t first_, last_;
  double* const work_;
  algebra::RowReader reader_;
  // By window; and those that no later row needs.
  std::vector<std::unique_ptr<Strip>> strips_, spares_;
  // How many entries of each row of U have been mirrored into L, and how many in all have not.
  Scratch<int32_t> taken_;
  int64_t unmirrored_ = 0;
  FailedPivot failed_;
};

// A row whose pattern lacks the diagonal has a pivot of zero. A pattern that should be symmetric and is not
// fails too. Returns as `Slicing::report` does.
bool factorIntoSlices(Execution execution, Out<uint8_t> index, In<double> values, In<int32_t> ends,
                      Out<uint8_t> lowerIndex, Out<uint8_t> upperIndex, Out<double> store, bool isFresh,
                      Out<double> sizes, bool isSymmetric, Out<double> inversePivots, PivotRule rule,
                      Out<double> failure) {
  const packed::Shape shape = packed::Storage(index.data()).shape;
  const Blocks blocks(shape, ends);
  require(std::ssize(inversePivots) == shape.rowCount, "there must be one pivot per row");
  algebra::RowView matrix{index, values, {}, 1, shape.rowCount, shape.columnCount, 0};
  matrix.rest.rowCount = shape.rowCount;
  const Problem problem{matrix, isSymmetric, rule, inversePivots};
  const int threads = packed::threadsForProduct(execution, shape);
  Slicing slicing(lowerIndex, upperIndex, store, isFresh);
  Scratch<double> work(shape.rowCount);
  std::vector<FailedPivot> failures(blocks.ends.size());
  forBlocks(threads, false, slicing.windows(), [&](size_t first, size_t last) {
    if (first == last) return;
    const In<Window> windows = slicing.windows().subspan(first, last - first);
    failures[windows[0].block] =
        Elimination(problem, windows, work).run(ends.size() == 1 ? threads : 1, slicing);
  });
  reportFirst(failures, failure);
  return slicing.report(sizes);
}
RESOLVENT_KERNEL(factorIntoSlices);

}  // namespace
}  // namespace resolvent::triangle
