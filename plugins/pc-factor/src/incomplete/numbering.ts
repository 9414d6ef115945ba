import type { Csr, Vec } from '@resolvent/core';
import { allocate, incompleteKernels, pickEntries, placeEntries } from '@resolvent/native';

type Entries = Float64Array;
export type Axis = 'rows' | 'columns';

/** The old index of each new one. `undefined` is the identity, which costs nothing. */
type Order = Int32Array | undefined;

function unlessIdentity(order: Order): Order {
  for (let i = 0; order && i < order.length; i++) if (order[i] !== i) return order;
  return undefined;
}

function compose(first: Order, second: Order): Order {
  return unlessIdentity(first && second ? second.map((index) => first[index]) : (first ?? second));
}

/** The orders in which a factorisation takes the rows and the columns of its matrix. */
export class Numbering {
  #work: Entries | undefined;

  constructor(
    readonly rows?: Order,
    readonly columns?: Order,
  ) {}

  get isNatural(): boolean {
    return !this.rows && !this.columns;
  }

  /** This numbering, and then further orders of the renumbered matrix. */
  followedBy(rows: Order, columns: Order): Numbering {
    return new Numbering(compose(this.rows, rows), compose(this.columns, columns));
  }

  renumber(matrix: Csr): Csr {
    if (this.isNatural) return matrix;
    const identity = (): Int32Array => new Int32Array(matrix.rowCount).map((_, index) => index);
    return incompleteKernels.renumber(matrix, this.rows ?? identity(), this.columns ?? identity());
  }

  /** Runs `solve` on renumbered vectors, where b is numbered as one axis and x as another. Its two arrays may be one. */
  around(
    [from, to]: readonly [Axis, Axis],
    { array: b, context: { execution } }: Vec,
    { array: x }: Vec,
    solve: (b: Entries, x: Entries) => void,
  ): void {
    if (this.isNatural) return solve(b, x);
    const [before, after, work] = [this[from], this[to], (this.#work ??= allocate(Float64Array, b.length))];
    if (before) pickEntries(execution, before, b, work);
    solve(before ? work : b, after ? work : x);
    if (after) placeEntries(execution, after, work, x);
  }
}
