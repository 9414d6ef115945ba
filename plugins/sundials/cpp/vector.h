// CVODE's vectors: one rank's entries, with sums and extremes that go through a callback to the other ranks.
#pragma once

#include <resolvent/addon.h>
#include <sundials/sundials_nvector.h>

namespace resolvent {

// What the vectors of one integrator share.
struct Space {
  // In place, over all ranks. If the callback throws, the values stay this rank's until CVODE has been
  // stopped.
  void sum(Out<double> values) const;
  double max(double value) const;

  size_t localSize;
  double size;
  bool isShared;
  // Takes the values, and whether it is their maxima that are wanted.
  Callback reduce;
  // Whether a callback of this step has thrown. The arrays that JavaScript lent may then be gone.
  mutable bool hasStopped = false;
};

// Null if memory runs out. The space must outlive it and its clones.
N_Vector createVector(const Space& space, SUNContext context) noexcept;

}  // namespace resolvent
