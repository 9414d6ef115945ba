export {
  watchSolves,
  type SolveWatch,
  type SolveWatcher,
  type WatchedResult,
  type WatchedSolver,
  type WatchedStep,
} from '../context/watchers.js';
export type {
  Figure,
  FigureAxis,
  FigureFrame,
  FigureSeries,
  FigureShape,
  TracePoint,
} from '../viewer/figure.js';
export { RUN_JOURNAL, type Markup, type RunJournal, type RunRenderer } from '../viewer/journal.js';
