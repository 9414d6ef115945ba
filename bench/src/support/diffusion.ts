import type { DMOf, Mat } from 'resolvent';

/** Diffusion with a variable coefficient and u = 0 outside, on a 3-D grid of cubes that is one unit wide. */
export function diffusion(grid: DMOf<'da'>, A: Mat): void {
  const h = 1 / (grid.sizes[0] - 1);
  const half = h / 2;
  const weight = (x: number, y: number, z: number): number => h * (2 + Math.sin(3 * x + 5 * y * y + 2 * z));
  const [lastI, lastJ, lastK] = grid.sizes.map((size) => size - 1);
  grid.fillMat(A, (row) =>
    grid.owned.forEach((i, j, k) => {
      let diagonal = 0;
      const couple = (di: number, dj: number, dk: number, isInside: boolean): void => {
        const value = weight((2 * i + di) * half, (2 * j + dj) * half, (2 * k + dk) * half);
        if (isInside) row.add(-value, di, dj, dk);
        diagonal += value;
      };
      row.at(i, j, k);
      couple(0, 0, -1, k > 0);
      couple(0, -1, 0, j > 0);
      couple(-1, 0, 0, i > 0);
      couple(1, 0, 0, i < lastI);
      couple(0, 1, 0, j < lastJ);
      couple(0, 0, 1, k < lastK);
      row.add(diagonal);
    }),
  );
}
