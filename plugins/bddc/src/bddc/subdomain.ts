import {
  indicesOf,
  ResolventError,
  type Comm,
  type Context,
  type Csr,
  type IndexList,
  type Mat,
  type NullSpace,
} from '@resolvent/core';
import { pick, placesWhere, positionsIn, range } from '../support/lists.js';
import { marksOf, Restriction } from '../support/restriction.js';
import { Sharing } from '../support/sharing.js';
import { blockOf, forEachEntry, measureRows } from '../support/sparse.js';

/** Mirror images that differ by no more than this, beside the largest entry, owe it to rounding. */
const ROUNDING = 1e-13;

/** The places of the unknowns that have a nonzero entry here. The others, such as unused ghosts, play no part. */
function activePlaces(A: Csr, indices: Float64Array, rank: number): Int32Array {
  const [hasRow, hasColumn] = [new Uint8Array(A.rowCount), new Uint8Array(A.rowCount)];
  forEachEntry(A, (i, j, value) => {
    if (value !== 0 && indices[i] >= 0 && indices[j] >= 0) hasRow[i] = hasColumn[j] = 1;
  });
  const stray = hasColumn.findIndex((has, j) => has > hasRow[j]);
  if (stray < 0) return placesWhere(A.rowCount, (i) => hasRow[i] === 1);
  throw new ResolventError(
    'PC_FAILED',
    `The matrix of subdomain ${rank} has a column for unknown ${indices[stray]}, but no row. ` +
      'Add whole element matrices; or insert assembled rows, which are then divided among the subdomains.',
  );
}

/** One rank's unknowns, numbered with the interior first and then the interface, and their matrix. */
export class Subdomain {
  readonly context: Context;
  readonly comm: Comm;
  readonly A: Csr;
  /** The place that each unknown has in the numbering of the matrix's subdomain. */
  readonly origins: Int32Array;
  readonly restriction: Restriction;
  /** Of the interface, in the same order. */
  readonly sharing: Sharing;
  readonly interior: Int32Array;
  readonly interface: Int32Array;
  readonly diagonal: Float64Array;
  /** For each row, the sum of the magnitudes off the diagonal. */
  readonly coupling: Float64Array;
  /** These two hold for all subdomains, or for none. The second is symmetry with a positive diagonal. */
  readonly isSymmetric: boolean;
  readonly seemsDefinite: boolean;

  /** Collective. */
  constructor(readonly whole: Mat) {
    const { context, comm, rowLayout: layout } = whole;
    const { matrix, map } = whole.subdomain;
    const [given, indices] = [matrix.getDiagonalBlock(), map.indices];
    const active = comm.agree(() => activePlaces(given, indices, comm.rank));
    const sharing = new Sharing(layout, pick(indices, active));
    const onInterface = positionsIn(sharing.places, active.length);
    const order = new Int32Array(active.length);
    order.set(placesWhere(active.length, (k) => onInterface[k] < 0));
    order.set(sharing.places, active.length - sharing.size);

    this.context = context;
    this.comm = comm;
    this.sharing = sharing;
    this.origins = order.map((k) => active[k]);
    this.restriction = new Restriction(layout, pick(indices, this.origins));
    this.interior = range(0, active.length - sharing.size);
    this.interface = range(this.interior.length, active.length);
    this.A = blockOf(context, given, this.origins);
    ({ diagonal: this.diagonal, coupling: this.coupling } = measureRows(this.A));
    this.isSymmetric = !comm.any(!matrix.isSymmetric(ROUNDING));
    this.seemsDefinite = this.isSymmetric && !comm.any(this.diagonal.some((entry) => !(entry > 0)));
    this.#assertCovers();
  }

  get size(): number {
    return this.A.rowCount;
  }

  /** The global index of each unknown. */
  get indices(): Float64Array {
    return this.restriction.indices;
  }

  /** A view of the part of an array that lies on the interface. */
  onInterface(values: Float64Array): Float64Array {
    return values.subarray(this.interior.length);
  }

  block(rows: Int32Array, columns = rows): Csr {
    return blockOf(this.context, this.A, rows, columns);
  }

  /** Collective. 1 for each unknown that is in the list of any rank, and 0 for the others. */
  marks(list: IndexList | undefined, name: string): Float64Array {
    const { comm, whole } = this;
    const listed = comm.agree(() => {
      const indices = indicesOf(list ?? [], `"${name}"`);
      for (const index of indices) whole.rowLayout.assertContains(index, `In "${name}", index`);
      return indices;
    });
    if (!comm.any(listed.length > 0)) return new Float64Array(this.size);
    return this.restriction.restrict(marksOf(whole.rowLayout, listed));
  }

  /** Collective. The basis of a space, on this subdomain. */
  restrictSpace(space: NullSpace | undefined): Float64Array[] {
    return (space?.basis(this.whole.rowLayout) ?? []).map(({ array }) => this.restriction.restrict(array));
  }

  #assertCovers(): void {
    const empty = this.restriction.assemble(new Float64Array(this.size).fill(1)).indexOf(0);
    const row = this.comm.firstValue(empty < 0 ? undefined : this.whole.rowLayout.start + empty);
    if (row !== undefined)
      throw new ResolventError('PC_FAILED', `The matrix is singular: row ${row} is zero in every subdomain.`);
  }
}
