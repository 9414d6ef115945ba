// One rank's rows in two blocks: the columns that it owns, and the others.
#include <limits>

#include "sparse/global_rows.h"
#include "sparse/raw_rows.h"

namespace resolvent {
namespace {

// Whether the pointers never decrease, and every column is a whole number from 0 to below `size`. It may
// say no to a column beyond 2^52.
template <class Index>
bool isPatternSound(In<int32_t> rowPointers, In<Index> columns, double size) {
  require(size >= 0, "the size is negative");
  const Index last = std::min<double>(size - 1, std::numeric_limits<Index>::max());
  // Whole numbers as wide as the columns let the comparisons fill a pack.
  std::conditional_t<std::is_integral_v<Index>, int32_t, int64_t> faults = 0;
#pragma omp simd reduction(| : faults)
  for (size_t k = 0; k < columns.size(); k++) {
    const Index column = columns[k];
    faults |= (column < 0) | (column > last);
    if constexpr (std::is_floating_point_v<Index>) faults |= column + 0x1p52 - 0x1p52 != column;
  }
  return faults == 0 && std::ranges::is_sorted(rowPointers);
}
RESOLVENT_GLOBAL_ROWS_KERNEL(isPatternSound);

// The entries whose columns lie outside [start, end).
template <class Index>
struct Outsiders {
  std::vector<int32_t> places;
  // Whether the columns of every row strictly ascend.
  bool isTidy = true;

  Outsiders(const GlobalPattern<Index>& rows, double start, double end) {
    const auto isOutside = [=](double column) { return !(column >= start && column < end); };
    for (int32_t row = 0; row < rows.rowCount(); row++) {
      const In<Index> columns = rows.ofRow(rows.columns, row);
      if (columns.empty()) continue;
      if (!strictlyAscend(columns))
        isTidy = false;
      else if (!isOutside(columns.front()) && !isOutside(columns.back()))
        continue;
      for (size_t k = 0; k < columns.size(); k++) {
        if (isOutside(columns[k])) places.push_back(rows.rowPointers[row] + k);
      }
    }
  }

  // Calls visit(first, last, to) on each run of the other entries, which starts at `to` among them.
  template <class Visit>
  void forRunsBetween(int32_t entryCount, const Visit& visit) const {
    for (size_t n = 0, first = 0; n <= places.size(); n++) {
      const size_t last = n < places.size() ? places[n] : entryCount;
      visit(first, last, first - n);
      first = last + 1;
    }
  }
};

// Numbers the columns in [start, end) from `start`, and the others by their place in the ascending list
// `ghosts`. `places` has the place of each of the others in the whole. The values may be empty: the result
// then has none, or no field at all unless the columns of every row strictly ascend. It has no first block if
// that is the whole as it stands. Repeats add up.
template <class Index>
void splitColumns(Result result, GlobalPattern<Index> rows, In<double> values, double start, double end) {
  const auto [from, columns] = rows;
  require(end >= start && end - start <= INT32_MAX, "the range of columns is not valid");
  const bool hasValues = !values.empty();
  if (hasValues) commonLength(columns, values);
  const Outsiders outsiders(rows, start, end);
  if (!hasValues && !outsiders.isTidy) return;
  const std::vector<int32_t>& places = outsiders.places;
  result.array("places", places);

  std::vector<double> ghosts;
  for (const int32_t k : places) ghosts.push_back(columns[k]);
  require(std::ranges::all_of(ghosts, [](double column) { return column >= 0; }), "a column is not an index");
  std::ranges::sort(ghosts);
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
  result.array("ghosts", ghosts);

  RawRows others(result.array<int32_t>("otherPointers", from.size()),
                 result.array<int32_t>("otherColumns", places.size()),
                 result.array<double>("otherValues", hasValues ? places.size() : 0));
  for (size_t n = 0; n < places.size(); n++) {
    others.columns[n] = std::ranges::lower_bound(ghosts, columns[places[n]]) - ghosts.begin();
    if (hasValues) others.values[n] = values[places[n]];
  }
  if (std::is_integral_v<Index> && start == 0 && places.empty() && outsiders.isTidy) return;

  const size_t count = columns.size() - places.size();
  RawRows own(result.array<int32_t>("rowPointers", from.size()), result.array<int32_t>("columns", count),
              result.array<double>("values", hasValues ? count : 0));
  for (size_t row = 0, n = 0; row < from.size(); row++) {
    while (n < places.size() && places[n] < from[row]) n++;
    others.rowPointers[row] = n;
    own.rowPointers[row] = from[row] - n;
  }
  // Only an empty run can follow from a start that no column reaches.
  const Index shift = std::clamp<double>(start, 0, std::numeric_limits<Index>::max());
  outsiders.forRunsBetween(columns.size(), [&](size_t first, size_t last, size_t to) {
    const Index* source = rows.columns.data() + first;
    int32_t* target = own.columns.data() + to;
#pragma omp simd
    for (size_t k = 0; k < last - first; k++) target[k] = source[k] - shift;
    if (hasValues) std::copy(values.begin() + first, values.begin() + last, own.values.begin() + to);
  });
  if (!outsiders.isTidy) own.tidy(true), others.tidy(true);
}
RESOLVENT_GLOBAL_ROWS_KERNEL(splitColumns);

// The inverse: rows with global columns, from the two blocks.
void joinColumns(Result result, const Csr& own, double start, const Csr& others, In<double> ghosts) {
  require(own.rowCount == others.rowCount && size_t(others.columnCount) == ghosts.size(),
          "the blocks do not fit");
  const size_t total = size_t(own.entryCount()) + others.entryCount();
  require(total <= INT32_MAX, "one rank cannot hold 2^31 entries");
  const Out<int32_t> rowPointers = result.array<int32_t>("rowPointers", size_t(own.rowCount) + 1);
  const Out<double> columns = result.array<double>("columns", total),
                    values = result.array<double>("values", total);
  int32_t count = 0;
  const auto append = [&](double column, double value) {
    columns[count] = column;
    values[count++] = value;
  };
  for (int32_t row = 0; row < own.rowCount; row++) {
    int32_t k = others.begin(row);
    for (; k < others.end(row) && ghosts[others.columns[k]] < start; k++)
      append(ghosts[others.columns[k]], others.values[k]);
    for (int32_t j = own.begin(row); j < own.end(row); j++) append(start + own.columns[j], own.values[j]);
    for (; k < others.end(row); k++) append(ghosts[others.columns[k]], others.values[k]);
    rowPointers[row + 1] = count;
  }
}
RESOLVENT_KERNEL(joinColumns);

}  // namespace
}  // namespace resolvent
