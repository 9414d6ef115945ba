import type { Context, DM, Evaluation, Layout, Mat } from '@resolvent/core';
import { Model, type Pattern } from './model.js';
import type { Library } from './options.js';

type Box = Readonly<Record<'i0' | 'j0' | 'k0' | 'i1' | 'j1' | 'k1', number>>;

/** What is read of a DM of type da. */
interface Grid {
  readonly dimension: number;
  readonly dof: number;
  readonly sizes: readonly number[];
  readonly owned: Box;
  readonly ghosted: Box;
}

/** The fields of `resolvent_grid`. */
function describeGrid(dm: DM): Int32Array {
  const { dimension, dof, sizes, owned, ghosted } = dm.as('da') as unknown as Grid;
  const corners = ({ i0, j0, k0, i1, j1, k1 }: Box): number[] => [i0, j0, k0, i1, j1, k1];
  return Int32Array.of(dimension, dof, ...sizes, ...corners(owned), ...corners(ghosted));
}

/** The pattern of a matrix, and where its entries lie among the library's, if some of those are left out. */
interface Entries extends Pattern {
  readonly places?: Int32Array;
}

/** A ghost beyond a boundary or a subdomain is no unknown, so a derivative by it is left out. */
function inGlobalColumns({ rowPointers, columns }: Pattern, dm: DM): Entries {
  const global = dm.localToGlobalMap.toGlobal(columns);
  if (!global.includes(-1)) return { rowPointers, columns: global };
  const places: number[] = [];
  const kept = rowPointers.map((end, row) => {
    for (let k = rowPointers[row - 1] ?? 0; k < end; k++) if (global[k] >= 0) places.push(k);
    return places.length;
  });
  return {
    rowPointers: kept,
    columns: global.filter((column) => column >= 0),
    places: Int32Array.from(places),
  };
}

/** A library's equations on one layout or grid. Its operations are collective. */
export class Equations {
  readonly model: Model;
  #entries?: Entries;
  #values?: Float64Array;

  constructor(
    private readonly context: Context,
    library: Library,
    readonly layout: Layout,
    private readonly dm?: DM,
  ) {
    const frame = { context, rowLayout: layout, columnLayout: layout };
    this.model = new Model(library, frame, 'residual', dm && describeGrid(dm));
  }

  /** With the library's pattern, and zeros. */
  createMat(): Mat {
    const { rowPointers, columns } = this.#pattern();
    const values = new Float64Array(columns.length);
    return this.context.createMat({ rows: this.layout }).setRows({ rowPointers, columns, values });
  }

  jacobian(x: Float64Array, J: Mat, evaluation: Evaluation): void {
    const { rowPointers, columns, places } = this.#pattern();
    const all = (this.#values ??= new Float64Array(this.model.has.max_entries)).fill(0);
    this.model.map('jacobian', x, all, evaluation);
    // No place is before the one that it moves to.
    places?.forEach((place, k) => (all[k] = all[place]));
    J.setRows({ rowPointers, columns, values: all.subarray(0, columns.length) });
  }

  #pattern(): Entries {
    const { model, dm, layout } = this;
    return (this.#entries ??= dm
      ? inGlobalColumns(model.pattern(dm.localLayout.size), dm)
      : model.pattern(layout.size));
  }
}
