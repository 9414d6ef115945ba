import { addon } from '../addon.js';
import { allocate } from '../memory.js';

/** One rank's rows of a distributed pattern. Its own columns are numbered first, and its ghosts after them. */
export interface LocalPattern {
  readonly rowPointers: Int32Array;
  readonly columns: Int32Array;
  /** The global index of each ghost, in rising order. */
  readonly ghosts: Float64Array;
}

type Kernel =
  'orderSmallestLast' | 'orderByIncidence' | 'colorFirstFit' | 'uncolorConflicts' | 'colorsSeparateRows';

function onPattern<Result>(
  kernel: Kernel,
  { rowPointers, columns }: LocalPattern,
  ...others: unknown[]
): Result {
  return addon<Record<Kernel, (...all: unknown[]) => Result>>()[kernel](rowPointers, columns, ...others);
}

function orderWith(kernel: Kernel, graph: LocalPattern): Int32Array {
  const order = new Int32Array(graph.rowPointers.length - 1);
  onPattern(kernel, graph, order);
  return order;
}

/** In each, a colour of -1 is none, and `colors` and `weights` have an entry for each own column and each ghost. */
export const coloringKernels = {
  /** From rows with global columns, of which this rank owns those from `start` to `end`. */
  localPattern(
    { rowPointers, columns: global }: { readonly rowPointers: Int32Array; readonly columns: Float64Array },
    { start, end }: { readonly start: number; readonly end: number },
  ): LocalPattern {
    const columns = allocate(Int32Array, global.length);
    const kernels = addon<{ numberColumnsLocally(...all: unknown[]): { ghosts: Float64Array } }>();
    return { rowPointers, columns, ghosts: kernels.numberColumnsLocally(global, start, end, columns).ghosts };
  },
  /** The same, in place, from rows whose own columns and ghosts are numbered together in their global order. */
  withOwnColumnsFirst(
    { rowPointers, columns, ghosts }: LocalPattern,
    { start, end }: { readonly start: number; readonly end: number },
  ): LocalPattern {
    const before = ghosts.filter((ghost) => ghost < start).length;
    if (before > 0)
      addon<{ putOwnColumnsFirst(...all: unknown[]): void }>().putOwnColumnsFirst(
        columns,
        before,
        end - start,
      );
    return { rowPointers, columns, ghosts };
  },
  /** The last vertex has the smallest degree, and so on among those before it. */
  smallestLast: (graph: LocalPattern) => orderWith('orderSmallestLast', graph),
  /** Each vertex has the most neighbours among those before it. */
  incidenceDegree: (graph: LocalPattern) => orderWith('orderByIncidence', graph),
  /** Colours those in `order` that have none. With `weights`, each waits for its heavier neighbours. Returns how many wait. */
  firstFit: (
    graph: LocalPattern,
    order: Int32Array,
    colors: Int32Array,
    weights: Float64Array = new Float64Array(0),
  ) => onPattern<number>('colorFirstFit', graph, order, weights, colors),
  /** Takes the colour from each vertex that shares it with a ghost numbered below `firstYielding`. Returns how many. */
  uncolorConflicts: (graph: LocalPattern, firstYielding: number, colors: Int32Array) =>
    onPattern<number>('uncolorConflicts', graph, firstYielding, colors),
  /** Whether every column has one of `count` colours, and no row has a colour twice. */
  separateRows: (pattern: LocalPattern, colors: Int32Array, count: number) =>
    onPattern<boolean>('colorsSeparateRows', pattern, colors, count),
};
