import { declareOptions } from '@resolvent/core';
import { choiceOf, count, fraction, iterationOptions, MOST, off, SYMMETRIES } from './kind.js';

// PETSc's names for hypre's numbers.

export const COARSENINGS = {
  CLJP: 0,
  'Ruge-Stueben': 1,
  'modifiedRuge-Stueben': 3,
  Falgout: 6,
  PMIS: 8,
  HMIS: 10,
} as const;

export const INTERPOLATIONS = {
  classical: 0,
  direct: 3,
  multipass: 4,
  'multipass-wts': 5,
  'ext+i': 6,
  'ext+i-cc': 7,
  standard: 8,
  'standard-wts': 9,
  block: 10,
  'block-wtd': 11,
  FF: 12,
  FF1: 13,
  ext: 14,
  'ad-wts': 15,
  'ext-mm': 16,
  'ext+i-mm': 17,
  'ext+e-mm': 18,
  '1pt': 100,
} as const;

export const RELAXATIONS = {
  Jacobi: 0,
  'sequential-Gauss-Seidel': 1,
  'seqboundary-Gauss-Seidel': 2,
  'SOR/Jacobi': 3,
  'backward-SOR/Jacobi': 4,
  'symmetric-SOR/Jacobi': 6,
  'l1scaled-SOR/Jacobi': 8,
  'l1-Gauss-Seidel': 13,
  'backward-l1-Gauss-Seidel': 14,
  CG: 15,
  Chebyshev: 16,
  'FCF-Jacobi': 17,
  'l1scaled-Jacobi': 18,
} as const;

export const COARSE_SOLVERS = { ...RELAXATIONS, 'Gaussian-elimination': 9 } as const;
export const SMOOTHERS = { 'Schwarz-smoothers': 6, Pilut: 7, ParaSails: 8, Euclid: 9 } as const;
export const CYCLES = { V: 1, W: 2 } as const;
export const MEASURES = { local: 0, global: 1 } as const;

/** For the names that PETSc does not spell in snake case. */
const named = <Declaration>(name: string, declaration: Declaration) =>
  ({ ...declaration, flag: `pc_hypre_boomeramg_${name}` }) as const;

const sweeps = (help: string) => ({ type: 'integer', min: 0, max: MOST, help }) as const;
const onLevel = (what: string) =>
  ({
    type: 'reals',
    length: 2,
    min: 0,
    help: `${what} for one level, and that level; the finest is 0`,
  }) as const;

/** The dense matrix of the coarsest level is indexed by 32 bits. */
const MOST_COARSE = 2 ** 15;

