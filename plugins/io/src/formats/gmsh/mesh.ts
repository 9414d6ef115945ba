// Makes a mesh of what a file holds: its elements of the highest dimension are the cells, and their corners the vertices.
import { joined, type ElementBlock, type MeshData, type MeshStratum } from '@resolvent/core';
import { malformed } from '../../errors.js';
import type { Source } from '../../input/source.js';
import type { Content, Elements } from './content.js';
import type { Warn } from './reader.js';
import { mergeRepeats } from './repeats.js';

/** A mesh that is thinner than this along an axis, relative to its size, is flat but for rounding. */
const FLATNESS = 1e-12;

/** The cells or the lower elements of a physical group. */
interface Group {
  readonly cells: Int32Array[];
  readonly elements: ElementBlock[];
}

/** The length of all the lists that `membersOf` gives. */
function memberCount({ runs: { starts, owners }, count, dimension }: Elements, content: Content): number {
  const lengthOf = (run: number): number => (starts[run + 1] ?? count) - starts[run];
  return owners.reduce(
    (sum, owner, run) => sum + lengthOf(run) * content.groupsOf(dimension, owner).length,
    0,
  );
}

/** The places, among these elements, of each physical group's. */
function membersOf({ runs, count, dimension }: Elements, content: Content): Map<number, Int32Array> {
  const ranges = new Map<number, number[]>();
  runs.owners.forEach((owner, k) => {
    for (const group of content.groupsOf(dimension, owner)) {
      if (!ranges.has(group)) ranges.set(group, []);
      ranges.get(group)?.push(runs.starts[k], runs.starts[k + 1] ?? count);
    }
  });
  const listed = (bounds: number[]): Int32Array => {
    const places = new Int32Array(bounds.reduce((sum, bound, k) => (k % 2 ? sum + bound : sum - bound), 0));
    for (let k = 0, at = 0; k < bounds.length; k += 2)
      for (let place = bounds[k]; place < bounds[k + 1]; place++) places[at++] = place;
    return places;
  };
  return new Map([...ranges].map(([group, bounds]) => [group, listed(bounds)]));
}

/** Drops the nodes that are no cell's corner, in place. Tells each node's vertex, or -1, and their count. */
function keepCorners({ nodes }: Content, cells: Elements[]): [vertexOf: Int32Array, count: number] {
  const vertexOf = new Int32Array(nodes.count).fill(-1);
  for (const { corners } of cells) for (let k = 0; k < corners.length; k++) vertexOf[corners[k]] = 0;
  let count = 0;
  for (let node = 0; node < nodes.count; node++) {
    if (vertexOf[node] < 0) continue;
    if (count < node) nodes.coordinates.copyWithin(3 * count, 3 * node, 3 * node + 3);
    vertexOf[node] = count++;
  }
  for (const { corners } of count < nodes.count ? cells : [])
    for (let k = 0; k < corners.length; k++) corners[k] = vertexOf[corners[k]];
  return [vertexOf, count];
}

/** How many axes are left without the last ones, if no vertex differs from another along those. */
function spannedAxes(points: Float64Array): number {
  const extents = [0, 0, 0];
  for (let k = 3; k < points.length; k++)
    extents[k % 3] = Math.max(extents[k % 3], Math.abs(points[k] - points[k % 3]));
  return 1 + extents.findLastIndex((extent) => extent > FLATNESS * Math.max(...extents));
}

/** In place. */
function firstAxes(points: Float64Array, axes: number): Float64Array {
  const count = points.length / 3;
  if (axes < 3)
    for (let k = 0; k < axes * count; k++) points[k] = points[3 * Math.floor(k / axes) + (k % axes)];
  return points.subarray(0, axes * count);
}

/** The elements at these places, but for those with a corner that is no vertex. */
function lowerBlock(
  { shape, corners, cornerCount }: Elements,
  places: Int32Array,
  vertexOf: Int32Array,
): ElementBlock {
  const vertices = new Int32Array(places.length * cornerCount);
  let length = 0;
  for (const place of places) {
    let k = 0;
    while (k < cornerCount && (vertices[length + k] = vertexOf[corners[place * cornerCount + k]]) >= 0) k++;
    if (k === cornerCount) length += cornerCount;
  }
  return { shape, vertices: vertices.subarray(0, length) };
}

