// Slices of independent rows, for any pattern. Within a window, rows are sorted by their level in the graph
// of dependencies and then by length, and every 4 of a level form a slice. A sweep crosses it in steps of one
// entry from each row. So 4 sums advance together, none waits for the row before, and one loop ends where
// compressed rows would end 4. A row with no fit company is a slice by itself.
//
// A slice lists its rows, then the columns of each step, in 16 bits from its origin if they fit. A short row
// is padded with zeros in its own column, and a missing row is an empty copy of the first.
//
// Threads share a solve only where the matrix falls apart into diagonal blocks.
#pragma once

#include "triangle/triangle.h"

namespace resolvent::triangle {

class Slices {
  // A window of a vector stays in the second-level cache, and has levels of many rows.
  static constexpr int32_t kWindowRows = 16384;
  static constexpr int kHeight = 4;
  static constexpr ptrdiff_t kValuesAhead = 640;
  // The origin of a slice whose indices are stored whole.
  static constexpr int32_t kWide = -1;

  struct Slice {
    uint32_t steps : 31, isSingle : 1;
    int32_t origin;
    uint32_t firstIndex, firstValue;

    int height() const { return isSingle ? 1 : kHeight; }
  };

  struct Window {
    int32_t begin, end, firstSlice, endSlice;
    // Whether it and all later windows are independent of the earlier ones.
    int32_t startsRun;
  };

  struct Header {
    Shape shape;
    uint32_t windows, slices, wideIndices;
  };

 public:
  class Plan {
   public:
    Plan(Execution execution, const Side& side);
    void write(Result result);

   private:
    struct Row {
      int32_t row, level, length, farthest;
    };

    // The slices of one window, with their places counted from its own start.
    struct Part {
      Window window;
      std::vector<Slice> slices;
      // The rows of each slice, with -1 for a missing one.
      std::vector<int32_t> rows;
      size_t entries = 0, values = 0, wideIndices = 0, narrowIndices = 0;

      void plan(const Side& side);
      void addLevel(In<Row> level);
      void addSlice(In<Row> members);
      void listIndices(const Side& side, int32_t* wide, uint16_t* narrow) const;
    };

    const Side& side_;
    const int threads_;
    std::vector<Part> parts_;
  };

  explicit Slices(const uint8_t* index)
      : header_(*reinterpret_cast<const Header*>(index)),
        windows_(reinterpret_cast<const Window*>(&header_ + 1), header_.windows),
        slices_(reinterpret_cast<const Slice*>(windows_.data() + windows_.size())),
        wide_(reinterpret_cast<const int32_t*>(slices_ + header_.slices)),
        narrow_(reinterpret_cast<const uint16_t*>(wide_ + header_.wideIndices)) {}

  void setValues(Execution execution, const Side& side, In<double> weights, double* values) const;

  size_t windowCount(Action) const { return windows_.size(); }

  template <Action kAction, class Head, class Tail>
  void sweep(Execution execution, const double* values, const double* x, Out<double> y, const Head& head,
             const Tail& tail) const {
    const auto begin = [&](size_t first, size_t end) {
      vectorized(execution,
                 [&](auto lanes) { stepRange<lanes>(first, end, [=](auto at) { at.set(y, head(at)); }); });
    };
    const int threads = threadsFor(execution, 3 * y.size_bytes());
    const std::vector<size_t> runs = runsOfWindows(threads > 1 && kAction == Action::kSubtract);
    parallelTasks(threads, runs.size() - 1, [&](size_t run) {
      const size_t first = runs[run], last = runs[run + 1];
      if constexpr (kAction == Action::kSolveTransposed) {
        for (size_t w = first; w < last; w++) begin(windows_[w].begin, windows_[w].end);
        for (size_t w = last; w-- > first;) {
          scatter(execution, windows_[w], values, y.data());
          tail(w, windows_[w].begin, windows_[w].end);
        }
      } else {
        for (size_t w = first; w < last; w++) {
          begin(windows_[w].begin, windows_[w].end);
          gather(execution, windows_[w], values, x, y.data());
          tail(w, windows_[w].begin, windows_[w].end);
        }
      }
    });
  }

 private:
  // The first window of each run, and then their number. In a product, every window is a run.
  std::vector<size_t> runsOfWindows(bool isProduct) const;

  // Calls body(indices, origin).
  template <class Body>
  void withIndices(const Slice& slice, const Body& body) const {
    if (slice.origin == kWide) return body(wide_ + slice.firstIndex, 0);
    body(narrow_ + slice.firstIndex, slice.origin);
  }

  // y -= T x, on the rows of a window.
  void gather(Execution execution, const Window& window, const double* values, const double* x,
              double* y) const;
  // y -= T^T y, for the finished unknowns of a window.
  void scatter(Execution execution, const Window& window, const double* values, double* y) const;

  const Header& header_;
  const In<Window> windows_;
  const Slice* const slices_;
  const int32_t* const wide_;
  const uint16_t* const narrow_;
};

}  // namespace resolvent::triangle
