// Which points each rank gets. The vertices are partitioned, and an edge goes with the vertex that it starts at.
import { consecutive, Halo, Layout, LocalToGlobalMap, type Partitioner } from '@resolvent/core';
import { allocate } from '@resolvent/native';
import { LINK, type Catalogue } from './catalogue.js';
import { columnOf, Directory } from './directory.js';

/** The ids of a rank's points: those that it owns in rising order, and then its ghosts. */
export interface Holding {
  readonly ids: Float64Array;
  readonly ownedCount: number;
}

export interface Territory {
  readonly vertices: Holding;
  /** Their ends are places among the rank's vertices. */
  readonly edges: Holding & { readonly from: Int32Array; readonly to: Int32Array };
}

/** Collective. A vertex weighs its unknowns and those of its edges, and 1 more, since even a bare one takes work. */
function ownedVertices(catalogue: Catalogue, partitioner: Partitioner): Float64Array {
  const { comm, links, layouts } = catalogue;
  const { starts, values } = links;
  const ofLinks = (part: number): Float64Array => columnOf(values, LINK.width, part);
  const [rowPointers, edgeUnknowns] = [starts.map((start) => start / LINK.width), ofLinks(LINK.edge)];
  new Halo(layouts.edges, edgeUnknowns).beginForward(catalogue.unknownsAt('edges'), edgeUnknowns).wait();
  const vertexWeights = catalogue.unknownsAt('vertices').map((weight, vertex) => {
    for (let k = rowPointers[vertex]; k < rowPointers[vertex + 1]; k++)
      weight += edgeUnknowns[k] * values[k * LINK.width + LINK.isOutgoing];
    return weight + 1;
  });
  const { parts } = partitioner.partition(
    { rowPointers, columns: ofLinks(LINK.neighbour), vertexWeights },
    { parts: comm.size },
  );
  const { start } = layouts.vertices;
  return new Directory(Layout.create(comm, comm.size), 1, (file) =>
    parts.forEach((part, k) => file(part, [start + k])),
  ).values;
}

/** The ids of `known`, and then those of `found` that it lacks, in rising order. */
function extended(known: Float64Array, found: Float64Array): Float64Array {
  const places = new LocalToGlobalMap(known).toLocal(found);
  const fresh = found
    .filter((_, k) => places[k] < 0)
    .sort()
    .filter((id, k, sorted) => k === 0 || id !== sorted[k - 1]);
  const all = new Float64Array(known.length + fresh.length);
  all.set(known);
  all.set(fresh, known.length);
  return all;
}

/** Edges, with the ids of their ends. Those that start at the vertices that were searched come first. */
interface Found {
  readonly ids: Float64Array;
  readonly from: Float64Array;
  readonly to: Float64Array;
  readonly outgoingCount: number;
}

/** Collective. */
function edgesAt({ links }: Catalogue, vertices: Float64Array, withIncoming: boolean): Found {
  const { starts, values } = links.fetch(vertices);
  const [ids, from, to] = [0, 1, 2].map(() => allocate(Float64Array, values.length / LINK.width));
  let count = 0;
  const take = (isOutgoing: number, near: Float64Array, far: Float64Array): number => {
    for (let n = 0; n < vertices.length; n++) {
      for (let k = starts[n]; k < starts[n + 1]; k += LINK.width) {
        if (values[k + LINK.isOutgoing] !== isOutgoing) continue;
        ids[count] = values[k + LINK.edge];
        near[count] = vertices[n];
        far[count++] = values[k + LINK.neighbour];
      }
    }
    return count;
  };
  const outgoingCount = take(1, from, to);
  if (withIncoming) take(0, to, from);
  return {
    ids: ids.subarray(0, count),
    from: from.subarray(0, count),
    to: to.subarray(0, count),
    outgoingCount,
  };
}

/** Collective. Overlap 0 has a rank's own edges and their ends. Each level adds all edges at the vertices before it. */
export function distribute(catalogue: Catalogue, partitioner: Partitioner, overlap: number): Territory {
  const { comm, layouts } = catalogue;
  const owned =
    comm.size > 1 ? ownedVertices(catalogue, partitioner) : consecutive(Float64Array, layouts.vertices.size);
  const levels = [edgesAt(catalogue, owned, overlap > 0 && comm.size > 1)];
  const ownedCount = levels[0].outgoingCount;
  let vertices = owned;
  let ids: Float64Array = levels[0].ids.slice(0, ownedCount).sort();
  // On one rank there is nothing to add.
  for (let level = 0; comm.size > 1 && level < levels.length; level++) {
    const [found, searched] = [levels[level], vertices.length];
    ids = extended(ids, found.ids);
    vertices = extended(extended(vertices, found.to), found.from);
    if (level + 1 < overlap && comm.any(vertices.length > searched))
      levels.push(edgesAt(catalogue, vertices.subarray(searched), true));
  }

  const [edgeMap, vertexMap] = [new LocalToGlobalMap(ids), new LocalToGlobalMap(vertices)];
  const ends = { from: new Int32Array(ids.length), to: new Int32Array(ids.length) };
  for (const found of levels) {
    const places = edgeMap.toLocal(found.ids);
    for (const end of ['from', 'to'] as const)
      vertexMap.toLocal(found[end]).forEach((vertex, k) => (ends[end][places[k]] = vertex));
  }
  return { vertices: { ids: vertices, ownedCount: owned.length }, edges: { ids, ownedCount, ...ends } };
}
