/**
 * What a program that solves needs.
 * @module resolvent
 */

// One call, on plain arrays
export { solve, type MatrixArrays, type Solution, type SolveSettings } from './solve.js';
export { solveAsync, type AsyncSolveSettings } from './solve-async.js';
export type { SolveProgress } from './async/messages.js';
export { solveNonlinear, type NonlinearSolution, type NonlinearSolveSettings } from './solve-nonlinear.js';
export {
  solveODE,
  type ODEEvent,
  type ODEFunction,
  type ODESettings,
  type ODESolution,
} from './solve-ode.js';

// A program
export { initialize } from './initialize.js';
export { printSummary, type Summary } from './summary.js';
export { warmUp } from './warm-up.js';
export {
  Context,
  definePlugin,
  version,
  watchSolves,
  type ContextSettings,
  type EventLog,
  type Output,
  type Plugin,
  type SolveWatch,
  type SolveWatcher,
} from '@resolvent/core';

// Errors
export { ConvergenceError, reportFailure, ResolventError, type ErrorCode } from '@resolvent/core';

// Ranks
export {
  Comm,
  evenShare,
  Halo,
  Layout,
  type HostComm,
  type LayoutSpec,
  type Range,
  type Request,
} from '@resolvent/core';

// Indices and vectors
export {
  AO,
  IS,
  LocalToGlobalMap,
  Scatter,
  Vec,
  type AOSettings,
  type Complex,
  type IndexList,
  type InsertMode,
  type ISSettings,
  type NormType,
  type Scalar,
  type ScatterSettings,
  type VecSettings,
} from '@resolvent/core';

// Matrices
export {
  Mat,
  NullSpace,
  type Csr,
  type MatNormType,
  type MatSettings,
  type NullSpaceSettings,
  type Row,
  type RowArrays,
  type RowPattern,
  type Rows,
  type Triplets,
} from '@resolvent/core';

// Linear solvers
export {
  KSP,
  PC,
  type KSPMonitor,
  type KSPProgress,
  type KSPReason,
  type KSPResult,
  type KSPSettings,
  type KSPStoppingRule,
  type PCSettings,
} from '@resolvent/core';
export { tune } from './tune.js';
export type { HypreSettings, MGLevel, TuneSettings, Tuning } from '@resolvent/standard';

// Nonlinear solvers
export {
  SNES,
  type Evaluation,
  type JacobianCallback,
  type LineSearchSettings,
  type NonlinearProblem,
  type ResidualCallback,
  type SNESMonitor,
  type SNESProgress,
  type SNESReason,
  type SNESResult,
  type SNESSettings,
  type SNESStoppingRule,
} from '@resolvent/core';
export type { FASLevel, NASMSubdomain } from '@resolvent/standard';

// Time steppers
export {
  TS,
  type AdjointResult,
  type Cost,
  type RHSCallback,
  type RHSJacobianCallback,
  type SecondOrderProblem,
  type TimeEvaluation,
  type TimeEvents,
  type TimeIntegrals,
  type TimeJacobianCallback,
  type TimeParameters,
  type TimeProblem,
  type TimeResidualCallback,
  type TSMonitor,
  type TSProgress,
  type TSReason,
  type TSResult,
  type TSSettings,
  type TSSnapshot,
} from '@resolvent/core';

// Grids, meshes and networks
export {
  DM,
  Partitioner,
  type CellShape,
  type DMOf,
  type DMSettings,
  type GraphArrays,
  type MeshData,
  type Partition,
  type PartitionerSettings,
} from '@resolvent/core';
export type {
  Box,
  ComponentSettings,
  Constraint,
  ElementValues,
  FieldSettings,
  MeshArrays,
  MeshFace,
  MeshLabel,
  NetworkComponent,
  NetworkPoints,
  Quadrature,
  SpatialFunction,
  StagLocation,
  StagUnknown,
  StagWriter,
  StencilWriter,
  SubnetworkSettings,
} from '@resolvent/standard';

// Files and pictures
export {
  Viewer,
  type Figure,
  type StoredObject,
  type ViewerSettings,
  type ViewerTarget,
} from '@resolvent/core';

// Problems that are written in other languages
export { loadMechanism } from './load-mechanism.js';
export { loadProblem } from './load-problem.js';
export { startEngine } from './start-engine.js';
export type {
  Engine,
  EngineError,
  EngineSettings,
  LibraryProblem,
  LibraryProblemSettings,
  Mechanism,
  MechanismSettings,
  MechanismSource,
  Reactor,
  ReactorSettings,
} from '@resolvent/standard';
