import { pointersOf, type Layout, type RowPattern } from '@resolvent/core';
import { allocate } from '@resolvent/native';
import { Directory } from './directory.js';
import type { NetworkEntities, NetworkFace } from './face.js';

/** Moves the distinct values of a sorted list to its front, and returns their count. */
function withoutRepeats(sorted: Float64Array): number {
  let count = 0;
  for (let k = 0; k < sorted.length; k++)
    if (count === 0 || sorted[k] !== sorted[count - 1]) sorted[count++] = sorted[k];
  return count;
}

/**
 * Collective. An edge is coupled with its two ends, and they with each other. The owner of the edge tells the owner
 * of each end, so the pattern is whole at any overlap.
 */
export function patternOf(layout: Layout, { vertices, edges }: NetworkFace): RowPattern {
  // A point that has unknowns is known by the first of them. Each record is such a first, and a count.
  const blocks = new Directory(layout, 2, (file) => {
    const couple = (rows: NetworkEntities, row: number, columns: NetworkEntities, column: number): void => {
      if (rows.unknowns[row] > 0 && columns.unknowns[column] > 0)
        file(rows.globalOffsets[row], [columns.globalOffsets[column], columns.unknowns[column]]);
    };
    for (let vertex = 0; vertex < vertices.ownedCount; vertex++) couple(vertices, vertex, vertices, vertex);
    for (let edge = 0; edge < edges.ownedCount; edge++) {
      couple(edges, edge, edges, edge);
      const [from, to] = [edges.from[edge], edges.to[edge]];
      for (const end of [from, to]) {
        couple(edges, edge, vertices, end);
        couple(vertices, end, edges, edge);
        couple(vertices, end, vertices, from + to - end);
      }
    }
  });

  const { starts, values } = blocks;
  /** Visits each owned point that has unknowns with the first of them, their count, and the columns of their rows. */
  const eachPoint = (visit: (first: number, count: number, row: Float64Array) => void): void => {
    let row = new Float64Array(0);
    for (const { ownedCount, offsets, unknowns } of [vertices, edges]) {
      for (let point = 0; point < ownedCount; point++) {
        if (unknowns[point] === 0) continue;
        const first = offsets[point];
        let length = 0;
        for (let k = starts[first]; k < starts[first + 1]; k += 2) length += values[k + 1];
        if (length > row.length) row = new Float64Array(2 * length);
        for (let k = starts[first], next = 0; next < length; k += 2)
          for (let n = 0; n < values[k + 1]; n++) row[next++] = values[k] + n;
        visit(first, unknowns[point], row.subarray(0, withoutRepeats(row.subarray(0, length).sort())));
      }
    }
  };
  const lengths = new Int32Array(layout.localSize);
  eachPoint((first, count, row) => lengths.fill(row.length, first, first + count));
  const rowPointers = pointersOf(lengths);
  const columns = allocate(
    Float64Array,
    lengths.reduce((sum, length) => sum + length, 0),
  );
  eachPoint((first, count, row) => {
    for (let k = first; k < first + count; k++) columns.set(row, rowPointers[k]);
  });
  return { rowPointers, columns };
}
