export type { SolveProgress } from '../async/messages.js';
export { solveAsync, type AsyncSolveSettings } from '../solve-async.js';
export { loadProblem } from '../load-problem.js';
