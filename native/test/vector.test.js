import { allocate, availableVectorWidths, plainVectorKernels, tunedVectorKernels } from '@resolvent/native';
import { expect } from 'chai';
import fc from 'fast-check';

/** Small whole numbers, so that every order of summation gives the same bits. */
const entries = (length, seed) =>
  Float64Array.from({ length }, (_, i) => ((i * i * 7 + i * seed + seed) % 17) - 8);

/** Each kernel's arguments, given a maker of vectors and a count for the kernels that take many. */
const CALLS = {
  fill: (v) => [v(), 3],
  copy: (v) => [v(), v()],
  scale: (v) => [v(), -2, v()],
  waxpy: (v) => [v(), 3, v(), v()],
  axpby: (v) => [v(), 3, v(), -2],
  axpbypcz: (v) => [v(), 3, v(), -2, v(), 5],
  pointwiseMult: (v) => [v(), v(), v()],
  dot: (v) => [v(), v()],
  dots: (v, count) => [new Float64Array(count), ...Array.from({ length: 2 * count }, v)],
  sumMagnitudes: (v) => [v()],
  sumScaledSquares: (v) => [v(), 0.25],
  maxMagnitude: (v) => [v()],
  mdot: (v, count) => [new Float64Array(count), v(), ...Array.from({ length: count }, v)],
  maxpy: (v, count) => [v(), entries(count, 5), ...Array.from({ length: count }, v)],
  combine: (v, count) => [v(), entries(count, 5), ...Array.from({ length: count }, v)],
  waxpySquares: (v) => [v(), 3, v(), v()],
  advance: (v) => [v(), 3, v(), -2, v()],
  updateAndScale: (v) => [new Float64Array(3), v(), 3, v(), v(), v()],
};

function outcome(kernels, name, length, count) {
  let seed = 0;
  const args = CALLS[name](() => entries(length, ++seed), count);
  const returned = kernels[name](...args) ?? 0;
  return [returned, ...args].map((value) => (typeof value === 'number' ? [value] : value));
}

describe('vector kernels', () => {
  const length = fc.oneof(fc.nat(70), fc.integer({ min: 2040, max: 4200 }));

  it('all have a test', () => expect(Object.keys(CALLS)).to.have.members(Object.keys(plainVectorKernels)));

  for (const vectorWidth of availableVectorWidths()) {
    for (const name of Object.keys(CALLS)) {
      it(`${name} matches its plain twin at ${vectorWidth}`, () => {
        const tuned = tunedVectorKernels({ threads: 2, vectorWidth });
        const matches = (length, count) => {
          const [wanted, found] = [plainVectorKernels, tuned].map((k) => outcome(k, name, length, count));
          return wanted.every((values, k) => values.every((value, i) => value === found[k][i]));
        };
        fc.assert(fc.property(length, fc.nat(9), matches), { seed: 1, numRuns: 20, examples: [[30011, 5]] });
      });
    }
  }

  it('give the same bits on any number of threads', () => {
    const x = Float64Array.from({ length: 200003 }, (_, i) => Math.sin(i));
    const [one, ...more] = [1, 2, 3, 7].map((threads) =>
      tunedVectorKernels({ threads, vectorWidth: 'avx512' }).dot(x, x),
    );
    expect(more).to.deep.equal([one, one, one]);
  });

  it('refuse wrong types and lengths', () => {
    const { dot, mdot } = tunedVectorKernels({ threads: 1, vectorWidth: 'baseline' });
    const x = new Float64Array(4);
    for (const call of [
      () => dot(x, new Float64Array(3)),
      () => dot(x, new Float32Array(4)),
      () => dot(x),
      () => dot(x, null),
      () => mdot(x, x, x),
    ]) {
      expect(call).to.throw().with.property('code', 'INVALID_ARGUMENT');
    }
  });

  it('write and sum vectors that are longer than any cache, wherever they start', () => {
    const length = 6_400_003;
    const x = new Float64Array(length + 1);
    for (let i = 0; i <= length; i++) x[i] = i % 7;
    const [input, memory] = [x.subarray(1), new Float64Array(length + 3)];
    const squares =
      91 * Math.floor(length / 7) + x.subarray(0, (length % 7) + 1).reduce((sum, entry) => sum + entry ** 2);
    availableVectorWidths().forEach((vectorWidth, k) => {
      const kernels = tunedVectorKernels({ threads: 2, vectorWidth });
      const start = 1 + (k % 2);
      const w = memory.fill(-1).subarray(start, start + length);
      kernels.waxpy(w, 3, input, input);
      let wrong = 0;
      for (let i = 0; i < length; i++) if (w[i] !== 4 * input[i]) wrong++;
      expect([wrong, memory[start - 1], memory[start + length]]).to.eql([0, -1, -1]);
      expect(kernels.dot(input, input)).to.equal(squares);
    });
  });

  it('find NaN when looking for the largest entry', () => {
    const x = allocate(Float64Array, 100000).fill(NaN, 70000, 70001);
    expect(tunedVectorKernels({ threads: 2, vectorWidth: 'avx512' }).maxMagnitude(x)).to.satisfy(
      Number.isNaN,
    );
  });
});
