#include "sparse/algebra_spool.h"

namespace resolvent::algebra {

void Spool::grow(size_t length) {
  constexpr size_t kFewestValues = 1 << 11, kMostValues = 1 << 19;
  if (!chunks_.empty()) chunks_.back().end = used_;
  capacity_ = std::max(length + 1, std::clamp(4 * capacity_ * area_, kFewestValues, kMostValues) / area_);
  const auto make = []<class T>(T*& memory, size_t count) {
    return std::unique_ptr<T, Free<T>>(memory = ScratchAllocator<T>().allocate(count), {count});
  };
  auto columns = make(columns_, capacity_);
  chunks_.push_back({std::move(columns), make(values_, capacity_ * area_)});
  used_ = 0;
  nextRow_ = -1;
}

void Spool::startRun(int32_t i) { chunks_.back().runs.push_back({i, used_}); }

void Spool::unload(In<int32_t> rowPointers, Out<int32_t> columns, Out<double> values) {
  if (!chunks_.empty()) chunks_.back().end = used_;
  for (; !chunks_.empty(); chunks_.pop_front()) {
    const Chunk& chunk = chunks_.front();
    for (size_t r = 0; r < chunk.runs.size(); r++) {
      const size_t from = chunk.runs[r].begin, to = rowPointers[chunk.runs[r].firstRow];
      const size_t length = (r + 1 < chunk.runs.size() ? chunk.runs[r + 1].begin : chunk.end) - from;
      std::copy_n(chunk.columns.get() + from, length, columns.data() + to);
      std::copy_n(chunk.values.get() + from * area_, length * area_, values.data() + to * area_);
    }
  }
}

}  // namespace resolvent::algebra
