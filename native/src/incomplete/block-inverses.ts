import { addon, NativeError } from '../addon.js';
import { csrArguments, type Csr, type CsrArguments } from '../csr.js';
import { encodeExecution, type Execution } from '../execution.js';
import { allocate } from '../memory.js';

type Arrays = [starts: Int32Array, offsets: Int32Array, values: Float64Array];

interface Kernels {
  invertBlocks(...args: [...Arrays, ...CsrArguments]): number;
  multiplyInverses(
    ...args: [execution: number, ...Arrays, x: Float64Array, y: Float64Array, transposed: boolean]
  ): void;
}

/** The inverses of the dense blocks on the diagonal of a matrix. */
export class BlockInverses {
  readonly entryCount: number;

  readonly #kernels = addon<Kernels>();
  readonly #execution: number;
  // Kernels trust these arrays, so they never leave the object.
  readonly #arrays: Arrays;

  constructor(execution: Execution, blockSizes: Int32Array) {
    const sizes = new Int32Array(blockSizes);
    const [starts, offsets] = [new Int32Array(sizes.length + 1), new Int32Array(sizes.length + 1)];
    for (let b = 0; b < sizes.length; b++) {
      const end = offsets[b] + sizes[b] ** 2;
      if (sizes[b] < 1 || end >= 2 ** 31) {
        const message = 'Diagonal blocks must not be empty, nor hold 2^31 entries or more in all.';
        throw new NativeError('INVALID_ARGUMENT', message);
      }
      starts[b + 1] = starts[b] + sizes[b];
      offsets[b + 1] = end;
    }
    this.entryCount = offsets[sizes.length];
    this.#execution = encodeExecution(execution);
    this.#arrays = [starts, offsets, allocate(Float64Array, offsets[sizes.length])];
  }

  /** Returns the first row of a singular block, if there is one. */
  invert(matrix: Csr): number | undefined {
    const row = this.#kernels.invertBlocks(...this.#arrays, ...csrArguments(matrix));
    return row < 0 ? undefined : row;
  }

  /** y = B x or y = B^T x, where y must not overlap x. */
  mult(x: Float64Array, y: Float64Array, transposed = false): void {
    this.#kernels.multiplyInverses(this.#execution, ...this.#arrays, x, y, transposed);
  }
}
