import {
  defineMat,
  ResolventError,
  Stash,
  type Csr,
  type InsertMode,
  type Layout,
  type MatAssembly,
  type MatFrame,
  type NewEntryRefusal,
  type RowArrays,
} from '@resolvent/core';
import { measureSkew, mirrorTriangle, type GivenRows } from '@resolvent/native';
import { Sparse } from './sparse.js';
import { typedRows, type SplitStorage } from './split-storage.js';

/** Asymmetry below this, relative to the norm of the entries, is put down to rounding. */
const ROUNDING = 1e-11;

/**
 * Takes the entries on and above the diagonal. One that lies in a diagonal block, or that joins two ranks, is stored
 * at its mirror image too. So each rank can list its whole rows, and a product needs one exchange, not two.
 */
class UpperAssembly implements MatAssembly {
  readonly #mirrored = new Stash();

  constructor(
    private readonly storage: SplitStorage,
    private readonly layout: Layout,
  ) {}

  setValue(localRow: number, column: number, value: number, mode: InsertMode): void {
    const { storage, layout } = this;
    const row = layout.start + localRow;
    if (column < row) return;
    storage.setValue(localRow, column, value, mode);
    if (column >= layout.end) this.#mirrored.add(layout.ownerOf(column), column, row, value);
    else if (column > row && column - row < layout.blockSize - (localRow % layout.blockSize))
      storage.setValue(column - layout.start, row, value, mode);
  }

  assemble(mode: InsertMode, refuse?: NewEntryRefusal): boolean {
    const { storage, layout } = this;
    this.#mirrored.deliver(layout.comm, (row, column, value) =>
      storage.setValue(row - layout.start, column, value, mode),
    );
    const grew = storage.assemble(mode, refuse);
    if (grew) this.#mirrored.clear();
    return grew;
  }

  setRows(given: RowArrays): boolean {
    const rows = typedRows(given);
    this.#assertSymmetric(rows);
    this.#mirrored.clear();
    return this.storage.setRows(rows);
  }

  /** Collective. */
  #assertSymmetric(rows: GivenRows): void {
    const { comm, start } = this.layout;
    const { skew, scale } = measureSkew(rows, start);
    if (Math.abs(comm.sum(skew)) <= ROUNDING * comm.sum(scale)) return;
    throw new ResolventError(
      'NOT_SYMMETRIC',
      'Mat type sbaij holds only symmetric matrices, and this one is not. Give both triangles, or use aij or baij.',
    );
  }
}

class Sbaij extends Sparse {
  readonly onlySymmetric = true;
  readonly assembly = new UpperAssembly(this.storage, this.frame.rowLayout);

  override getDiagonalBlock(): Csr {
    return mirrorTriangle(this.own.toCsr(), this.frame.rowLayout.blockSize);
  }

  override getValue(localRow: number, column: number): number {
    const { start } = this.frame.rowLayout;
    const isMirrored = column >= start && column < start + localRow;
    return isMirrored ? super.getValue(column - start, start + localRow) : super.getValue(localRow, column);
  }
}

function blockSizeOf({ rowLayout, columnLayout }: MatFrame): number {
  if (rowLayout.matches(columnLayout) && rowLayout.blockSize === columnLayout.blockSize)
    return rowLayout.blockSize;
  throw new ResolventError(
    'SIZE_MISMATCH',
    `Mat type sbaij needs its rows and columns laid out alike, not ${rowLayout} rows in blocks ` +
      `of ${rowLayout.blockSize} and ${columnLayout} columns in blocks of ${columnLayout.blockSize}.`,
  );
}

export const sbaij = defineMat({
  name: 'sbaij',
  aliases: ['seqsbaij', 'mpisbaij'],
  summary: 'A symmetric matrix, as the dense blocks of its upper triangle',
  create(frame) {
    const size = blockSizeOf(frame);
    return new Sbaij(frame, { height: size, width: size, upper: true });
  },
});
