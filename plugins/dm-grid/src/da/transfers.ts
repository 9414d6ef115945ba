import {
  defineMat,
  invalid,
  objectOption,
  ResolventError,
  type Context,
  type Csr,
  type DM,
  type GhostExchange,
  type MatOperations,
  type Range,
  type Rows,
  type Vec,
} from '@resolvent/core';
import { allocate, compressTriplets, TensorProduct } from '@resolvent/native';
import { AXIS_NAMES, triple, type Triple } from '../grid/axis.js';
import { Box } from '../grid/box.js';
import { surplus } from '../grid/levels.js';
import { RULES, type Terms } from '../grid/transfer-rules.js';
import type { Grid } from './grid.js';
import { insideOf } from './inside.js';

function mismatch(cause: string): never {
  throw new ResolventError('SIZE_MISMATCH', `The second grid is no refinement of the first: ${cause}.`);
}

function factorsBetween(coarse: Grid, fine: Grid): Triple<number> {
  const { centering, dimension } = coarse.plan;
  if (fine.dof !== coarse.dof) mismatch(`it has ${fine.dof} unknowns at a point, not ${coarse.dof}`);
  if (
    fine.plan.dimension !== dimension ||
    fine.plan.centering !== centering ||
    fine.comm.size !== coarse.comm.size
  )
    mismatch('their dimensions, interpolation types or rank counts differ');
  return triple((d) => {
    const [from, to] = [coarse.axes[d], fine.axes[d]];
    const ends = surplus(from, centering);
    const factor = to.size === from.size ? 1 : (to.size - ends) / (from.size - ends);
    if (Number.isInteger(factor) && factor > 0 && surplus(to, centering) === ends) return factor;
    return mismatch(
      `along ${AXIS_NAMES[d]} it has ${to.size} points (${to.boundary}) for ${from.size} (${from.boundary})`,
    );
  });
}

/** A rule along one axis as a matrix, from the least stretch of the source that has its terms and the owned points. */
function alongAxis(
  termsOf: (index: number) => Terms,
  period: number,
  target: Range,
  owned: Range,
): { stretch: Range; matrix: Csr; transpose: Csr } {
  const ends = target.end > target.start ? [target.start, target.end - 1].flatMap(termsOf) : [];
  const start = Math.min(owned.start, ...ends.map(({ index }) => index));
  const end = Math.max(owned.end, ...ends.map(({ index }) => index + 1));
  const [height, advance] = [target.end - target.start, termsOf(period)[0].index - termsOf(0)[0].index];
  // The rule repeats itself, so each term of its first period gives a whole progression.
  const chunks = Array.from({ length: Math.min(period, height) }, (_, row) =>
    termsOf(target.start + row).map(({ index, weight }) => {
      const count = Math.ceil((height - row) / period);
      return {
        rows: progression(row, period, count),
        columns: progression(index - start, advance, count),
        values: new Float64Array(count).fill(weight),
      };
    }),
  ).flat();
  const flipped = chunks.map(({ rows, columns, values }) => ({ rows: columns, columns: rows, values }));
  return {
    stretch: { start, end },
    matrix: compressTriplets(height, end - start, chunks, true),
    transpose: compressTriplets(end - start, height, flipped, true),
  };
}

function progression(first: number, step: number, count: number): Int32Array {
  const terms = new Int32Array(count);
  for (let n = 0; n < count; n++) terms[n] = first + n * step;
  return terms;
}

/** The matrix from `source` to `target` that applies a rule along each axis in turn, to each field. It stores no entries. */
export class Transfer implements MatOperations {
  readonly #forward: TensorProduct;
  readonly #backward: TensorProduct;
  /** The points of the source that this rank draws on or owns. */
  readonly #box: Box;
  /** For a vector on that box, unless on all ranks it has only the owned points. */
  readonly #ghosted: { readonly exchange: GhostExchange; readonly array: Float64Array } | undefined;

  constructor(
    private readonly context: Context,
    kind: keyof typeof RULES,
    private readonly source: Grid,
    target: Grid,
  ) {
    const factors =
      kind === 'interpolation' ? factorsBetween(source, target) : factorsBetween(target, source);
    const rule = RULES[kind][source.plan.centering];
    const { dof, ownedBox, comm } = source;
    const axes = triple((d) =>
      alongAxis(
        (index) => rule(index, factors[d]),
        kind === 'interpolation' ? factors[d] : 1,
        target.ownedBox.ranges[d],
        ownedBox.ranges[d],
      ),
    );
    this.#forward = new TensorProduct(
      context.execution,
      axes.map(({ matrix }) => matrix),
      dof,
    );
    this.#backward = new TensorProduct(
      context.execution,
      axes.map(({ transpose }) => transpose),
      dof,
    );
    const box = (this.#box = new Box(
      triple((d) => axes[d].stretch),
      1,
    ));
    if (comm.any(box.pointCount > ownedBox.pointCount))
      this.#ghosted = {
        exchange: source.createExchange('box', dof, box),
        array: allocate(Float64Array, box.pointCount * dof),
      };
  }

  mult(x: Vec, y: Vec): void {
    this.multAdd(1, x, undefined, y);
  }

  multAdd(alpha: number, x: Vec, b: Vec | undefined, y: Vec): void {
    const ghosted = this.#ghosted;
    ghosted?.exchange.beginGlobalToLocal(x.array, ghosted.array, 'insert').wait();
    this.#forward.multAdd(alpha, (ghosted ?? x).array, b?.array, y.array);
    this.context.log.addFlops(2 * this.#forward.entryCount);
  }

  multTranspose(x: Vec, y: Vec): void {
    this.multTransposeAdd(x, undefined, y);
  }

  multTransposeAdd(x: Vec, b: Vec | undefined, y: Vec): void {
    const ghosted = this.#ghosted;
    this.context.log.addFlops(2 * this.#backward.entryCount);
    if (!ghosted) return this.#backward.multAdd(1, x.array, b?.array, y.array);
    this.#backward.multAdd(1, x.array, undefined, ghosted.array);
    ghosted.exchange.beginLocalToGlobal(ghosted.array, (b ? y.copyFrom(b) : y.fill(0)).array, 'add').wait();
  }

  getRows(): Rows {
    return this.#forward.toRows(this.source.pointNumbers(this.#box));
  }
}

const options = {
  from: objectOption<DM>('The da whose vectors it takes'),
  to: objectOption<DM>('The da whose vectors it gives'),
  rule: {
    type: 'choice',
    choices: ['interpolation', 'injection'],
    default: 'interpolation',
    help: 'Whether it interpolates to a finer grid, or injects into a coarser one',
  },
} as const;

const gridOf = (dm: DM | undefined): Grid =>
  dm ? insideOf(dm).grid : invalid('A gridtransfer needs the two grids "from" and "to", given in code.');

export const transfer = defineMat({
  name: 'gridtransfer',
  summary: 'The interpolation or the injection between two grids of type da, applied axis by axis',
  pinned: true,
  options,
  shape: ({ from, to }) => ({ rowLayout: gridOf(to).layout, columnLayout: gridOf(from).layout }),
  create: ({ context }, { from, to, rule }) => new Transfer(context, rule, gridOf(from), gridOf(to)),
});
