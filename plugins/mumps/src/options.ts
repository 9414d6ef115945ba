import { declareOptions, type Settings } from '@resolvent/core';

const LARGEST = 2 ** 31 - 1;

/** Without a default here, MUMPS keeps its own. */
const icntl = (k: number, min: number, max: number, help: string) =>
  ({ type: 'integer', flag: `mat_mumps_icntl_${k}`, min, max, help }) as const;
const cntl = (k: number, help: string) => ({ type: 'real', flag: `mat_mumps_cntl_${k}`, help }) as const;

export const options = declareOptions({
  icntl1: icntl(
    1,
    -1,
    99,
    'The Fortran unit for errors: 6 is standard output. By default, 6 if ICNTL(4) is positive',
  ),
  icntl2: icntl(2, -1, 99, "The unit for each rank's diagnostics"),
  icntl3: icntl(3, -1, 99, 'The unit for global information. By default, 6 if ICNTL(4) is positive'),
  icntl4: icntl(4, -1, 4, 'How much MUMPS prints; by default nothing'),
  icntl6: icntl(6, 0, 7, 'On one rank, how to permute large entries to the diagonal: 0 not, 7 automatic'),
  icntl7: icntl(7, 0, 7, 'The ordering: 0 AMD, 2 AMF, 3 Scotch, 4 PORD, 5 METIS, 6 QAMD, 7 automatic'),
  icntl8: icntl(
    8,
    -2,
    77,
    'The scaling: 0 none, 1 diagonal, 3 columns, 4 rows and columns, 7 and 8 iterative, 77 automatic',
  ),
  icntl10: icntl(10, -1000, 1000, 'The most steps of iterative refinement; if negative, exactly so many'),
  icntl11: icntl(11, 0, 2, 'Estimate the error of each solve: 1 fully, 2 only the backward error'),
  icntl12: {
    ...icntl(12, 0, 3, 'For cholesky: 1 orders as usual, 2 a compressed graph, 3 under constraints'),
    default: 1,
  },
  icntl13: icntl(
    13,
    -1,
    LARGEST,
    'If positive, the root front does without ScaLAPACK on up to this many ranks',
  ),
  icntl14: icntl(
    14,
    -100,
    1e6,
    'The percentage added to the estimated workspace. By default it grows until it is enough',
  ),
  icntl15: icntl(15, -LARGEST, 0, 'Minus the size of the blocks that the analysis may treat as one unknown'),
  icntl20: icntl(20, 0, 11, 'Right-hand sides: 0 gathers them on rank 0, and 10 leaves them distributed'),
  icntl22: icntl(22, 0, 1, '1 keeps the factors in files'),
  icntl23: icntl(23, 0, LARGEST, 'The most megabytes of workspace on each rank'),
  icntl24: icntl(24, 0, 1, '1 detects null pivots, and solves a singular system that has solutions'),
  icntl27: icntl(27, -LARGEST, LARGEST, 'The right-hand sides in a block'),
  icntl28: icntl(28, 0, 2, 'The analysis: 1 on one rank, 2 in parallel'),
  icntl29: icntl(29, 0, 2, 'The parallel ordering: 1 PT-Scotch (the default), 2 ParMETIS'),
  icntl33: icntl(33, 0, 1, '1 computes the determinant'),
  icntl35: icntl(
    35,
    0,
    3,
    'Block low-rank compression: 1 automatic, 2 in factors and solves, 3 only while factoring',
  ),
  icntl36: icntl(36, 0, 1, '1 compresses earlier, for fewer flops'),
  icntl38: icntl(38, 0, 1000, 'The expected size of the compressed factors, in thousandths'),
  icntl58: icntl(58, 1, 2, 'The symbolic factorisation: 1 by quotient graph, 2 by column counts'),
  cntl1: cntl(
    1,
    "A pivot's least share of the largest candidate; by default -pc_factor_column_pivot, or 0.01",
  ),
  cntl2: cntl(2, 'The backward error at which refinement stops'),
  cntl3: cntl(3, 'The size of a null pivot: relative to the matrix if positive, absolute if negative'),
  cntl4: cntl(4, 'If not negative, static pivoting raises smaller pivots to this; 0 is automatic'),
  cntl5: cntl(5, 'If positive, a null pivot becomes this times the norm of the matrix'),
  cntl7: cntl(7, 'The accuracy of block low-rank compression'),
  oocTmpdir: { type: 'string', help: 'The folder for the files of ICNTL(22); by default /tmp' },
});

export type MumpsSettings = Settings<typeof options>;

export const needless = { mat_mumps_use_omp_threads: '-threads gives each rank its threads' };
