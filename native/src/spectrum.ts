import { addon } from './addon.js';
import { encodeExecution, type Execution } from './execution.js';

interface Kernels {
  hessenbergEigenvalues(size: number, rows: Float64Array): { real: Float64Array; imaginary: Float64Array };
  fillRough(execution: number, y: Float64Array, first: number): void;
}

/** The eigenvalues of an upper Hessenberg matrix whose entries are about 1 or less; or NaN, if they are not found. */
export function hessenbergEigenvalues(rows: readonly number[][]): {
  real: Float64Array;
  imaginary: Float64Array;
} {
  return addon<Kernels>().hessenbergEigenvalues(rows.length, new Float64Array(rows.flat()));
}

/** Sets entries in [-1, 1] by a quick hash of their global indices, which start at `first`. */
export function fillRough(execution: Execution, y: Float64Array, first: number): void {
  addon<Kernels>().fillRough(encodeExecution(execution), y, first | 0);
}
