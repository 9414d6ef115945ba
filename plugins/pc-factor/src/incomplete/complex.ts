import { notForComplex, ResolventError, type PCMethod, type Vec } from '@resolvent/core';
import { ComplexRows, incompleteKernels as kernels, type Pattern } from '@resolvent/native';
import { assertOneRank, magnitudesOf } from '../shared.js';
import { Numbering } from './numbering.js';
import type { IncompleteRequest } from './options.js';

/** Entry k of a complex vector or matrix has the places 2 k and 2 k + 1. */
const placesOf = (entries: ArrayLike<number>): Int32Array =>
  new Int32Array(2 * entries.length).map((_, k) => 2 * entries[k >> 1] + (k & 1));

/** ILU(k) of a complex matrix. Orderings and patterns are those of the real matrix of its moduli. */
export function complexIlu({ pc, settings, order }: IncompleteRequest): PCMethod {
  assertOneRank(pc);
  const { levels, fill, diagonalFill = false, shiftType = 'none', zeropivot } = settings;
  const lacking = {
    blocks: settings.blocks > 1,
    shift_type: shiftType !== 'none',
    drop_tolerance: settings.dropTolerance !== undefined,
    nonzeros_along_diagonal: settings.nonzerosAlongDiagonal !== undefined,
  };
  for (const [option, isAsked] of Object.entries(lacking))
    if (isAsked) throw notForComplex(pc, `-${pc.prefix}pc_factor_${option}`);

  const { log, execution } = pc.context;
  let numbering: Numbering | undefined;
  let ofParts = new Numbering();
  let kept: Pattern | undefined;
  let factors: { solveInPlace(x: Float64Array, transposed: boolean): void };
  let [entryCount, ratio] = [0, 1];

  function solve(b: Vec, x: Vec, transposed: boolean): void {
    ofParts.around(['rows', 'columns'], b, x, (from, to) => {
      if (to !== from) to.set(from);
      factors.solveInPlace(to, transposed);
    });
    log.addFlops(8 * entryCount, 20 * entryCount + 4 * x.localBytes);
  }

  return {
    setUp({ samePattern }) {
      const given = pc.matrix.getDiagonalBlock();
      if (!numbering || !(samePattern || settings.reuseOrdering)) {
        const chosen = order(magnitudesOf(given), 'natural');
        numbering = new Numbering().followedBy(chosen, chosen);
        ofParts = new Numbering().followedBy(placesOf(chosen), placesOf(chosen));
      }
      // Its values say where each entry was.
      const moved = numbering.renumber({
        ...given,
        values: new Float64Array(given.columns.length).map((_, k) => k),
      });
      const values = numbering.isNatural
        ? given.values
        : Float64Array.from(placesOf(moved.values), (k) => given.values[k]);
      const pattern =
        (samePattern && kept) ||
        log.time('MatFactorSymbolic', () => kernels.levelPattern(moved, levels, diagonalFill, fill));
      kept = settings.inPlace ? undefined : pattern;

      const outcome = log.time('MatFactorNumeric', () =>
        new ComplexRows(execution, { ...moved, values }).factorOnPattern(pattern, zeropivot),
      );
      if ('failedRow' in outcome) {
        const row = numbering.rows?.[outcome.failedRow] ?? outcome.failedRow;
        throw new ResolventError(
          'PC_FAILED',
          `PC type ilu met a pivot in row ${row} that is zero or not finite. Try -${pc.prefix}pc_type lu.`,
        );
      }
      factors = outcome;
      entryCount = pattern.columns.length;
      ratio = entryCount / given.columns.length || 1;
    },
    apply: (x, y) => solve(x, y, false),
    applyTranspose: (x, y) => solve(x, y, true),
    describe: () => [`fill ratio: ${Number(ratio.toPrecision(4))}`],
  };
}
