import { consecutive, joined, type Mat } from '@resolvent/core';
import { discard, type BlockCsr, type Excerpt } from '@resolvent/native';
import { Neighbourhood, unknownsOf } from './neighbourhood.js';

/**
 * This rank's part of a matrix with a block for each pair of nodes. Ghost rows are copies of other ranks' rows, or else
 * terms that are yet to be added to them. The functions here are collective, and use up the rows that they are given.
 */
export interface NodeRows {
  readonly blocks: BlockCsr;
  readonly rows: Neighbourhood;
  readonly columns: Neighbourhood;
}

export const free = ({ rowPointers, columns, values }: BlockCsr): void =>
  discard(rowPointers, columns, values);

/** Rows on their way between ranks, with global indices. */
type Parcel = readonly [
  rows: Float64Array,
  rowPointers: ArrayLike<number>,
  columns: Float64Array,
  values: Float64Array,
];

/** One message, since each exchange involves all ranks: the number of rows, and then the parts. */
const wrap = (parcel: Parcel): Float64Array => joined(Float64Array, [[parcel[0].length], ...parcel]);

function unwrap(message: Float64Array): Parcel {
  let place = 1;
  const next = (length: number): Float64Array => message.subarray(place, (place += length));
  const [rows, rowPointers] = [next(message[0]), next(message[0] + 1)];
  return [rows, rowPointers, next(rowPointers[rows.length]), message.subarray(place)];
}

/** The own rows, joined by those that arrive when each rank has sent others the rows that it names for them. */
function exchanged(
  { blocks, rows, columns }: NodeRows,
  sent: Map<number, Float64Array>,
  target: Neighbourhood,
): NodeRows {
  const { kernels, layout } = rows;
  const indices = columns.indices();
  const messageOf = (names: Float64Array): Float64Array => {
    const excerpt = { matrix: blocks, from: rows.placesOf(names), to: consecutive(Int32Array, names.length) };
    const some = kernels.join(names.length, columns.size, [excerpt]);
    return wrap([names, some.rowPointers, kernels.gather(indices, some.columns), some.values]);
  };
  const outgoing = new Map([...sent].map(([rank, names]) => [rank, messageOf(names)]));
  const parcels = [...layout.comm.exchange(Float64Array, outgoing).values()].map(unwrap);

  const wider = columns.including(...parcels.map(([, , reached]) => reached));
  const own = {
    matrix: blocks,
    from: Int32Array.of(rows.firstOwned),
    to: Int32Array.of(target.firstOwned),
    length: layout.localSize,
    columnMap: wider.placesOf(indices),
  };
  const arrived = parcels.map(([names, pointers, reached, values]): Excerpt => {
    const arrays = { rowPointers: new Int32Array(pointers), columns: wider.placesOf(reached), values };
    const matrix = { ...blocks, rowCount: names.length, columnCount: wider.size, ...arrays };
    return { matrix, from: consecutive(Int32Array, names.length), to: target.placesOf(names) };
  });
  const all = kernels.join(target.size, wider.size, [own, ...arrived]);
  free(blocks);
  return { blocks: all, rows: target, columns: wider };
}

/** With copies of the rows that are the ghosts of `nodes`. */
export function fetched(matrix: NodeRows, nodes: Neighbourhood): NodeRows {
  const { comm } = nodes.layout;
  return comm.size === 1
    ? matrix
    : exchanged(matrix, comm.exchange(Float64Array, nodes.ghostsByOwner()), nodes);
}

/** Sends the ghost rows to their owners, and replaces the content of a matrix by the sums. */
export function store(terms: NodeRows, into: Mat): void {
  const { kernels, layout } = terms.rows;
  const { blocks, columns } =
    layout.comm.size === 1
      ? terms
      : exchanged(terms, terms.rows.ghostsByOwner(), new Neighbourhood(kernels, layout));
  const numbers = kernels.expanded(blocks);
  if (numbers !== blocks) free(blocks);
  const indices = (): Float64Array => unknownsOf(columns.indices(), blocks.width ?? 1);
  const global =
    layout.comm.size === 1
      ? numbers.columns
      : into.columnCount < 2 ** 31
        ? kernels.gatherIndices(new Int32Array(indices()), numbers.columns)
        : kernels.gather(indices(), numbers.columns);
  into.setRows({ rowPointers: numbers.rowPointers, columns: global, values: numbers.values });
  free(numbers);
  if (global !== numbers.columns) discard(global);
}
