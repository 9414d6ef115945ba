import { csrArguments, type Csr, type CsrArguments } from '../csr.js';
import { arraysOf, type PackedMatrix } from './packed.js';

/**
 * Compressed rows whose entries are dense blocks, by default of 1 by 1, each stored column by column. Rows and columns
 * are counted in blocks, and columns may come in any order.
 */
export interface BlockCsr extends Csr {
  readonly height?: number;
  readonly width?: number;
}

/** One rank's rows, which kernels read where they lie. They see square blocks, and call a row of blocks a node. */
export interface RowView extends Csr {
  /** A `PackedMatrix` of the columns from node `first` on, if the compressed rows leave those out. */
  readonly own?: unknown;
  readonly first?: number;
  readonly nodeSize?: number;
}

export type BlockArguments = [...CsrArguments, height: number, width: number];
export type ViewArguments = [Uint8Array, Float64Array, ...CsrArguments, nodeSize: number, first: number];

export const blockArguments = (A: BlockCsr): BlockArguments => [
  ...csrArguments(A),
  A.height ?? 1,
  A.width ?? 1,
];

export function viewArguments(A: RowView): ViewArguments {
  const [index, values] = A.own ? arraysOf(A.own as PackedMatrix) : [new Uint8Array(0), new Float64Array(0)];
  return [index, values, ...csrArguments(A), A.nodeSize ?? 1, A.first ?? 0];
}
