import { defineFactorPackage, ResolventError } from '@resolvent/core';
import { loadAddon, type Handle } from '@resolvent/native';
import { analyseAndFactor, codeOfSolve, type Library } from './phases.js';

/** In the order of KLU's own constants. */
const SCALINGS = ['none', 'sum', 'max'] as const;
const PIVOT_TOLERANCE = 0.001;

interface Klu extends Library<{ blocks: number; offDiagonalPivots: number }> {
  create(pivotTolerance: number, findsBlocks: boolean, usesColamd: boolean, scaling: number): Handle;
  solve(solver: Handle, which: number, b: Float64Array, x: Float64Array): void;
}

export const klu = defineFactorPackage({
  name: 'klu',
  summary: 'LU from SuiteSparse for matrices with little fill, such as those of circuits, on one rank',
  optionStem: 'mat_klu',
  options: {
    pivotTol: {
      type: 'real',
      min: 0,
      max: 1,
      help: `A diagonal pivot's least share of the largest candidate; by default -pc_factor_column_pivot, or ${PIVOT_TOLERANCE}`,
    },
    useBtf: { type: 'boolean', default: true, help: 'Permute to block triangular form first' },
    ordering: {
      type: 'choice',
      choices: ['amd', 'colamd'],
      default: 'amd',
      help: 'The ordering of each block, unless -pc_factor_mat_ordering_type gives one',
    },
    rowScale: { type: 'choice', choices: SCALINGS, default: 'max', help: 'The norm to scale by' },
  },
  lu({ settings: { columnPivot, matOrderingType = 'external' } }, { pivotTol, useBtf, ordering, rowScale }) {
    const library = loadAddon<Klu>('klu', import.meta.url, ResolventError);
    const handle = library.create(
      pivotTol ?? columnPivot ?? PIVOT_TOLERANCE,
      useBtf,
      ordering === 'colamd',
      SCALINGS.indexOf(rowScale),
    );
    return {
      ...analyseAndFactor(
        library,
        handle,
        'singular',
        ({ pivotRatio, entries, flops, blocks, offDiagonalPivots }) => ({
          pivotRatio,
          statistics: {
            ordering: matOrderingType === 'external' ? ordering : 'given',
            blocks,
            entries,
            flops,
            offDiagonalPivots,
          },
        }),
      ),
      solve: (which, b, x) => library.solve(handle, codeOfSolve(which), b, x),
    };
  },
});
