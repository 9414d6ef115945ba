// Resolvent's side of the assembly benchmark: a 7-point stencil, inserted row by row with no size hints.
import { initialize, printSummary, type Mat } from 'resolvent';
import { now } from './support/timing.js';

using context = initialize({ argv: process.argv.slice(2) });
const { side, refill } = context.readOptions({
  side: { type: 'integer', default: 126, min: 1, help: 'Points along each edge of the cube' },
  refill: { type: 'boolean', default: false, help: 'Time the second filling, not the first' },
});

function fill(A: Mat, side: number): Mat {
  const [columns, values] = [new Int32Array(7), new Float64Array(7).fill(-1)];
  const firstOf = Array.from({ length: 8 }, (_, count) => ({
    columns: columns.subarray(0, count),
    values: values.subarray(0, count),
  }));
  const { start, end } = A.ownership;
  for (let row = start; row < end; row++) {
    const i = row % side;
    const j = ((row / side) | 0) % side;
    const k = (row / (side * side)) | 0;
    let count = 0;
    if (k > 0) columns[count++] = row - side * side;
    if (j > 0) columns[count++] = row - side;
    if (i > 0) columns[count++] = row - 1;
    const middle = count;
    columns[count++] = row;
    if (i < side - 1) columns[count++] = row + 1;
    if (j < side - 1) columns[count++] = row + side;
    if (k < side - 1) columns[count++] = row + side * side;
    values[middle] = 7 + (row & 3);
    A.setValues(row, firstOf[count].columns, firstOf[count].values);
    values[middle] = -1;
  }
  return A.assemble();
}

let began = now(context);
const A = fill(context.createMat({ rows: side ** 3 }), side);
if (refill) {
  began = now(context);
  fill(A, side);
}
const seconds = now(context) - began;

const y = A.createVec();
A.mult(A.createVec().fill(1), y);
printSummary(context, { reason: 'TIMED', results: { seconds, norm: y.norm() } });
