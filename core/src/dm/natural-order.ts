import { Layout } from '../comm/layout.js';
import type { Context } from '../context/context.js';
import type { AO } from '../is/ao.js';
import { Halo } from '../comm/halo.js';
import { consecutive } from '../lists.js';
import type { Mat } from '../mat/mat.js';
import { Vec } from '../vec/vec.js';

/** A numbering of a DM's unknowns that does not depend on the ranks. Its operations are collective. */
export class NaturalOrder {
  #halo: Halo | undefined;

  /** Without `listIndices`, it is the global numbering. */
  constructor(
    private readonly context: Context,
    private readonly layout: Layout,
    private readonly listIndices?: () => Float64Array,
  ) {}

  /** Whether it differs from the global numbering. */
  get permutes(): boolean {
    return this.listIndices !== undefined;
  }

  /** The natural index of each of this rank's unknowns. Not collective. */
  indices(): Float64Array {
    const { localSize, start } = this.layout;
    return this.listIndices?.() ?? consecutive(Float64Array, localSize, start);
  }

  /** The global index of each of this rank's entries of a vector in natural order. */
  inverse(): Float64Array {
    const { localSize, start } = this.layout;
    const inverse = consecutive(Float64Array, localSize, start);
    if (this.permutes) this.#plan().beginReverse(inverse, inverse, 'insert').wait();
    return inverse;
  }

  /** Its application numbering is the natural one. */
  createAO(): AO {
    return this.context.createAO({
      comm: this.layout.comm,
      application: this.indices(),
      ignoreOptions: true,
    });
  }

  /** A new vector with the entries of `global` in natural order. */
  fromGlobal(global: Vec): Vec {
    const from = this.layout.comm.agree(() => Vec.arrayOf(global, this.layout, 'The global vector'));
    const size = this.layout.withoutDM();
    const natural = this.context.createVec({ size, name: global.name, ignoreOptions: true });
    if (this.permutes) this.#plan().beginReverse(from, natural.array, 'insert').wait();
    else natural.array.set(from);
    return natural;
  }

  /** Fills `global`, which may be `natural` itself. */
  toGlobal(natural: Vec, global: Vec): Vec {
    const from = Vec.arrayOf(natural, this.layout, 'The vector in natural order');
    const to = Vec.arrayOf(global, this.layout, 'The global vector');
    if (this.permutes) this.#plan().beginForward(from, to).wait();
    else to.set(from);
    return global;
  }

  #plan(): Halo {
    return (this.#halo ??= new Halo(this.layout, this.indices()));
  }
}

/** The natural order of the DM that a layout comes from, if it differs from the global one. */
export function reorderingOf(layout: unknown): NaturalOrder | undefined {
  const order = layout instanceof Layout ? layout.dm?.naturalOrder : undefined;
  return order?.permutes ? order : undefined;
}

/** Collective. A copy of A with its rows and columns taken to, or from, their natural orders. None if it would equal A. */
export function reordered(
  A: Mat,
  layouts: readonly [rows: unknown, columns: unknown],
  way: 'inverse' | 'indices',
): Mat | undefined {
  const orders = layouts.map(reorderingOf);
  if (!orders.some(Boolean) || !A.has('getRows')) return undefined;
  const [rows, columns] = [A.rowLayout, A.columnLayout].map((layout, side) =>
    (orders[side] ?? new NaturalOrder(A.context, layout))[way](),
  );
  using permuted = A.permute(rows, columns);
  const [rowLayout, columnLayout] = [A.rowLayout, A.columnLayout].map((layout) =>
    way === 'inverse' ? layout.withoutDM() : layout,
  );
  const { name, scalar, symmetric } = A;
  const type = way === 'inverse' ? 'aij' : A.type;
  return A.context
    .createMat({ type, name, scalar, symmetric, rows: rowLayout, columns: columnLayout, ignoreOptions: true })
    .setRows(permuted.getRows());
}
