// A solver's life: its data go in, it is set up, and it is applied. All but the checks are collective.
#include "solver.h"

#include <cmath>
#include <limits>

#include "support/lent_comm.h"

namespace resolvent {
namespace {

// One rank's rows, with global columns.
struct Rows {
  size_t count() const { return pointers.size() - 1; }
  template <class T>
  In<T> of(In<T> entries, size_t row) const {
    return entries.subspan(pointers[row], pointers[row + 1] - pointers[row]);
  }

  In<int32_t> pointers;
  In<double> columns, values;
};

}  // namespace

template <>
struct Argument<Rows> {
  static Rows take(Call& call) {
    const Rows rows{Argument<In<int32_t>>::take(call), Argument<In<double>>::take(call),
                    Argument<In<double>>::take(call)};
    requireRowPointers(rows.pointers, commonLength(rows.columns, rows.values));
    return rows;
  }
};

HYPRE_ParCSRMatrix Parts::matrix(double number) const {
  void* object = nullptr;
  require(number < matrices.size(), "there is no such matrix");
  if (number >= 0) HYPRE_IJMatrixGetObject(matrices[number].get(), &object);
  return static_cast<HYPRE_ParCSRMatrix>(object);
}

HYPRE_ParVector Parts::vector(double number) const {
  void* object = nullptr;
  require(number < vectors.size(), "there is no such vector");
  if (number >= 0) HYPRE_IJVectorGetObject(vectors[number].get(), &object);
  return static_cast<HYPRE_ParVector>(object);
}

Solver::Solver(const Method& method, MPI_Comm comm) : method(method), comm(comm) {
  run([&](Parts& parts) {
    HYPRE_Solver solver;
    method.create(comm, &solver);
    parts.solver = {solver, method.destroy};
  });
}

// BoomerAMG frees a communicator of its own, which waits for nobody, but needs MPI.
Solver::~Solver() {
  if (!isMpiRunning()) std::ignore = parts_.release();
}

void Solver::run(const std::function<void(Parts&)>& calls) {
  require(parts_ != nullptr, "hypre has given this solver up");
  try {
    guarded(comm, [&] { calls(*parts_); });
  } catch (const Abort&) {
    std::ignore = parts_.release();
    throw;
  }
}

namespace {

double largestIndex() { return std::min<double>(std::numeric_limits<HYPRE_BigInt>::max(), 0x1p53); }

HYPRE_BigInt indexOf(double index) {
  require(index >= -1 && index <= largestIndex(), "an index is beyond hypre's integers");
  return HYPRE_BigInt(index);
}

// hypre makes no object of a range that is reversed or starts below 0, and its next call then fails on that.
void requireRange(double start, double end) {
  require(start >= 0 && start <= end && end <= largestIndex(), "a range of indices is not valid");
}

// These two count from this rank's first row, and give -1 if there is none.
double firstRowNotFinite(const Rows& rows) {
  const auto entry = std::ranges::find_if(rows.values, [](double value) { return !std::isfinite(value); });
  if (entry == rows.values.end()) return -1;
  return std::ranges::upper_bound(rows.pointers, entry - rows.values.begin()) - rows.pointers.begin() - 1;
}

double firstRowWithoutDiagonal(const Rows& rows, double start) {
  for (size_t row = 0; row < rows.count(); row++) {
    const In<double> columns = rows.of(rows.columns, row);
    const size_t place = std::ranges::find(columns, start + row) - columns.begin();
    if (place == columns.size() || rows.of(rows.values, row)[place] == 0) return row;
  }
  return -1;
}

std::unique_ptr<Solver> createSolver(const std::string& method, MpiComm comm) {
  return std::make_unique<Solver>(methodNamed(method), comm);
}

// Makes the matrix with this number, which is the next or replaces an earlier one.
void putMatrix(Handle<Solver> solver, int32_t number, const Rows& rows, double start, double firstColumn,
               double endColumn) {
  const HYPRE_Int count = rows.count();
  requireRange(start, start + count);
  requireRange(firstColumn, endColumn);
  std::vector<HYPRE_BigInt> indices, columns;
  std::vector<HYPRE_Int> lengths, owned, others;
  solver->run([&](Parts&) {
    allocateTogether(solver->comm, [&] {
      indices.resize(count);
      columns.resize(rows.columns.size());
      for (auto* counts : {&lengths, &owned, &others}) counts->resize(count);
    });
  });
  std::ranges::transform(rows.columns, columns.begin(), indexOf);
  for (HYPRE_Int row = 0; row < count; row++) {
    const In<double> own = rows.of(rows.columns, row);
    indices[row] = indexOf(start + row);
    lengths[row] = own.size();
    owned[row] = std::ranges::count_if(own, [=](double j) { return j >= firstColumn && j < endColumn; });
    others[row] = lengths[row] - owned[row];
  }
  solver->run([&](Parts& parts) {
    require(size_t(number) <= parts.matrices.size(), "there is no such matrix");
    HYPRE_IJMatrix matrix;
    HYPRE_IJMatrixCreate(solver->comm, indexOf(start), indexOf(start + count - 1), indexOf(firstColumn),
                         indexOf(endColumn - 1), &matrix);
    HYPRE_IJMatrixSetObjectType(matrix, HYPRE_PARCSR);
    Owned<HYPRE_IJMatrix> kept{matrix, HYPRE_IJMatrixDestroy};
    // With exact sizes, hypre writes the entries in place.
    if (count > 0) HYPRE_IJMatrixSetDiagOffdSizes(matrix, owned.data(), others.data());
    HYPRE_IJMatrixInitialize(matrix);
    if (!columns.empty())
      HYPRE_IJMatrixSetValues(matrix, count, lengths.data(), indices.data(), columns.data(),
                              rows.values.data());
    HYPRE_IJMatrixAssemble(matrix);
    if (size_t(number) == parts.matrices.size())
      parts.matrices.push_back(std::move(kept));
    else
      parts.matrices[number] = std::move(kept);
  });
}

// Returns its number.
double addVector(Handle<Solver> solver, double start, In<double> values) {
  requireRange(start, start + values.size());
  double number;
  solver->run([&](Parts& parts) {
    HYPRE_IJVector vector;
    HYPRE_IJVectorCreate(solver->comm, indexOf(start), indexOf(start + values.size() - 1), &vector);
    HYPRE_IJVectorSetObjectType(vector, HYPRE_PARCSR);
    number = parts.vectors.size();
    parts.vectors.emplace_back(vector, HYPRE_IJVectorDestroy);
    HYPRE_IJVectorInitialize(vector);
    if (!values.empty()) HYPRE_IJVectorSetValues(vector, values.size(), nullptr, values.data());
    HYPRE_IJVectorAssemble(vector);
  });
  return number;
}

// hypre flags a coarse row of zeros, though its smoothers skip it. In a singular problem that is no fault.
void setUp(Handle<Solver> solver, bool isSingular) {
  solver->isSetUp = false;
  solver->run([&](Parts& parts) {
    solver->method.setUp(parts.solver.get(), parts.matrix(0), parts.vector(0), parts.vector(1));
    if (isSingular) HYPRE_ClearError(HYPRE_ERROR_ARG);
  });
  solver->isSetUp = true;
}

// y = B x, or B^T x
void applyTo(Handle<Solver> solver, In<double> x, Out<double> y, bool isTransposed) {
  require(solver->isSetUp, "the solver is not set up");
  require(!isTransposed || solver->method.name == "BoomerAMG", "this method has no transpose");
  solver->run([&](Parts& parts) {
    HYPRE_BigInt first, last;
    HYPRE_IJVectorGetLocalRange(parts.vectors[0].get(), &first, &last);
    const HYPRE_Int count = last + 1 - first;
    require(commonLength(x, y) == size_t(count), "the vectors do not fit the matrix");
    if (count > 0) HYPRE_IJVectorSetValues(parts.vectors[0].get(), count, nullptr, x.data());
    HYPRE_ParVectorSetConstantValues(parts.vector(1), 0);
    if (isTransposed)
      solveTransposed(parts);
    else
      solver->method.solve(parts.solver.get(), parts.matrix(0), parts.vector(0), parts.vector(1));
    if (count > 0) HYPRE_IJVectorGetValues(parts.vectors[1].get(), count, nullptr, y.data());
  });
}

RESOLVENT_KERNEL(largestIndex);
RESOLVENT_KERNEL(firstRowNotFinite);
RESOLVENT_KERNEL(firstRowWithoutDiagonal);
RESOLVENT_KERNEL(createSolver);
RESOLVENT_KERNEL(putMatrix);
RESOLVENT_KERNEL(addVector);
RESOLVENT_KERNEL(setUp);
RESOLVENT_KERNEL(applyTo);

}  // namespace
}  // namespace resolvent
