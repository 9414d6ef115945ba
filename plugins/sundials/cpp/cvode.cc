// CVODE, one step at a time. Everything is collective.
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <array>
#include <cmath>
#include <limits>

#include "vector.h"

static_assert(SUNDIALS_VERSION_MAJOR == 6 && SUNDIALS_VERSION_MINOR >= 2, "SUNDIALS 6.2 to 6.7 is needed");
static_assert(std::is_same_v<sunrealtype, double>, "SUNDIALS must be built in double precision");

namespace resolvent {
namespace {

// What JavaScript lends for one step. The callbacks read `input`, write `output`, and say if they succeeded.
struct Problem {
  Out<double> input, output;
  Callback rate, prepare, precondition;
};

struct Integrator {
  ~Integrator() {
    CVodeFree(&cvode);
    SUNLinSolFree(linearSolver);
    SUNMatDestroy(matrix);
    N_VDestroy(work);
    SUNContext_Free(&context);
  }

  Out<double> entriesOf(N_Vector v) const { return {N_VGetArrayPointer(v), space.localSize}; }

  template <class Array>
  Array fitting(Array array) const {
    require(array.size() == space.localSize, "an array does not fit the state");
    return array;
  }

  void check(int flag) const {
    if (flag == CV_MEM_FAIL) throw std::bad_alloc();
    if (flag < 0) throw Failure("NATIVE_FAILED", "CVODE reports: " + message);
  }

  // Gives what CVODE expects of a callback: 0 if all is well, 1 to try a shorter step, -1 to stop.
  template <class... Arguments>
  int call(const Callback& callback, N_Vector from, N_Vector to, Arguments... arguments) const {
    if (space.hasStopped) return -1;
    std::ranges::copy(entriesOf(from), problem.input.begin());
    const std::optional<double> succeeded = callback.attempt(arguments...);
    space.hasStopped = !succeeded;
    if (!succeeded) return -1;
    if (to) std::ranges::copy(problem.output, entriesOf(to).begin());
    return *succeeded ? 0 : 1;
  }

