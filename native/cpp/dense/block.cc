// The product is blocked after Goto and van de Geijn, ACM TOMS 34 (2008): a tile of C stays in registers, and
// a panel of A in the second-level cache. Threads take whole panels, so each sum is the same for any number.
#include "dense/block.h"

#include <cmath>
#include <memory>

#include "support/parallel.h"
#include "support/simd.h"

namespace resolvent {
namespace {

constexpr int kTilePacks = 3, kTileColumns = 4;
constexpr int32_t kPanelRows = 144, kPanelDepth = 256;
constexpr double kProductsPerThread = 2e6;

using Matrix = Block<double>;

// The tile of C at (row, column) loses its product, where `a` starts at that row.
template <int Lanes, int Packs, int Columns>
void subtractTile(Matrix c, int32_t row, int32_t column, const double* a, ptrdiff_t aStride, Matrix b) {
  Pack<Lanes> sums[Columns][Packs] = {};
  const double* factors = b.column(column);
  for (int32_t k = 0; k < b.rows; k++, a += aStride) {
#pragma GCC unroll 4
    for (int j = 0; j < Columns; j++) {
#pragma GCC unroll 4
      for (int i = 0; i < Packs; i++) sums[j][i] += load<Lanes>(a + i * Lanes) * factors[j * b.stride + k];
    }
  }
#pragma GCC unroll 4
  for (int j = 0; j < Columns; j++) {
    double* to = &c(row, column + j);
#pragma GCC unroll 4
    for (int i = 0; i < Packs; i++) store<Lanes>(to + i * Lanes, load<Lanes>(to + i * Lanes) - sums[j][i]);
  }
}

// Some columns of C, from `row` down. The whole tiles read A from `packed`, if there is such a copy.
template <int Lanes, int Columns>
void subtractStrip(Matrix c, int32_t row, int32_t column, Matrix a, const double* packed, Matrix b) {
  constexpr int32_t kRows = kTilePacks * Lanes;
  for (row -= row % kRows; row + kRows <= c.rows; row += kRows) {
    subtractTile<Lanes, kTilePacks, Columns>(c, row, column, packed ? packed + row * b.rows : &a(row, 0),
                                             packed ? kRows : a.stride, b);
  }
  for (; row + Lanes <= c.rows; row += Lanes)
    subtractTile<Lanes, 1, Columns>(c, row, column, &a(row, 0), a.stride, b);
  for (; row + 2 <= c.rows; row += 2) subtractTile<2, 1, Columns>(c, row, column, &a(row, 0), a.stride, b);
  if (row < c.rows) subtractTile<1, 1, Columns>(c, row, column, &a(row, 0), a.stride, b);
}

// Copies the rows of each whole tile into one run of memory.
template <int Lanes>
void packPanel(Matrix a, double* packed) {
  constexpr int32_t kRows = kTilePacks * Lanes;
  for (int32_t k = 0; k < a.columns; k++) {
    for (int32_t row = 0; row + kRows <= a.rows; row += kRows) {
#pragma GCC unroll 4
      for (int i = 0; i < kRows; i += Lanes)
        store<Lanes>(packed + row * a.columns + k * kRows + i, load<Lanes>(&a(row + i, k)));
    }
  }
}

// Column j is wanted from row j - fullColumns down.
void subtractPanel(Execution execution, Matrix c, Matrix a, Matrix b, int32_t fullColumns, double* packed) {
  vectorized(execution, [=](auto lanes) {
    if (packed) packPanel<lanes>(a, packed);
    int32_t j = 0;
    for (; j + kTileColumns <= c.columns; j += kTileColumns)
      subtractStrip<lanes, kTileColumns>(c, std::max(0, j - fullColumns), j, a, packed, b);
    for (; j < c.columns; j++) subtractStrip<lanes, 1>(c, std::max(0, j - fullColumns), j, a, packed, b);
  });
}

}  // namespace

void subtractProduct(Execution execution, Matrix c, Matrix a, Matrix b, Entries wanted) {
  const double products = double(c.rows) * c.columns * a.columns;
  if (products == 0) return;
  const bool lower = wanted == Entries::kLower;
  // A copy of A pays once it is read often, and is too large to stay in the first-level cache.
  const bool packs = c.columns >= 8 * kTileColumns && double(c.rows) * a.columns > 2048;
  const int32_t panels = (c.rows + kPanelRows - 1) / kPanelRows;
  const int threads =
      int(std::clamp<double>(products / kProductsPerThread, 1, std::min(execution.threads, panels)));
  parallelParts(threads, [&](int thread) {
    struct alignas(64) Panel {
      double entries[kPanelRows * kPanelDepth];
    };
    const std::unique_ptr<Panel> copy(packs ? new Panel : nullptr);
    for (int32_t k = 0; k < a.columns; k += kPanelDepth) {
      const int32_t kEnd = std::min(a.columns, k + kPanelDepth);
      for (int32_t panel = thread; panel < panels; panel += threads) {
        const int32_t top = panel * kPanelRows, bottom = std::min(c.rows, top + kPanelRows);
        const int32_t width = lower ? std::min(bottom, c.columns) : c.columns;
        subtractPanel(execution, c.part(top, bottom, 0, width), a.part(top, bottom, k, kEnd),
                      b.part(k, kEnd, 0, width), lower ? top : width, packs ? copy->entries : nullptr);
      }
    }
  });
}

void scaleEntries(Execution execution, double* x, int32_t count, double factor) {
  vectorized(execution, [=](auto lanes) {
    int32_t i = 0;
    for (; i + lanes <= count; i += lanes) store<lanes>(x + i, load<lanes>(x + i) * factor);
    for (; i < count; i++) x[i] *= factor;
  });
}

double largestMagnitude(const double* x, int32_t count) {
  Pack<2> most{}, least{};
  int32_t i = 0;
  for (; i + 2 <= count; i += 2) {
    const Pack<2> pair = load<2>(x + i);
    most = pair > most ? pair : most;
    least = pair < least ? pair : least;
  }
  return std::max({most[0], most[1], -least[0], -least[1], i < count ? std::abs(x[i]) : 0.0});
}

}  // namespace resolvent
