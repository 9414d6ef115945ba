#include "triangle/diagonals.h"

#include <atomic>
#include <cstdlib>
#include <thread>

namespace resolvent::triangle {
namespace {

// Diagonals are faster than slices until they hold this many values for each entry.
constexpr double kMostPadding = 1.7;
// A plane starts at a row that depends on none of this many rows before it, and has at least as many.
constexpr int32_t kPlaneRows = 2048;

// The place of an offset in a list, or the list's length. Rows mostly meet them in order, so it tries
// `guess`.
int32_t findOffset(const int32_t* offsets, int32_t count, int32_t offset, int32_t guess) {
  if (guess < count && offsets[guess] == offset) return guess;
  return std::find(offsets, offsets + count, offset) - offsets;
}

}  // namespace

Diagonals::Plan::Plan(const Side& side) {
  header_.shape = {true, side.isUpper, side.matrix.rowCount};
  suits_ = findDiagonals(side) && 1.0 * header_.count * header_.shape.size <= kMostPadding * entryCount_;
}

bool Diagonals::Plan::findDiagonals(const Side& side) {
  auto& [shape, count, offsets, windowCounts] = header_;
  bool fits = true;
  diagonalsOfRow_.reserve(shape.size);
  // From the last row of a substitution, whose entries are the likeliest to list the diagonals in order.
  for (int32_t turn = shape.size - 1; turn >= 0 && fits; turn--) {
    const int32_t row = side.rowAt(turn);
    uint32_t found = 0;
    int32_t d = -1;
    side.forEntries(row, [&](int32_t column, int32_t) {
      const int32_t distance = std::abs(column - row);
      d = findOffset(offsets, count, column - row, d + 1);
      if (d == count) {
        fits &= count < kMost && (distance == 1 || distance >= kWidestPack);
        if (!fits) return;
        offsets[count++] = column - row;
      }
      found |= 1u << d;
      entryCount_++;
    });
    diagonalsOfRow_.push_back(found);
  }
  if (!side.isUpper) std::ranges::reverse(diagonalsOfRow_);
  return fits;
}

template <class DiagonalsOf>
int32_t Diagonals::Plan::addWindows(bool descending, const DiagonalsOf& diagonalsOf) {
  const int32_t size = header_.shape.size, countBefore = windows_.size();
  uint32_t near = 0;
  for (int d = 0; d < header_.count; d++) near |= uint32_t{std::abs(header_.offsets[d]) < kPlaneRows} << d;
  for (int32_t turn = 0, planeStart = 0; turn < size;) {
    const auto diagonalsAt = [&](int32_t at) { return diagonalsOf(descending ? size - 1 - at : at); };
    const auto startsPlane = [&](uint32_t diagonals) {
      return turn == 0 || (turn - planeStart >= kPlaneRows && !(diagonals & near));
    };
    Window window{turn, 0, diagonalsAt(turn), startsPlane(diagonalsAt(turn))};
    if (window.startsPlane)
      planeStart = turn;
    else
      window.diagonals |= windows_.back().diagonals;
    for (turn++; turn < size && turn - window.begin < kWindowRows; turn++) {
      const uint32_t diagonals = diagonalsAt(turn);
      if ((diagonals & ~window.diagonals) || (startsPlane(diagonals) && (window.diagonals & near))) break;
    }
    window.end = turn;
    if (descending) window = {size - window.end, size - window.begin, window.diagonals, window.startsPlane};
    windows_.push_back(window);
  }
  return windows_.size() - countBefore;
}

void Diagonals::Plan::write(Result result) {
  const bool isUpper = header_.shape.isUpper;
  header_.windowCounts[0] = addWindows(isUpper, [&](int32_t row) { return diagonalsOfRow_[row]; });
  header_.windowCounts[1] = addWindows(!isUpper, [&](int32_t column) {
    uint32_t diagonals = 0;
    for (int d = 0; d < header_.count; d++) {
      const size_t row = static_cast<ptrdiff_t>(column) - header_.offsets[d];
      if (row < diagonalsOfRow_.size()) diagonals |= diagonalsOfRow_[row] & 1u << d;
    }
    return diagonals;
  });
  writeIndex(result, 0, std::span(&header_, 1), windows_);
  result.number("entryCount", entryCount_);
  result.number("valueCount", header_.count * header_.stride());
  result.string("storage", "diagonals");
}

void Diagonals::setValues(Execution execution, const Side& side, In<double> weights, double* values) const {
  const size_t stride = header_.stride();
  const int threads = threadsFor(execution, side.matrix.values.size_bytes());
  parallelRanges(threads, header_.shape.size, 8, [&](int32_t first, int32_t last) {
    for (int32_t row = first; row < last; row++) {
      const double weight = weights.empty() ? 1 : weights[row];
      int32_t d = -1;
      side.forEntries(row, [&](int32_t column, int32_t place) {
        d = findOffset(header_.offsets, header_.count, column - row, d + 1);
        require(d < header_.count, "the matrix has another pattern");
        values[d * stride + row] = weight * side.matrix.values[place];
      });
    }
  });
}

Diagonals::Terms Diagonals::termsOf(const Window& window, Action action, const double* values) const {
  const bool transposed = action == Action::kSolveTransposed;
  Terms terms;
  for (int d = 0; d < header_.count; d++) {
    if (!(window.diagonals >> d & 1)) continue;
    const ptrdiff_t offset = transposed ? -header_.offsets[d] : header_.offsets[d];
    const double* diagonal = values + d * header_.stride() + (transposed ? offset : 0);
    if (std::abs(offset) == 1 && action != Action::kSubtract) {
      terms.chain = diagonal;
    } else {
      terms.offsets[terms.count] = offset;
      terms.values[terms.count++] = diagonal;
    }
  }
  return terms;
}

void Diagonals::pipeline(int threads, Action action, const std::function<void(size_t)>& body) const {
  const In<Window> windows = windowsFor(action);
  std::vector<size_t> planes;
  for (size_t w = 0; threads > 1 && w < windows.size(); w++) {
    if (windows[w].startsPlane) planes.push_back(w);
  }
  // A thread follows about two windows behind the one before it.
  const size_t room = planes.empty() ? 1 : header_.shape.size / planes.size() / (2 * kWindowRows);
  threads = std::min<size_t>({static_cast<size_t>(threads), planes.size(), room});
  if (threads <= 1) {
    for (size_t w = 0; w < windows.size(); w++) body(w);
    return;
  }
  planes.push_back(windows.size());

  const bool descending = windows[0].begin > 0;
  std::vector<std::atomic<bool>> isDone(windows.size());
  const auto windowOf = [&](int32_t row) -> size_t {
    const auto isBefore = [=](const Window& w) { return descending ? w.begin > row : w.end <= row; };
    return std::ranges::partition_point(windows, isBefore) - windows.begin();
  };
  const auto awaitSources = [&](const Window& window, size_t planeStart) {
    for (int d = 0; d < header_.count; d++) {
      if (!(window.diagonals >> d & 1)) continue;
      const int32_t offset = descending ? std::abs(header_.offsets[d]) : -std::abs(header_.offsets[d]);
      const int32_t first = descending ? window.end - 1 : window.begin;
      const int32_t last = descending ? window.begin : window.end - 1;
      const size_t end = std::min(planeStart, windowOf(last + offset) + 1);
      for (size_t source = windowOf(first + offset); source < end; source++) {
        for (int spins = 0; !isDone[source].load(std::memory_order_acquire); spins++) {
          if (spins > 4096) std::this_thread::yield();
        }
      }
    }
  };
  // Planes are claimed in order, so the earliest unfinished one always has a thread that need not wait.
  std::atomic<size_t> nextPlane = 0;
  parallelParts(threads, [&](int) {
    for (size_t plane; (plane = nextPlane++) + 1 < planes.size();) {
      for (size_t w = planes[plane]; w < planes[plane + 1]; w++) {
        awaitSources(windows[w], planes[plane]);
        body(w);
        isDone[w].store(true, std::memory_order_release);
      }
    }
  });
}

}  // namespace resolvent::triangle
