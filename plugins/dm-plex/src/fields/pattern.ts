import { consecutive, ResolventError } from '@resolvent/core';
import { allocate, meshKernels, type Relation } from '@resolvent/native';
import { entryOf, mapValues, pointsWhere, sizeOf, targetsOf } from '../support.js';
import type { Section } from './section.js';

export const ADJACENCIES = ['cell', 'facet', 'vertex'] as const;

/** Unknowns are coupled if they are in the closure of one cell; or of two cells that share a facet, or a vertex. */
export type Adjacency = (typeof ADJACENCIES)[number];

/** The entries of a local vector round each cell, facet or vertex that this rank owns. All in a group are coupled. */
function groupsOf({ mesh }: Section, closures: Relation, adjacency: Adjacency): Relation {
  const { topology, sharing, comm, piece } = mesh;
  if (adjacency === 'cell') {
    const offsets = closures.offsets.subarray(0, piece.ownedCount + 1);
    return { ...closures, offsets, targets: closures.targets.subarray(0, offsets[piece.ownedCount]) };
  }
  if (comm.size > 1 && mesh.overlap === 0)
    throw new ResolventError(
      'WRONG_STATE',
      `The adjacency "${adjacency}" needs a mesh with an overlap of 1 or more.`,
    );
  const depth = adjacency === 'facet' ? topology.dimension - 1 : 0;
  const stratum = topology.strata[depth];
  const cells = depth === 0 ? topology.vertexCells : topology.supportsAt(depth);
  const owned = pointsWhere({ start: 0, end: sizeOf(stratum) }, (k) => sharing.isOwned(stratum.start + k));
  const choice = {
    offsets: consecutive(Int32Array, owned.length + 1),
    targets: owned,
    targetCount: sizeOf(stratum),
  };
  return meshKernels.compose(meshKernels.compose(choice, cells), closures);
}

/** Collective. The columns that other ranks find for this rank's rows, by local row. */
function exchangeRows({ mesh, globals, layout }: Section, coupled: Relation): Map<number, Set<number>> {
  const outgoing = new Map<number, number[]>();
  globals.forEach((row, entry) => {
    if (row < 0 || layout.owns(row)) return;
    const pairs = entryOf(outgoing, layout.ownerOf(row), (): number[] => []);
    for (const other of targetsOf(coupled, entry)) if (globals[other] >= 0) pairs.push(row, globals[other]);
  });
  const arrived = new Map<number, Set<number>>();
  for (const pairs of mesh.comm
    .exchange(
      Float64Array,
      mapValues(outgoing, (list) => new Float64Array(list)),
    )
    .values()) {
    for (let k = 0; k < pairs.length; k += 2)
      entryOf(arrived, pairs[k] - layout.start, () => new Set<number>()).add(pairs[k + 1]);
  }
  return arrived;
}

/** Collective. The columns of each row rise. */
export function patternOf(
  section: Section,
  closures: Relation,
  adjacency: Adjacency,
): { rowPointers: Int32Array; columns: Float64Array } {
  const { mesh, globals, layout } = section;
  const coupled = mesh.comm.agree(() => {
    const groups = groupsOf(section, closures, adjacency);
    return meshKernels.compose(meshKernels.transpose(groups), groups);
  });
  const arrived = exchangeRows(section, coupled);
  const { offsets, targets } = coupled;
  const rowPointers = new Int32Array(layout.localSize + 1);
  const columns = allocate(
    Float64Array,
    [...arrived.values()].reduce((sum, { size }) => sum + size, targets.length),
  );
  let [row, next] = [0, 0];
  section.forEachOwned((entry) => {
    const others = arrived.get(row);
    let rises = others === undefined;
    for (let k = offsets[entry]; k < offsets[entry + 1]; k++) {
      const column = globals[targets[k]];
      if (column < 0 || others?.has(column)) continue;
      rises &&= layout.owns(column);
      columns[next++] = column;
    }
    others?.forEach((column) => (columns[next++] = column));
    if (!rises) columns.subarray(rowPointers[row], next).sort();
    rowPointers[++row] = next;
  });
  return { rowPointers, columns: columns.subarray(0, next) };
}
