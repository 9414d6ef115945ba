/// <reference lib="esnext.disposable" preserve="true" />
export {
  API_VERSION,
  assertKeys,
  type CodeDeclaration,
  codeOf,
  declareOptions,
  type DeferredPlugin,
  type ErrorCode,
  explainOptions,
  functionOption,
  type GivenSettings,
  type Kind,
  messageOf,
  objectOption,
  type OptionDeclaration,
  type OptionDeclarations,
  type OptionHelp,
  type OptionsDatabase,
  optionsOfKind,
  optionsOfType,
  type PluginOutline,
  quoted,
  type Registry,
  ResolventError,
  type Selection,
  type Settings,
  showValue,
  type TypeDefinition,
  typeFlagOf,
} from '@resolvent/registry';

export {
  Comm,
  LAST_USER_TAG,
  messageClassOf,
  type Message,
  type MessageClass,
  type Received,
  type ReduceOperation,
  type Request,
  type Traffic,
} from './comm/comm.js';
export { FAILURE_EVENT, reportFailure } from './comm/failure.js';
export { Halo, type CombineMode } from './comm/halo.js';
export { evenShare, Layout, type LayoutSpec, type Range } from './comm/layout.js';
export { type CommType, type HostComm, isUnderLauncher, mpiHandleOf } from './comm/world.js';

export type { ComplexArithmetic } from './complex/arithmetic.js';
export { complexVersionOf, defineComplex, type ComplexVersion } from './complex/kind.js';
export { assertReal, notForComplex, partsOf, widthOf, type Complex, type Scalar } from './complex/scalar.js';

export { Context, type TypeRequest } from './context/context.js';
export type { Execution } from './context/execution.js';
export {
  contextOptions,
  definePlugin,
  type ContextSettings,
  type Output,
  type Plugin,
} from './context/settings.js';
export { defineTool, type RunningTool, type ToolType } from './context/tool.js';
export { planThreads } from './context/threads.js';
export {
  watchSolves,
  type SolveWatch,
  type SolveWatcher,
  type WatchedResult,
  type WatchedSolver,
  type WatchedStep,
} from './context/watchers.js';

export { assertNumbers, invalid, invalidOption, unsupported } from './checks.js';
export { consecutive, joined, pointersOf } from './lists.js';
export { describeSettings, type Description, formatDescription } from './description.js';
export { counted, formatExponential, formatGeneral, formatReal, formatTable } from './format.js';
export { Stash, type InsertMode } from './insertion.js';
export type { NoOptions, SettingsOf } from './typed-settings.js';
export type { EventLog, LogRecord, Span } from './log/event-log.js';
export { PROFILE, type ProfileService } from './log/profile.js';
export type {
  EventRecord,
  EventTotals,
  Measures,
  ObjectRecord,
  StageRecord,
  TypeRecord,
} from './log/record.js';
export type { LogObserver, Operand } from './log/span.js';
export { ResolventObject, type ObjectSettings } from './object.js';
export { version } from './version.js';

export { indicesOf, IS, rangeOf, type IndexList } from './is/is.js';
export {
  defineIS,
  type ISImplementation,
  type ISSettings,
  type ISType,
  type ISTypes,
  type Stride,
} from './is/kind.js';

export { AO, defineAO, type AOLookup, type AOSettings, type AOType } from './is/ao.js';
export { expandBlocks } from './is/blocks.js';
export { LocalToGlobalMap, type MissingIndices } from './is/local-to-global.js';
export { Scatter, type ScatterSettings } from './scatter/scatter.js';

export { onArrays, type ArrayCallback } from './vec/callback.js';
export type { FusedVecKernels, PlainVecKernels } from './vec/kernels.js';
export {
  defineVec,
  type VecImplementation,
  type VecSettings,
  type VecType,
  type VecTypes,
} from './vec/kind.js';
export type { EntrywiseVecKernels } from './vec/entrywise-kernels.js';
export type { Extremum } from './vec/entrywise.js';
export type { Ghosts } from './vec/ghosts.js';
export type { NormType, PendingSums } from './vec/reduction.js';
export { Vec, type ReductionTerm } from './vec/vec.js';

