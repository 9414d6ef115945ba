import { addon } from '../addon.js';
import { csrArguments, type Csr, type CsrArguments } from '../csr.js';
import { encodeExecution, type Execution } from '../execution.js';
import { viewArguments, type BlockCsr, type RowView, type ViewArguments } from '../sparse/row-view.js';

/** One rank's rows of a square matrix. Node i is that of column `first + i`; the other columns are ghosts. */
export interface LocalGraph extends RowView {
  readonly first: number;
}

/** The group of each node, below `count`, or -1. */
export interface Grouping {
  readonly groups: Int32Array;
  readonly count: number;
}

/** Entry (i, j) pulls with its magnitude, unless the scale of i or j is 0. Scales are given for every column. */
export interface PullMeasure {
  readonly scales: Float64Array;
  /** One for each row. If given, only the entries of the opposite sign pull. */
  readonly signs?: Float64Array;
}

/** A few vectors, stored row by row. A node has `height` rows. */
export interface Modes {
  readonly values: Float64Array;
  readonly height: number;
  readonly width: number;
}

/** A graph of numbers, and what decides which of its entries are strong. */
export interface StrongGraph extends Pick<PullMeasure, 'signs'> {
  readonly graph: LocalGraph;
  /** For each column. A pull above bounds[i] bounds[j] bonds its two nodes. With NaN, a node has only weak entries. */
  readonly bounds: Float64Array;
  /** For each row. A pull above its floor weighs much there. */
  readonly floors: Float64Array;
}

/** One damped Jacobi step with a matrix. */
export interface Smoothing {
  readonly A: LocalGraph;
  readonly diagonal: Float64Array;
  readonly damping: number;
}

type Reals = Float64Array;
type Arrays = Pick<Csr, 'rowPointers' | 'columns' | 'values'>;
type Strong = [...ViewArguments, signs: Reals, bounds: Reals, floors: Reals];
type Threaded<Operands extends unknown[], Returned> = (execution: number, ...args: Operands) => Returned;

interface Kernels {
  scaleRows: Threaded<[...ViewArguments, number], Record<'diagonal' | 'scales', Reals>>;
  couplesComponents(...args: ViewArguments): boolean;
  condenseBlocks: Threaded<[...ViewArguments, Reals], Arrays>;
  measurePulls: Threaded<[...ViewArguments, Reals, Reals, number], Record<'bounds' | 'floors', Reals>>;
  aggregateNodes: Threaded<[...Strong, boolean], Grouping>;
  factorModes: Threaded<[Int32Array, number, number, number, Reals], Record<'factors' | 'inverses', Reals>>;
  smoothedProlongator: Threaded<
    [...Strong, Int32Array, number, number, Reals, Reals, Reals, number, ...unknown[]],
    Arrays
  >;
  fitWeights: Threaded<[...CsrArguments, number, Reals, Reals, number], { values: Reals }>;
  simplexWeights: Threaded<
    [number, number, Int32Array, Int32Array, number, Reals, Reals, Reals],
    { values: Reals }
  >;
  countStranded(...args: Strong): number;
  splitNodes(...args: Strong): Grouping;
  classicalProlongator: Threaded<[...Strong, Int32Array, number, Reals, boolean, number], Arrays>;
}

const NONE = new Float64Array(0);

const argumentsOf = ({ graph, signs = NONE, bounds, floors }: StrongGraph): Strong => [
  ...viewArguments(graph),
  signs,
  bounds,
  floors,
];

/** The loops that turn a sparse matrix into a smaller one. No result depends on the number of threads. */
export class CoarseningKernels {
  readonly #kernels = addon<Kernels>();
  readonly #execution: number;

  constructor(execution: Execution) {
    this.#execution = encodeExecution(execution);
  }

  /** A row's scale is 1 / sqrt|diagonal|; or 0, if the rest of the row is at most `negligible` times the diagonal. */
  scaleRows(A: LocalGraph, negligible: number): Record<'diagonal' | 'scales', Reals> {
    return this.#kernels.scaleRows(this.#execution, ...viewArguments(A), negligible);
  }

