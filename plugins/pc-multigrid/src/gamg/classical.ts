import type { LocalGraph, StrongGraph } from '@resolvent/native';
import type { Coarsening } from './aggregation.js';
import { CoarseSpace } from './coarse-space.js';
import { thresholdAt } from './options.js';
import type { Stage } from './stage.js';

const STRONG = 0.25;

/**
 * Classical coarsening (Ruge and Stueben, 1987). An entry is strong above a share of the largest in its row that is
 * opposed to the diagonal. Each rank picks its own coarse points, and interpolates from those of its neighbours too.
 */
export function splitAndInterpolate(stage: Stage, isLast: boolean): Coarsening | undefined {
  const { kernels, rows, scales, diagonal, settings, depth } = stage;
  const share = thresholdAt(settings, depth) ?? STRONG * settings.thresholdScale ** depth;
  const strongIn = (graph: LocalGraph): StrongGraph =>
    stage.influences(graph, { scales, signs: diagonal }, share);
  const strong = strongIn(rows);
  const points = kernels.split(stage.graph === rows ? strong : strongIn(stage.graph));
  const space = new CoarseSpace(stage, strong, points, 1, isLast);
  if (!space.isUseful) return undefined;
  const { classicalType, classicalInterpThreshold: truncation } = settings;
  const isStandard = classicalType === 'standard';
  return {
    P: space.transfer(kernels.classicalProlongator(strong, space.grouping, diagonal, isStandard, truncation)),
  };
}
