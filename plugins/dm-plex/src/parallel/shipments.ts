import { consecutive } from '@resolvent/core';
import { meshKernels } from '@resolvent/native';
import type { Mesh } from '../mesh/mesh.js';
import { entryOf, joined, mapValues, targetsOf, upTo } from '../support.js';

/** The cells that go to one rank: first those that it is to own. */
export interface Shipment {
  readonly cells: Int32Array;
  readonly ownedCount: number;
}

/** By destination. */
export type Shipments = ReadonlyMap<number, Shipment>;

/** Collective. Adds to each shipment the owned cells that share a vertex with a cell bound for its rank, from anywhere. */
function withAnotherLayer({ topology, sharing, piece }: Mesh, shipments: Shipments): Shipments {
  const { cellCount, vertexCells } = topology;
  const { offsets, targets } = piece.corners;
  const lastRankAt = new Int32Array(piece.vertexIds.length).fill(-1);
  const reached = mapValues(shipments, ({ cells }, rank) => {
    const vertices: number[] = [];
    for (const cell of cells) {
      for (let k = offsets[cell]; k < offsets[cell + 1]; k++) {
        if (lastRankAt[targets[k]] !== rank) vertices.push(targets[k]);
        lastRankAt[targets[k]] = rank;
      }
    }
    return vertices;
  });
  sharing.relay(
    (tell) =>
      reached.forEach((vertices, rank) => vertices.forEach((vertex) => tell(cellCount + vertex, rank))),
    (point, rank) => entryOf(reached, rank, (): number[] => []).push(point - cellCount),
  );

  const lastRankOf = new Int32Array(piece.ownedCount).fill(-1);
  return mapValues(reached, (vertices, rank) => {
    const { cells = new Int32Array(0), ownedCount = 0 } = shipments.get(rank) ?? {};
    const added: number[] = [];
    for (const cell of cells) lastRankOf[cell] = rank;
    for (const vertex of vertices) {
      for (let k = vertexCells.offsets[vertex]; k < vertexCells.offsets[vertex + 1]; k++) {
        const cell = vertexCells.targets[k];
        if (cell >= piece.ownedCount || lastRankOf[cell] === rank) continue;
        lastRankOf[cell] = rank;
        added.push(cell);
      }
    }
    return { cells: joined(Int32Array, [cells, added]), ownedCount };
  });
}

/** Collective. From the new owner of each cell that this rank owns. */
export function planShipments(mesh: Mesh, owners: Int32Array, overlap: number): Shipments {
  const { size } = mesh.comm;
  const offsets = consecutive(Int32Array, owners.length + 1);
  const byRank = meshKernels.transpose({ offsets, targets: owners, targetCount: size });
  let shipments: Shipments = new Map(
    upTo(size)
      .map((rank) => [rank, targetsOf(byRank, rank)] as const)
      .filter(([, cells]) => cells.length > 0)
      .map(([rank, cells]) => [rank, { cells, ownedCount: cells.length }]),
  );
  const total = (): number =>
    mesh.comm.sum([...shipments.values()].reduce((sum, { cells }) => sum + cells.length, 0));
  // Once a layer adds nothing, none will.
  for (let layer = 0, before = -1; layer < overlap && before < (before = total()); layer++)
    shipments = withAnotherLayer(mesh, shipments);
  return shipments;
}
