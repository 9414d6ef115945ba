import { GhostExchange, invalid, Layout, showValue, unsupported, type Range } from '@resolvent/core';
import type { MeshFace } from '../face.js';
import type { Mesh } from '../mesh/mesh.js';
import { checkedCount, sizeOf, upTo } from '../support.js';
import { shapeNamed, SHAPES } from '../topology/shapes.js';
import type { Constraint, Field } from './field.js';
import { centreOf } from './lagrange.js';

/** The points that one constraint covers. */
interface Fixed extends Required<Pick<Constraint, 'components' | 'equals'>> {
  readonly field: number;
  readonly points: Int32Array;
}

/**
 * Where the unknowns of each point lie. A local vector has those of all the rank's points, in their order; within a
 * point, field after field and node after node. A global vector has the free unknowns of owned points, in that order.
 */
export class Section {
  /** No point outside it has unknowns. */
  readonly chart: Range;
  /** By point, counted from the start of the chart. */
  readonly offsets: Int32Array;
  /** The global index of each entry of a local vector, or -1 if it is constrained. */
  readonly globals: Float64Array;
  readonly layout: Layout;
  /** For each field: its nodes by shape, or by point if a function gives them. */
  readonly #counts: readonly { readonly byShape?: Int32Array; readonly byPoint?: Int32Array }[];
  readonly #fixed: readonly Fixed[];
  readonly #corners = new Int32Array(8);

  /** Collective. */
  constructor(
    readonly mesh: Mesh,
    readonly fields: readonly Field[],
    view: MeshFace,
  ) {
    const { comm, topology } = mesh;
    this.#counts = fields.map((field) => this.#countsOf(field, view));
    const used = topology.strata.filter((_, depth) =>
      this.#counts.some(({ byShape }) =>
        SHAPES.some(({ code, dimension }) => dimension === depth && byShape?.[code] !== 0),
      ),
    );
    const start = Math.min(topology.pointCount, ...used.map((stratum) => stratum.start));
    this.chart = { start, end: Math.max(start, ...used.map((stratum) => stratum.end)) };
    const offsets = (this.offsets = new Int32Array(sizeOf(this.chart) + 1));
    let size = 0;
    for (let k = 1; k < offsets.length; k++)
      offsets[k] = size += this.#sizeBefore(start + k - 1, fields.length);
    if (comm.any(size >= 2 ** 31 - 1)) unsupported('One rank cannot hold 2^31 unknowns. Use more ranks.');

