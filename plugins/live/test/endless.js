// A solve that goes on until it is stopped. Each rank then says how it ended.
import { initialize } from '../../../dist/index.js';
import { HOSTILE } from '../../../test/support/browser.js';

const context = initialize({ argv: process.argv.slice(2) });
const asleep = new Int32Array(new SharedArrayBuffer(4));
const mult = (x, y) => {
  Atomics.wait(asleep, 0, 0, 5);
  y.set(x.map((value) => 1e-4 * value));
};
const A = context.createMat({ type: 'shell', rows: 4, mult });
const ksp = context.createKSP({
  operator: A,
  name: HOSTILE,
  type: 'richardson',
  pc: { type: 'none' },
  errorIfNotConverged: false,
});
const { reason, iterations } = ksp.solve(A.createVec().fill(1), A.createVec());
context.printInOrder(`Ended by ${reason} after ${iterations}`);
context.dispose();
process.exitCode = 3;
