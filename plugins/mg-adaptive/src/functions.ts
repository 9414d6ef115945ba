// Test vectors that are functions of the coordinates.
import { ResolventError, type PC, type Vec } from '@resolvent/core';

/** The function of a degree, on 0 to 1. */
const FAMILIES = {
  polynomial: (degree: number, t: number): number => (2 * t - 1) ** degree,
  harmonic: (degree: number, t: number): number =>
    (degree % 2 ? Math.cos : Math.sin)(Math.PI * Math.ceil(degree / 2) * t),
};

/** Collective. The coordinates along each axis, moved and stretched to run from 0 to 1. */
function unitAxes({ dm, matrix: { rowLayout, comm }, prefix }: PC, family: string): Vec[] {
  using coordinates = dm?.createCoordinates();
  if (
    !coordinates ||
    comm.any(coordinates.localSize / coordinates.blockSize !== rowLayout.localSize / rowLayout.blockSize)
  )
    throw new ResolventError(
      'WRONG_STATE',
      `The coarse space "${family}" needs a "dm" that has a point for each block of unknowns. ` +
        `Try -${prefix}pc_mg_adapt_interp_coarse_space eigenvector, which needs only the matrix.`,
    );
  return Array.from({ length: coordinates.blockSize }, (_, d) => {
    const axis = coordinates.strideGather(d);
    const [least, most] = [axis.min().value, axis.max().value];
    return axis.shift(-least).scale(1 / (most - least || 1));
  });
}

/** Collective. The constant, then degree 1 along each axis, degree 2, and so on; each for every component of a block. */
export function functionsOf(pc: PC, family: keyof typeof FAMILIES, count: number | undefined): Vec[] {
  const axes = unitAxes(pc, family);
  const { blockSize } = pc.matrix.rowLayout;
  const usual = 1 + axes.length * (family === 'harmonic' ? 2 : 1);
  const vectors = Array.from({ length: (count ?? usual) * blockSize }, (_, k) => {
    const [v, index, component] = [pc.matrix.createVec(), Math.floor(k / blockSize), k % blockSize];
    const [{ array }, degree] = [v, Math.ceil(index / axes.length)];
    axes[index % axes.length].array.forEach(
      (t, node) => (array[node * blockSize + component] = degree ? FAMILIES[family](degree, t) : 1),
    );
    return v;
  });
  for (const axis of axes) axis.dispose();
  return vectors;
}
