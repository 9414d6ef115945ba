// MUMPS (Amestoy, Duff, L'Excellent and Koster, 2001): the distributed multifrontal method. It keeps pointers
// to the arrays that it is given, so the instance owns copies. A function that takes a communicator is
// collective; the others do all the allocating, so that the face can tell every rank of a failure.
#include <dmumps_c.h>
#include <resolvent/addon.h>
#include <resolvent/blas.h>
#include <resolvent/mpi.h>

#include <cstring>

#include "support/lent_comm.h"

namespace resolvent {
namespace {

enum Job { kEnd = -2, kStart = -1, kAnalyse = 1, kFactor = 2, kSolve = 3 };

// An empty array must not look like a missing one.
template <class T>
T* pointerTo(std::vector<T>& array) {
  array.reserve(1);
  return array.data();
}

struct Mumps {
  Mumps(const MpiComm& comm, bool symmetric) {
    constexpr int kGeneralSymmetric = 2;
    id.sym = symmetric ? kGeneralSymmetric : 0;
    id.par = 1;
    run(kStart, comm.fortran());
    if (id.infog[0] < 0) throw Failure("OUT_OF_MEMORY", "MUMPS could not start.");
    MPI_Comm_size(comm, &ranks);
    for (int stream = 1; stream <= 4; stream++) icntl(stream) = 0;
    // On one rank the matrix counts as centralised, which lets MUMPS look at its values to order and scale
    // it.
    icntl(18) = ranks > 1 ? 3 : 0;
  }
  Mumps(const Mumps&) = delete;

  // Ending an instance is collective, but only so that the ranks agree on the job and on its status. All that
  // it frees is local. So each rank ends its part on a communicator of its own, and waits for nobody.
  ~Mumps() {
    for (int stream = 1; stream <= 4; stream++) icntl(stream) = 0;
    if (isMpiRunning()) run(kEnd, MPI_Comm_c2f(MPI_COMM_SELF));
  }

  // As the manual numbers them.
  MUMPS_INT& icntl(int k) { return id.icntl[k - 1]; }

  void run(Job job, int comm) {
    const FatalMpiErrors fatal(MPI_Comm_f2c(comm));
    id.job = job;
    id.comm_fortran = comm;
    dmumps_c(&id);
  }

