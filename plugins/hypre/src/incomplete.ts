// hypre's preconditioners of one level.
import { invalidOption } from '@resolvent/core';
import { choiceOf, count, defineMethod, fraction, MOST, off, SYMMETRIES } from './kind.js';

export const euclid = defineMethod({
  name: 'euclid',
  summary: 'Parallel ILU(k) (Hysom and Pothen, 2001)',
  method: 'Euclid',
  options: {
    level: count(1, 'The levels of fill'),
    droptolerance: {
      type: 'real',
      default: 0,
      min: 0,
      help: 'First drop the entries of the matrix below this',
    },
    bj: off('Factor each rank on its own'),
  },
  // Each is set even to its default, since all of a process's solvers share one table of them.
  plan: (_A, { level, droptolerance, bj }) => ({
    setters: [
      ['Level', level],
      ['SparseA', droptolerance],
      ['BJ', bj],
    ],
  }),
});

export const pilut = defineMethod({
  name: 'pilut',
  summary: 'Parallel ILU with a threshold (Karypis and Kumar, 1997). It is not symmetric',
  method: 'ParCSRPilut',
  options: {
    tol: {
      type: 'real',
      min: 0,
      help: "Drop the entries below this part of their row's norm; by default hypre's",
    },
    factorrowsize: {
      type: 'integer',
      min: 1,
      help: "The most entries in a row of each factor; by default hypre's",
    },
  },
  plan(A, { tol, factorrowsize }, flag) {
    const rowSize = factorrowsize && Math.min(factorrowsize, A.rowCount);
    // It sets that much aside for every row.
    if (A.comm.max(A.rowLayout.localSize) * (rowSize ?? 0) > MOST)
      invalidOption(
        `With ${flag('factorrowsize')} ${rowSize}, the factors are too large for hypre's integers.`,
      );
    return {
      setters: [
        ['DropTolerance', tol],
        ['FactorRowSize', rowSize],
      ],
    };
  },
});

export const parasails = defineMethod({
  name: 'parasails',
  summary: 'A sparse approximate inverse (Chow, 2000)',
  method: 'ParaSails',
  options: {
    nlevels: count(1, 'The pattern is that of the thinned matrix to this power plus one'),
    thresh: {
      type: 'real',
      default: 0.1,
      min: -1,
      max: 1,
      help: 'Thin the matrix below this; -f to drop the part f',
    },
    filter: {
      type: 'real',
      default: 0.1,
      min: -1,
      help: 'Drop the entries of the result below this; -f to drop the part f',
    },
    loadbal: fraction(0, 'How evenly to spread the set-up over the ranks'),
    sym: {
      ...choiceOf(SYMMETRIES, 'The symmetry of the matrix, and of the preconditioner'),
      default: 'nonsymmetric',
    },
    reuse: off('Keep the pattern of the inverse while that of the matrix stays'),
    logging: off("Print hypre's account of the set-up"),
  },
  plan: (_A, { nlevels, thresh, filter, loadbal, sym, reuse, logging }, flag) => ({
    setters: [
      ['Params', thresh, nlevels],
      ['Filter', filter],
      ['Loadbal', loadbal],
      ['Sym', SYMMETRIES[sym]],
      ['Logging', logging],
    ],
    allowsZeroDiagonal: sym === 'nonsymmetric',
    refresh: reuse ? [['Reuse', true]] : undefined,
    advice:
      sym === 'nonsymmetric'
        ? 'The matrix may be singular.'
        : `${flag('sym')} ${sym} needs a positive definite matrix.`,
    prints: logging,
  }),
});
