import { Halo, ResolventError, type Layout, type Mat, type RowsAndColumns } from '@resolvent/core';
import { allocate, discard, type Csr, type DerivedPattern, type SparseAlgebra } from '@resolvent/native';
import { fetched } from './exchange.js';
import { concatenate, Numbering } from './numbering.js';
import { gathering, inPlace, recomputed, sourceOf, spread, stored, type Plan } from './plan.js';
import { Filler } from './reuse.js';

const repeatedColumn = (column: number): ResolventError =>
  new ResolventError('INVALID_ARGUMENT', `Column ${column} is listed twice for one submatrix.`);

/** The rows of A that this rank owns, and those that are listed. */
function withRows(A: Plan, lists: readonly Float64Array[]): Plan {
  return fetched(A, A.rows.including(...lists));
}

/** Notes the new index of each listed one that this rank owns. Returns the places in the list of the others. */
function noteOwn(places: Float64Array, start: number, listed: Float64Array, newStart: number): number[] {
  const abroad: number[] = [];
  for (let k = 0; k < listed.length; k++) {
    const local = listed[k] - start;
    if (local < 0 || local >= places.length) abroad.push(k);
    else if (places[local] < 0) places[local] = newStart + k;
    else throw repeatedColumn(listed[k]);
  }
  return abroad;
}

/** Collective. For each index of `from` that this rank owns, its place in the ranks' lists, laid out as `to`; or -1. */
function newIndices(from: Layout, listed: Float64Array, to: Layout): Float64Array {
  const { comm } = from;
  const places = allocate(Float64Array, from.localSize).fill(-1);
  const abroad = comm.agree(() => noteOwn(places, from.start, listed, to.start));
  if (!comm.any(abroad.length > 0)) return places;

  const halo = new Halo(
    from,
    abroad.map((k) => listed[k]),
  );
  const recorded = Float64Array.from(abroad, (k) => to.start + k);
  halo.beginReverse(recorded, places, 'insert').wait();

  // Of two ranks' claims to an index, or one rank's, only one has survived.
  halo.beginForward(places, recorded).wait();
  comm.agree(() => {
    let next = 0;
    const lost = listed.findIndex(
      (index, k) => (from.owns(index) ? places[index - from.start] : recorded[next++]) !== to.start + k,
    );
    if (lost >= 0) throw repeatedColumn(listed[lost]);
  });
  return places;
}

/** A distributed submatrix, laid out as C. A is copied only if rows must travel. */
export function planSubMatrix(kernels: SparseAlgebra, C: Mat, A: Mat, part: RowsAndColumns): Plan {
  const places = newIndices(A.columnLayout, part.columns, C.columnLayout);
  const needed = new Numbering(kernels, A.rowLayout).including(part.rows);
  const source = A.comm.any(needed.ghosts.length > 0)
    ? sourceOf(fetched(stored(kernels, A), needed))
    : inPlace(kernels, A);
  const renamed = spread(source.columns, places);
  const columns = new Numbering(kernels, C.columnLayout).including(renamed);
  const [rows, columnMap] = [source.rows.placesOf(part.rows), columns.placesOf(renamed)];
  discard(places, renamed);
  const select = (): Csr => kernels.selectRows(source.read(), rows, columnMap, columns.size);
  return recomputed(select, new Numbering(kernels, C.rowLayout), columns);
}

/** Submatrices that lie on this rank alone. They share one exchange of the rows that any of them needs. */
export class GatheredSubMatrices {
  readonly #fetchValues: () => Float64Array;
  readonly #fillers: Filler[];
  #values: Float64Array = new Float64Array(0);

  constructor(kernels: SparseAlgebra, targets: readonly Mat[], A: Mat, parts: readonly RowsAndColumns[]) {
    const source = withRows(
      stored(kernels, A),
      parts.map(({ rows }) => rows),
    );
    const columnMap = new Int32Array(source.columns.size).fill(-1);
    const planPart = ({ rows, columns }: RowsAndColumns, k: number): Filler => {
      assertDistinct(columns);
      const places = source.columns.placesOf(columns);
      for (let j = 0; j < places.length; j++) if (places[j] >= 0) columnMap[places[j]] = j;
      const selected = kernels.select(source.pattern, source.rows.placesOf(rows), columnMap, columns.length);
      for (const place of places) if (place >= 0) columnMap[place] = -1;
      return this.#fillerOf(
        selected,
        new Numbering(kernels, targets[k].rowLayout),
        new Numbering(kernels, targets[k].columnLayout),
      );
    };
    this.#fillers = A.comm.agree(() => parts.map(planPart));
    this.#fetchValues = source.values;
  }

  fill(targets: readonly Mat[]): void {
    this.#values = this.#fetchValues();
    this.#fillers.forEach((filler, k) => filler.fill(targets[k]));
    this.#values = new Float64Array(0);
  }

  #fillerOf(selected: DerivedPattern, rows: Numbering, columns: Numbering): Filler {
    return new Filler(gathering(selected, rows, columns, () => this.#values));
  }
}

function assertDistinct(columns: Float64Array): void {
  if (columns.every((column, k) => k === 0 || columns[k - 1] < column)) return;
  const repeated = columns.toSorted().find((column, k, sorted) => column === sorted[k - 1]);
  if (repeated !== undefined) throw repeatedColumn(repeated);
}

/** Each level follows only the rows that the level before brought in. */
export function increaseOverlap(
  kernels: SparseAlgebra,
  A: Mat,
  sets: readonly Float64Array[],
  levels: number,
): Float64Array[] {
  const distinct = (indices: Float64Array): Float64Array => kernels.indicesOutside(indices, 0, 0);
  let grown = sets.map(distinct);
  let frontiers = grown;
  const own = levels > 0 ? stored(kernels, A) : undefined;
  for (
    let level = 0;
    own && level < levels && A.comm.any(frontiers.some(({ length }) => length > 0));
    level++
  ) {
    const { pattern, rows, columns } = withRows(own, frontiers);
    const indices = columns.indices();
    frontiers = frontiers.map((frontier, k) =>
      difference(kernels.gather(indices, kernels.reach(pattern, rows.placesOf(frontier))), grown[k]),
    );
    grown = grown.map((set, k) => distinct(concatenate([set, frontiers[k]])));
  }
  return grown;
}

/** The indices of one ascending list that another lacks. */
function difference(indices: Float64Array, known: Float64Array): Float64Array {
  let next = 0;
  return indices.filter((index) => {
    while (known[next] < index) next++;
    return known[next] !== index;
  });
}
