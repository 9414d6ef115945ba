/** @module resolvent */
export * from '@resolvent/core';
export type * from '@resolvent/standard';
export { initialize } from './initialize.js';
export { solve, type Solution, type SolveSettings } from './solve.js';
export { solveNonlinear, type NonlinearSolution, type NonlinearSolveSettings } from './solve-nonlinear.js';
export { solveODE, type ODEEvent, type ODESettings, type ODESolution } from './solve-ode.js';
export { printSummary, type Summary } from './summary.js';
export type { SolveProgress } from './async/messages.js';
export { solveAsync, type AsyncSolveSettings } from './solve-async.js';
export { loadProblem } from './load-problem.js';
export { warmUp } from './warm-up.js';
export { tune } from './tune.js';
export { loadMechanism } from './load-mechanism.js';
export { startEngine } from './start-engine.js';
