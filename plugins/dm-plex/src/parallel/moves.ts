import { assertNumbers, invalid, orderingKind, type DM, type PartitionerSettings } from '@resolvent/core';
import { discard, meshKernels } from '@resolvent/native';
import type { Mesh } from '../mesh/mesh.js';
import { distinct, joined, pointsWhere } from '../support.js';
import { dualGraph } from './dual-graph.js';
import { Migration } from './migration.js';
import { planShipments } from './shipments.js';

/** Collective. A rank for each cell that this rank owns. The partitioner is made on one rank too, to read its options. */
export function partitionCells(
  { prefix, ignoreOptions }: DM,
  mesh: Mesh,
  settings: PartitionerSettings = {},
  vertexWeights?: ArrayLike<number>,
): Int32Array {
  const { context, comm } = mesh;
  using partitioner = context.createPartitioner({ prefix, ignoreOptions, ...settings, comm });
  if (comm.size === 1) return new Int32Array(mesh.piece.ownedCount);
  const graph = dualGraph(mesh);
  const { parts } = partitioner.partition(graph, { parts: comm.size, vertexWeights });
  discard(graph.rowPointers, graph.columns);
  return parts;
}

/** Collective. A whole number below `count` for each cell that this rank owns. */
function checkedByCell(
  { comm, piece }: Mesh,
  given: ArrayLike<number>,
  count: number,
  what: string,
): Int32Array {
  return comm.agree(() => {
    assertNumbers(given, `${what}, with one entry for each cell that this rank owns,`, piece.ownedCount);
    const numbers = new Int32Array(given);
    const stray = numbers.findIndex((number, k) => number !== given[k] || number < 0 || number >= count);
    return stray < 0
      ? numbers
      : invalid(
          `${what}: entry ${stray} must be a whole number from 0 to ${count - 1}, not ${given[stray]}.`,
        );
  });
}

/** Collective. */
export function distribute(mesh: Mesh, owners: ArrayLike<number>, overlap: number): Migration {
  const ranks = checkedByCell(mesh, owners, mesh.comm.size, '"owners"');
  return mesh.context.log.time(
    'DMPlexDistribute',
    () => new Migration(mesh, planShipments(mesh, ranks, overlap), overlap),
  );
}

/** The owned cells in an order that a `mat_ordering` type gives to the graph of cells that share facets. */
function orderedCells({ context, topology, piece }: Mesh, ordering: string): Int32Array {
  const type = context.registry.get(orderingKind, ordering, '-dm_plex_reorder');
  const { dimension, cellCount } = topology;
  const { offsets, targets } = meshKernels.compose(
    topology.conesAt(dimension),
    topology.supportsAt(dimension - 1),
  );
  const values = new Float64Array(targets.length).fill(1);
  const graph = {
    rowCount: cellCount,
    columnCount: cellCount,
    rowPointers: offsets,
    columns: targets,
    values,
  };
  return type.order(graph, context).filter((cell) => cell < piece.ownedCount);
}

/** Collective. `order` has the old number of each new cell, or names an ordering. Vertices follow their cells. */
export function permute(mesh: Mesh, order: string | ArrayLike<number>): Migration {
  const { comm, topology, overlap } = mesh;
  const { ownedCount } = mesh.piece;
  const owned = checkedByCell(
    mesh,
    typeof order === 'string' ? comm.agree(() => orderedCells(mesh, order)) : order,
    ownedCount,
    'The order',
  );
  if (comm.any(distinct(owned).length < ownedCount)) invalid('The order must list each owned cell once.');
  const cells = joined(Int32Array, [
    owned,
    pointsWhere({ start: ownedCount, end: topology.cellCount }, () => true),
  ]);
  return new Migration(mesh, new Map([[comm.rank, { cells, ownedCount }]]), overlap, 'as sent');
}
