// Interpolations whose rows are found one by one, from values at the fine and the coarse nodes.
import { Halo, type Mat, type Vec } from '@resolvent/core';
import { CoarseningKernels } from '@resolvent/native';

/** How much a row holds on to its old weights. It settles only what the test vectors leave open. */
const INERTIA = 1e-7;

function interleaved(vectors: readonly Vec[]): Float64Array {
  const width = vectors.length;
  const values = new Float64Array(width * vectors[0].localSize);
  vectors.forEach(({ array }, k) => array.forEach((value, i) => (values[i * width + k] = value)));
  return values;
}

/** Collective. The values of the vectors at each column of P's local rows, which has these ghosts. */
function atColumns({ columnLayout }: Mat, ghosts: Float64Array, vectors: readonly Vec[]): Float64Array {
  const [owned, width] = [interleaved(vectors), vectors.length];
  const copies = new Float64Array(ghosts.length * width);
  new Halo(columnLayout, ghosts, width).beginForward(owned, copies).wait();
  const before = width * ghosts.filter((ghost) => ghost < columnLayout.start).length;
  const all = new Float64Array(owned.length + copies.length);
  all.set(copies.subarray(0, before));
  all.set(owned, before);
  all.set(copies.subarray(before), before + owned.length);
  return all;
}

/** Collective. A matrix like P, with the entries of its pattern for which these values are not zero. */
function withValues(P: Mat, values: Float64Array): Mat {
  const { rowPointers, columns } = P.getRows();
  let kept = 0;
  for (let row = 0, k = 0; row + 1 < rowPointers.length; rowPointers[++row] = kept) {
    for (; k < rowPointers[row + 1]; k++)
      if (values[k] !== 0) [columns[kept], values[kept++]] = [columns[k], values[k]];
  }
  return P.context
    .createMat({ rows: P.rowLayout, columns: P.columnLayout, ignoreOptions: true })
    .setRows({ rowPointers, columns: columns.subarray(0, kept), values: values.subarray(0, kept) });
}

/** Collective. The interpolation of P's pattern that best takes each coarse vector to its fine one. */
export function fitted(P: Mat, fine: readonly Vec[], coarse: readonly Vec[]): Mat {
  const rows = P.getLocalRows();
  const kernels = new CoarseningKernels(P.context.execution);
  return withValues(
    P,
    kernels.fitWeights(rows, fine.length, interleaved(fine), atColumns(P, rows.ghosts, coarse), INERTIA),
  );
}

export function onSimplices(
  candidates: Mat,
  fine: readonly Vec[],
  coarse: readonly Vec[],
  outside: Vec,
): Mat {
  const rows = candidates.getLocalRows();
  const corners = atColumns(candidates, rows.ghosts, coarse);
  const kernels = new CoarseningKernels(candidates.context.execution);
  return withValues(
    candidates,
    kernels.simplexWeights(rows, fine.length, interleaved(fine), corners, outside.array),
  );
}
