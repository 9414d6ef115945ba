// One of hypre's solvers, with the matrices and vectors that it points to.
#pragma once

#include <HYPRE.h>
#include <HYPRE_IJ_mv.h>
#include <HYPRE_parcsr_ls.h>

#include <list>

#include "guard.h"

namespace resolvent {

template <class Object>
using Owned = std::unique_ptr<std::remove_pointer_t<Object>, HYPRE_Int (*)(Object)>;

struct Method {
  using Action = HYPRE_Int (*)(HYPRE_Solver, HYPRE_ParCSRMatrix, HYPRE_ParVector, HYPRE_ParVector);

  // As the names of its functions have it.
  std::string name;
  HYPRE_Int (*create)(MPI_Comm, HYPRE_Solver*);
  HYPRE_Int (*destroy)(HYPRE_Solver);
  Action setUp;
  Action solve;
};

const Method& methodNamed(const std::string& name);

// hypre never copies or frees what it is handed, so all of that is kept here. JavaScript knows it by number.
struct Parts {
  HYPRE_ParCSRMatrix matrix(double number) const;
  HYPRE_ParVector vector(double number) const;

  std::vector<Owned<HYPRE_IJMatrix>> matrices;
  std::vector<Owned<HYPRE_IJVector>> vectors;
  std::list<std::vector<HYPRE_ParVector>> lists;
  // The transposes of BoomerAMG's levels, once they are needed.
  std::vector<Owned<HYPRE_ParCSRMatrix>> transposes;
  // Last, so that it is destroyed first.
  Owned<HYPRE_Solver> solver{nullptr, nullptr};
};

// Matrix 0 is the system's, and vectors 0 and 1 are its right side and its solution.
class Solver {
 public:
  Solver(const Method& method, MPI_Comm comm);
  ~Solver();

  void run(const std::function<void(Parts&)>& calls);

  const Method& method;
  const MPI_Comm comm;
  bool isSetUp = false;

 private:
  std::unique_ptr<Parts> parts_ = std::make_unique<Parts>();
};

// One application of BoomerAMG's transposed cycle.
void solveTransposed(Parts& parts);

}  // namespace resolvent
