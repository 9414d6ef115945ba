// Small sound inputs for the sessions.
import { csrFrom, gridLaplacian } from '../support/sparse.js';

export const reals = (length) => Float64Array.from({ length }, (_, k) => 1.5 + Math.sin(k));
export const indices = (length, at = (k) => k) => Int32Array.from({ length }, (_, k) => at(k));
export const reversed = (length) => indices(length).reverse();

/** A stencil, which is packed in diagonals. */
export const grid = (...sides) =>
  csrFrom(
    sides.reduce((a, b) => a * b),
    gridLaplacian(sides),
  );

/** The same in no order, which is packed in slices. */
export function shuffledGrid(...sides) {
  const size = sides.reduce((a, b) => a * b);
  const order = [...indices(size)].sort((i, j) => Math.sin(99 * i) - Math.sin(99 * j));
  return csrFrom(
    size,
    gridLaplacian(sides).map(([i, j, value]) => [order[i], order[j], value]),
  );
}

/** Dense blocks, of which only the diagonals are not zero. */
export function gridOfBlocks(size, ...sides) {
  const inBlock = ([i, j, value]) =>
    Array.from({ length: size * size }, (_, k) => [
      i * size + (k % size),
      j * size + Math.floor(k / size),
      k % (size + 1) === 0 ? value : 0,
    ]);
  return csrFrom(size * sides.reduce((a, b) => a * b), gridLaplacian(sides).flatMap(inBlock));
}

export function withWideColumns({ rowPointers, columns, values }) {
  return { rowPointers, columns: Float64Array.from(columns), values };
}

export function tripletsOf({ rowPointers, columns, values }) {
  const rows = columns.map((_, k) => rowPointers.findLastIndex((start) => start <= k));
  return { rows, columns, values };
}

/** A grid's graph, without loops. */
export function graphOf(...sides) {
  const size = sides.reduce((a, b) => a * b);
  const { rowPointers, columns } = csrFrom(
    size,
    gridLaplacian(sides).filter(([i, j]) => i !== j),
  );
  const [vertexWeights, edgeWeights] = [size, columns.length].map((length) => indices(length, () => 1));
  return { rowPointers, columns, vertexWeights, edgeWeights, ghostCount: 0 };
}

/** A stencil, the same in no order, and a matrix of blocks, each of N rows. */
export const N = 48;
export const [A, B, BLOCKS] = [grid(8, 6), shuffledGrid(8, 6), gridOfBlocks(3, 4, 4)];
export const RULE = { zero: 1e-14, mustBePositive: false, shift: { absolute: 0, ofRow: 0, ofDiagonal: 0 } };
export const UPPER = { height: 3, width: 3, upper: true };
