// The kit's own arithmetic, on whole copies of small vectors and matrices. It shares no code with what it judges.
import type { Comm, Layout, Mat, Vec } from '@resolvent/core';

export type Dense = number[][];

export const range = (count: number, first = 0): number[] =>
  Array.from({ length: count }, (_, k) => first + k);

export const ownedBy = (layout: Layout): number[] => range(layout.localSize, layout.start);

/** Numbers between 0.5 and 1.5 that depend on the seed alone. */
export const wave = (count: number, seed = 0): number[] =>
  range(count).map((i) => 1 + Math.sin(1 + seed + (2.3 + seed) * i * (1 + i / 7)) / 2);

export const dot = (x: readonly number[], y: readonly number[]): number =>
  x.reduce((sum, value, i) => sum + value * y[i], 0);

/** x + alpha y */
export const plus = (x: readonly number[], alpha: number, y: readonly number[]): number[] =>
  x.map((value, i) => value + alpha * y[i]);

export const times = (A: Dense, x: readonly number[]): number[] => A.map((row) => dot(row, x));

export const transposed = (A: Dense): Dense => A[0]?.map((_, j) => A.map((row) => row[j])) ?? [];

/** Collective. Every rank's numbers, one after another. */
export const gathered = (comm: Comm, own: ArrayLike<number>): number[] =>
  comm.allgather(Float64Array.from(own)).flatMap((part) => [...part]);

/** Collective. */
export const entriesOf = (x: Vec): number[] => gathered(x.comm, x.array);

export function filled(x: Vec, entries: readonly number[]): Vec {
  x.array.set(entries.slice(x.layout.start, x.layout.end));
  return x;
}

/** Collective. All the rows of a matrix, from its products. */
export function denseOf(A: Mat): Dense {
  const [x, y, width] = [A.createVec('columns'), A.createVec(), A.columnCount];
  const own = new Float64Array(y.localSize * width);
  for (const j of range(width)) {
    A.mult(
      filled(
        x,
        range(width).map((k) => +(k === j)),
      ),
      y,
    );
    y.array.forEach((value, i) => (own[i * width + j] = value));
  }
  const all = gathered(A.comm, own);
  return range(A.rowCount).map((i) => all.slice(i * width, (i + 1) * width));
}

/** Inserts the entries of some rows that are not zero; by default, of this rank's. */
export function insert(
  A: Mat,
  entries: Dense,
  mode: 'insert' | 'add' = 'insert',
  rows = ownedBy(A.rowLayout),
): Mat {
  for (const i of rows) entries[i].forEach((value, j) => value !== 0 && A.setValue(i, j, value, mode));
  return A;
}

export interface ChainShape {
  /** Picks the values. */
  readonly seed?: number;
  /** How many points apart two unknowns may be coupled. */
  readonly reach?: number;
  readonly symmetric?: boolean;
}

/** The matrix of a row of points with two unknowns each. Its eigenvalues lie within 0.8 of 1, so every method converges. */
export function chain(points: number, { seed = 0, reach = 1, symmetric = true }: ChainShape = {}): Dense {
  const weights = wave(4 * points, seed);
  const entry = (i: number, j: number): number => {
    const distance = Math.abs((i >> 1) - (j >> 1));
    if (i === j) return 0.8 + weights[i] / 5;
    return distance > reach ? 0 : (-weights[i + j] / (14 * reach)) * (symmetric || i < j ? 1 : 0.4);
  };
  return range(2 * points).map((i) => range(2 * points).map((j) => entry(i, j)));
}
