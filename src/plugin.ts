/**
 * What new types are written with. The objects that they work on are those of `resolvent`.
 * @module resolvent/plugin
 */

// Manifests, kinds and options
export {
  API_VERSION,
  declareOptions,
  functionOption,
  objectOption,
  type GivenSettings,
  type Kind,
  type NoOptions,
  type OptionDeclaration,
  type OptionDeclarations,
  type Selection,
  type Settings,
  type SettingsOf,
  type TypeDefinition,
} from '@resolvent/core';

// Tools, and native libraries
export { defineTool, mpiHandleOf, type RunningTool, type ToolType } from '@resolvent/core';

// Indices and vectors
export {
  defineAO,
  defineIS,
  defineVec,
  indicesOf,
  type AOLookup,
  type AOType,
  type EntrywiseVecKernels,
  type FusedVecKernels,
  type ISImplementation,
  type ISType,
  type ISTypes,
  type PlainVecKernels,
  type VecImplementation,
  type VecType,
  type VecTypes,
} from '@resolvent/core';

// Matrices
export {
  defineMat,
  type LocalRows,
  type MatAssembly,
  type MatCapability,
  type MatFrame,
  type MatOperations,
  type MatType,
  type MatTypes,
  type RelaxationFactors,
} from '@resolvent/core';

// Complex scalars
export { defineComplex, type ComplexVersion } from '@resolvent/core';

// Krylov methods
export {
  defineKSP,
  type InnerKSPSettings,
  type KSPMethod,
  type KSPOutcome,
  type KSPRun,
  type KSPType,
  type KSPTypes,
  type Operator,
} from '@resolvent/core';

// Preconditioners
export {
  definePC,
  type PCMethod,
  type PCType,
  type PCTypes,
  type Preconditioner,
  type ResidualSums,
} from '@resolvent/core';

// Direct solvers
export {
  defineFactorPackage,
  defineOrdering,
  type Factored,
  type FactorPackage,
  type FactorPhases,
  type FactorRequest,
  type FactorSolve,
  type OrderingType,
  type PivotFailure,
} from '@resolvent/core';

// Nonlinear solvers
export {
  defineColoring,
  defineLineSearch,
  defineSNES,
  defineStepRule,
  SolveFailure,
  type InnerSNESSettings,
  type Line,
  type LineSearchMethod,
  type LineSearchType,
  type LineSearchTypes,
  type ColoringType,
  type Point,
  type SNESMethod,
  type SNESRun,
  type SNESType,
  type SNESTypes,
  type StepRuleType,
} from '@resolvent/core';

// Time steppers
export {
  defineController,
  defineTableau,
  defineTrajectory,
  defineTS,
  StepFailure,
  type Controller,
  type ControllerType,
  type ControllerTypes,
  type ReverseStep,
  type Stage,
  type Tableau,
  type Tableaux,
  type Trajectory,
  type TrajectoryFrame,
  type TrajectoryReplay,
  type TrajectoryStep,
  type TrajectoryType,
  type TrajectoryTypes,
  type TSMemory,
  type TSMethod,
  type TSRun,
  type TSType,
  type TSTypes,
  type Verdict,
} from '@resolvent/core';
export type {
  ARKTableau,
  GLEETableau,
  RKTableau,
  RosenbrockTableau,
  SymplecticTableau,
} from '@resolvent/standard';

// Domains
export {
  defineDM,
  definePartitioner,
  GhostExchange,
  type Coloring,
  type DMFaces,
  type DMField,
  type DMMethod,
  type DMSubdomain,
  type DMType,
  type DMTypes,
  type Graph,
  type PartitionerMethod,
  type PartitionerType,
  type PartitionerTypes,
  type PartitionGoal,
} from '@resolvent/core';

// Viewers
export { defineViewer, type ViewerMethod, type ViewerType, type ViewerTypes } from '@resolvent/core';
