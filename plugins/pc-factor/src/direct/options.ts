import { declareOptions, factorOptions, type FactorRequest, type Settings } from '@resolvent/core';
import { reuseOrdering } from '../shared.js';

export const choleskyOptions = declareOptions({
  ...factorOptions,
  reuseOrdering,
});

export const needless = {
  pc_factor_fill: 'the fill is counted before it is allocated',
  pc_factor_reuse_fill: 'the fill is counted before it is allocated',
  pc_factor_in_place: 'a complete factorisation never overwrites the matrix',
};

export const luOptions = declareOptions({
  ...choleskyOptions,
  columnPivot: {
    type: 'real',
    min: 0,
    max: 1,
    help:
      'Exchange rows when a pivot is below this share of the largest entry in its column; ' +
      '1 is partial pivoting, and each package has its default',
  },
  nonzerosAlongDiagonal: {
    type: 'real',
    bare: 1e-10,
    min: 0,
    help: 'Permute large entries to the diagonal if one there is this small. Unsymmetric patterns get that unasked',
  },
});

/** What the PC types `lu` and `cholesky` ask of a package. */
export interface DirectRequest extends FactorRequest {
  readonly settings: Settings<typeof choleskyOptions> & Partial<Settings<typeof luOptions>>;
}
