import type { Mat } from '@resolvent/core';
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

const counting = (length: number): Int32Array => new Int32Array(length).map((_, k) => k);

/** The own rows, joined by those that arrive when each rank has sent others the rows that it names for them. */
function exchanged(
  { blocks, rows, columns }: NodeRows,
  sent: Map<number, Float64Array>,
  target: Neighbourhood,
): NodeRows {
  const { algebra, layout } = rows;
  const { comm } = layout;
  const indices = columns.globalIndices();
  const parcels = [...sent].map(([rank, names]) => {
    const excerpt = { matrix: blocks, from: rows.placesOf(names), to: counting(names.length) };
    return [rank, algebra.join(names.length, columns.size, [excerpt])] as const;
  });
  const outgoing = <Part>(partOf: (parcel: BlockCsr) => Part): Map<number, Part> =>
    new Map(parcels.map(([rank, parcel]) => [rank, partOf(parcel)]));
  const names = comm.exchange(Float64Array, sent);
  const pointers = comm.exchange(
    Int32Array,
    outgoing((parcel) => parcel.rowPointers),
  );
  const reached = comm.exchange(
    Float64Array,
    outgoing((parcel) => algebra.gather(indices, parcel.columns)),
  );
  const values = comm.exchange(
    Float64Array,
    outgoing((parcel) => parcel.values),
  );

  const wider = columns.including(...reached.values());
  const own = {
    matrix: blocks,
    from: Int32Array.of(rows.first),
    to: Int32Array.of(target.first),
    length: layout.localSize,
    columnMap: wider.placesOf(indices),
  };
  const arrived = [...names].map(([rank, ofRows]): Excerpt => {
    const arrays = {
      rowPointers: pointers.get(rank) as Int32Array,
      columns: wider.placesOf(reached.get(rank) ?? new Float64Array(0)),
      values: values.get(rank) ?? new Float64Array(0),
    };
    const matrix = { ...blocks, rowCount: ofRows.length, columnCount: wider.size, ...arrays };
    return { matrix, from: counting(ofRows.length), to: target.placesOf(ofRows) };
  });
  const joined = algebra.join(target.size, wider.size, [own, ...arrived]);
  free(blocks);
  return { blocks: joined, rows: target, columns: wider };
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
  const { algebra, layout } = terms.rows;
  const { blocks, columns } =
    layout.comm.size === 1
      ? terms
      : exchanged(terms, terms.rows.ghostsByOwner(), new Neighbourhood(algebra, layout));
  const numbers = algebra.expanded(blocks);
  if (numbers !== blocks) free(blocks);
  const indices = (): Float64Array => unknownsOf(columns.globalIndices(), blocks.width ?? 1);
  const global =
    layout.comm.size === 1
      ? numbers.columns
      : into.columnCount < 2 ** 31
        ? algebra.gatherIndices(new Int32Array(indices()), numbers.columns)
        : algebra.gather(indices(), numbers.columns);
  into.setRows({ rowPointers: numbers.rowPointers, columns: global, values: numbers.values });
  free(numbers);
  if (global !== numbers.columns) discard(global);
}
