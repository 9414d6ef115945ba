// Runs on three ranks. Prints what each was told of each mistake, and ends with one that nothing catches.
import { initialize } from '../../../../dist/index.js';

const CHECKED = '-check_collectives -check_collectives_patience 0.05';

function swapped({ rank, x }) {
  if (rank === 1) return [x.dot(x), x.norm()];
  return [x.norm(), x.dot(x)];
}

function printedOnOne({ rank, comm, x }) {
  if (rank === 0) console.log(x.norm());
  else comm.barrier();
}

function productOnSome({ rank, comm, context, x }) {
  const A = context.createMat({ rows: 6 }).shift(1);
  if (rank < 2) A.mult(x, x.duplicate());
  comm.max(1);
}

function differentRoots({ rank, comm }) {
  comm.broadcast(new Float64Array(1), rank);
}

function differentLines({ rank, x }) {
  if (rank === 0) return x.norm();
  return x.duplicate().norm();
}

function receiveInCircle({ rank, comm }) {
  comm.receive(Int32Array, (rank + 1) % 3);
}

function twoCommunicators({ rank, comm }) {
  const other = comm.duplicate();
  if (rank === 0) other.barrier();
  comm.sum(1);
}

function slowRank({ rank, x }) {
  if (rank === 1) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
  x.norm();
}

function ownWays({ rank, comm, context }) {
  const group = comm.split(rank % 2);
  const y = context.createVec({ size: 4, comm: group });
  if (rank === 1) y.sum();
  else y.norm();
  const arrival = rank === 0 && comm.beginBarrier();
  if (rank === 0) comm.send(new Int32Array(1), 1);
  if (rank === 1) comm.receive(Int32Array, 0);
  (arrival || comm.beginBarrier()).wait();
}

function lastWord({ rank, x }) {
  if (rank === 0) x.norm();
}

function open(options) {
  const context = initialize({ env: {}, options });
  return { context, comm: context.comm, rank: context.comm.rank, x: context.createVec({ size: 6 }).fill(1) };
}

const plain = initialize({ env: {} });
for (const mistake of [
  swapped,
  printedOnOne,
  productOnSome,
  differentRoots,
  differentLines,
  receiveInCircle,
  twoCommunicators,
  slowRank,
  ownWays,
]) {
  // On a busy machine, a short patience could take a late message for a lost one.
  const isStuck = [receiveInCircle, twoCommunicators, slowRank].includes(mistake);
  const parts = open(isStuck ? CHECKED : `-check_collectives ${mistake === differentLines ? 'lines' : ''}`);
  let outcome = {};
  try {
    mistake(parts);
  } catch ({ code, message }) {
    outcome = { code, message };
  }
  parts.context.dispose();
  plain.print(`${mistake.name} ${JSON.stringify(plain.comm.gatherValues(outcome))}`);
}
lastWord(open(CHECKED));