export const boomeramgOptions = declareOptions({
  cycleType: { ...choiceOf(CYCLES, 'The shape of a cycle'), default: 'V' },
  ...iterationOptions,
  maxLevels: count(25, 'The most levels', 1, 1000),
  maxCoarseSize: count(9, 'Coarsen until there are no more unknowns than this', 1, MOST_COARSE),
  minCoarseSize: count(1, 'Make no level with fewer unknowns than this'),

  coarsenType: { ...choiceOf(COARSENINGS, 'How coarse points are chosen'), default: 'Falgout' },
  measureType: { ...choiceOf(MEASURES, "Whether a point's measure counts other ranks"), default: 'local' },
  strongThreshold: fraction(0.25, "A strong connection is at least this part of its row's strongest"),
  maxRowSum: fraction(0.9, 'A row whose sum is above this part of its diagonal has no strong connection'),
  aggNl: count(0, 'The levels of aggressive coarsening'),
  aggNumPaths: count(1, 'The paths that make a strong connection there', 1),

  interpType: choiceOf(INTERPOLATIONS, 'The interpolation: classical, or 1pt with an ideal restriction'),
  truncfactor: {
    type: 'real',
    default: 0,
    min: 0,
    below: 1,
    help: 'Drop interpolation weights below this part of the largest',
  },
  pMax: named('P_max', count(0, 'The most weights in a row of the interpolation; 0 for any')),
  keeptranspose: off('Store each restriction, in place of multiplying by a transpose'),

  numfunctions: {
    type: 'integer',
    min: 1,
    max: MOST,
    help: 'The unknowns at a node; by default the block size',
  },
  nodalCoarsen: count(0, 'Coarsen whole nodes, by this norm of the blocks: 1, 2, 3, 4 or 6', 0, 6),
  nodalCoarsenDiag: count(0, 'The diagonal there: 1 for minus the sum of the rest, 2 for its negative', 0, 2),
  vecInterpVariant: count(0, 'Interpolate the near null space: 1 for GM-1, 2 for GM-2, 3 for LN', 0, 3),
  vecInterpQmax: count(0, 'The most weights that this adds to a row for each vector; 0 for any'),
  vecInterpSmooth: off('Smooth those vectors first'),
  interpRefine: count(0, 'The steps that refine the interpolation weights'),

  restrictionType: count(0, 'Approximate ideal restriction (AIR) of this distance; 0 for none', 0, 2),
  strongThresholdR: named('strongthresholdR', fraction(0.25, 'The strong threshold of that restriction')),
  filterThresholdR: named('filterthresholdR', fraction(0, 'Drop its weights below this')),
  aDropTol: named(
    'Adroptol',
    fraction(0, "Drop the entries of coarse matrices below this part of their row's norm"),
  ),
  aDropType: named('Adroptype', count(-1, 'That norm: 1, 2, or -1 for the largest entry', -1, 2)),

  relaxTypeAll: { ...choiceOf(RELAXATIONS, 'The smoother'), default: 'symmetric-SOR/Jacobi' },
  relaxTypeDown: choiceOf(RELAXATIONS, 'The smoother on the way down alone'),
  relaxTypeUp: choiceOf(RELAXATIONS, 'The smoother on the way up alone'),
  relaxTypeCoarse: choiceOf(
    COARSE_SOLVERS,
    'The solver of the coarsest level: Gaussian-elimination, or with a null space symmetric-SOR/Jacobi',
  ),
  gridSweepsAll: count(1, 'The sweeps on the way down, and on the way up'),
  gridSweepsDown: sweeps('The sweeps on the way down alone'),
  gridSweepsUp: sweeps('The sweeps on the way up alone'),
  gridSweepsCoarse: sweeps('The sweeps on the coarsest level: 1, or 20 where they stand in for elimination'),
  noCF: named('no_CF', off('Sweep in the natural order, and not over coarse and fine points in turn')),
  // hypre's negative weights, which ask for an estimate by CG, crash it when coarsening stops early.
  relaxWeightAll: {
    type: 'real',
    default: 1,
    min: 0,
    help: "The smoother's weight; 0 to estimate it",
  },
  relaxWeightLevel: onLevel('That weight'),
  outerRelaxWeightAll: {
    type: 'real',
    default: 1,
    above: 0,
    help: 'The outer weight of hybrid SOR',
  },
  outerRelaxWeightLevel: onLevel('That weight'),

  smoothType: choiceOf(SMOOTHERS, 'A stronger smoother, in place of the sweeps'),
  smoothNumLevels: count(25, 'The levels that have it, from the finest'),
  euLevel: count(0, 'The levels of fill of the smoother Euclid'),
  euDroptolerance: { type: 'real', default: 0, min: 0, help: 'The entries of the matrix that it drops' },
  euBj: off('Have it factor each rank on its own'),
  parasailsSym: {
    ...choiceOf(SYMMETRIES, 'The symmetry of the smoother ParaSails'),
    default: 'nonsymmetric',
  },
  nodalRelaxation: { ...count(0, 'Smooth whole nodes, by Schwarz, on this many levels'), bare: 25 },

  printStatistics: {
    ...count(0, "Print hypre's account: 1 of the set-up, 2 of each cycle, 3 of both", 0, 3),
    bare: 3,
  },
  printDebug: { ...count(0, "Print hypre's timings of the set-up", 0, 4), bare: 1 },
});