    this.globals = new Float64Array(size);
    this.#fixed = fields.flatMap(({ constraints }, field) =>
      constraints.map((constraint) => this.#resolve(constraint, field)),
    );
    this.#forEachFixed((entry) => (this.globals[entry] = -1));
    this.layout = this.#numberGlobally();
  }

  get localSize(): number {
    return this.globals.length;
  }

  fieldIndex(field: number | string): number {
    const index = typeof field === 'string' ? this.fields.findIndex(({ name }) => name === field) : field;
    if (Number.isInteger(index) && this.fields[index]) return index;
    return invalid(
      `This mesh has no field ${showValue(field)}. It has: ${this.fields.map(({ name }) => name).join(', ')}.`,
    );
  }

  nodesAt(point: number, field: number): number {
    const { byShape, byPoint } = this.#counts[field];
    return byShape ? byShape[this.mesh.topology.shapes[point]] : (byPoint as Int32Array)[point];
  }

  /** Where the unknowns of a field begin at a point. One more than the last field gives where they all end. */
  offsetOf(point: number, field = 0): number {
    const { start, end } = this.chart;
    return this.offsets[Math.min(Math.max(point, start), end) - start] + this.#sizeBefore(point, field);
  }

  /** How many unknowns of a point are not constrained. */
  freeCount(point: number): number {
    let count = 0;
    for (let entry = this.offsetOf(point), end = this.offsetOf(point + 1); entry < end; entry++)
      if (this.globals[entry] >= 0) count++;
    return count;
  }

  /** Visits the entries of a local vector that this rank has in a global one, in order. */
  forEachOwned(visit: (entry: number, point: number, field: number, place: number) => void): void {
    const { fields, globals, offsets, chart } = this;
    for (let point = chart.start; point < chart.end; point++) {
      if (!this.mesh.sharing.isOwned(point)) continue;
      for (let field = 0, entry = offsets[point - chart.start]; field < fields.length; field++) {
        const count = this.nodesAt(point, field) * fields[field].components;
        for (let place = 0; place < count; place++, entry++)
          if (globals[entry] >= 0) visit(entry, point, field, place);
      }
    }
  }

  /** Writes where a node lies. One that is not of a Lagrange element lies at the mean of its point's corners. */
  locate(point: number, field: number, node: number, x: Float64Array): Float64Array {
    const { topology, piece } = this.mesh;
    const shape = topology.shapeOf(point);
    const weights = this.fields[field].lagrange?.inner[shape.code][node] ?? centreOf(shape);
    topology.cornersOf(point, this.#corners);
    for (let d = 0; d < x.length; d++) {
      x[d] = 0;
      for (let k = 0; k < weights.length; k++)
        x[d] += weights[k] * piece.coordinates[(this.#corners[k] - topology.cellCount) * x.length + d];
    }
    return x;
  }

  /** Gives the constrained entries of a local vector their values. */
  prescribe(local: Float64Array, time: number): void {
    const x = new Float64Array(this.mesh.piece.spaceDimension);
    this.#forEachFixed((entry, { field, equals }, point, node, component) => {
      local[entry] =
        typeof equals === 'number' ? equals : equals(this.locate(point, field, node, x), component, time);
    });
  }

  createExchange(): GhostExchange {
    const { globals, layout } = this;
    const exchange = new GhostExchange(layout, 1, globals.length);
    globals.forEach((index, entry) =>
      layout.owns(index) ? exchange.addOwned(entry, 1) : exchange.addGhost(entry, index),
    );
    return exchange;
  }

  /** Collective. The numbering that one rank would have, without a permutation. */
  naturalIndices(): Float64Array {
    const { mesh, layout, chart } = this;
    const { strata, dimension } = mesh.topology;
    const indices = new Float64Array(layout.localSize);
    let [first, next] = [0, 0];
    for (const depth of [dimension, 0, ...upTo(dimension).slice(1).reverse()]) {
      const { start, end } = strata[depth];
      if (!mesh.comm.any(start < end && this.offsetOf(start) < this.offsetOf(end))) continue;
      const natural = mesh.naturalOffsets(depth, (point) => this.freeCount(point), first);
      for (let point = Math.max(start, chart.start); point < end; point++) {
        const count = mesh.sharing.isOwned(point) ? this.freeCount(point) : 0;
        for (let k = 0; k < count; k++) indices[next++] = natural.offsets[point - start] + k;
      }
      first = natural.end;
    }
    return indices;
  }

  #sizeBefore(point: number, field: number): number {
    let size = 0;
    for (let before = 0; before < field; before++)
      size += this.nodesAt(point, before) * this.fields[before].components;
    return size;
  }

  #countsOf(
    { name, degree = 0, nodes }: Field,
    view: MeshFace,
  ): { byShape?: Int32Array; byPoint?: Int32Array } {
    const { comm, topology, sharing, piece } = this.mesh;
    if (degree > 1 && comm.any(piece.shapes.includes(shapeNamed('pyramid').code)))
      unsupported(`Field "${name}" has degree ${degree}, but pyramids have no elements beyond degree 1.`);
    if (typeof nodes === 'function')
      return { byShape: Int32Array.from(SHAPES, (shape) => nodes(shape, topology.dimension)) };
    const what = `The nodes of field "${name}" on a point`;
    const byPoint = comm.agree(() =>
      new Int32Array(topology.pointCount).map((_, point) =>
        sharing.isOwned(point) ? checkedCount(nodes.at(point, view), what) : 0,
      ),
    );
    sharing.pull(byPoint, { start: 0, end: topology.pointCount });
    return { byPoint };
  }

  #resolve({ label, values, components, equals = 0 }: Constraint, field: number): Fixed {
    const { mesh } = this;
    const listed = label === undefined ? mesh.boundaryFacets() : mesh.getLabel(label).points(values);
    const points = mesh.complete(listed).filter((point) => this.nodesAt(point, field) > 0);
    return { field, points, equals, components: components ?? upTo(this.fields[field].components) };
  }

  #forEachFixed(
    visit: (entry: number, fixed: Fixed, point: number, node: number, component: number) => void,
  ): void {
    for (const fixed of this.#fixed) {
      const width = this.fields[fixed.field].components;
      for (const point of fixed.points) {
        const first = this.offsetOf(point, fixed.field);
        for (let node = 0; node < this.nodesAt(point, fixed.field); node++)
          for (const component of fixed.components)
            visit(first + node * width + component, fixed, point, node, component);
      }
    }
  }

  #numberGlobally(): Layout {
    const { mesh, globals, offsets, chart } = this;
    let count = 0;
    this.forEachOwned(() => count++);
    const layout = Layout.create(mesh.comm, { local: count }, this.#blockSize());
    let next = layout.start;
    this.forEachOwned((entry) => (globals[entry] = next++));
    mesh.sharing.relay(
      (tell) => {
        for (const point of mesh.sharing.within(chart).filter((shared) => mesh.sharing.isOwned(shared))) {
          const first = offsets[point - chart.start];
          for (let entry = first; entry < offsets[point - chart.start + 1]; entry++)
            tell(point, entry - first, globals[entry]);
        }
      },
      (point, place, index) => (globals[offsets[point - chart.start] + place] = index),
    );
    return layout;
  }

  /** The components of all fields, if they have their nodes together and constraints fix whole nodes; or else 1. */
  #blockSize(): number {
    const { fields, offsets, chart } = this;
    const width = fields.reduce((sum, { components }) => sum + components, 0);
    let fits = true;
    for (let point = chart.start; fits && width > 1 && point < chart.end; point++) {
      const size = offsets[point - chart.start + 1] - offsets[point - chart.start];
      const isWhole =
        size === 0 || fields.length === 1 || fields.every((_, field) => this.nodesAt(point, field) === 1);
      fits = isWhole && [0, size].includes(this.freeCount(point));
    }
    return this.mesh.comm.any(!fits) ? 1 : width;
  }
}
