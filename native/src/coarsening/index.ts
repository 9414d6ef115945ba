import { addon } from '../addon.js';
import { csrArguments, type Csr, type CsrArguments } from '../csr.js';
import { encodeExecution, type Execution } from '../execution.js';

/** One rank's rows of a square matrix. Row i is the node of column `first + i`; the other columns are ghosts. */
export interface LocalGraph extends Csr {
  readonly first: number;
}

/** The group of each node, below `count`, or -1. */
export interface Grouping {
  readonly groups: Int32Array;
  readonly count: number;
}

/** Entry (i, j) pulls with its magnitude times the scales of i and j, which are given for every column. */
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

/** For each entry of a graph: 0 if it is weak, 1 if it weighs much in its row, 2 if it bonds its two nodes. */
export interface StrongGraph {
  readonly graph: LocalGraph;
  readonly strengths: Uint8Array;
}

type Reals = Float64Array;
type Arrays = Pick<Csr, 'rowPointers' | 'columns' | 'values'>;
type Graph = [...CsrArguments, first: number];
type Threaded<Operands extends unknown[], Returned> = (execution: number, ...args: Operands) => Returned;

interface Kernels {
  scaleRows: Threaded<[...Graph, number], Record<'diagonal' | 'scales', Reals>>;
  condenseBlocks: Threaded<[...Graph, number, Reals], Arrays>;
  relativeBounds: Threaded<[...Graph, Reals, Reals, number], { bounds: Reals }>;
  classifyEntries: Threaded<[...Graph, Reals, Reals, Reals, number], { strengths: Uint8Array }>;
  aggregateNodes: Threaded<[...Graph, Uint8Array, boolean], Grouping>;
  factorModes: Threaded<[Int32Array, number, number, number, Reals], Record<'factors' | 'inverses', Reals>>;
  smoothedProlongator: Threaded<
    [...Graph, ...Graph, Uint8Array, Int32Array, number, number, number, Reals, Reals, Reals],
    Arrays
  >;
  fitWeights: Threaded<[...CsrArguments, number, Reals, Reals, number], { values: Reals }>;
  simplexWeights: Threaded<
    [number, number, Int32Array, Int32Array, number, Reals, Reals, Reals],
    { values: Reals }
  >;
  countStranded(...args: [...Graph, Uint8Array]): number;
  splitNodes(...args: [...Graph, Uint8Array]): Grouping;
  classicalProlongator: Threaded<
    [...Graph, Uint8Array, Int32Array, number, Reals, Reals, boolean, number],
    Arrays
  >;
}

const NONE = new Float64Array(0);

const argumentsOf = (graph: LocalGraph): Graph => [...csrArguments(graph), graph.first];

/** The loops that turn a sparse matrix into a smaller one. No result depends on the number of threads. */
export class CoarseningKernels {
  readonly #kernels = addon<Kernels>();
  readonly #execution: number;

  constructor(execution: Execution) {
    this.#execution = encodeExecution(execution);
  }

  /** A row's scale is 1 / sqrt|diagonal|; or 0, if the rest of the row is at most `negligible` times the diagonal. */
  scaleRows(A: LocalGraph, negligible: number): Record<'diagonal' | 'scales', Reals> {
    return this.#kernels.scaleRows(this.#execution, ...argumentsOf(A), negligible);
  }

  /** The Frobenius norms of the blocks, once rows and columns have been scaled. */
  condense(A: LocalGraph, size: number, scales: Reals): LocalGraph {
    const arrays = this.#kernels.condenseBlocks(this.#execution, ...argumentsOf(A), size, scales);
    return {
      rowCount: A.rowCount / size,
      columnCount: A.columnCount / size,
      first: A.first / size,
      ...arrays,
    };
  }

  /** For each row, the root of `fraction` times its largest pull. */
  relativeBounds(graph: LocalGraph, { scales, signs = NONE }: PullMeasure, fraction: number): Reals {
    return this.#kernels.relativeBounds(this.#execution, ...argumentsOf(graph), scales, signs, fraction)
      .bounds;
  }

  /** A pull above bounds[i] bounds[j] is a bond. An entry above `fraction` of its row's largest weighs much there. */
  classify(
    graph: LocalGraph,
    { scales, signs = NONE }: PullMeasure,
    bounds: Reals,
    fraction: number,
  ): StrongGraph {
    const operands = [...argumentsOf(graph), scales, signs, bounds, fraction] as const;
    return { graph, ...this.#kernels.classifyEntries(this.#execution, ...operands) };
  }

  /** The nodes whose strongest kind of entry leads only to other ranks. */
  countStranded({ graph, strengths }: StrongGraph): number {
    return this.#kernels.countStranded(...argumentsOf(graph), strengths);
  }

  /** Groups this rank's nodes around founders that are three bonds apart if `wide`, and else two. */
  aggregate({ graph, strengths }: StrongGraph, wide: boolean): Grouping {
    return this.#kernels.aggregateNodes(this.#execution, ...argumentsOf(graph), strengths, wide);
  }

  /** Factors each group's rows of the modes as Q R. Gives each R, and the inverse that takes the rows to Q. */
  factorModes(
    { groups, count }: Grouping,
    { values, height, width }: Modes,
  ): Record<'factors' | 'inverses', Reals> {
    return this.#kernels.factorModes(this.#execution, groups, count, height, width, values);
  }

  /** (I - diag(weights) A) Q, kept to the groups that are strong in each row. Groups and modes cover the ghosts. */
  smoothedProlongator(
    A: LocalGraph,
    { graph, strengths }: StrongGraph,
    { groups, count }: Grouping,
    { values, height, width }: Modes,
    inverses: Reals,
    weights: Reals = NONE,
  ): Arrays {
    const matrices = [...argumentsOf(A), ...argumentsOf(graph), strengths] as const;
    const basis = [groups, count, height, width, values, inverses] as const;
    return this.#kernels.smoothedProlongator(this.#execution, ...matrices, ...basis, weights);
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
  split({ graph, strengths }: StrongGraph): Grouping {
    return this.#kernels.splitNodes(...argumentsOf(graph), strengths);
  }

  /** Standard or direct interpolation, without the weights below `truncation` times the largest of their row. */
  classicalProlongator(
    { graph, strengths }: StrongGraph,
    { groups, count }: Grouping,
    { diagonal, scales }: Record<'diagonal' | 'scales', Reals>,
    standard: boolean,
    truncation: number,
  ): Arrays {
    const operands = [strengths, groups, count, diagonal, scales, standard, truncation] as const;
    return this.#kernels.classicalProlongator(this.#execution, ...argumentsOf(graph), ...operands);
  }
}
