/** Seeded numbers in [0, 1), by the Park-Miller generator. */
export function randomNumbers(seed) {
  let state = ((seed * 7919) % 2147483646) + 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/** A square matrix in compressed rows, from [row, column, value] entries. Repeats add up. */
export function csrFrom(size, entries) {
  const rows = Array.from({ length: size }, () => new Map());
  for (const [i, j, value = 1] of entries) rows[i].set(j, (rows[i].get(j) ?? 0) + value);
  const sorted = rows.flatMap((row) => [...row].sort(([a], [b]) => a - b));
  const rowPointers = new Int32Array(size + 1);
  rows.forEach((row, i) => (rowPointers[i + 1] = rowPointers[i] + row.size));
  return {
    rowCount: size,
    columnCount: size,
    rowPointers,
    columns: Int32Array.from(sorted, ([column]) => column),
    values: Float64Array.from(sorted, ([, value]) => value),
  };
}

/** The [row, column, value] entries of compressed rows. */
export function entryList({ rowPointers, columns, values }) {
  const entries = [];
  for (let i = 0; i + 1 < rowPointers.length; i++)
    for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++) entries.push([i, columns[k], values[k]]);
  return entries;
}

/** The entries of a grid's Laplacian, with varying coefficients. It is singular if `mass` is 0. */
export function gridLaplacian(sides, mass = 0.01) {
  const size = sides.reduce((a, b) => a * b);
  const entries = Array.from({ length: size }, (_, i) => [i, i, mass]);
  let stride = 1;
  for (const side of sides) {
    for (let i = 0; i < size; i++) {
      if (Math.floor(i / stride) % side === side - 1) continue;
      const [j, weight] = [i + stride, 1.5 + Math.sin(i + stride)];
      entries.push([i, i, weight], [j, j, weight], [i, j, -weight], [j, i, -weight]);
    }
    stride *= side;
  }
  return entries;
}

/** A diagonal with a full first row and column. Its square is full, and so are its factors in its own order. */
export const arrowOf = (size) =>
  csrFrom(size, Array.from({ length: size }, (_, i) => [[i, i, 4], [0, i, 1e-3], [i, 0, 1e-3]]).flat()); // prettier-ignore
