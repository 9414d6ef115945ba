export * from './fixtures.js';
export * from './ranks.js';
export * from './tools.js';
export * from './preconditioners.js';
export { solveNonlinear, solveODE, tune } from 'resolvent';
