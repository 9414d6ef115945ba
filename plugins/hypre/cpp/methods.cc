// hypre's methods and their setters, by name. What to set is decided in TypeScript.
#include <_hypre_parcsr_ls.h>

#include <map>

#include "solver.h"

namespace resolvent {
namespace {

template <HYPRE_Int (*create)(HYPRE_Solver*)>
HYPRE_Int withoutComm(MPI_Comm, HYPRE_Solver* solver) {
  return create(solver);
}

#define METHOD(name, create) {#name, create, HYPRE_##name##Destroy, HYPRE_##name##Setup, HYPRE_##name##Solve}

const Method kMethods[] = {
    METHOD(BoomerAMG, withoutComm<HYPRE_BoomerAMGCreate>),
    METHOD(AMS, withoutComm<HYPRE_AMSCreate>),
    METHOD(ADS, withoutComm<HYPRE_ADSCreate>),
    METHOD(Euclid, HYPRE_EuclidCreate),
    METHOD(ParCSRPilut, HYPRE_ParCSRPilutCreate),
    METHOD(ParaSails, HYPRE_ParaSailsCreate),
};

// A matrix or a vector comes as its number, or -1 for none. A list of vectors runs from that one to the last.
template <class Parameter>
Parameter argumentOf(Parts& parts, double value) {
  if constexpr (std::is_same_v<Parameter, HYPRE_ParCSRMatrix>) {
    return parts.matrix(value);
  } else if constexpr (std::is_same_v<Parameter, HYPRE_ParVector>) {
    return parts.vector(value);
  } else if constexpr (std::is_same_v<Parameter, HYPRE_ParVector*>) {
    auto& list = parts.lists.emplace_back();
    for (; value < parts.vectors.size(); value++) list.push_back(parts.vector(value));
    return list.data();
  } else {
    require(std::is_floating_point_v<Parameter> || std::abs(value) <= INT32_MAX,
            "a setting is beyond hypre's integers");
    return Parameter(value);
  }
}

using Setter = std::function<void(Parts&, In<double>)>;

template <class... Parameters>
Setter setterOf(HYPRE_Int (*set)(HYPRE_Solver, Parameters...)) {
  return [set](Parts& parts, In<double> values) {
    require(values.size() == sizeof...(Parameters), "this setter takes another number of arguments");
    auto next = values.begin();
    // Braces fix the order in which the arguments are taken.
    std::apply(set, std::tuple{parts.solver.get(), argumentOf<Parameters>(parts, *next++)...});
  };
}

#define SETTER(name) {#name, setterOf(HYPRE_##name)}

// clang-format off
const std::map<std::string, Setter> kSetters = {
    SETTER(BoomerAMGSetADropTol), SETTER(BoomerAMGSetADropType), SETTER(BoomerAMGSetAggNumLevels),
    SETTER(BoomerAMGSetCoarsenType), SETTER(BoomerAMGSetCycleNumSweeps), SETTER(BoomerAMGSetCycleRelaxType),
    SETTER(BoomerAMGSetCycleType), SETTER(BoomerAMGSetDebugFlag), SETTER(BoomerAMGSetDomainType),
    SETTER(BoomerAMGSetEuBJ), SETTER(BoomerAMGSetEuLevel), SETTER(BoomerAMGSetEuSparseA),
    SETTER(BoomerAMGSetFilterThresholdR), SETTER(BoomerAMGSetInterpRefine), SETTER(BoomerAMGSetInterpType),
    SETTER(BoomerAMGSetInterpVecQMax), SETTER(BoomerAMGSetInterpVecVariant),
    SETTER(BoomerAMGSetInterpVectors), SETTER(BoomerAMGSetKeepTranspose), SETTER(BoomerAMGSetLevelOuterWt),
    SETTER(BoomerAMGSetLevelRelaxWt), SETTER(BoomerAMGSetMaxCoarseSize), SETTER(BoomerAMGSetMaxIter),
    SETTER(BoomerAMGSetMaxLevels), SETTER(BoomerAMGSetMaxRowSum), SETTER(BoomerAMGSetMeasureType),
    SETTER(BoomerAMGSetMinCoarseSize), SETTER(BoomerAMGSetNodal), SETTER(BoomerAMGSetNodalDiag),
    SETTER(BoomerAMGSetNumFunctions), SETTER(BoomerAMGSetNumPaths), SETTER(BoomerAMGSetOuterWt),
    SETTER(BoomerAMGSetOverlap), SETTER(BoomerAMGSetPMaxElmts), SETTER(BoomerAMGSetPrintLevel),
    SETTER(BoomerAMGSetRelaxOrder), SETTER(BoomerAMGSetRelaxType), SETTER(BoomerAMGSetRelaxWt),
    SETTER(BoomerAMGSetRestriction), SETTER(BoomerAMGSetSmoothInterpVectors),
    SETTER(BoomerAMGSetSmoothNumLevels), SETTER(BoomerAMGSetSmoothType),
    SETTER(BoomerAMGSetStrongThreshold), SETTER(BoomerAMGSetStrongThresholdR), SETTER(BoomerAMGSetSym),
    SETTER(BoomerAMGSetTol), SETTER(BoomerAMGSetTruncFactor),
    SETTER(AMSSetAlphaAMGOptions), SETTER(AMSSetAlphaPoissonMatrix), SETTER(AMSSetBetaAMGOptions),
    SETTER(AMSSetBetaPoissonMatrix), SETTER(AMSSetCoordinateVectors), SETTER(AMSSetCycleType),
    SETTER(AMSSetDimension), SETTER(AMSSetDiscreteGradient), SETTER(AMSSetEdgeConstantVectors),
    SETTER(AMSSetInteriorNodes), SETTER(AMSSetInterpolations), SETTER(AMSSetMaxIter),
    SETTER(AMSSetPrintLevel), SETTER(AMSSetProjectionFrequency), SETTER(AMSSetSmoothingOptions),
    SETTER(AMSSetTol),
    SETTER(ADSSetAMGOptions), SETTER(ADSSetAMSOptions), SETTER(ADSSetCoordinateVectors),
    SETTER(ADSSetCycleType), SETTER(ADSSetDiscreteCurl), SETTER(ADSSetDiscreteGradient),
    SETTER(ADSSetInterpolations), SETTER(ADSSetMaxIter), SETTER(ADSSetPrintLevel),
    SETTER(ADSSetSmoothingOptions), SETTER(ADSSetTol),
    SETTER(EuclidSetBJ), SETTER(EuclidSetLevel), SETTER(EuclidSetSparseA),
    SETTER(ParCSRPilutSetDropTolerance), SETTER(ParCSRPilutSetFactorRowSize),
    SETTER(ParaSailsSetFilter), SETTER(ParaSailsSetLoadbal), SETTER(ParaSailsSetLogging),
    SETTER(ParaSailsSetParams), SETTER(ParaSailsSetReuse), SETTER(ParaSailsSetSym),
};
// clang-format on

// Calls HYPRE_<method>Set<name>.
void set(Handle<Solver> solver, const std::string& name, const Rest<double>& values) {
  const auto found = kSetters.find(solver->method.name + "Set" + name);
  require(found != kSetters.end(), "there is no such setter");
  solver->run([&](Parts& parts) { found->second(parts, values); });
}
RESOLVENT_KERNEL(set);

}  // namespace

const Method& methodNamed(const std::string& name) {
  const Method* found = std::ranges::find(kMethods, name, &Method::name);
  require(found != std::end(kMethods), "there is no such method");
  return *found;
}

}  // namespace resolvent
