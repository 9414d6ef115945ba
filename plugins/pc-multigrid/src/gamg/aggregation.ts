import type { Mat, Vec } from '@resolvent/core';
import { allocate, discard, type Modes, type StrongGraph } from '@resolvent/native';
import { CoarseSpace, type Prolongator } from './coarse-space.js';
import { thresholdAt } from './options.js';
import type { Stage } from './stage.js';

/** Unless the user gives a threshold, an entry is strong above this share of the strongest in its rows. */
const STRONG = { scalar: 0.26, block: 0.1 };
/** The entries that a smoothed prolongator may give the coarse matrix, for each of the fine one. */
const MOST_FILL = 2;

/** A coarser level: the prolongator from it, and its near null space or its coordinates. */
export interface Coarsening extends Prolongator {
  readonly modes?: Modes;
  readonly axes?: readonly Vec[];
}

/** `isConstant` says that the smooth error is locally constant, so that only entries opposed to the diagonal pull. */
function strongGraphOf(stage: Stage, height: number, isConstant: boolean): StrongGraph {
  const { kernels, nodes, settings, depth } = stage;
  const graph = height === 1 ? stage.graph : kernels.condense(stage.graph, height, stage.scales);
  const scales = height === 1 ? stage.scales : nodes.spread(kernels.scaleRows(graph, 0).scales);
  const threshold = thresholdAt(settings, depth);
  if (threshold !== undefined)
    return kernels.classify(graph, { scales }, new Float64Array(nodes.size).fill(Math.sqrt(threshold)), 0.99);
  const measure = { scales, signs: height === 1 && isConstant ? stage.diagonal : undefined };
  const share = (height === 1 ? STRONG.scalar : STRONG.block) * settings.thresholdScale ** depth;
  return kernels.classify(graph, measure, nodes.spread(kernels.relativeBounds(graph, measure, share)), share);
}

/** A low estimate of the entries of P^T A P, from the sum of a few of its columns. */
function fillOf(A: Mat, P: Mat): number {
  const samples = 4;
  using coarse = P.createVec('columns');
  using fine = P.createVec();
  using image = P.createVec();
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

/** P - diag(weights) A P, in place of P. */
function smoothedAgain(A: Mat, P: Mat, weights: Float64Array): Mat {
  using rough = P;
  using left = A.context.createVec({ size: A.rowLayout, array: weights, ignoreOptions: true });
  return A.matMult(rough, { keepPlan: false }).diagonalScale(left, undefined).aypx(-1, rough);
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
  const { A, kernels, nodes, settings, depth, traits } = stage;
  const { height, width } = modes;
  const strong = strongGraphOf(stage, height, isConstant);
  const aggregates = kernels.aggregate(strong, depth < settings.aggressiveCoarsening);
  const space = new CoarseSpace(stage, strong, aggregates, width, isLast);
  if (!space.isUseful) return undefined;

  const { factors, inverses } = kernels.factorModes(aggregates, modes);
  const allModes = { ...modes, values: nodes.spread(modes.values, height * width) };
  const allInverses = space.nodes.spread(inverses, width * width);
  const prolongator = (weights?: Float64Array): Prolongator =>
    space.prolongator(
      kernels.smoothedProlongator(stage.rows, strong, space.grouping, allModes, allInverses, weights),
    );
  const coarseModes = { values: space.move(factors, width * width), height: width, width };
  const steps = settings.aggNsmooths ?? (traits.isConvective ? 0 : 1);
  if (steps === 0) return { ...prolongator(), modes: coarseModes };

  const damping = 4 / 3 / traits.eigenvalues()[1];
  const { diagonal } = stage;
  const weights = allocate(Float64Array, diagonal.length);
  for (let i = 0; i < weights.length; i++) weights[i] = diagonal[i] && damping / diagonal[i];
  let made = prolongator(weights);
  for (let step = 1; step < steps; step++) made = { P: smoothedAgain(A, made.P, weights) };
  const room = MOST_FILL * (A.entryCount ?? Infinity);
  if (settings.aggNsmooths === undefined && made.P.columnCount ** 2 > room && fillOf(A, made.P) > room) {
    made.P.dispose();
    made = prolongator();
  }
  discard(weights, allModes.values, strong.strengths);
  return { ...made, modes: coarseModes };
}