  /** Whether any stored entry joins two different components of the nodes. */
  couplesComponents(A: LocalGraph): boolean {
    return this.#kernels.couplesComponents(...viewArguments(A));
  }

  /** The Frobenius norms of the blocks, once rows and columns have been scaled. */
  condense(A: LocalGraph, scales: Reals): LocalGraph {
    const { rowCount, columnCount, first, nodeSize = 1 } = A;
    const arrays = this.#kernels.condenseBlocks(this.#execution, ...viewArguments(A), scales);
    return { rowCount: rowCount / nodeSize, columnCount: columnCount / nodeSize, first, ...arrays };
  }

  /** For each row, what makes a pull strong above `fraction` of the largest. For bonds, pulls are first scaled. */
  measurePulls(
    graph: LocalGraph,
    { scales, signs = NONE }: PullMeasure,
    fraction: number,
  ): Record<'bounds' | 'floors', Reals> {
    return this.#kernels.measurePulls(this.#execution, ...viewArguments(graph), scales, signs, fraction);
  }

  /** The nodes whose strongest kind of entry leads only to other ranks. */
  countStranded(strong: StrongGraph): number {
    return this.#kernels.countStranded(...argumentsOf(strong));
  }

  /** Groups this rank's nodes around founders that are three bonds apart if `wide`, and else two. */
  aggregate(strong: StrongGraph, wide: boolean): Grouping {
    return this.#kernels.aggregateNodes(this.#execution, ...argumentsOf(strong), wide);
  }

  /** Factors each group's rows of the modes as Q R. Gives each R, and the inverse that takes the rows to Q. */
  factorModes(
    { groups, count }: Grouping,
    { values, height, width }: Modes,
  ): Record<'factors' | 'inverses', Reals> {
    return this.#kernels.factorModes(this.#execution, groups, count, height, width, values);
  }

  /** (I - damping D^-1 A) Q, kept to the groups that are strong in each row. Groups and modes cover the ghosts. */
  smoothedProlongator(
    strong: StrongGraph,
    { groups, count }: Grouping,
    { values, height, width }: Modes,
    inverses: Reals,
    { A, diagonal, damping }: Smoothing,
  ): BlockCsr {
    const operands = [
      ...argumentsOf(strong),
      groups,
      count,
      width,
      values,
      inverses,
      diagonal,
      damping,
    ] as const;
    const matrix = A === strong.graph ? [] : viewArguments(A);
    const arrays = this.#kernels.smoothedProlongator(this.#execution, ...operands, ...matrix);
    return { rowCount: strong.graph.rowCount, columnCount: count, height, width, ...arrays };
  }

  /** The values nearest to P's that take `width` fields from its columns to its rows, in the sense of least squares. */
  fitWeights(P: Csr, width: number, fine: Reals, coarse: Reals, inertia: number): Reals {
    return this.#kernels.fitWeights(this.#execution, ...csrArguments(P), width, fine, coarse, inertia).values;
  }

  /** For each row's point, barycentric weights on a Delaunay simplex of its columns; times `outside`, if none holds it. */
  simplexWeights(P: Csr, axes: number, fine: Reals, coarse: Reals, outside: Reals): Reals {
    const pattern = [P.rowCount, P.columnCount, P.rowPointers, P.columns] as const;
    return this.#kernels.simplexWeights(this.#execution, ...pattern, axes, fine, coarse, outside).values;
  }

  /** Picks this rank's coarse points. Each is a group of its own. */
  split(strong: StrongGraph): Grouping {
    return this.#kernels.splitNodes(...argumentsOf(strong));
  }

  /** Standard or direct interpolation, without the weights below `truncation` times the largest of their row. */
  classicalProlongator(
    strong: StrongGraph,
    { groups, count }: Grouping,
    diagonal: Reals,
    standard: boolean,
    truncation: number,
  ): BlockCsr {
    const operands = [...argumentsOf(strong), groups, count, diagonal, standard, truncation] as const;
    const arrays = this.#kernels.classicalProlongator(this.#execution, ...operands);
    return { rowCount: strong.graph.rowCount, columnCount: count, ...arrays };
  }
}
