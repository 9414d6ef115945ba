import { defineFactorPackage, ResolventError } from '@resolvent/core';
import { loadAddon, type Handle } from '@resolvent/native';
import { analyseAndFactor, codeOfSolve, type Library } from './phases.js';

/** In the order of UMFPACK's own constants. */
const STRATEGIES = ['auto', 'unsymmetric', 'obsolete', 'symmetric'];
const ORDERINGS = ['cholmod', 'amd', 'given', 'metis', 'best', 'none'];
const SCALINGS = ['none', 'sum', 'max'] as const;

interface Umfpack extends Library<{ strategy: number; ordering: number }> {
  create(): Handle;
  setControl(solver: Handle, name: string, value: number): void;
  solve(solver: Handle, which: number, b: Float64Array, x: Float64Array): number;
}

export const umfpack = defineFactorPackage({
  name: 'umfpack',
  summary: 'Multifrontal LU from SuiteSparse, for a matrix on one rank',
  optionStem: 'mat_umfpack',
  options: {
    strategy: {
      type: 'choice',
      choices: ['auto', 'unsymmetric', 'symmetric'],
      default: 'auto',
      help: 'Whether to order A + A^T and prefer the diagonal, or to order the columns alone, as auto does if an ordering is given',
    },
    ordering: {
      type: 'choice',
      choices: ['cholmod', 'amd', 'metis', 'best', 'none'],
      default: 'amd',
      help: 'The ordering, unless -pc_factor_mat_ordering_type gives one',
    },
    denseCol: {
      type: 'real',
      default: 0.2,
      help: 'A column with 16 sqrt(n) times this many entries is dense',
    },
    denseRow: { type: 'real', default: 0.2, help: 'The same for a row' },
    amdDense: {
      type: 'real',
      default: 10,
      help: 'For AMD, a row with sqrt(n) times this many entries is dense',
    },
    aggressive: { type: 'real', default: 1, help: 'Unless 0, the ordering absorbs elements aggressively' },
    fixq: {
      type: 'real',
      default: 0,
      help: 'Above 0 the order of the columns is fixed, and below 0 the factorisation may refine it',
    },
    blockSize: {
      type: 'integer',
      default: 32,
      min: 1,
      max: 4096,
      help: 'The pivots in each call of the BLAS',
    },
    pivotTolerance: {
      type: 'real',
      min: 0,
      max: 1,
      help: "A pivot's least share of the largest candidate; by default -pc_factor_column_pivot, or 0.1",
    },
    symPivotTolerance: {
      type: 'real',
      min: 0,
      max: 1,
      help: 'The same for the diagonal, in the symmetric strategy; by default -pc_factor_column_pivot, or 0.001',
    },
    scale: { type: 'choice', choices: SCALINGS, default: 'sum', help: 'The norm to scale by' },
    allocInit: { type: 'real', default: 0.7, help: 'The share of the estimated memory to allocate at first' },
    frontAllocInit: { type: 'real', default: 0.5, help: 'The same for the frontal matrix' },
    droptol: { type: 'real', default: 0, min: 0, help: 'Drop entries of the factors up to this size' },
    irstep: {
      type: 'integer',
      default: 0,
      min: 0,
      max: 1000,
      help: 'The most steps of iterative refinement',
    },
    prl: { type: 'integer', default: 1, min: 0, help: 'From 2, UMFPACK prints its settings and statistics' },
  },
  lu({ pc, settings: { columnPivot } }, settings) {
    const library = loadAddon<Umfpack>('umfpack', import.meta.url, ResolventError);
    const handle = library.create();
    const controls = {
      ...settings,
      strategy: STRATEGIES.indexOf(settings.strategy),
      ordering: ORDERINGS.indexOf(settings.ordering),
      scale: SCALINGS.indexOf(settings.scale),
      pivotTolerance: settings.pivotTolerance ?? columnPivot,
      symPivotTolerance: settings.symPivotTolerance ?? columnPivot,
      prl: pc.context.comm.rank === 0 ? settings.prl : 0,
    };
    for (const [name, value] of Object.entries(controls))
      if (value !== undefined) library.setControl(handle, name, value);
    let refinementSteps = 0;
    return {
      ...analyseAndFactor(
        library,
        handle,
        'singular',
        ({ pivotRatio, ordering, strategy, entries, flops }) => ({
          pivotRatio: settings.droptol > 0 ? undefined : pivotRatio,
          statistics: { ordering: ORDERINGS[ordering], strategy: STRATEGIES[strategy], entries, flops },
        }),
      ),
      solve: (which, b, x) => void (refinementSteps = library.solve(handle, codeOfSolve(which), b, x)),
      solveStatistics: () => (settings.irstep > 0 ? { refinementSteps } : {}),
    };
  },
});
