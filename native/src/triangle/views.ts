import { addon } from '../addon.js';
import { arraysOf, type PackedMatrix } from '../sparse/packed.js';
import { Triangle, type Lease } from './triangle.js';

export type Side = 'lower' | 'upper';

interface Plan {
  readonly index: Uint8Array;
  readonly diagonalCount: number;
}

interface Kernels {
  canViewTriangles(index: Uint8Array): boolean;
  planView(
    index: Uint8Array,
    ends: Int32Array,
    fromUpper: boolean,
    transposed: boolean,
    weighsColumns: boolean,
  ): Plan;
  bindView(view: Uint8Array, index: Uint8Array, values: Float64Array): void;
}

/** Triangles that are swept within the storage of matrices of one pattern. */
export class Views {
  readonly #kernels = addon<Kernels>();
  readonly #plans: (Plan | undefined)[] = [];

  constructor(
    private readonly execution: number,
    private readonly ends: Int32Array,
    readonly pattern: symbol,
  ) {}

  static suit(matrix: PackedMatrix): boolean {
    return addon<Kernels>().canViewTriangles(arraysOf(matrix)[0]);
  }

  /** A side of the matrix, or its transpose, with its rows or its columns multiplied by the weights, if there are any. */
  of(
    lease: Lease,
    matrix: PackedMatrix,
    side: Side,
    transposed: boolean,
    weights: Float64Array,
    weighsColumns: boolean,
  ): Triangle {
    const [packing, values] = arraysOf(matrix);
    const fromUpper = side === 'upper';
    const variant = 4 * Number(fromUpper) + 2 * Number(transposed) + Number(weighsColumns);
    const plan = (this.#plans[variant] ??= this.#kernels.planView(
      packing,
      this.ends,
      fromUpper,
      transposed,
      weighsColumns,
    ));
    this.#kernels.bindView(plan.index, packing, values);
    return new Triangle(
      lease,
      [this.execution, plan.index, values, weights],
      // Counting each side would take a pass, and the sum of the two is right as it is.
      Math.max(0, matrix.entryCount - matrix.rowCount) / 2,
      plan.diagonalCount * matrix.rowCount * values.BYTES_PER_ELEMENT,
      () => this.of(lease, matrix, side, !transposed, weights, !weighsColumns),
    );
  }
}
