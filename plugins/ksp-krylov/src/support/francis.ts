import type { Eigenvalue } from '@resolvent/core';

/** Typed rows and plain loops keep the work of Node's compiler small, beside a set-up of multigrid. */
type Rows = Float64Array[];

/** Without a deflation in this many steps, one takes an arbitrary shift; after ten of those it gives up. */
const PATIENCE = 10;

/**
 * Applies, on both sides of the block from `low` to `high`, the reflection that takes (x, y, z) to a multiple of e_k.
 * At the end of the block there is no third row, and z is 0.
 */
function reflect(H: Rows, low: number, high: number, k: number, x: number, y: number, z: number): void {
  const norm = Math.hypot(x, y, z);
  if (norm === 0) return;
  const u = x / norm + (x < 0 ? -1 : 1);
  const v = y / norm;
  const w = z / norm;
  const factor = 1 / Math.abs(u);
  const last = Math.min(k + 2, high);
  for (let j = Math.max(low, k - 1); j <= high; j++) {
    const along = factor * (u * H[k][j] + v * H[k + 1][j] + w * H[last][j]);
    H[k][j] -= along * u;
    H[k + 1][j] -= along * v;
    H[last][j] -= along * w;
  }
  for (let i = low; i <= Math.min(high, k + 3); i++) {
    const row = H[i];
    const along = factor * (u * row[k] + v * row[k + 1] + w * row[last]);
    row[k] -= along * u;
    row[k + 1] -= along * v;
    row[last] -= along * w;
  }
}

/** Two QR steps in real arithmetic, for the two shifts that have this sum and product. */
function doubleStep(H: Rows, low: number, high: number, sum: number, product: number): void {
  const { a, b, c, d } = blockAt(H, low);
  reflect(H, low, high, low, a * (a - sum) + b * c + product, c * (a + d - sum), c * H[low + 2][low + 1]);
  for (let k = low + 1; k < high; k++) {
    reflect(H, low, high, k, H[k][k - 1], H[k + 1][k - 1], k + 2 <= high ? H[k + 2][k - 1] : 0);
    H[k + 1][k - 1] = H[Math.min(k + 2, high)][k - 1] = 0;
  }
}

const blockAt = (H: Rows, k: number) => ({ a: H[k][k], b: H[k][k + 1], c: H[k + 1][k], d: H[k + 1][k + 1] });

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
      const { a, b, c, d } = blockAt(H, high - 1);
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
