// Preconditioners that do what tests of solveAsync must see a worker do.
const pc = (name, create) => ({ kind: 'pc', name, create });
const identity = { apply: (x, y) => y.copyFrom(x) };

class OwnError extends RangeError {
  name = 'OwnError';
  code = 'OWN';
}

const types = [
  pc('endless', ({ context }) => {
    context.print('setting up');
    for (;;);
  }),
  pc('exits', () => process.exit(7)),
  pc('throws', () => {
    throw Object.assign(new OwnError('no good', { cause: new TypeError('deeper') }), { row: 3, helper() {} });
  }),
  pc('slow', ({ context }) => {
    const start = process.hrtime.bigint();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
    context.print(`${context.execution.threads} ${start} ${process.hrtime.bigint()}`);
    return identity;
  }),
];

export default { name: 'unruly', types };
