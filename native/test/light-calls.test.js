import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { tunedVectorKernels } from '@resolvent/native';
import { expect } from 'chai';

describe('calls that remember where arrays lie', () => {
  const kernels = tunedVectorKernels({ threads: 1, vectorWidth: 'avx512' });
  const ones = (length) => new Float64Array(length).fill(1);

  it('keep to a view, also of an array so small that it began inside the heap', () => {
    const whole = ones(6);
    const view = whole.subarray(2, 5);
    for (const factor of [2, 3]) kernels.scale(view, factor, view);
    expect([...whole]).to.eql([1, 1, 6, 6, 6, 1]);
  });

  it('see a detached array as empty, whatever its length says', () => {
    const [x, y] = [ones(100), ones(100)];
    expect(kernels.dot(x, y)).to.equal(100);
    const moved = structuredClone(x, { transfer: [x.buffer] });
    Object.defineProperty(x, 'length', { value: 100 });
    expect(() => kernels.copy(x, y)).to.throw('differ in length');
    kernels.fill(x, 7);
    expect(moved).to.eql(ones(100));
  });

  it('follow a buffer that grows and shrinks', () => {
    const buffer = new ArrayBuffer(0, { maxByteLength: 80_000 });
    const x = new Float64Array(buffer);
    for (const length of [0, 100, 10_000, 99, 0, 1]) {
      buffer.resize(8 * length);
      kernels.fill(x, 2);
      expect(kernels.dot(x, x)).to.equal(4 * length);
    }
  });

  it('find a buffer where it was, after it has shrunk and grown again', () => {
    const buffer = new ArrayBuffer(80_000, { maxByteLength: 800_000 });
    const x = new Float64Array(buffer);
    kernels.fill(x, 1);
    for (const bytes of [0, 800_000, 80_000]) buffer.resize(bytes);
    kernels.fill(x, 2);
    expect(x.every((entry) => entry === 2)).to.equal(true);
  });

  it('find tiny and shared arrays where they were, after a collection', () => {
    const arrays = [ones(1), ones(8), new Float64Array(new SharedArrayBuffer(16))];
    for (const x of arrays) kernels.fill(x, 1);
    setFlagsFromString('--expose-gc');
    runInNewContext('gc')();
    for (const x of arrays) kernels.fill(x, 2);
    expect(arrays.flatMap((x) => [...x])).to.eql(Array(11).fill(2));
  });

  it('name an argument of the wrong type, each time', () => {
    const x = ones(4);
    const others = [new Int32Array(4), new BigInt64Array(4), [1, 1, 1, 1], new Proxy(x, {}), 4, true, null];
    if (globalThis.Float16Array) others.push(new globalThis.Float16Array(4));
    for (const other of [...others, ...others])
      expect(() => kernels.dot(x, other)).to.throw('dot: argument 3 must be of type Float64Array');
    expect(() => kernels.fill(x, x)).to.throw('argument 3 must be of type number');
    expect(() => kernels.dot(x)).to.throw('argument 3');
    expect(() => kernels.dot(x, x, x)).to.throw('too many arguments');
  });

  it('take any number of arguments', () => {
    for (const count of [124, 125, 126, 500]) {
      const sums = new Float64Array(count);
      kernels.mdot(sums, ones(3), ...Array.from({ length: count }, (_, k) => ones(3).fill(k)));
      expect(sums).to.eql(sums.map((_, k) => 3 * k));
    }
  });
});
