import { declareOptions, objectOption, type KSPSettings, type Settings, type Vec } from '@resolvent/core';
import { cycleOptions } from '../options.js';

export const gamgOptions = declareOptions({
  coarsening: {
    type: 'choice',
    choices: ['agg', 'classical', 'geo'],
    default: 'agg',
    flag: 'pc_gamg_type',
    help: 'Aggregation, the coarse points of Ruge and Stueben, or a Delaunay mesh of such points',
  },
  threshold: {
    type: 'reals',
    help:
      'For each level from the finest, the share of sqrt|a_ii a_jj| above which a_ij is strong; ' +
      'by default relative to the strongest in its rows',
  },
  thresholdScale: {
    type: 'real',
    default: 1,
    min: 0,
    help: 'The factor from one threshold to the next, on the levels that have none given',
  },
  aggNsmooths: {
    type: 'integer',
    min: 0,
    help: 'Jacobi steps on the prolongator; by default 1, or 0 where convection or fill would spoil it',
  },
  aggressiveCoarsening: {
    type: 'integer',
    // Further down it saves no time, and costs iterations.
    default: 2,
    min: 0,
    aliases: ['pc_gamg_square_graph'],
    help: 'The levels, from the finest, whose aggregates are founded three edges apart, and filled out in 3-D',
  },
  symGraph: { type: 'boolean', default: false, help: 'Find the aggregates from A + A^T' },
  classicalType: {
    type: 'choice',
    choices: ['standard', 'direct'],
    default: 'standard',
    help: 'Whether classical interpolation reaches through fine neighbours',
  },
  classicalInterpThreshold: {
    type: 'real',
    default: 0.2,
    min: 0,
    max: 1,
    help: 'Classical interpolation drops the weights below this share of the largest in their row',
  },
  levels: { type: 'integer', default: 30, min: 1, flag: 'pc_mg_levels', help: 'The most levels' },
  coarseEqLimit: { type: 'integer', default: 50, min: 1, help: 'Stop coarsening at this many unknowns' },
  processEqLimit: {
    type: 'integer',
    default: 50,
    min: 1,
    help: 'Move a level to fewer ranks, until each has this many unknowns',
  },
  repartition: { type: 'boolean', default: false, help: 'Share every coarse level evenly among its ranks' },
  reuseInterpolation: {
    type: 'boolean',
    default: true,
    help: 'Keep the prolongators when only the values of the matrix change',
  },
  eigenvalues: { type: 'reals', length: 2, help: 'min,max of D^-1 A on every level, in place of estimates' },
  useSaEsteig: {
    type: 'boolean',
    default: true,
    help: 'Hand the eigenvalues of D^-1 A to the smoothers that are Chebyshev with Jacobi',
  },
  estimator: objectOption<KSPSettings>(
    'Settings of the solver that estimates them, whose prefix is pc_gamg_esteig_',
  ),
  coordinates: objectOption<Vec>(
    'The places of the nodes: for geo, or for their rigid-body modes as the near null space',
  ),
  ...cycleOptions,
});

export type GamgSettings = Settings<typeof gamgOptions>;

/** The threshold of a level, counted from the finest, if the user gave any. */
export function thresholdAt({ threshold, thresholdScale }: GamgSettings, depth: number): number | undefined {
  if (!threshold?.length) return undefined;
  const last = Math.min(depth, threshold.length - 1);
  return Math.max(threshold[last], 0) * thresholdScale ** (depth - last);
}
