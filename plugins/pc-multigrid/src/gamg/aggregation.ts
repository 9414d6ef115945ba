import type { Mat, Vec } from '@resolvent/core';
import { discard, type BlockCsr, type Modes, type StrongGraph } from '@resolvent/native';
import { CoarseSpace } from './coarse-space.js';
import { thresholdAt } from './options.js';
import type { Stage } from './stage.js';
import { Transfer } from './transfer.js';

/** Unless the user gives a threshold, an entry is strong above this share of the strongest in its rows. */
const STRONG = { scalar: 0.26, block: 0.1 };
/** The entries that a smoothed prolongator may give the coarse matrix, for each of the fine one. */
const MOST_FILL = 2;

/** A coarser level: the prolongator from it, and its near null space or its coordinates. */
export interface Coarsening {
  readonly P: Transfer;
  readonly modes?: Modes;
  readonly axes?: readonly Vec[];
}

/** `isConstant` says that the smooth error is locally constant, so that only entries opposed to the diagonal pull. */
function strongGraphOf(stage: Stage, height: number, isConstant: boolean): StrongGraph {
  const { kernels, nodes, settings, depth } = stage;
  const graph = height === 1 ? stage.graph : kernels.condense(stage.graph, stage.scales);
  const scales = height === 1 ? stage.scales : nodes.spread(kernels.scaleRows(graph, 0).scales);
  const threshold = thresholdAt(settings, depth);
  if (threshold !== undefined) {
    const bounds = scales.map((scale) => (scale > 0 ? Math.sqrt(threshold) / scale : NaN));
    return { ...stage.influences(graph, { scales }, 0.99), bounds };
  }
  const measure = { scales, signs: height === 1 && isConstant ? stage.diagonal : undefined };
  const share = (height === 1 ? STRONG.scalar : STRONG.block) * settings.thresholdScale ** depth;
  const { bounds, floors } = kernels.measurePulls(graph, measure, share);
  return { graph, ...measure, bounds: nodes.spread(bounds), floors };
}

/** A low estimate of the entries of P^T A P, from the sum of a few of its columns. */
function fillOf(A: Mat, P: Transfer): number {
  const samples = 4;
  using coarse = A.context.createVec({ size: P.layout, ignoreOptions: true });
  using fine = A.createVec();
  using image = A.createVec();
  for (let k = 0; k < samples; k++) {
    const column = Math.floor(((k + 0.5) / samples) * coarse.size);
    if (coarse.layout.owns(column)) coarse.array[column - coarse.ownership.start] = 1;
  }
  P.mult(coarse, fine);
  A.mult(fine, image);
  P.multTranspose(image, coarse);
  return (
    (coarse.size * coarse.comm.sum(coarse.array.reduce((count, value) => count + +(value !== 0), 0))) /
    samples
  );
}

/** (I - damping D^-1 A)^steps P, in place of P. */
function smoothedAgain({ A, diagonal }: Stage, P: Mat, damping: number, steps: number): Mat {
  const array = diagonal.map((entry) => entry && damping / entry);
  using weights = A.context.createVec({ size: A.rowLayout, array, ignoreOptions: true });
  for (let step = 0; step < steps; step++) {
    using rough = P;
    P = A.matMult(rough, { keepPlan: false }).diagonalScale(weights, undefined).aypx(-1, rough);
  }
  return P;
}

/**
 * Smoothed aggregation (Vanek, Mandel and Brezina, 1996). Each aggregate gets an orthonormal basis of the modes, and
 * damped Jacobi steps then lower the energy of these functions. No aggregate spans ranks.
 */
export function aggregate(
  stage: Stage,
  modes: Modes,
  isConstant: boolean,
  isLast: boolean,
): Coarsening | undefined {
  const { A, kernels, nodes, rows, diagonal, settings, depth, traits } = stage;
  const { height, width } = modes;
  const strong = strongGraphOf(stage, height, isConstant);
  const aggregates = kernels.aggregate(strong, depth < settings.aggressiveCoarsening);
  const space = new CoarseSpace(stage, strong, aggregates, width, isLast);
  if (!space.isUseful) return undefined;

  const { factors, inverses } = kernels.factorModes(aggregates, modes);
  const allModes = { ...modes, values: nodes.spread(modes.values, height * width) };
  const allInverses = space.nodes.spread(inverses, width * width);
  const prolongator = (damping: number): BlockCsr =>
    kernels.smoothedProlongator(strong, space.grouping, allModes, allInverses, {
      A: rows,
      diagonal,
      damping,
    });

  const steps = settings.aggNsmooths ?? (traits.isConvective ? 0 : 1);
  const damping = steps === 0 ? 0 : 4 / 3 / traits.eigenvalues()[1];
  let P =
    steps > 1
      ? Transfer.of(smoothedAgain(stage, space.matrix(prolongator(damping)), damping, steps - 1))
      : space.transfer(prolongator(damping));
  const room = MOST_FILL * (A.entryCount ?? Infinity);
  if (steps > 0 && settings.aggNsmooths === undefined && P.layout.size ** 2 > room && fillOf(A, P) > room) {
    P.dispose();
    P = space.transfer(prolongator(0));
  }
  discard(
    modes.values,
    allModes.values,
    strong.bounds,
    strong.floors,
    aggregates.groups,
    space.grouping.groups,
  );
  if (height > 1) discard(strong.graph.columns, strong.graph.values);
  return { P, modes: { values: space.move(factors, width * width), height: width, width } };
}
