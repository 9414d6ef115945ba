// Resolvent's side of the sparse products: A P or P^T A P, for a 7-point stencil and smoothed aggregates of 3^3 points.
import { initialize, printSummary, type Mat } from 'resolvent';
import { now } from './support/timing.js';

using context = initialize({ argv: process.argv.slice(2) });
const { n, ptap, redo } = context.readOptions({
  n: { type: 'integer', default: 99, min: 3, help: 'Points along each edge' },
  ptap: { type: 'boolean', default: false, help: 'Time P^T A P, not A P' },
  redo: {
    type: 'boolean',
    default: false,
    help: 'Time a second product, after the values of A have changed',
  },
});

const coarse = Math.ceil(n / 3);
const A = context.createMat({ rows: n ** 3 });
const aggregates = context.createMat({ rows: n ** 3, columns: coarse ** 3 });
for (let row = A.ownership.start; row < A.ownership.end; row++) {
  let aggregate = 0;
  for (let axis = 0, stride = 1, coarseStride = 1; axis < 3; axis++, stride *= n, coarseStride *= coarse) {
    const place = Math.floor(row / stride) % n;
    if (place > 0) A.setValue(row, row - stride, -1 - Math.sin(row - stride) / 2);
    if (place < n - 1) A.setValue(row, row + stride, -1 - Math.sin(row) / 2);
    aggregate += Math.floor(place / 3) * coarseStride;
  }
  A.setValue(row, row, 9);
  aggregates.setValue(row, aggregate, 1);
}
const P = A.assemble().matMult(aggregates.assemble(), { keepPlan: false });

function timed(into?: Mat): { C: Mat; seconds: number } {
  const began = now(context);
  const C = ptap ? A.ptap(P, { into }) : A.matMult(P, { into });
  return { C, seconds: now(context) - began };
}

const first = timed();
A.scale(2);
const { C, seconds } = redo ? timed(first.C) : first;
printSummary(context, { reason: 'TIMED', results: { seconds, first: first.seconds, norm: C.norm() } });
