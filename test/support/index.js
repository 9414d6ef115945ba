export * from './fixtures.js';
export * from './ranks.js';
export * from './tools.js';
export * from './dense.js';
export { solveNonlinear, solveODE, tune } from 'resolvent';
