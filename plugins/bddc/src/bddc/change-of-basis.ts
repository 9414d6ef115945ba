import type { Csr } from '@resolvent/core';
import { placesWhere, positionsIn } from '../support/lists.js';
import type { ConstrainedGlob } from './constraints.js';
import type { Subdomain } from './subdomain.js';

/** Gauss-Jordan elimination. Each row gets a pivot of 1, at its largest entry, where the other rows are zero. */
function reduced(weights: readonly Float64Array[]): { pivot: number; row: Float64Array }[] {
  const rows = weights.map((row) => row.slice());
  return rows.map((row) => {
    const pivot = row.reduce((best, value, k) => (Math.abs(value) > Math.abs(row[best]) ? k : best), 0);
    row.set(row.map((value) => value / row[pivot]));
    for (const other of rows)
      if (other !== row) other.set(other.map((value, k) => value - other[pivot] * row[k]));
    return { pivot, row };
  });
}

/**
 * A basis T of the functions on a subdomain whose primal values on some globs are zero (Li and Widlund, 2006). One unknown
 * for each constraint follows from the rest of its glob. The others are `free`, and are the coordinates in this basis.
 */
export function basisWithout(
  { size, interior }: Subdomain,
  globs: readonly ConstrainedGlob[],
): { T: Csr; free: Int32Array } {
  const dependent = new Map<number, { places: Int32Array; row: Float64Array }>();
  for (const { unknowns, weights } of globs) {
    const places = unknowns.map((k) => interior.length + k);
    for (const { pivot, row } of reduced(weights)) dependent.set(places[pivot], { places, row });
  }
  const free = placesWhere(size, (place) => !dependent.has(place));
  const columnOf = positionsIn(free, size);

  const rowPointers = new Int32Array(size + 1);
  const [columns, values]: number[][] = [[], []];
  const append = (place: number, value: number): void => {
    if (columnOf[place] < 0) return;
    columns.push(columnOf[place]);
    values.push(value);
  };
  for (let i = 0; i < size; rowPointers[++i] = columns.length) {
    const formula = dependent.get(i);
    if (formula) formula.places.forEach((place, k) => append(place, -formula.row[k]));
    else append(i, 1);
  }
  const arrays = { rowPointers, columns: Int32Array.from(columns), values: Float64Array.from(values) };
  return { T: { rowCount: size, columnCount: free.length, ...arrays }, free };
}
