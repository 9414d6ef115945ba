import { consecutive, LocalToGlobalMap, pointersOf } from '@resolvent/core';
import type { Catalogue, Side } from './catalogue.js';
import type { Territory } from './distribution.js';
import type { NetworkComponent, NetworkFace, NetworkPoints, SubnetworkPoints } from './face.js';
import { placeOf } from './input.js';
import { assertPoint, type Unknowns } from './unknowns.js';

/** The edges at each vertex, by rising id, so that a sum over them is the same on any ranks. A loop comes once. */
function incidence(
  vertexCount: number,
  { ids, from, to }: Territory['edges'],
): (vertex: number) => Int32Array {
  const byId = from.map((_, edge) => edge).sort((a, b) => ids[a] - ids[b]);
  const eachEnd = (visit: (vertex: number, edge: number) => void): void =>
    byId.forEach((edge) => {
      visit(from[edge], edge);
      if (to[edge] !== from[edge]) visit(to[edge], edge);
    });
  const degrees = new Int32Array(vertexCount);
  eachEnd((vertex) => degrees[vertex]++);
  const starts = pointersOf(degrees);
  const [next, edges] = [starts.slice(), new Int32Array(starts[vertexCount])];
  eachEnd((vertex, edge) => (edges[next[vertex]++] = edge));
  return (vertex) => {
    assertPoint(vertex, vertexCount, 'vertices');
    return edges.subarray(starts[vertex], starts[vertex + 1]);
  };
}

export function faceOf(
  { outline, numberings }: Catalogue,
  territory: Territory,
  { points, components }: Unknowns,
): NetworkFace {
  const pointsOf = (side: Side): NetworkPoints => ({
    ...points[side],
    size: numberings[side].size,
    isGhost(point) {
      assertPoint(point, points[side].count, side);
      return point >= points[side].ownedCount;
    },
    componentsAt(point) {
      assertPoint(point, points[side].count, side);
      return components.filter(({ on, at }) => on === side && at(point).end > at(point).start);
    },
  });
  const within = (subnetwork: number, side: Side): SubnetworkPoints => {
    const numbers = points[side].ids.map((id) => numberings[side].numberIn(subnetwork, id));
    return {
      points: consecutive(Int32Array, numbers.length).filter((point) => numbers[point] >= 0),
      ids: numbers.filter((number) => number >= 0),
    };
  };
  const subnetworks: ReturnType<NetworkFace['subnetwork']>[] = [];
  const { from, to } = territory.edges;
  return {
    vertices: { ...pointsOf('vertices'), edgesAt: incidence(points.vertices.count, territory.edges) },
    edges: { ...pointsOf('edges'), from, to },
    sharedVertices: new Int32Array(
      new LocalToGlobalMap(points.vertices.ids).toLocal(numberings.vertices.sharedIds),
    ),
    component: <Field extends string>(which: string | { readonly name: string }) =>
      components[
        placeOf(typeof which === 'string' ? which : which?.name, components, 'component')
      ] as NetworkComponent<Field>,
    subnetwork(name) {
      const place = placeOf(name, outline.subnetworks, 'subnetwork');
      return (subnetworks[place] ??= { vertices: within(place, 'vertices'), edges: within(place, 'edges') });
    },
  };
}