/** The labels are PETSc's. A point of a one-dimensional mesh is both a face and a vertex. */
function strataOf(groups: Map<number, Group>[], { names }: Content): MeshStratum[] {
  const top = groups.length - 1;
  const labelsOf = (dimension: number): string[] => [
    ...(dimension === top
      ? ['Cell Sets']
      : dimension === top - 1
        ? ['Face Sets']
        : dimension === 1
          ? ['Edge Sets']
          : []),
    ...(dimension === 0 ? ['Vertex Sets'] : []),
  ];
  return groups.flatMap((_, height) => {
    const dimension = top - height;
    return [...groups[dimension]]
      .sort(([a], [b]) => a - b)
      .flatMap(([value, { cells, elements }]) => {
        const parts =
          height === 0 ? { cells: cells.length === 1 ? cells[0] : joined(Int32Array, cells) } : { elements };
        const name = names[dimension].get(value);
        return [...labelsOf(dimension), ...(name ? [name] : [])].map((label) => ({ label, value, ...parts }));
      });
  });
}

function warnOfLosses(content: Content, cells: Elements[], warn: Warn): void {
  if (cells.some(({ hasHigherOrder }) => hasHigherOrder))
    warn('the elements are of higher order. Only their corners are read, so their edges are straight.');
  const { count, held } = content.partitions;
  if (held.size < count)
    warn(
      `it holds only ${held.size} of the mesh's ${count} partitions. To get them all, save the mesh as one file.`,
    );
  const hasGroups = content.entities.map((entities) =>
    [...entities.values()].some(({ length }) => length > 0),
  );
  const highest = content.entities.findLastIndex(({ size }) => size > 0);
  if (highest > cells[0].dimension && hasGroups.includes(true) && !hasGroups[highest]) {
    const entity = ['', '', 'Surface', 'Volume'][highest];
    warn(
      `the geometry has dimension ${highest}, but the cells have ${cells[0].dimension}. ` +
        `Gmsh saves only what is in a physical group: a Physical ${entity} may be missing.`,
    );
  }
}

/** It uses up the content. */
export function meshOf(
  content: Content,
  { where, limits }: Source,
  spaceDimension: number | undefined,
  warn: Warn,
): MeshData {
  const all = [...content.elements.values()].filter(({ count, collapsed }) => count > 0 || collapsed);
  const dimension = Math.max(0, ...all.map((elements) => elements.dimension));
  if (dimension === 0)
    throw malformed(
      where,
      'it holds no cells. Mesh the geometry before saving, and put its interior in a physical group.',
    );
  const highest = all.filter((elements) => elements.dimension === dimension);
  for (const { collapsed } of highest) if (collapsed) throw collapsed;
  const memberships = all.reduce((sum, elements) => sum + memberCount(elements, content), 0);
  limits.assertCount(where, memberships, 'members of physical groups');
  const warnHere: Warn = (text) => warn(`${where}: ${text}`);
  warnOfLosses(content, highest, warnHere);

  const [vertexOf, vertexCount] = keepCorners(content, highest);
  const groups = Array.from({ length: dimension + 1 }, () => new Map<number, Group>());
  const groupOf = (elements: Elements, tag: number): Group => {
    const group = groups[elements.dimension].get(tag) ?? { cells: [], elements: [] };
    groups[elements.dimension].set(tag, group);
    return group;
  };

  let cellCount = 0;
  const cells = highest.map((elements): ElementBlock => {
    const members = membersOf(elements, content);
    // Version 2 lists an element once for each of its groups.
    const merged =
      content.version === 2 && members.size > 1
        ? mergeRepeats(elements.corners, elements.cornerCount)
        : undefined;
    for (const [tag, places] of members) {
      for (let k = 0; k < places.length; k++)
        places[k] = cellCount + (merged ? merged.numbers[places[k]] : places[k]);
      groupOf(elements, tag).cells.push(places);
    }
    const vertices = merged?.corners ?? elements.corners;
    cellCount += vertices.length / elements.cornerCount;
    return { shape: elements.shape, vertices };
  });

  const strays = new Set<number>();
  for (const elements of all.filter((other) => other.dimension < dimension)) {
    for (const [tag, places] of membersOf(elements, content)) {
      const block = lowerBlock(elements, places, vertexOf);
      if (block.vertices.length < places.length * elements.cornerCount) strays.add(tag);
      if (block.vertices.length > 0) groupOf(elements, tag).elements.push(block);
    }
  }
  if (strays.size > 0)
    warnHere(`elements that are part of no cell are left out of physical group ${[...strays].join(', ')}.`);

  const points = content.nodes.coordinates.subarray(0, 3 * vertexCount);
  spaceDimension ??= Math.max(dimension, spannedAxes(points));
  return {
    dimension,
    spaceDimension,
    coordinates: firstAxes(points, spaceDimension),
    cells,
    strata: strataOf(groups, content),
  };
}