  DMUMPS_STRUC_C id{};
  int ranks = 0;
  // The last job that succeeded.
  Job done = kStart;
  bool hasRightSides = false;
  std::vector<MUMPS_INT> rows, columns, places, ownRows, solutionRows;
  std::vector<double> values, rightSides, solutions;
};

std::unique_ptr<Mumps> create(MpiComm comm, bool symmetric) {
  return std::make_unique<Mumps>(comm, symmetric);
}
RESOLVENT_KERNEL(create);

void setIntegerControl(Handle<Mumps> solver, int32_t k, int32_t value) {
  require(k >= 1 && k <= int(std::size(solver->id.icntl)), "there is no such control");
  solver->icntl(k) = value;
}
RESOLVENT_KERNEL(setIntegerControl);

void setRealControl(Handle<Mumps> solver, int32_t k, double value) {
  require(k >= 1 && k <= int(std::size(solver->id.cntl)), "there is no such control");
  solver->id.cntl[k - 1] = value;
}
RESOLVENT_KERNEL(setRealControl);

void setFolder(Handle<Mumps> solver, std::string folder) {
  require(folder.size() < sizeof solver->id.ooc_tmpdir, "the folder's name must be under 256 bytes");
  std::strcpy(solver->id.ooc_tmpdir, folder.c_str());
}
RESOLVENT_KERNEL(setFolder);

// `order` holds the old index of each new one.
void setOrdering(Handle<Mumps> solver, In<int32_t> order) {
  require(order.size() == size_t(solver->id.n), "the ordering must fit the matrix");
  const std::vector<int32_t> places = inverse(order);
  solver->places.assign(places.begin(), places.end());
  for (MUMPS_INT& place : solver->places) place++;
  solver->id.perm_in = solver->places.data();
  solver->icntl(7) = 1;
}
RESOLVENT_KERNEL(setOrdering);

// This rank's rows, with global columns. Of a symmetric matrix MUMPS must get one triangle, or it would add
// the two.
void setRows(Handle<Mumps> solver, int32_t size, int32_t firstRow, In<int32_t> rowPointers,
             In<double> columns, In<double> values) {
  DMUMPS_STRUC_C& id = solver->id;
  const int64_t rowCount = int64_t(rowPointers.size()) - 1;
  requireRowPointers(rowPointers, commonLength(columns, values));
  require(firstRow >= 0 && firstRow + rowCount <= size, "the rows must fit the matrix");
  std::vector<MUMPS_INT> newRows, newColumns, ownRows(rowCount);
  std::vector<double> newValues;
  const size_t expected = (id.sym ? (values.size() + rowCount) / 2 : values.size()) + 1;
  newRows.reserve(expected);
  newColumns.reserve(expected);
  newValues.reserve(expected);
  for (int32_t i = 0; i < rowCount; i++) {
    ownRows[i] = firstRow + i + 1;
    for (int32_t k = rowPointers[i]; k < rowPointers[i + 1]; k++) {
      require(columns[k] >= 0 && columns[k] < size, "the columns must fit the matrix");
      if (id.sym && columns[k] < firstRow + i) continue;
      newRows.push_back(ownRows[i]);
      newColumns.push_back(MUMPS_INT(columns[k]) + 1);
      newValues.push_back(values[k]);
    }
  }
  const bool isSamePattern = size == id.n && newRows == solver->rows && newColumns == solver->columns;
  solver->done = isSamePattern ? std::min(solver->done, kAnalyse) : kStart;
  solver->rows = std::move(newRows);
  solver->columns = std::move(newColumns);
  solver->values = std::move(newValues);
  solver->ownRows = std::move(ownRows);
  if (size != id.n) id.perm_in = nullptr;
  id.n = size;
  const bool isWhole = solver->ranks == 1;
  (isWhole ? id.nnz : id.nnz_loc) = solver->values.size();
  (isWhole ? id.irn : id.irn_loc) = solver->rows.data();
  (isWhole ? id.jcn : id.jcn_loc) = solver->columns.data();
  (isWhole ? id.a : id.a_loc) = solver->values.data();
}
RESOLVENT_KERNEL(setRows);

// `b` holds `count` vectors: this rank's parts if they are distributed, and else the whole of them on rank 0.
void setRightSides(Handle<Mumps> solver, bool distributed, In<double> b, int32_t count) {
  require(solver->done >= kFactor, "the matrix has not been factored");
  DMUMPS_STRUC_C& id = solver->id;
  const size_t length = distributed ? solver->ownRows.size() : b.empty() ? 0 : id.n;
  require(count > 0 && b.size() == length * count, "the array must hold whole vectors");
  solver->hasRightSides = false;
  id.nrhs = count;
  id.rhs = id.rhs_loc = nullptr;
  solver->icntl(20) = distributed ? 10 : 0;
  solver->icntl(21) = distributed;
  (distributed ? solver->rightSides : solver->solutions).assign(b.begin(), b.end());
  if (distributed) {
    // INFO(23) counts the pivots that this rank eliminated, whose unknowns it gets.
    id.lsol_loc = id.info[22];
    solver->solutionRows.resize(id.lsol_loc);
    solver->solutions.resize(size_t(id.lsol_loc) * count);
    id.isol_loc = pointerTo(solver->solutionRows);
    id.sol_loc = pointerTo(solver->solutions);
    id.nloc_rhs = id.lrhs_loc = length;
    id.irhs_loc = pointerTo(solver->ownRows);
    id.rhs_loc = pointerTo(solver->rightSides);
  } else if (length > 0) {
    id.lrhs = id.n;
    id.rhs = solver->solutions.data();
  }
  solver->hasRightSides = true;
}
RESOLVENT_KERNEL(setRightSides);

// Returns INFOG(1), which is negative for a failure, and the same on all ranks.
int32_t run(Handle<Mumps> solver, MpiComm comm, Execution execution, int32_t job) {
  require(job >= kAnalyse && job <= kSolve && (job == kAnalyse || solver->done >= job - 1) &&
              (job != kSolve || solver->hasRightSides),
          "the phases are out of order");
  const BlasThreads threads(execution.threads);
  solver->run(Job(job), comm.fortran());
  const int status = solver->id.infog[0];
  solver->hasRightSides = false;
  solver->done = status >= 0 ? Job(job) : job == kAnalyse ? kStart : Job(job - 1);
  return status;
}
RESOLVENT_KERNEL(run);

void takeSolutions(Handle<Mumps> solver, Out<double> x) {
  commonLength(solver->solutions, x);
  std::ranges::copy(solver->solutions, x.begin());
}
RESOLVENT_KERNEL(takeSolutions);

// The global rows of this rank's part of a distributed solution.
void solutionRows(Result result, Handle<Mumps> solver) {
  std::ranges::transform(solver->solutionRows,
                         result.array<int32_t>("rows", solver->solutionRows.size()).begin(),
                         [](MUMPS_INT row) { return row - 1; });
}
RESOLVENT_KERNEL(solutionRows);

void information(Result result, Handle<Mumps> solver) {
  const DMUMPS_STRUC_C& id = solver->id;
  std::ranges::copy(id.infog, result.array<double>("infog", std::size(id.infog)).begin());
  std::ranges::copy(id.rinfog, result.array<double>("rinfog", std::size(id.rinfog)).begin());
}
RESOLVENT_KERNEL(information);

}  // namespace
}  // namespace resolvent
