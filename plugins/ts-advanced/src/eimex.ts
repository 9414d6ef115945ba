import { defineTS, ResolventError, type TSMethod, type TSRun } from '@resolvent/core';
import { extrapolatedSteps, ExtrapolationTable } from './extrapolation.js';
import { isWholeIn } from './memory.js';
import { outputBySideSteps } from './polynomial.js';
import { ConsistentStart } from './start.js';

/**
 * Extrapolated IMEX Euler steps (Constantinescu and Sandu, SIAM J. Sci. Comput. 31, 2010). The solution is the entry at
 * `lastRow` and `lastColumn` of the table or, with `adaptsOrder`, the first on the diagonal that is good enough.
 */
function extrapolatedImex(run: TSRun, lastRow: number, lastColumn: number, adaptsOrder: boolean): TSMethod {
  const table = new ExtrapolationTable(run);
  const start = new ConsistentStart(run);
  const fewest = adaptsOrder ? Math.min(2, lastRow) : lastRow;
  /** The rows that the next step takes at least, or 0 before the first step. */
  const planned = new Float64Array(1);
  const work = run.vectors(adaptsOrder ? 2 : 0);
  let rows = fewest;
  const column = (): number => (adaptsOrder ? rows : lastColumn);
  const errorOf = (n: number): number =>
    run.distance(table.entry(n, n, work[0]), table.entry(n, n - 1, work[1]));

  /** Under step control, the order with the fewest solves for each unit of time (Solving ODEs I, II.9). */
  const cheapestRows = (): number => {
    const cost = (n: number): number => n * (n + 1) * errorOf(n) ** (1 / n);
    const ratio = rows > 2 ? cost(rows) / cost(rows - 1) : 0;
    return ratio > 1.25 ? rows - 1 : ratio < 0.9 ? Math.min(rows + 1, lastRow) : rows;
  };

  return {
    get order() {
      return column();
    },
    memory: { numbers: planned, accepts: ([saved]) => saved === 0 || isWholeIn(saved, fewest, lastRow) },
    step() {
      if (planned[0]) start.trust();
      else start.find();
      rows = planned[0] || fewest;
      table.fill(start.state, run.h, rows);
      while (rows < lastRow && errorOf(rows) > 1) table.fill(start.state, run.h, ++rows, rows);
      table.entry(rows, column(), run.end);
    },
    embedded: lastColumn > 1 ? (into) => void table.entry(rows, column() - 1, into) : undefined,
    interpolate: outputBySideSteps(run, lastColumn, () =>
      extrapolatedSteps(run, lastColumn, () => start.state),
    ),
    accept: () => (planned[0] = adaptsOrder && run.ts.isAdaptive ? cheapestRows() : fewest),
    restart: () => (planned[0] = 0),
    describe: () => (adaptsOrder ? [`last order ${rows}`] : []),
  };
}

export const eimex = defineTS({
  name: 'eimex',
  summary: 'Extrapolation of Euler steps that are linearly implicit in F and explicit in G',
  options: {
    maxRows: {
      type: 'integer',
      default: 3,
      min: 1,
      max: 12,
      help: 'The most substeps, and the highest order',
    },
    rowCol: {
      type: 'integers',
      length: 2,
      min: 1,
      help: 'The entry of the table to take, in place of the last: its substeps and its order',
    },
    orderAdapt: { type: 'boolean', default: false, help: 'Take only as many rows as the tolerances need' },
  },
  imex: true,
  defaults: { snes: { type: 'ksponly' } },
  create(run, { maxRows, rowCol, orderAdapt }) {
    const [row, column] = rowCol ?? [maxRows, maxRows];
    if (column > row || row > maxRows || (rowCol && orderAdapt))
      throw new ResolventError(
        'INVALID_OPTION',
        `-${run.ts.prefix}ts_eimex_row_col is ${row},${column}. It needs column <= row <= ${maxRows}, the most rows, and a fixed order.`,
      );
    return extrapolatedImex(run, row, column, orderAdapt);
  },
});
