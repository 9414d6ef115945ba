import { assertAlike, ResolventError, type Layout, type Mat, type Rows } from '@resolvent/core';
import { checkedMat } from './operands.js';
import { RowBuilder } from './row-builder.js';
import { Stacking } from './stacking.js';

/** Blocks row by row, where `null` or `undefined` is a block of zeros. */
export type GivenBlocks = readonly (readonly (Mat | null | undefined)[])[];

/** A block, in row i and column j of blocks. */
export interface Block {
  readonly mat: Mat;
  readonly i: number;
  readonly j: number;
}

/** The blocks of a nest, and how their rows and columns are numbered in it. */
export class NestGrid {
  readonly matrices: (Mat | undefined)[][];
  readonly blocks: Block[];
  readonly rows: Stacking;
  readonly columns: Stacking;

  constructor(given: GivenBlocks | undefined) {
    const width = given?.[0]?.length;
    if (!Array.isArray(given) || !width || given.some((row) => !Array.isArray(row) || row.length !== width))
      throw new ResolventError(
        'INVALID_ARGUMENT',
        'A nest Mat needs "blocks": rows of matrices, all of one length.',
      );
    this.matrices = (given as GivenBlocks).map((row, i) =>
      Array.from(row, (mat, j) =>
        mat === null || mat === undefined ? undefined : checkedMat(mat, `Block (${i}, ${j})`),
      ),
    );
    this.blocks = this.matrices.flatMap((row, i) => row.flatMap((mat, j) => (mat ? [{ mat, i, j }] : [])));
    this.rows = new Stacking(this.matrices.map((row, i) => sharedLayout(row, 'row', i)));
    this.columns = new Stacking(
      this.matrices[0].map((_, j) =>
        sharedLayout(
          this.matrices.map((row) => row[j]),
          'column',
          j,
        ),
      ),
    );
  }

  /** Whether the diagonal of the whole runs along those of the blocks (i, i). */
  get hasSquareDiagonalBlocks(): boolean {
    const [rows, columns] = [this.rows.parts, this.columns.parts];
    return rows.length === columns.length && rows.every((part, i) => part.matches(columns[i]));
  }

  /** This rank's rows of the whole, from `stored`: a matrix with rows for each of the blocks. */
  gatherRows(stored: readonly Mat[]): Rows {
    const parts = this.blocks.map((block, k) => ({ ...block, ...stored[k].getRows() }));
    const rows = new RowBuilder(
      this.rows.whole.localSize,
      parts.reduce((count, { values }) => count + values.length, 0),
    );
    this.rows.parts.forEach(({ localSize }, blockRow) => {
      const beside = parts.filter(({ i }) => i === blockRow);
      for (let row = 0; row < localSize; row++) {
        for (const { j, rowPointers, columns, values } of beside) {
          for (let k = rowPointers[row]; k < rowPointers[row + 1]; k++)
            rows.add(this.columns.toWhole(j, columns[k]), values[k]);
        }
        rows.endRow();
      }
    });
    return rows.finish();
  }
}

function sharedLayout(line: readonly (Mat | undefined)[], side: 'row' | 'column', index: number): Layout {
  const [first, ...others] = line.flatMap((mat) => mat?.[`${side}Layout`] ?? []);
  if (!first)
    throw new ResolventError('INVALID_ARGUMENT', `Block ${side} ${index} has no matrix to give it a size.`);
  for (const layout of others) assertAlike(first, layout, `the ${side}s in block ${side} ${index}`);
  return first;
}
