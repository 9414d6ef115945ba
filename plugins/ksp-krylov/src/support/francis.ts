import type { Eigenvalue } from '@resolvent/core';

type Rows = number[][];

/** Without a deflation in this many steps, one takes an arbitrary shift; after ten of those it gives up. */
const PATIENCE = 10;

/** Applies, on both sides of the block from `low` to `high`, the reflection that takes v to a multiple of e_k. */
function reflect(H: Rows, low: number, high: number, k: number, v: number[]): void {
  const norm = Math.hypot(...v);
  if (norm === 0) return;
  const u = v.map((entry) => entry / norm);
  u[0] += u[0] < 0 ? -1 : 1;
  const factor = 1 / Math.abs(u[0]);
  for (let j = Math.max(low, k - 1); j <= high; j++) {
    const along = factor * u.reduce((sum, entry, i) => sum + entry * H[k + i][j], 0);
    u.forEach((entry, i) => (H[k + i][j] -= along * entry));
  }
  for (const row of H.slice(low, Math.min(high, k + 3) + 1)) {
    const along = factor * u.reduce((sum, entry, j) => sum + entry * row[k + j], 0);
    u.forEach((entry, j) => (row[k + j] -= along * entry));
  }
}

/** Two QR steps in real arithmetic, for the two shifts that have this sum and product. */
function doubleStep(H: Rows, low: number, high: number, sum: number, product: number): void {
  const [[a, b], [c, d], [, e]] = H.slice(low, low + 3).map((row) => row.slice(low, low + 2));
  reflect(H, low, high, low, [a * (a - sum) + b * c + product, c * (a + d - sum), c * e]);
  for (let k = low + 1; k < high; k++) {
    const rows = H.slice(k, Math.min(k + 2, high) + 1);
    reflect(
      H,
      low,
      high,
      k,
      rows.map((row) => row[k - 1]),
    );
    for (const row of rows.slice(1)) row[k - 1] = 0;
  }
}

function eigenvaluesOfBlock(a: number, b: number, c: number, d: number): Eigenvalue[] {
  const half = (a - d) / 2;
  const discriminant = half * half + b * c;
  const root = Math.sqrt(Math.abs(discriminant));
  if (discriminant < 0) return [root, -root].map((imaginary) => ({ real: d + half, imaginary }));
  const far = half + (half < 0 ? -root : root);
  return [d + far, far === 0 ? d : d - (b * c) / far].map((real) => ({ real, imaginary: 0 }));
}

/**
 * The QR algorithm with double shifts (Francis, 1961), for an upper Hessenberg matrix, which it overwrites. Every set-up
 * of multigrid needs this, and loading a general library would take longer than a small solve.
 */
export function hessenbergEigenvalues(H: Rows): Eigenvalue[] {
  const found: Eigenvalue[] = [];
  const isNegligible = (k: number): boolean =>
    Math.abs(H[k][k - 1]) <= Number.EPSILON * (Math.abs(H[k][k]) + Math.abs(H[k - 1][k - 1]) || 1);
  for (let high = H.length - 1, steps = 0; high >= 0;) {
    let low = high;
    while (low > 0 && !isNegligible(low)) low--;
    if (low > 0) H[low][low - 1] = 0;
    if (low === high) found.push({ real: H[high][high], imaginary: 0 });
    else {
      const [[a, b], [c, d]] = H.slice(high - 1, high + 1).map((row) => row.slice(high - 1, high + 1));
      if (low === high - 1) found.push(...eigenvaluesOfBlock(a, b, c, d));
      else if (++steps > 10 * PATIENCE) return H.map(() => ({ real: NaN, imaginary: NaN }));
      else {
        const arbitrary = d + Math.abs(c) + Math.abs(H[high - 1][high - 2]) * (steps / PATIENCE / 3);
        if (steps % PATIENCE === 0) doubleStep(H, low, high, 2 * arbitrary, arbitrary ** 2);
        else doubleStep(H, low, high, a + d, a * d - b * c);
        continue;
      }
    }
    [high, steps] = [low - 1, 0];
  }
  return found;
}
