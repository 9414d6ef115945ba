// The numbers of a box of points, and the rows of a matrix that couples each with its neighbours.
#include <cstring>
#include <limits>

#include "grid/points.h"

namespace resolvent::grid {
namespace {

void gridPointNumbers(Result result, Box box) {
  double* next = result.array<double>("numbers", box.pointCount()).data();
  if (box.pointCount() == 0) return;
  const auto& [x, y, z] = box.axes;
  for (int32_t k = z.start; k < z.end; k++) {
    for (int32_t j = y.start; j < y.end; j++) {
      const Site alongY = Site::of(y, j), alongZ = Site::of(z, k);
      for (int32_t i = x.start; i < x.end; i++) *next++ = box.number(Site::of(x, i), alongY, alongZ);
    }
  }
}
RESOLVENT_KERNEL(gridPointNumbers);

// Points along x whose neighbours lie alike: each has those of the one before, moved by one.
struct Run {
  size_t length;
  // The distinct neighbours of the first point, ascending.
  std::vector<int64_t> neighbours;
  // For each offset of the stencil, its neighbour's place among those, or -1 if it leaves the grid.
  std::vector<int32_t> slots;
  // Whether each offset has a neighbour of its own, and in their order.
  bool isPlain;

  void assign(In<int64_t> numbers) {
    neighbours.clear();
    for (const int64_t number : numbers) {
      if (number >= 0) neighbours.push_back(number);
    }
    if (!std::ranges::is_sorted(neighbours)) std::ranges::sort(neighbours);
    neighbours.erase(std::unique(neighbours.begin(), neighbours.end()), neighbours.end());
    isPlain = std::ranges::equal(numbers, neighbours);
    slots.resize(numbers.size());
    for (size_t n = 0; n < numbers.size() && !isPlain; n++)
      slots[n] = numbers[n] < 0 ? -1 : std::ranges::lower_bound(neighbours, numbers[n]) - neighbours.begin();
  }
};

// A box that one rank owns, with a stencil: a list of offsets (di, dj, dk), for `dof` unknowns at each point.
struct Stencil {
  Box box;
  In<int32_t> offsets;
  size_t dof;

  Stencil(const Box& box, In<int32_t> offsets, int32_t dof) : box(box), offsets(offsets), dof(dof) {
    require(dof > 0 && offsets.size() % 3 == 0 && 1.0 * box.pointCount() * size() * dof * dof <= INT32_MAX,
            "the stencil is not valid, or has too many entries");
  }

  size_t size() const { return offsets.size() / 3; }

  // Calls visit(run) in the order of the points. One that the stencil takes past an end of the box is a run.
  template <class Visit>
  void forRuns(const Visit& visit) const {
    if (box.pointCount() == 0) return;
    const auto& [x, y, z] = box.axes;
    int64_t reach = 0;
    for (size_t n = 0; n < size(); n++) reach = std::max(reach, std::abs(int64_t{offsets[3 * n]}));
    std::vector<int64_t> starts{x.start}, numbers(size());
    std::vector<Site> alongX, alongY, alongZ;
    for (int64_t i = x.start; i < x.end; i = starts.back()) {
      addSites(0, i, alongX);
      starts.push_back(i < x.start + reach ? i + 1 : std::max(x.end - reach, i + 1));
    }
    Run run;
    for (int32_t k = z.start; k < z.end; k++) {
      alongZ.clear(), addSites(2, k, alongZ);
      for (int32_t j = y.start; j < y.end; j++) {
        alongY.clear(), addSites(1, j, alongY);
        for (size_t r = 0; r + 1 < starts.size(); r++) {
          for (size_t n = 0; n < size(); n++)
            numbers[n] = box.number(alongX[r * size() + n], alongY[n], alongZ[n]);
          run.length = starts[r + 1] - starts[r];
          run.assign(numbers);
          visit(run);
        }
      }
    }
  }

 private:
  void addSites(int axis, int64_t index, std::vector<Site>& sites) const {
    for (size_t n = 0; n < size(); n++)
      sites.push_back(Site::of(box.axes[axis], index + offsets[3 * n + axis]));
  }
};

// Writes rows with ascending global columns, which need room for the whole stencil at each point.
template <class Index>
void stencilPattern(Out<int32_t> rowPointers, Out<Index> columns, Box box, In<int32_t> offsets, int32_t dof) {
  const Stencil stencil(box, offsets, dof);
  require(rowPointers.size() == box.pointCount() * dof + 1 &&
              columns.size() == box.pointCount() * stencil.size() * dof * dof,
          "the arrays do not fit the stencil");
  require(box.gridPointCount() * dof <= std::min<double>(std::numeric_limits<Index>::max(), 0x1p53),
          "the grid has too many unknowns for these columns");
  int32_t* pointer = rowPointers.data();
  *pointer = 0;
  stencil.forRuns([&](const Run& run) {
    const size_t rowLength = run.neighbours.size() * dof, pointLength = rowLength * dof;
    Index *const first = columns.data() + *pointer, *next = first;
    for (int32_t row = 0; row < dof; row++) {
      for (const int64_t neighbour : run.neighbours)
        for (int32_t field = 0; field < dof; field++) *next++ = neighbour * dof + field;
    }
    // Doubling what is done gives long loops.
    for (size_t done = 1; done < run.length; done *= 2) {
      const size_t count = std::min(done, run.length - done) * pointLength;
      const Index shift = done * dof;
#pragma omp simd
      for (size_t k = 0; k < count; k++) next[k] = first[k] + shift;
      next += count;
    }
    const int32_t start = *pointer;
    for (size_t row = 1; row <= run.length * dof; row++) *++pointer = start + row * rowLength;
  });
}
constexpr auto stencilPatternNarrow = stencilPattern<int32_t>;
RESOLVENT_KERNEL(stencilPatternNarrow);
constexpr auto stencilPatternWide = stencilPattern<double>;
RESOLVENT_KERNEL(stencilPatternWide);

// Takes rows that have a place for each offset of the stencil to the order of `stencilPattern`, in place.
// What leaves the grid is dropped, and offsets that meet add up. Returns the number of entries.
double compactStencil(Out<double> values, Box box, In<int32_t> offsets, int32_t dof) {
  const Stencil stencil(box, offsets, dof);
  const size_t fullLength = stencil.size() * dof;
  require(values.size() == box.pointCount() * dof * fullLength, "the values do not fit the stencil");
  double *from = values.data(), *to = from;
  std::vector<double> sums;
  stencil.forRuns([&](const Run& run) {
    const size_t rows = run.length * dof;
    if (run.isPlain) {
      if (to != from) std::memmove(to, from, rows * fullLength * sizeof(double));
      from += rows * fullLength, to += rows * fullLength;
      return;
    }
    for (size_t row = 0; row < rows; row++) {
      sums.assign(run.neighbours.size() * dof, 0);
      for (const int32_t slot : run.slots) {
        for (int32_t field = 0; field < dof && slot >= 0; field++) sums[slot * dof + field] += from[field];
        from += dof;
      }
      to = std::copy(sums.begin(), sums.end(), to);
    }
  });
  return to - values.data();
}
RESOLVENT_KERNEL(compactStencil);

}  // namespace
}  // namespace resolvent::grid
