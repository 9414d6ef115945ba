// Laying out the slices of a triangle, and filling them.
#include <numeric>

#include "triangle/slices.h"

namespace resolvent::triangle {
namespace {

// A stable counting sort, for keys from 0 to `largest`. Returns where each key starts, and then the end.
template <class Item, class Key>
std::vector<int32_t> sortInto(std::vector<Item>& sorted, const std::vector<Item>& items, int32_t largest,
                              Key key) {
  std::vector<int32_t> starts(static_cast<size_t>(largest) + 2);
  for (const Item& item : items) starts[key(item)]++;
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  sorted.resize(items.size());
  for (size_t k = items.size(); k-- > 0;) sorted[--starts[key(items[k])]] = items[k];
  return starts;
}

// Slices visit the rows of a window out of order, so the rows of a later slice are asked for early.
constexpr ptrdiff_t kSlicesAhead = 6;

template <class Entry>
void prefetchRow(const Side& side, In<Entry> entries, int32_t row) {
  const ptrdiff_t outermost = side.isUpper ? side.matrix.end(row) - 1 : side.matrix.begin(row);
  prefetch(entries.data(), outermost);
  prefetch(entries.data(), outermost + 7 * side.step());
}

}  // namespace

Slices::Plan::Plan(Execution execution, const Side& side)
    : side_(side), threads_(threadsFor(execution, side.matrix.columns.size_bytes())) {
  const std::vector<int32_t> runs = side.matrix.independentRuns(kWindowRows / 4);
  for (size_t run = 0; run + 1 < runs.size(); run++) {
    const int64_t first = runs[run], rows = runs[run + 1] - first;
    const int64_t count = (rows + kWindowRows - 1) / kWindowRows;
    for (int64_t w = 0; w < count; w++) {
      const int32_t begin = first + rows * w / count, end = first + rows * (w + 1) / count;
      parts_.emplace_back().window = {begin, end, 0, 0, w == (side.isUpper ? count - 1 : 0)};
    }
  }
  if (side.isUpper) std::ranges::reverse(parts_);
  parallelTasks(threads_, parts_.size(), [&](size_t w) { parts_[w].plan(side); });
}

void Slices::Plan::Part::plan(const Side& side) {
  const int32_t count = window.end - window.begin, step = side.step();
  const int32_t firstRow = side.isUpper ? window.end - 1 : window.begin;
  // Level 0 is for rows that are finished before the window is swept. The first slot stands for earlier
  // windows.
  std::vector<int32_t> levels(count + 1);
  // Fresh memory for each window would cost more than the sorting.
  thread_local std::vector<Row> byLevel, byLength;
  byLevel.resize(count);
  int32_t longest = 0, deepest = 0;
  for (int32_t turn = 0; turn < count; turn++) {
    const int32_t row = firstRow + step * turn;
    int32_t level = 0, length = 0, reach = 0;
    side.forEntries(row, [&](int32_t column, int32_t) {
      level = std::max(level, levels[std::max(0, (column - firstRow) * step + 1)] + 1);
      reach = std::max(reach, (row - column) * step);
      length++;
    });
    byLevel[turn] = {row, level, length, row - step * reach};
    levels[turn + 1] = level;
    longest = std::max(longest, length);
    deepest = std::max(deepest, level);
  }
  sortInto(byLength, byLevel, longest, [=](const Row& row) { return longest - row.length; });
  const auto starts = sortInto(byLevel, byLength, deepest, [](const Row& row) { return row.level; });

  rows.reserve(count + count / 8);
  slices.reserve(count / 3);
  for (int32_t level = 1; level <= deepest; level++)
    addLevel({byLevel.data() + starts[level], byLevel.data() + starts[level + 1]});
}

void Slices::Plan::Part::addLevel(In<Row> level) {
  while (!level.empty()) {
    size_t taken = std::min<size_t>(kHeight, level.size()), held = 0;
    for (const Row& row : level.first(taken)) held += row.length;
    const bool isMostlyPadding = 8 * held < size_t{5} * kHeight * level[0].length;
    if (isMostlyPadding) taken = 1;
    addSlice(level.first(taken));
    level = level.subspan(taken);
  }
}

void Slices::Plan::Part::addSlice(In<Row> members) {
  int32_t lowest = INT32_MAX, highest = 0;
  for (const auto [row, level, length, farthest] : members) {
    lowest = std::min({lowest, row, farthest});
    highest = std::max({highest, row, farthest});
    entries += length;
    rows.push_back(row);
  }
  const bool isNarrow = highest - lowest <= UINT16_MAX;
  size_t& indices = isNarrow ? narrowIndices : wideIndices;
  const Slice slice{static_cast<uint32_t>(members[0].length), members.size() == 1, isNarrow ? lowest : kWide,
                    static_cast<uint32_t>(indices), static_cast<uint32_t>(values)};
  slices.push_back(slice);
  rows.insert(rows.end(), slice.height() - members.size(), -1);
  indices += size_t{slice.steps + 1u} * slice.height();
  values += size_t{slice.steps} * slice.height();
}

void Slices::Plan::Part::listIndices(const Side& side, int32_t* wide, uint16_t* narrow) const {
  const int32_t* members = rows.data();
  for (const Slice& slice : slices) {
    const ptrdiff_t height = slice.height(), end = (slice.steps + ptrdiff_t{1}) * height;
    const auto list = [&](auto* indices, int32_t origin) {
      for (int lane = 0; lane < height; lane++) {
        const ptrdiff_t later = members - rows.data() + kSlicesAhead * kHeight + lane;
        if (later < std::ssize(rows) && rows[later] >= 0) prefetchRow(side, side.matrix.columns, rows[later]);
        const int32_t own = members[members[lane] < 0 ? 0 : lane] - origin;
        ptrdiff_t at = lane;
        indices[at] = own;
        if (members[lane] >= 0)
          side.forEntries(members[lane],
                          [&](int32_t column, int32_t) { indices[at += height] = column - origin; });
        while ((at += height) < end) indices[at] = own;
      }
    };
    if (slice.origin == kWide)
      list(wide + slice.firstIndex, 0);
    else
      list(narrow + slice.firstIndex, slice.origin);
    members += height;
  }
}

void Slices::Plan::write(Result result) {
  std::vector<Window> windows;
  size_t slices = 0, entries = 0, values = 0, wideIndices = 0, narrowIndices = 0;
  for (Part& part : parts_) {
    for (Slice& slice : part.slices) {
      slice.firstIndex += slice.origin == kWide ? wideIndices : narrowIndices;
      slice.firstValue += values;
    }
    part.window.firstSlice = slices;
    part.window.endSlice = slices += part.slices.size();
    windows.push_back(part.window);
    entries += part.entries, values += part.values;
    wideIndices += part.wideIndices, narrowIndices += part.narrowIndices;
  }
  require(std::max({values, wideIndices, narrowIndices}) <= UINT32_MAX, "the triangle has too many entries");

  const Header header{{false, side_.isUpper, side_.matrix.rowCount},
                      static_cast<uint32_t>(windows.size()),
                      static_cast<uint32_t>(slices),
                      static_cast<uint32_t>(wideIndices)};
  const size_t bytes =
      slices * sizeof(Slice) + wideIndices * sizeof(int32_t) + narrowIndices * sizeof(uint16_t);
  auto* allSlices = reinterpret_cast<Slice*>(writeIndex(result, bytes, std::span(&header, 1), windows));
  auto* wide = reinterpret_cast<int32_t*>(allSlices + slices);
  parallelTasks(threads_, parts_.size(), [&](size_t w) {
    std::ranges::copy(parts_[w].slices, allSlices + windows[w].firstSlice);
    parts_[w].listIndices(side_, wide, reinterpret_cast<uint16_t*>(wide + wideIndices));
  });
  result.number("entryCount", entries);
  result.number("valueCount", values);
  result.string("storage", "slices");
}

void Slices::setValues(Execution execution, const Side& side, In<double> weights, double* values) const {
  const Csr& matrix = side.matrix;
  const ptrdiff_t step = side.step();
  const auto fill = [&](const Slice& slice) {
    const Slice& later = slices_[std::min<ptrdiff_t>(&slice - slices_ + kSlicesAhead, header_.slices - 1)];
    withIndices(later, [&](const auto* indices, int32_t origin) {
      for (int lane = 0; lane < later.height(); lane++)
        prefetchRow(side, matrix.values, origin + indices[lane]);
    });
    withIndices(slice, [&](const auto* indices, int32_t origin) {
      const ptrdiff_t height = slice.height();
      for (int lane = 0; lane < height; lane++) {
        const int32_t row = origin + indices[lane];
        const ptrdiff_t count = std::min<ptrdiff_t>(slice.steps, matrix.end(row) - matrix.begin(row));
        const double* from = matrix.values.data() + (side.isUpper ? matrix.end(row) - 1 : matrix.begin(row));
        const double weight = weights.empty() ? 1 : weights[row];
        for (ptrdiff_t k = 0, at = lane; k < count && indices[at + height] != indices[lane];
             k++, at += height)
          values[slice.firstValue + at] = weight * from[k * step];
      }
    });
  };
  parallelRanges(threadsFor(execution, matrix.values.size_bytes()), header_.slices, 1,
                 [&](size_t first, size_t last) { std::for_each(slices_ + first, slices_ + last, fill); });
}

}  // namespace resolvent::triangle
