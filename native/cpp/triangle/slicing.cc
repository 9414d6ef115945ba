#include "triangle/slicing.h"

#include <cmath>
#include <numeric>

#include "sparse/packed_schemes.h"

namespace resolvent::triangle {
namespace {

using Slice = Slices::Slice;
using Window = Slices::Window;
constexpr int kHeight = Slices::kHeight;
// A slice holds at most this many values for each entry.
constexpr double kMostPadding = 1.6;
constexpr size_t kDoublesInLine = 8;

// The doubles that a piece takes, in whole cache lines.
size_t lengthOf(const Window& window) {
  const size_t bytes = window.valueCount * sizeof(double) + window.sliceCount * sizeof(Slice) +
                       window.indexCount * (window.isWide ? sizeof(int32_t) : sizeof(uint16_t));
  return (bytes / sizeof(double) / kDoublesInLine + 1) * kDoublesInLine;
}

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

// Hands out the entries of a row from the farthest to the nearest, whose unknown is the last to arrive.
struct Cursor {
  const Side::Entry* entries;
  ptrdiff_t next, left, step;

  Cursor(In<Side::Entry> row, bool isUpper)
      : entries(row.data()), next(isUpper ? row.size() - 1 : 0), left(row.size()), step(isUpper ? -1 : 1) {}

  const Side::Entry& peek() const {
    static constexpr Side::Entry kNone{-1, 0};
    return *(left > 0 ? entries + next : &kNone);
  }
  void advance(bool does) { next += does * step, left -= does; }
};

// Which rows of a window share a slice.
class Layout {
 public:
  Layout(Window& window, bool isUpper, const Side& side) : window_(window), isUpper_(isUpper), side_(side) {
    const int32_t count = window.end - window.begin;
    // Level 0 is for rows that are finished before the window is swept. The last slot stands for other
    // windows.
    std::vector<int32_t> levels(count + 1);
    std::vector<Row> byLevel(count), byLength;
    int32_t longest = 0, deepest = 0, lowest = window.begin, highest = window.end - 1;
    for (int32_t turn = 0; turn < count; turn++) {
      const int32_t k = isUpper ? count - 1 - turn : turn;
      const In<Side::Entry> row = side.row(k);
      int32_t level = 0;
      for (const Side::Entry& entry : row)
        level = std::max(level, levels[std::min<uint32_t>(entry.column - window.begin, count)] + 1);
      byLevel[turn] = {k, levels[k] = level, static_cast<int32_t>(row.size())};
      longest = std::max<int32_t>(longest, row.size());
      deepest = std::max(deepest, level);
      if (!row.empty())
        lowest = std::min(lowest, row.front().column), highest = std::max(highest, row.back().column);
    }
    sortInto(byLength, byLevel, longest, [=](const Row& row) { return longest - row.length; });
    const auto starts = sortInto(byLevel, byLength, deepest, [](const Row& row) { return row.level; });

    window.origin = lowest, window.isWide = highest - lowest > UINT16_MAX;
    window.valueCount = window.indexCount = 0;
    for (int32_t level = 1; level <= deepest; level++)
      addLevel({byLevel.data() + starts[level], byLevel.data() + starts[level + 1]});
    window.sliceCount = slices_.size();
  }

  template <class Index>
  void write(double* values, Slice* slices, Index* indices, In<double> weights) const {
    std::ranges::copy(slices_, slices);
    const int32_t *members = members_.data(), begin = window_.begin, origin = window_.origin;
    for (const Slice slice : slices_) {
      const ptrdiff_t height = slice.height(), count = slice.steps * height;
      for (ptrdiff_t lane = 0; lane < height; lane++) {
        const int32_t row = begin + members[members[lane] < 0 ? 0 : lane];
        const double weight = weights.empty() ? 1 : weights[row];
        Cursor cursor(members[lane] < 0 ? In<Side::Entry>() : side_.row(members[lane]), isUpper_);
        indices[lane] = row - origin;
        for (ptrdiff_t at = lane; at < count; at += height, cursor.advance(true)) {
          const auto [column, value] = cursor.peek();
          indices[height + at] = (column < 0 ? row : column) - origin;
          values[at] = weight * value;
        }
      }
      members += height, values += count, indices += count + height;
    }
  }

 private:
  struct Row {
    int32_t k, level, length;
  };

  void addLevel(In<Row> level) {
    while (!level.empty()) {
      size_t taken = std::min<size_t>(kHeight, level.size()), held = 0;
      for (const Row& row : level.first(taken)) held += row.length;
      if (kMostPadding * held < 1.0 * kHeight * level[0].length) taken = 1;
      const Slice slice{static_cast<uint32_t>(level[0].length), taken == 1};
      slices_.push_back(slice);
      for (size_t lane = 0; lane < static_cast<size_t>(slice.height()); lane++)
        members_.push_back(lane < taken ? level[lane].k : -1);
      window_.valueCount += slice.steps * slice.height();
      window_.indexCount += (slice.steps + ptrdiff_t{1}) * slice.height();
      level = level.subspan(taken);
    }
  }

