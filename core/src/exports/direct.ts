export { defineFactorPackage, type SingularValueDecomposition } from '../factor/kinds.js';
export type {
  Factored,
  FactorPhases,
  FactorSolve,
  FactorStatistics,
  PivotFailure,
} from '../factor/phases.js';
