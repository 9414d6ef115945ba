import type { Mat, PC, Vec } from '@resolvent/core';
import {
  CoarseningKernels,
  discard,
  type LocalGraph,
  type PullMeasure,
  type StrongGraph,
} from '@resolvent/native';
import { localGraphs, type Neighbourhood } from './neighbourhood.js';
import type { GamgSettings } from './options.js';
import { asymmetryOf, eigenvaluesOf, type Interval } from './spectrum.js';

/** A row whose other entries add up to no more than this share of its diagonal is left to the smoother. */
const NEGLIGIBLE = 0.05;
/** Asymmetry that does not disturb the Lanczos process, and asymmetry that spoils what is made for diffusion. */
const ASYMMETRY = { harmless: 1e-6, convective: 0.05 };

/** What outlasts the coarsening of a level. */
export interface Traits {
  readonly isConvective: boolean;
  /** Collective. Those of D^-1 A, for the matrix as it now is. */
  eigenvalues(): Interval;
}

// Made apart from the stage, so that it does not hold the rows.
function traitsOf(pc: PC, A: Mat, scales: Vec, settings: GamgSettings): Traits {
  const asymmetry = asymmetryOf(A, scales);
  let known: { version: number; interval: Interval } | undefined;
  return {
    isConvective: asymmetry > ASYMMETRY.convective,
    eigenvalues() {
      if (known?.version !== A.version)
        known = {
          version: A.version,
          interval: eigenvaluesOf(pc, A, scales, asymmetry < ASYMMETRY.harmless, settings),
        };
      return known.interval;
    },
  };
}

/** One level while it is coarsened: this rank's rows, and what has been learnt of them. Making it is collective. */
export class Stage {
  readonly kernels: CoarseningKernels;
  readonly nodes: Neighbourhood;
  readonly rows: LocalGraph;
  /** The rows whose entries decide what is strong. */
  readonly graph: LocalGraph;
  readonly diagonal: Float64Array;
  /** 1 / sqrt|diagonal| for each column, or 0 for an unknown that needs no coarse level. */
  readonly scales: Float64Array;
  readonly traits: Traits;
  readonly #sum: Mat | undefined;

  /** `depth` counts from the finest level. */
  constructor(
    pc: PC,
    readonly A: Mat,
    nodeSize: number,
    readonly depth: number,
    readonly settings: GamgSettings,
  ) {
    const { context, rowLayout } = A;
    const sum = (this.#sum =
      settings.symGraph && !A.symmetric ? A.transpose({ keepPlan: false }) : undefined);
    const [nodes, rows, graph = rows] = localGraphs(sum ? [A, sum.axpby(0.5, A, 0.5)] : [A], nodeSize);
    this.kernels = new CoarseningKernels(context.execution);
    const { diagonal, scales } = this.kernels.scaleRows(rows, NEGLIGIBLE);
    [this.nodes, this.rows, this.graph, this.diagonal] = [nodes, rows, graph, diagonal];
    this.scales = nodes.spread(scales, nodeSize);
    this.traits = traitsOf(
      pc,
      A,
      context.createVec({ size: rowLayout, array: scales, ignoreOptions: true }),
      settings,
    );
  }

  /** A graph with no bonds, in which an entry weighs much above this share of the largest in its row. */
  influences(graph: LocalGraph, measure: PullMeasure, share: number): StrongGraph {
    const { floors } = this.kernels.measurePulls(graph, measure, share);
    return { graph, ...measure, floors, bounds: measure.scales.map((scale) => (scale > 0 ? Infinity : NaN)) };
  }

  [Symbol.dispose](): void {
    this.#sum?.dispose();
    discard(this.diagonal, this.rows.columns, this.rows.values);
  }
}