  Space space;
  Problem problem{};
  // Each has one entry, or one for each unknown.
  std::vector<double> atol{}, rtol{};
  std::string message{};
  SUNContext context = nullptr;
  N_Vector work = nullptr;
  SUNMatrix matrix = nullptr;
  SUNLinearSolver linearSolver = nullptr;
  void* cvode = nullptr;
};

Integrator& selfOf(void* data) { return *static_cast<Integrator*>(data); }

int rate(double t, N_Vector u, N_Vector into, void* data) {
  return selfOf(data).call(selfOf(data).problem.rate, u, into, t);
}

int prepare(double t, N_Vector u, N_Vector, booleantype, booleantype* isCurrent, double gamma, void* data) {
  *isCurrent = SUNTRUE;
  return selfOf(data).call(selfOf(data).problem.prepare, u, nullptr, t, gamma);
}

int precondition(double, N_Vector, N_Vector, N_Vector r, N_Vector z, double, double, int, void* data) {
  return selfOf(data).call(selfOf(data).problem.precondition, r, z);
}

int weigh(N_Vector state, N_Vector weights, void* data) {
  const Integrator& self = selfOf(data);
  const Out<double> u = self.entriesOf(state), w = self.entriesOf(weights);
  const size_t aStride = self.atol.size() > 1, rStride = self.rtol.size() > 1;
  bool lacksTolerance = false;
  for (size_t i = 0; i < u.size(); i++) {
    w[i] = 1 / (self.atol[i * aStride] + self.rtol[i * rStride] * std::abs(u[i]));
    lacksTolerance |= std::isinf(w[i]);
  }
  return self.space.max(lacksTolerance) ? -1 : 0;
}

void note(int, const char*, const char*, char* message, void* data) { selfOf(data).message = message; }

template <class Pointer>
Pointer allocated(Pointer pointer) {
  if (!pointer) throw std::bad_alloc();
  return pointer;
}

// CVODE's dense solver takes no vectors but its own.
std::unique_ptr<Integrator> create(int32_t localSize, double size, bool isShared, bool isAdams,
                                   int32_t maxOrder, bool isDense, In<double> atol, In<double> rtol) {
  require(localSize >= 0 && size >= localSize && size >= 1, "the sizes do not fit");
  require(!(isDense && isShared), "the dense solver is serial");
  if (size > double(std::numeric_limits<sunindextype>::max()) / (isDense ? size : 1))
    throw Failure("UNSUPPORTED", "This problem is too large for the integers of this build of SUNDIALS.");
  std::unique_ptr<Integrator> self(new Integrator{.space = {size_t(localSize), size, isShared, {}}});
  for (In<double> tolerance : {atol, rtol})
    if (tolerance.size() != 1) self->fitting(tolerance);
  self->atol.assign(atol.begin(), atol.end());
  self->rtol.assign(rtol.begin(), rtol.end());
  self->check(SUNContext_Create(nullptr, &self->context));
  const SUNContext context = self->context;
  self->work = allocated(isDense ? N_VNew_Serial(localSize, context) : createVector(self->space, context));
  N_VConst(0, self->work);
  void* cvode = self->cvode = allocated(CVodeCreate(isAdams ? CV_ADAMS : CV_BDF, context));
  self->check(CVodeSetErrHandlerFn(cvode, note, self.get()));
  self->check(CVodeSetUserData(cvode, self.get()));
  self->check(CVodeSetMaxOrd(cvode, maxOrder));
  self->check(CVodeInit(cvode, rate, 0, self->work));
  self->check(CVodeWFtolerances(cvode, weigh));
  if (isDense) {
    self->matrix = allocated(SUNDenseMatrix(localSize, localSize, context));
    self->linearSolver = allocated(SUNLinSol_Dense(self->work, self->matrix, context));
    self->check(CVodeSetLinearSolver(cvode, self->linearSolver, self->matrix));
  }
  return self;
}

void useGmres(Handle<Integrator> self, int32_t dimension, bool isClassical, double tolerance) {
  require(!self->linearSolver && dimension >= 1, "there is a linear solver already, or no dimension");
  self->linearSolver = allocated(SUNLinSol_SPGMR(self->work, SUN_PREC_LEFT, dimension, self->context));
  self->check(SUNLinSol_SPGMRSetGSType(self->linearSolver, isClassical ? SUN_CLASSICAL_GS : SUN_MODIFIED_GS));
  self->check(CVodeSetLinearSolver(self->cvode, self->linearSolver, nullptr));
  self->check(CVodeSetPreconditioner(self->cvode, prepare, precondition));
  self->check(CVodeSetEpsLin(self->cvode, tolerance));
}

// The ratios are of a step to the one before: the least, the greatest, and that after a failed solve.
void limitSteps(Handle<Integrator> self, double shortest, double longest, double leastRatio,
                double greatestRatio, double failureRatio, int32_t mostAttempts) {
  void* cvode = self->cvode;
  // CVODE would take a ratio of 0 or 1 as a request for its default.
  leastRatio = std::max(leastRatio, std::numeric_limits<double>::min());
  greatestRatio = std::max(greatestRatio, std::nextafter(1.0, 2.0));
  self->check(CVodeSetMaxStep(cvode, longest));
  self->check(CVodeSetMinStep(cvode, shortest));
  self->check(CVodeSetEtaMinErrFail(cvode, leastRatio));
  self->check(CVodeSetEtaMaxEarlyStep(cvode, greatestRatio));
  self->check(CVodeSetEtaMax(cvode, greatestRatio));
  self->check(CVodeSetEtaConvFail(cvode, failureRatio));
  self->check(CVodeSetMaxErrTestFails(cvode, mostAttempts));
  self->check(CVodeSetMaxConvFails(cvode, mostAttempts));
}

// Forgets the history and the counts, and begins at order 1.
void startFrom(Handle<Integrator> self, double t, In<double> u, double firstStep) {
  require(firstStep != 0, "the first step must be given");
  std::ranges::copy(self->fitting(u), self->entriesOf(self->work).begin());
  self->check(CVodeReInit(self->cvode, t, self->work));
  self->check(CVodeSetInitStep(self->cvode, firstStep));
}

// One step, no further than `stop`. Fills `report` in the order of REPORT in addon.ts, and returns CVODE's
// flag.
int32_t step(Handle<Integrator> self, double stop, Out<double> report, Out<double> input, Out<double> output,
             Callback rate, Callback prepare, Callback precondition, Callback reduce) {
  require(self->linearSolver != nullptr && report.size() == 7, "it is not ready, or the report does not fit");
  void* cvode = self->cvode;
  self->problem = {self->fitting(input), self->fitting(output), rate, prepare, precondition};
  self->space.reduce = reduce;
  self->space.hasStopped = false;
  self->check(CVodeSetStopTime(cvode, stop));
  double time = NAN, nextStep;
  const int flag = CVode(cvode, stop, self->work, &time, CV_ONE_STEP);
  if (self->space.hasStopped) return flag;
  int order;
  long rejections, failedSolves, nonlinearIterations, linearIterations;
  CVodeGetCurrentStep(cvode, &nextStep);
  CVodeGetLastOrder(cvode, &order);
  CVodeGetNumErrTestFails(cvode, &rejections);
  CVodeGetNumStepSolveFails(cvode, &failedSolves);
  CVodeGetNumNonlinSolvIters(cvode, &nonlinearIterations);
  CVodeGetNumLinIters(cvode, &linearIterations);
  std::ranges::copy(std::array{time, nextStep, double(order), double(rejections + failedSolves),
                               double(failedSolves), double(nonlinearIterations), double(linearIterations)},
                    report.begin());
  return flag;
}

std::string lastMessage(Handle<Integrator> self) { return self->message; }

// Returns false if t is not within the last step.
bool stateAt(Handle<Integrator> self, double t, Out<double> into) {
  const int flag = CVodeGetDky(self->cvode, t, 0, self->work);
  if (flag == CV_BAD_T) return false;
  self->check(flag);
  std::ranges::copy(self->entriesOf(self->work), self->fitting(into).begin());
  return true;
}

void localError(Handle<Integrator> self, Out<double> into) {
  self->check(CVodeGetEstLocalErrors(self->cvode, self->work));
  std::ranges::copy(self->entriesOf(self->work), self->fitting(into).begin());
}

RESOLVENT_KERNEL(create);
RESOLVENT_KERNEL(useGmres);
RESOLVENT_KERNEL(limitSteps);
RESOLVENT_KERNEL(startFrom);
RESOLVENT_KERNEL(step);
RESOLVENT_KERNEL(lastMessage);
RESOLVENT_KERNEL(stateAt);
RESOLVENT_KERNEL(localError);

}  // namespace
}  // namespace resolvent
