import { addon, NativeError } from '../addon.js';
import { csrArguments, type Csr, type CsrArguments } from '../csr.js';
import { encodeExecution, type Execution } from '../execution.js';
import { allocate } from '../memory.js';
import { leaveSpare, takeSpare } from '../spares.js';
import { directKernels } from './passes.js';

type Entries = Float64Array;
type Storage = [
  plan: Int32Array,
  symmetric: boolean,
  records: Entries,
  values: Entries,
  labels: Int32Array,
  scales: Entries,
];

interface Analysis {
  readonly plan: Int32Array;
  readonly nonzeros: number;
  readonly flops: number;
  readonly frontCount: number;
  readonly valueCount: number;
  readonly labelCount: number;
}

interface Kernels {
  planFactorization(...all: [...CsrArguments, Int32Array, Int32Array, boolean]): Analysis;
  factorFronts(
    ...all: [number, ...Storage, Entries, Entries, number, number, number, Entries]
  ): { spilledValues?: Entries; spilledLabels?: Int32Array } | undefined;
  solveFronts(...all: [number, ...Storage, Entries, Int32Array, Entries, number, Entries, Entries]): boolean;
  factorComplexFronts: Kernels['factorFronts'];
  solveComplexFronts: Kernels['solveFronts'];
}

const NUMBERS_PER_FRONT = 4;
const NO_VALUES = new Float64Array(0);
const NO_INDICES = new Int32Array(0);
const SOLVES = { inverse: 0, transpose: 1, leftHalf: 2, rightHalf: 3 } as const;

/** With A^-1 = right left, where the halves share the sizes of the pivots equally. */
export type FrontalSolve = keyof typeof SOLVES;

export interface FrontalShape {
  /** The old index of each new row. */
  readonly order: Int32Array;
  /** The column to put on the diagonal of each row, where it is not the row's own. */
  readonly columnOf?: Int32Array;
  /** L D L^T of one triangle with no exchanges, and not L D U. */
  readonly symmetric: boolean;
  /** Values and vectors have a real and an imaginary part for each entry. Such factors are L D U, and have no halves. */
  readonly complex?: boolean;
}

export interface FrontalPivoting {
  /** A pivot must be at least this share of the largest entry in its column. */
  readonly threshold: number;
  /** A pivot of the scaled matrix counts as zero up to this size. */
  readonly tolerance: number;
  /** What takes the place of such a pivot, in the units of the matrix. By default, the size of its row. */
  readonly mendedPivot?: number;
}

/** Sizes are those of the scaled matrix. Rows are numbered as in the matrix, or -1 if there is none. */
export interface FrontalReport {
  readonly entries: number;
  readonly flops: number;
  readonly delays: number;
  readonly exchanges: number;
  readonly negativePivots: number;
  readonly zeroPivots: number;
  readonly firstZeroRow: number;
  readonly smallestPivot: number;
  readonly smallestPivotRow: number;
  /** The largest entry that LU met in a pivot column. */
  readonly growth: number;
}

/** In bytes. Reading it takes as long as factoring a small matrix. */
const WORTH_READING_THE_LIMIT = 2 ** 24;

/** Multifrontal factors for one pattern. The kernels trust these arrays, so none of them leaves the object. */
export class FrontalFactors {
  readonly frontCount: number;
  /** The numbers in each entry of a matrix or vector. */
  readonly width: 1 | 2;
  /** The size and cost of the Cholesky factor for the pattern of A + A^T. */
  readonly fill: { readonly nonzeros: number; readonly flops: number };
  readonly #execution: number;
  readonly #analysis: Analysis;
  readonly #symmetric: boolean;
  readonly #work: Entries;
  readonly #figures = new Float64Array(10);
  readonly #kernels = addon<Kernels>();
  #storage: Storage | undefined;
  /** Bound to the storage and the fronts that outgrew it, while they hold factors. */
  #solve: ((which: number, b: Entries, x: Entries) => boolean) | undefined;

  /** Analyses the pattern. The factors get their memory when they are first computed. */
  constructor(
    execution: Execution,
    matrix: Csr,
    { order, columnOf, symmetric, complex = false }: FrontalShape,
  ) {
    const columns = columnOf ? Int32Array.from(columnOf) : NO_INDICES;
    const pattern = csrArguments(columnOf ? directKernels.permuteColumns(matrix, columns) : matrix);
    this.#analysis = this.#kernels.planFactorization(...pattern, order, columns, symmetric);
    this.#symmetric = symmetric;
    this.width = complex ? 2 : 1;
    this.#execution = encodeExecution(execution);
    this.#work = allocate(Float64Array, 3 * this.width * pattern[0]);
    const { frontCount, nonzeros, flops } = this.#analysis;
    this.frontCount = frontCount;
    this.fill = { nonzeros, flops };
  }

  /** Factors the matrix with these values, scaled by `scales`: one for each row, and then for each column. */
  factor(
    values: Entries,
    scales: Entries,
    { threshold, tolerance, mendedPivot = 0 }: FrontalPivoting,
  ): FrontalReport {
    const figures = this.#figures;
    const storage = (this.#storage ??= this.#allocate());
    this.#solve = undefined;
    const grown = this.#kernels[this.width === 2 ? 'factorComplexFronts' : 'factorFronts'](
      this.#execution,
      ...storage,
      values,
      scales,
      threshold,
      tolerance,
      mendedPivot,
      figures,
    );
    const { spilledValues = NO_VALUES, spilledLabels = NO_INDICES } = grown ?? {};
    const solve = this.#kernels[this.width === 2 ? 'solveComplexFronts' : 'solveFronts'];
    this.#solve = solve.bind(
      undefined,
      this.#execution,
      ...storage,
      spilledValues,
      spilledLabels,
      this.#work,
    );
    return {
      entries: figures[0],
      flops: figures[1],
      delays: figures[2],
      exchanges: figures[3],
      negativePivots: figures[4],
      zeroPivots: figures[5],
      firstZeroRow: figures[6],
      smallestPivot: figures[7],
      smallestPivotRow: figures[8],
      growth: figures[9],
    };
  }

  /** x may be b. Returns whether it is finite. */
  solve(which: FrontalSolve, b: Entries, x: Entries): boolean {
    if (!this.#solve) throw new NativeError('WRONG_STATE', 'There are no factors to solve with.');
    return this.#solve(SOLVES[which], b, x);
  }

  /** Frees the factors now, where the garbage collector would wait. The analysis stays. */
  discard(): void {
    const [, , , values] = this.#storage ?? [];
    if (values) leaveSpare(values);
    this.#storage = this.#solve = undefined;
  }

  #allocate(): Storage {
    const { plan, frontCount, valueCount, labelCount } = this.#analysis;
    const { width } = this;
    const [sides, size] = [this.#symmetric ? 1 : 2, this.#work.length / (3 * width)];
    const bytes = Float64Array.BYTES_PER_ELEMENT * width * sides * valueCount;
    try {
      // The system may promise more than it has, and end the process when that is used.
      if (bytes > WORTH_READING_THE_LIMIT && bytes > (process.constrainedMemory() || Infinity))
        throw new RangeError('Over the memory limit');
      const records = new Float64Array(NUMBERS_PER_FRONT * frontCount);
      const values = takeSpare(width * sides * valueCount);
      const labels = allocate(Int32Array, sides * labelCount);
      return [plan, this.#symmetric, records, values, labels, new Float64Array(2 * size)];
    } catch (cause) {
      const gigabytes = Number((bytes / 1e9).toPrecision(2));
      throw new NativeError('OUT_OF_MEMORY', `the factors need ${gigabytes} GB`, { cause });
    }
  }
}
