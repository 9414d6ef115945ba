import { invalid, type Comm, type Context } from '@resolvent/core';
import { meshKernels } from '@resolvent/native';
import { sumInKeyOrder } from '../parallel/rendezvous.js';
import { recordsOf, Sharing } from '../parallel/sharing.js';
import { pointsWhere, sizeOf } from '../support.js';
import { allStrata, MeshLabel, withStrata, type Labels, type Strata } from '../topology/labels.js';
import { discardPiece, type Piece } from '../topology/piece.js';
import { Topology } from '../topology/topology.js';
import type { Refinement } from './refinement.js';

/** By cell. A centroid has one entry for each dimension of the space. */
export interface CellGeometry {
  /** Lengths, areas or volumes. They are positive whichever way a cell is oriented. */
  readonly measures: Float64Array;
  readonly centroids: Float64Array;
}

/** By facet, counted from `facets.start`. */
export interface FacetGeometry extends CellGeometry {
  /** Of length 1. Each points out of the first cell of its facet's support. */
  readonly normals: Float64Array;
}

const rises = (ids: Float64Array): boolean => ids.every((id, k) => k === 0 || id > ids[k - 1]);

/** A distributed mesh with its labels, and no unknowns. The DMs that `withFields` makes share one. */
export class Mesh {
  readonly topology: Topology;
  readonly sharing: Sharing;
  /** Whether the points are in the order of their keys, as on one rank unless they have been permuted. */
  readonly isInNaturalOrder: boolean;
  /** How it came from a coarser mesh, if it did. */
  origin: Refinement | undefined;
  labels: Labels = new Map();
  #piece: Piece;
  #geometry: { cells?: CellGeometry; facets?: FacetGeometry } = {};
  #boundary: Int32Array | undefined;
  readonly #views = new WeakMap<Strata, MeshLabel>();

  /** Collective. */
  constructor(
    readonly context: Context,
    readonly comm: Comm,
    piece: Piece,
    /** The layers of other ranks' cells that each rank has. */
    public overlap = 0,
  ) {
    this.#piece = piece;
    this.topology = context.log.time('DMPlexInterp', () => comm.agree(() => new Topology(piece)));
    this.sharing = context.log.time('DMPlexShare', () => new Sharing(comm, this.topology, piece));
    this.isInNaturalOrder = comm.size === 1 && rises(piece.cellIds) && rises(piece.vertexIds);
  }

  get piece(): Piece {
    return this.#piece;
  }

  get level(): number {
    return this.origin ? this.origin.coarse.level + 1 : 0;
  }

  get cellGeometry(): CellGeometry {
    return (this.#geometry.cells ??= meshKernels.measureCells(this.topology.cellElements, this.piece));
  }

  get facetGeometry(): FacetGeometry {
    const { topology, piece } = this;
    return (this.#geometry.facets ??= meshKernels.measureFacets(
      topology.cellElements,
      piece,
      topology.conesAt(topology.dimension),
    ));
  }

  moveVertices(coordinates: Float64Array): void {
    this.#piece = { ...this.#piece, coordinates };
    this.#geometry = {};
  }

  /** Collective. The facets here that just one cell of the whole mesh has. */
  boundaryFacets(): Int32Array {
    if (this.#boundary) return this.#boundary;
    const { topology, sharing } = this;
    const { cones, coneOffsets } = topology;
    const facets = topology.strata[topology.dimension - 1];
    const counts = new Int32Array(sizeOf(facets));
    for (let slot = 0, end = coneOffsets[this.piece.ownedCount]; slot < end; slot++)
      counts[cones[slot] - facets.start]++;
    sharing.relay(
      (tell) => sharing.within(facets).forEach((facet) => tell(facet, counts[facet - facets.start])),
      (facet, count) => (counts[facet - facets.start] += count),
    );
    return (this.#boundary = pointsWhere(facets, (facet) => counts[facet - facets.start] === 1));
  }

  /** Collective. The points here that lie in the closure of a point that some rank lists. */
  complete(points: ArrayLike<number>): Int32Array {
    const { pointCount } = this.topology;
    const flags = new Uint8Array(pointCount);
    for (let k = 0; k < points.length; k++) flags[points[k]] = 1;
    this.topology.flagClosures(flags);
    return this.sharing.unite([pointsWhere({ start: 0, end: pointCount }, (point) => flags[point] === 1)])[0];
  }

  getLabel(name: string): MeshLabel {
    const strata =
      this.labels.get(name) ??
      invalid(`This mesh has no label "${name}". It has: ${[...this.labels.keys()].join(', ') || 'none'}.`);
    let view = this.#views.get(strata);
    if (view?.name !== name) this.#views.set(strata, (view = new MeshLabel(name, strata, this.topology)));
    return view;
  }

  /** Collective. Adds or replaces labels, in which each copy of a point gets the values that any copy has. */
  setLabels(labels: Labels): void {
    const united = withStrata(labels, this.sharing.unite(allStrata(labels)));
    for (const [name, strata] of united) this.labels.set(name, strata);
  }

  /**
   * Collective. For each point of one depth that this rank owns and that has a weight: `first`, plus the weights of the
   * points before it in an order that does not depend on the ranks. `end` adds all the weights.
   */
  naturalOffsets(
    depth: number,
    weightOf: (point: number) => number,
    first: number,
  ): { offsets: Float64Array; end: number } {
    const { topology, sharing } = this;
    const stratum = topology.strata[depth];
    const points = pointsWhere(stratum, (point) => sharing.isOwned(point) && weightOf(point) > 0);
    const offsets = new Float64Array(sizeOf(stratum));
    const hear = (point: number, sum: number): number => (offsets[point - stratum.start] = first + sum);
    const total = this.isInNaturalOrder
      ? points.reduce((sum, point) => (hear(point, sum), sum + weightOf(point)), 0)
      : sumInKeyOrder(this.comm, recordsOf(topology, this.piece, depth, points, weightOf), hear);
    return { offsets, end: first + total };
  }

  /** Frees the memory of a mesh that was only a step to another. */
  discard(): void {
    this.topology.discard();
    discardPiece(this.piece);
  }
}