export type { BlockOrder } from './mat/inserter.js';
export { defineMat, type MatFrame, type MatSettings, type MatType, type MatTypes } from './mat/kind.js';
export { Mat, type Operator } from './mat/mat.js';
export {
  COMPLEX_MAT_ALGEBRA,
  MAT_ALGEBRA,
  type MatAlgebra,
  type MatNormType,
  type MatProductKind,
  type MatTarget,
  type RowMeasure,
  type RowsAndColumns,
  type Zeroing,
} from './mat/algebra.js';
export type { MatResultSettings, NewMatSettings, SubMatrixIndices } from './mat/derived.js';
export { assertAlike } from './mat/operands.js';
export type { ZeroRowsSettings } from './mat/updates.js';
export type { MatOverrides } from './mat/override.js';
export {
  type InitialJacobian,
  type MatBlocks,
  type MatSubdomain,
  type SchurBlocks,
  type SchurParts,
  type SecantUpdates,
} from './mat/structure.js';
export { NullSpace, type NullSpaceSettings } from './mat/null-space.js';
export type {
  MatAssembly,
  MatCapability,
  MatOperations,
  NewEntryRefusal,
  RelaxationFactors,
} from './mat/operations.js';
export type { Csr, LocalRows, Row, RowArrays, RowPattern, Rows, Triplets } from './mat/rows.js';

export { assertDM, DM, type ComputeOperator, type DMDescent, type Inheritance } from './dm/dm.js';
export {
  defineDM,
  type Coloring,
  type ColoringScope,
  type DMFaces,
  type DMField,
  type DMMethod,
  type DMOf,
  type DMSettings,
  type DMSubdomain,
  type DMType,
  type DMTypes,
  type Lattice,
} from './dm/kind.js';
export type {
  CellShape,
  ElementBlock,
  MeshData,
  MeshField,
  MeshPiece,
  MeshReadSettings,
  MeshStratum,
} from './dm/mesh-data.js';
export { GhostExchange } from './dm/ghost-exchange.js';
export { cellShapes } from './dm/mesh-data.js';
export type { NaturalOrder } from './dm/natural-order.js';

export type { Graph, GraphArrays } from './partition/graph.js';
export {
  definePartitioner,
  type PartitionerMethod,
  type PartitionerSettings,
  type PartitionerType,
  type PartitionerTypes,
  type PartitionGoal,
} from './partition/kind.js';
export type { Partition } from './partition/partition.js';
export { Partitioner, type PartitionRequest } from './partition/partitioner.js';

export {
  definePC,
  useAmatOption,
  type PCMethod,
  type PCSettings,
  type PCType,
  type PCTypes,
  type ResidualSums,
  type SplitSystem,
} from './pc/kind.js';
export { PC } from './pc/pc.js';
export type { Preconditioner } from './pc/preconditioned.js';
export { inverseOfBlocks } from './pc/inverse-of-blocks.js';
export {
  adaptationOptions,
  type Adaptation,
  type AdaptationSettings,
  type Interpolations,
} from './pc/transfers.js';

export {
  defineKSP,
  type InnerKSPSettings,
  type KSPMethod,
  type KSPSettings,
  type KSPType,
  type KSPTypes,
} from './ksp/kind.js';
export { KSP, type KSPOverrides } from './ksp/ksp.js';
export type { KSPMonitor, KSPProgress, KSPStoppingRule } from './ksp/progress.js';
export {
  ConvergenceError,
  type KSPNormType,
  type KSPOutcome,
  type KSPReason,
  type KSPResult,
  type PCSide,
} from './ksp/result.js';
export type { IterateBuilder, KSPRun } from './ksp/run.js';
export {
  DENSE_EIGENSOLVER,
  type DenseEigensolver,
  type Eigenvalue,
  type SingularValueRange,
  type SpectrumEstimates,
} from './ksp/spectrum.js';

export {
  coloringKind,
  defineColoring,
  defineStepRule,
  DIFFERENCE_STEP,
  stepRuleKind,
  type DifferenceStep,
  type ColoringType,
  type StepRuleType,
} from './differences/kinds.js';
export {
  DIFFERENCES,
  type Differences,
  type DifferenceSettings,
  type JacobianFiller,
  type VecFunction,
} from './differences/service.js';

