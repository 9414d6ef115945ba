import {
  DIFFERENCES,
  GhostExchange,
  LocalToGlobalMap,
  type Coloring,
  type ColoringScope,
  type Differences,
  type DM,
  type DMField,
  type DMMethod,
} from '@resolvent/core';
import type { NetworkComponent, NetworkFace } from './face.js';
import { patternOf } from './pattern.js';
import { eachUnknown, type Unknowns } from './unknowns.js';

/** Collective. A network has no regularity to colour by, so this colours its pattern. */
function coloringOf(dm: DM, type: ColoringScope): Coloring {
  const { context, prefix, ignoreOptions } = dm;
  using pattern = dm.createMat({ type: 'aij', ignoreOptions: true });
  const { colors, count } = context
    .service<Differences>(DIFFERENCES)
    .color(pattern, 2, { prefix, ignoreOptions });
  if (type === 'global') return { colors, count };
  return dm.withWorkVec('global', (global) => {
    global.array.set(colors);
    return { colors: dm.withGhosts(global, (local) => new Int32Array(local)), count };
  });
}

/** Collective. */
function fieldsOf({ context, comm, layout }: DM, components: readonly NetworkComponent[]): DMField[] {
  return components.flatMap((component) => {
    const indices: number[] = [];
    eachUnknown(component, component.ownedCount, (place) => indices.push(layout.start + place));
    return comm.any(indices.length > 0)
      ? [{ name: component.name, indices: context.createIS({ comm, indices }) }]
      : [];
  });
}

export function networkMethod(
  dm: DM,
  face: NetworkFace,
  unknowns: Unknowns,
  description: string[],
): DMMethod {
  const { layout, ghostedSize, components, naturalIndices } = unknowns;
  const indices = new Float64Array(ghostedSize);
  for (const points of [face.vertices, face.edges])
    eachUnknown(
      points,
      points.count,
      (place, point, within) => (indices[place] = points.globalOffsets[point] + within),
    );
  const exchange = new GhostExchange(layout, 1, ghostedSize);
  exchange.addOwned(0, layout.localSize);
  for (let place = layout.localSize; place < ghostedSize; place++) exchange.addGhost(place, indices[place]);
  return {
    layout,
    ghostedSize,
    face,
    beginGlobalToLocal: (global, local, mode) => exchange.beginGlobalToLocal(global, local, mode),
    beginLocalToGlobal: (local, global, mode) => exchange.beginLocalToGlobal(local, global, mode),
    localToGlobalMap: () => new LocalToGlobalMap(indices),
    naturalIndices: dm.comm.size > 1 ? () => naturalIndices.slice() : undefined,
    pattern: () => patternOf(layout, face),
    coloring: (type) => coloringOf(dm, type),
    fields: () => fieldsOf(dm, components),
    describe: () => description,
  };
}
