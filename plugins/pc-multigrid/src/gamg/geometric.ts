import { ResolventError, Vec, type Interpolations, type PC } from '@resolvent/core';
import type { Coarsening } from './aggregation.js';
import { CoarseSpace } from './coarse-space.js';
import { thresholdAt } from './options.js';
import type { Stage } from './stage.js';
import { Transfer } from './transfer.js';

const STRONG = 0.05;

/** Collective. One vector for each axis: of the given coordinates, or else of the DM's. */
export function axesOf({ matrix: { rowLayout, comm }, dm, prefix }: PC, given: Vec | undefined): Vec[] {
  const refuse = (fault: string): never => {
    throw new ResolventError(
      'INVALID_OPTION',
      `-${prefix}pc_gamg_type geo needs ${fault}. The type agg does not.`,
    );
  };
  if (rowLayout.blockSize > 1) refuse('one unknown at each node');
  using ofDM = given === undefined ? dm?.createCoordinates() : undefined;
  const coordinates = given ?? ofDM ?? refuse('the setting "coordinates", or a "dm"');
  const { length } = Vec.arrayOf(coordinates, coordinates.layout, '"coordinates"');
  const { blockSize } = coordinates;
  if (
    blockSize > 3 ||
    comm.any(length !== blockSize * rowLayout.localSize) ||
    !(coordinates.norm() < Infinity)
  )
    refuse(`finite coordinates for each of the ${rowLayout} rows, in blocks of 1 to 3`);
  return Array.from({ length: blockSize }, (_, d) => coordinates.strideGather(d));
}

/**
 * Geometric coarsening (Guillard, 1993). An independent set of the nodes forms the coarse mesh, and the others take
 * linear interpolation on its Delaunay simplices.
 */
export function triangulate(stage: Stage, axes: readonly Vec[], isLast: boolean): Coarsening | undefined {
  const { A, kernels, nodes, scales, diagonal, settings, depth } = stage;
  const share = thresholdAt(settings, depth) ?? STRONG * settings.thresholdScale ** depth;
  const strong = stage.influences(stage.graph, { scales }, share);
  const space = new CoarseSpace(stage, strong, kernels.split(strong), 1, isLast);
  if (!space.isUseful) return undefined;

  const own = space.grouping.groups.subarray(nodes.firstOwned, nodes.firstOwned + diagonal.length);
  const columns = own.filter((group) => group >= 0);
  const rowPointers = new Int32Array(own.length + 1);
  own.forEach((group, i) => (rowPointers[i + 1] = rowPointers[i] + Number(group >= 0)));
  using injection = space.matrix({
    rowCount: own.length,
    columnCount: space.nodes.size,
    rowPointers,
    columns,
    values: new Float64Array(columns.length).fill(1),
  });
  const coarseAxes = axes.map((axis) => {
    const coarse = injection.createVec('columns');
    injection.multTranspose(axis, coarse);
    return coarse;
  });

  // Beside a Dirichlet boundary, a smooth error falls off as much as the row fails to add up to zero.
  using outside = A.getRowSums();
  outside.array.forEach(
    (sum, i, shares) => (shares[i] = Math.min(Math.max(1 - sum / diagonal[i], 0), 1) || 0),
  );
  using near = A.matMult(injection, { keepPlan: false });
  using candidates = A.matMult(near, { keepPlan: false });
  const P = A.context
    .service<Interpolations>('interpolations')
    .onSimplices(candidates, axes, coarseAxes, outside);
  return { P: Transfer.of(P), axes: coarseAxes };
}