export type { Linearization } from './snes/jacobian.js';
export {
  defineSNES,
  ONE_ITERATION,
  type InnerSNESLayer,
  type InnerSNESSettings,
  type SNESMethod,
  type SNESSettings,
  type SNESType,
  type SNESTypes,
} from './snes/kind.js';
export {
  defineLineSearch,
  type LineSearchMethod,
  type LineSearchSettings,
  type LineSearchType,
  type LineSearchTypes,
} from './snes/line-search.js';
export type { Line } from './snes/line.js';
export type { SNESMonitor, SNESProgress, SNESStoppingRule } from './snes/monitors.js';
export type { Equation, Point } from './snes/point.js';
export type {
  Bound,
  Evaluation,
  JacobianCallback,
  NonlinearProblem,
  ResidualCallback,
  SweepCallback,
} from './snes/problem.js';
export { SolveFailure, type SNESReason, type SNESResult } from './snes/result.js';
export type { SNESRun } from './snes/run.js';
export { SNES } from './snes/snes.js';
export { NonlinearSystem } from './snes/system.js';

export type {
  AdjointResult,
  Cost,
  Gradient,
  GradientCallback,
  TimeParameters,
} from './ts/adjoint/problem.js';
export type { ReverseStep } from './ts/adjoint/reverse-step.js';
export {
  defineTrajectory,
  type Trajectory,
  type TrajectoryFrame,
  type TrajectoryReplay,
  type TrajectorySettings,
  type TrajectoryStep,
  type TrajectoryType,
  type TrajectoryTypes,
} from './ts/adjoint/trajectory.js';
export { CHECKPOINT_FILES, type CheckpointFiles, type TSCheckpoint } from './ts/checkpoints.js';
export {
  defineController,
  type Controller,
  type ControllerCommonSettings,
  type ControllerSettings,
  type ControllerType,
  type ControllerTypes,
  type Verdict,
} from './ts/controller.js';
export type { EventEvaluation, TimeEvents } from './ts/events.js';
export type { EquationType } from './ts/form.js';
export type { TimeIntegrals } from './ts/integrals.js';
export {
  defineTS,
  type TSMemory,
  type TSMethod,
  type TSSettings,
  type TSType,
  type TSTypes,
} from './ts/kind.js';
export type { TSMonitor, TSObserver, TSProgress } from './ts/monitors.js';
export type {
  RHSCallback,
  RHSJacobianCallback,
  SecondOrderProblem,
  TimeEvaluation,
  TimeJacobianCallback,
  TimeProblem,
  TimeResidualCallback,
  TimeSplit,
} from './ts/problem.js';
export { StepFailure, type TSEvent, type TSOutput, type TSReason, type TSResult } from './ts/result.js';
export type { TSRun } from './ts/run.js';
export { SMALL_SOLVERS, type SmallEquations, type SmallSolver, type SmallSolvers } from './ts/small.js';
export type { TSSnapshot } from './ts/snapshot.js';
export type { LinearizationPoint, Stage } from './ts/stage.js';
export { defineTableau, tableauKind, tableauOf, type Tableau, type Tableaux } from './ts/tableau.js';
export { TS, type InitialValues } from './ts/ts.js';

export {
  defineViewer,
  type StoredObject,
  viewerKind,
  type ViewerMethod,
  type ViewerMode,
  type ViewerSettings,
  type ViewerType,
  type ViewerTypes,
} from './viewer/kind.js';
export { Viewer, type ViewerTarget } from './viewer/viewer.js';
export { assertWritable, writingTo } from './viewer/writable.js';
export { parseTarget } from './viewer/target.js';
export type {
  Figure,
  FigureAxis,
  FigureFrame,
  FigureSeries,
  FigureShape,
  TracePoint,
} from './viewer/figure.js';
export { RUN_JOURNAL, type Markup, type RunJournal, type RunRenderer } from './viewer/journal.js';

export {
  defineFactorPackage,
  defineOrdering,
  type FactorKind,
  factorOptions,
  type FactorPackage,
  factorPackageKind,
  type FactorRequest,
  orderingKind,
  type OrderingType,
  type SingularValueDecomposition,
} from './factor/kinds.js';
export type { Factored, FactorPhases, FactorSolve, FactorStatistics, PivotFailure } from './factor/phases.js';