  Window& window_;
  const bool isUpper_;
  const Side& side_;
  std::vector<Slice> slices_;
  // The rows of each slice, counted within the window, with -1 for a missing one.
  std::vector<int32_t> members_;
};

// Puts new values into a piece. Returns how many found their place.
template <class Index>
size_t refill(const Window& window, bool isUpper, const Side& side, In<double> weights, double* values,
              const Slice* slices, const Index* indices) {
  size_t placed = 0;
  for (const Slice slice : In<Slice>(slices, window.sliceCount)) {
    const ptrdiff_t height = slice.height(), count = slice.steps * height;
    for (ptrdiff_t lane = 0; lane < height; lane++) {
      const int32_t row = window.origin + indices[lane];
      const double weight = weights.empty() ? 1 : weights[row];
      Cursor cursor(side.row(row - window.begin), isUpper);
      for (ptrdiff_t at = lane; at < count; at += height) {
        const auto [column, value] = cursor.peek();
        const bool isHere = column == window.origin + indices[height + at];
        values[at] = isHere ? weight * value : 0;
        cursor.advance(isHere);
        placed += isHere;
      }
    }
    values += count, indices += count + height;
  }
  return placed;
}

// Two indices with empty windows, and a length of the store that will do whatever the values are. What is not
// needed of it is never touched.
void planSlices(Out<uint8_t> index, In<int32_t> ends, Result result) {
  const packed::Shape matrix = packed::Storage(index.data()).shape;
  const Blocks blocks(matrix, ends);
  std::vector<Window> windows;
  for (int32_t block = 0; block < std::ssize(ends); block++) {
    for (int32_t begin = blocks.begin(block); begin < ends[block]; begin = windows.back().end)
      windows.push_back(
          {begin, begin + std::min(ends[block] - begin, Slices::kWindowRows), block, 0, 0, 0, 0, 0, 0});
  }
  Shape shape{false, false, matrix.rowCount, static_cast<int32_t>(windows.size())};
  writeIndex(result, "lower", shape, windows);
  std::ranges::reverse(windows);
  for (Window& window : windows) window.block = ends.size() - 1 - window.block;
  shape.isUpper = true;
  writeIndex(result, "upper", shape, windows);
  // A value and its index take a double and a half. On each side, a row takes one at most.
  result.number("storeLength", std::ceil(1.5 * kMostPadding * matrix.entryCount) + 2.0 * matrix.rowCount +
                                   2.0 * kDoublesInLine * windows.size());
}
RESOLVENT_KERNEL(planSlices);

// The two sides of a matrix. Returns as `report` does.
bool sliceMatrix(Execution execution, Out<uint8_t> index, In<double> values, In<int32_t> ends,
                 Out<uint8_t> lowerIndex, Out<uint8_t> upperIndex, Out<double> store, bool isFresh,
                 Out<double> sizes, In<double> lowerWeights, In<double> upperWeights) {
  const packed::Shape shape = packed::Storage(index.data()).shape;
  for (const In<double> weights : {lowerWeights, upperWeights})
    require(weights.empty() || std::ssize(weights) == shape.rowCount, "there must be one weight per row");
  const Blocks blocks(shape, ends);
  Slicing slicing(lowerIndex, upperIndex, store, isFresh);
  parallelTasks(packed::threadsForProduct(execution, shape), slicing.windows().size(), [&](size_t w) {
    if (slicing.hasOutgrown()) return;
    const Window& window = slicing.windows()[w];
    const int32_t first = blocks.begin(window.block), last = ends[window.block];
    Strip strip(shape, window.end - window.begin);
    packed::withScheme(index, [&](const auto& matrix) {
      for (int32_t row = window.begin; row < window.end; row++) {
        matrix.readAhead(values.data(), row);
        forEachEntry(matrix.row(row), [&](int32_t column, int32_t place) {
          if (column != row && column >= first && column < last)
            (column < row ? strip.lower : strip.upper).add(column, values[place]);
        });
        strip.lower.endRow(), strip.upper.endRow();
      }
    });
    slicing.write(w, strip, lowerWeights, upperWeights);
  });
  return slicing.report(sizes);
}
RESOLVENT_KERNEL(sliceMatrix);

}  // namespace

void Slicing::write(size_t w, const Strip& strip, In<double> lowerWeights, In<double> upperWeights) {
  writeSide(lower_[w], false, strip.lower, lowerWeights);
  writeSide(upper_[upper_.size() - 1 - w], true, strip.upper, upperWeights);
}

void Slicing::writeSide(Window& window, bool isUpper, const Side& side, In<double> weights) {
  entryCounts_[isUpper] += side.entries.size();
  if (!isFresh_) {
    const size_t placed = window.withPiece(
        store_.data(), [&](auto... piece) { return refill(window, isUpper, side, weights, piece...); });
    if (placed < side.entries.size()) hasOutgrown_ = true;
    return;
  }
  Window planned = window;
  const Layout layout(planned, isUpper, side);
  planned.firstValue = used_.fetch_add(lengthOf(planned));
  require(planned.firstValue + lengthOf(planned) <= store_.size(),
          "the store was planned for another matrix");
  planned.withPiece(store_.data(), [&](auto... piece) { layout.write(piece..., weights); });
  window = planned;
}

bool Slicing::report(Out<double> sizes) const {
  const auto bytesOf = [](In<Window> windows) {
    return sizeof(double) *
           std::transform_reduce(windows.begin(), windows.end(), size_t{0}, std::plus(), lengthOf);
  };
  require(sizes.size() == 4, "there are four sizes");
  sizes[0] = entryCounts_[false], sizes[1] = entryCounts_[true];
  sizes[2] = bytesOf(lower_), sizes[3] = bytesOf(upper_);
  return !hasOutgrown_;
}

}  // namespace resolvent::triangle
