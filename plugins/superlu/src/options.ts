import { declareOptions } from '@resolvent/core';

/** In the order of SuperLU's own constants. */
export const ORDERINGS = ['natural', 'mmd_ata', 'mmd_at_plus_a', 'colamd'] as const;

export const options = declareOptions({
  colperm: {
    type: 'choice',
    choices: ORDERINGS,
    default: 'colamd',
    help: 'The ordering, unless -pc_factor_mat_ordering_type gives one',
  },
  rowperm: {
    type: 'choice',
    choices: ['norowperm', 'largediag'],
    default: 'norowperm',
    help: 'Whether to move the entries with the largest product to the diagonal first',
  },
  equil: { type: 'boolean', default: false, help: 'Scale the rows and columns' },
  diagpivotthresh: {
    type: 'real',
    min: 0,
    max: 1,
    help: "A diagonal pivot's least share of the largest candidate; by default -pc_factor_column_pivot, or 1",
  },
  symmetricmode: {
    type: 'boolean',
    default: false,
    help: 'Expect diagonal pivots; it suits mmd_at_plus_a with a small threshold',
  },
  iterrefine: {
    type: 'choice',
    choices: ['norefine', 'double'],
    // SuperLU's driver takes all three to mean the precision of the matrix.
    synonyms: { single: 'double', extra: 'double' },
    default: 'norefine',
    help: 'Iterative refinement, which is always in double precision',
  },
  pivotgrowth: { type: 'boolean', default: false, help: 'Find and print the reciprocal of the pivot growth' },
  conditionnumber: {
    type: 'boolean',
    default: false,
    help: 'Estimate and print the reciprocal of the condition number',
  },
  printstat: { type: 'boolean', default: false, help: 'Print the size and the cost of each factorisation' },
  lwork: {
    type: 'integer',
    default: 0,
    min: 0,
    help: 'The most bytes that SuperLU may allocate, or 0 for no limit',
  },
});

export const needless = { mat_superlu_replacetinypivot: 'only SuperLU_DIST reads it' };
