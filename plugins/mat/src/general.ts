import { defineMat, type LocalRows, type Row } from '@resolvent/core';
import { Sparse } from './sparse.js';

/** A sparse matrix that stores every entry that it lists. */
class General extends Sparse {
  readonly assembly = this.storage;

  getRow(localRow: number): Row {
    return this.storage.getRow(localRow);
  }

  getLocalRows(): LocalRows {
    return this.storage.getLocalRows();
  }

  viewLocalRows(): LocalRows & { own: unknown } {
    return this.storage.viewLocalRows();
  }

  shareDiagonalBlock(): unknown {
    return this.own;
  }

  getStoredValues(): Float64Array {
    return this.storage.getValues();
  }

  setStoredValues(values: Float64Array): void {
    this.storage.setValues(values);
  }
}

export const aij = defineMat({
  name: 'aij',
  aliases: ['seqaij', 'mpiaij'],
  summary: 'Sparse rows, in a storage chosen from the pattern',
  needless: { mat_no_inode: 'aij never merges rows', mat_inode_limit: 'aij never merges rows' },
  create: (frame) => new General(frame, 'fastest'),
});

export const baij = defineMat({
  name: 'baij',
  aliases: ['seqbaij', 'mpibaij'],
  summary: "Sparse rows of dense blocks, of the matrix's block size",
  create: (frame) =>
    new General(frame, {
      height: frame.rowLayout.blockSize,
      width: frame.columnLayout.blockSize,
      upper: false,
    }),
});

export const sell = defineMat({
  name: 'sell',
  aliases: ['seqsell', 'mpisell'],
  summary: 'Sliced ELLPACK: slices of 8 rows, padded to one length',
  create: (frame) => new General(frame, 'ellpack'),
});
