// Writes the index of a pattern, in the storage scheme that is asked for or in the fastest.
#include "binding/kernel.h"
#include "sparse/packed_schemes.h"

namespace resolvent::packed {
namespace {

// Below this, no scheme repays the time to plan it.
constexpr int32_t kFewestRows = 32;

template <class Plan>
size_t bytesOf(const Plan& plan) {
  return plan.indexBytes() + plan.valueCount() * sizeof(double);
}

template <class Matrix>
void writeIndex(const typename Matrix::Plan& plan, const Csr& csr, Result result) {
  const auto index = result.array<uint8_t>("index", sizeof(Shape) + plan.indexBytes());
  new (index.data()) Shape{Matrix::kScheme, csr.rowCount, csr.columnCount, csr.entryCount()};
  plan.write(index.data());
  result.number("valueCount", plan.valueCount());
  result.string("storage", Matrix::kName);
}

// Smaller blocks fill too little of a pack to beat the other schemes, and larger ones have no kernel.
bool tryBlocks(const Csr& csr, Result result) {
  for (int32_t size = 8; size >= 3 && csr.entryCount() >= csr.rowCount; size--) {
    const BlockShape block{size, size, false};
    if (csr.rowCount % size != 0 || csr.columnCount % size != 0 || !block.fits(csr)) continue;
    writeIndex<Blocks>({csr, block}, csr, result);
    return true;
  }
  return false;
}

template <class Matrix>
bool tryScheme(const Csr& csr, Result result) {
  const typename Matrix::Plan plan(csr);
  if (!plan.suits() || bytesOf(plan) > bytesOf(Rows::Plan{csr})) return false;
  writeIndex<Matrix>(plan, csr, result);
  return true;
}

// Picks the fastest scheme that is no larger than compressed rows.
void packPattern(CsrPattern csr, Result result) {
  if (csr.rowCount >= kFewestRows &&
      (tryBlocks(csr, result) || tryScheme<Diagonals>(csr, result) || tryScheme<Slices>(csr, result)))
    return;
  writeIndex<Rows>({csr}, csr, result);
}
RESOLVENT_KERNEL(packPattern);

void packEllpack(CsrPattern csr, Result result) { writeIndex<Ellpack>(Ellpack::Plan(csr), csr, result); }
RESOLVENT_KERNEL(packEllpack);

void packBlocks(CsrPattern csr, int32_t height, int32_t width, bool upper, Result result) {
  const BlockShape block{height, width, upper};
  block.validate(csr);
  require(block.fits(csr), "the pattern must be made of whole blocks");
  if (!upper) return writeIndex<Blocks>({csr, block}, csr, result);
  const Triangle::Plan plan(csr, block);
  writeIndex<Triangle>(plan, csr, result);
  result.number("mirroredCount", plan.mirroredCount());
}
RESOLVENT_KERNEL(packBlocks);

}  // namespace
}  // namespace resolvent::packed
