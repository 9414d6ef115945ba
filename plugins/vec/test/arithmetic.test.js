import { availableVectorWidths } from '@resolvent/native';
import { expect } from 'chai';
import fc from 'fast-check';
import { Vec } from '@resolvent/core';
import {
  checkProperty,
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  isRank,
  itWithVecs,
  range,
} from './support.js';

const total = (list) => list.reduce((sum, value) => sum + value, 0);
const dot = (a, b) => total(a.map((value, k) => value * b[k]));
const sample = (length, seed) => range(length).map((i) => (((i * i * 7 + i * seed + seed) % 17) - 8) / 4);

/** Each update of w, and what it makes of one entry. */
const UPDATES = {
  fill: [(w) => w.fill(3), () => 3],
  copyFrom: [(w, x) => w.copyFrom(x), (w, x) => x],
  scale: [(w) => w.scale(-2), (w) => -2 * w],
  scaleOther: [(w, x) => w.scale(-2, x), (w, x) => -2 * x],
  axpy: [(w, x) => w.axpy(3, x), (w, x) => w + 3 * x],
  aypx: [(w, x) => w.aypx(3, x), (w, x) => 3 * w + x],
  waxpy: [(w, x, y) => w.waxpy(3, x, y), (w, x, y) => 3 * x + y],
  axpby: [(w, x) => w.axpby(3, x, -2), (w, x) => 3 * x - 2 * w],
  axpbypcz: [(w, x, y) => w.axpbypcz(3, x, -2, y, 5), (w, x, y) => 3 * x - 2 * y + 5 * w],
  axpbyOnly: [(w, x, y) => w.axpbypcz(3, x, -2, y, 0), (w, x, y) => 3 * x - 2 * y],
  shift: [(w) => w.shift(1.5), (w) => w + 1.5],
  abs: [(w) => w.abs(), Math.abs],
  reciprocal: [(w) => w.reciprocal(), (w) => w && 1 / w],
  sqrtAbs: [(w) => w.sqrtAbs(), (w) => Math.sqrt(Math.abs(w))],
  exp: [(w) => w.exp(), Math.exp],
  log: [(w) => w.shift(3).log(), (w) => Math.log(w + 3)],
  pow: [(w) => w.pow(3), (w) => w * w * w],
  pointwiseMult: [(w, x, y) => w.pointwiseMult(x, y), (w, x, y) => x * y],
  pointwiseDivide: [(w, x, y) => w.pointwiseDivide(x, y), (w, x, y) => y && x / y],
  pointwiseMax: [(w, x, y) => w.pointwiseMax(x, y), (w, x, y) => (x > y ? x : y)],
  pointwiseMin: [(w, x, y) => w.pointwiseMin(x, y), (w, x, y) => (x < y ? x : y)],
  pointwiseMaxAbs: [(w, x, y) => w.pointwiseMaxAbs(x, y), (w, x, y) => Math.sqrt(Math.max(x * x, y * y))],
};

/** Lengths 0 to 2 leave ranks empty; the long ones reach the native kernels. */
const LENGTHS = [0, 1, 2, 11, 331];

function expectUpdates(vec) {
  for (const length of LENGTHS) {
    const lists = [1, 2, 3].map((seed) => sample(length, seed));
    for (const [update, wanted] of Object.values(UPDATES)) {
      // The output may be either input, or both.
      for (const [i, j] of [
        [1, 2],
        [0, 2],
        [1, 0],
        [0, 0],
      ]) {
        const vecs = lists.map((list) => vec(list));
        expect(update(vecs[0], vecs[i], vecs[j])).to.equal(vecs[0]);
        expectClose(
          entriesOf(vecs[0]),
          lists[0].map((w, k) => wanted(w, lists[i][k], lists[j][k])),
          1e-15,
        );
      }
    }
  }
}

function expectSums(vec) {
  for (const length of LENGTHS) {
    const [a, b, c] = [1, 2, 3].map((seed) => sample(length, seed));
    const [x, y, z] = [a, b, c].map((list) => vec(list));
    const norms = [total(a.map(Math.abs)), Math.sqrt(dot(a, a)), Math.max(0, ...a.map(Math.abs))];
    expectClose([x.dot(y), x.tdot(y), x.sum()], [dot(a, b), dot(a, b), total(a)]);
    expectClose([x.norm(1), x.norm(), x.norm('infinity')], norms);
    for (const sums of [
      x.mdot([y, z]),
      x.mtdot([y, z]),
      Vec.dots([x, y], [z, x]),
      Vec.beginDots([x, y], [z, x]).wait(),
    ])
      expectClose(sums, [dot(a, b), dot(a, c)]);
    expectClose(Vec.reduce([x, 1], [x, 2], [x, 'infinity'], [y, z]), [...norms, dot(b, c)]);
    const [most, least] = [Math.max(...a), Math.min(...a)];
    expect(x.max()).to.deep.equal({ value: most, index: a.indexOf(most) });
    expect(x.min()).to.deep.equal({ value: least, index: a.indexOf(least) });

    const combined = a.map((value, k) => value + 2 * b[k] - c[k]);
    expectClose(entriesOf(x.clone().maxpy([2, -1], [y, z])), combined);
    const fused = [x.clone().maxpyNorm([2, -1], [y, z]), x.clone().axpy(2, y).axpyNorm(-1, z)];
    expectClose(fused, Array(2).fill(Math.hypot(...combined)));
    x.swap(y);
    expect([entriesOf(x), entriesOf(y)]).to.deep.equal([b, a]);
    y.advance(2, x, 3, z);
    expectClose([entriesOf(y), entriesOf(x)], [a.map((v, k) => v + 2 * b[k]), c.map((v, k) => v + 3 * b[k])]);
  }
}

function expectNaNKept(vec) {
  const list = sample(331, 1).with(200, NaN).with(300, NaN);
  const [x, y] = [vec(list), vec(sample(331, 2))];
  expect([x.max(), x.min()]).to.deep.equal(Array(2).fill({ value: NaN, index: 200 }));
  const norms = [x.norm(1), x.norm(2), x.norm('infinity'), ...Vec.reduce([x, 1], [x, 2], [x, 'infinity'])];
  expect(norms).to.deep.equal(Array(6).fill(NaN));
  for (const name of ['pointwiseMax', 'pointwiseMin', 'pointwiseMaxAbs'])
    for (const pair of [
      [x, y],
      [y, x],
    ])
      expect(entriesOf(x.duplicate()[name](...pair))[200]).to.be.NaN;
  expect(x.clone().axpby(1, y, 0).equals(y)).to.equal(true);
  expect(x.clone().aypx(0, y).equals(y)).to.equal(true);
}

describeOnRanks(import.meta.url, 'vector arithmetic', () => {
  const widths = availableVectorWidths().map((width) => `-vector_width ${width}`);
  const variants = isRank ? ['-vec_type standard'] : ['-vec_type bare', ...widths];
  for (const options of variants) {
    for (const [what, check] of Object.entries({
      updates: expectUpdates,
      sums: expectSums,
      NaN: expectNaNKept,
    }))
      itWithVecs(`gets ${what} right with ${options}`, (_, vec) => check(vec), { options });
  }

  itWithVecs('has 2-norms that neither overflow nor underflow', (_, vec) => {
    for (const scale of [1e200, 1e-200, 1e135, 3e153, 1e-136, 2 ** -1070]) {
      for (const padding of [0, 400]) {
        const x = vec([3 * scale, ...Array(padding).fill(0), 4 * scale]);
        expectClose([x.norm(), ...Vec.reduce([x, 2]), x.normalize()], Array(3).fill(5 * scale), 1e-15);
        expectClose(entriesOf(x).filter(Boolean), [0.6, 0.8], 1e-15);
      }
    }
    expect(vec([0, 0]).normalize()).to.equal(0);
    expect([...Vec.reduce([vec([1, Infinity, 1e-300]), 2])]).to.deep.equal([Infinity]);
  });

  itWithVecs('mixes sums and maxima in one reduction, which work may overlap', ({ comm }, vec) => {
    const x = vec([3, -4, 0]);
    const before = comm.traffic.reductions;
    const pending = Vec.beginReduce([x, 'infinity'], [x, x], [x, 2], [x, 1]);
    x.fill(NaN);
    expect([...pending.wait()]).to.deep.equal([4, 25, 5, 7]);
    expect(comm.traffic.reductions - before).to.be.at.most(1);
  });

  itWithVecs('works on one component of each block', (_, vec) => {
    const entries = fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 3, maxLength: 30 });
    checkProperty(
      fc.property(entries, fc.nat(2), (all, c) => {
        const list = all.slice(all.length % 3);
        const x = vec(list, { blockSize: 3 });
        const own = list.filter((_, k) => k % 3 === c);
        const changed = (image) => list.map((value, k) => (k % 3 === c ? image(value) : value));
        const part = x.strideGather(c);
        expect(entriesOf(part)).to.deep.equal(own);
        expectClose([x.strideSum(c), x.strideNorm(c)], [total(own), Math.hypot(...own)]);
        expect(x.strideMax(c).index).to.equal(3 * own.indexOf(Math.max(...own)) + c);
        expect(x.strideMin(c).value).to.equal(Math.min(...own));
        expectClose(
          entriesOf(x.strideScale(c, 2).strideScatter(c, part, 'add')),
          changed((value) => 3 * value),
        );
        expectClose(
          entriesOf(x.strideFill(c, 1).strideScatter(c, part, 'max')),
          changed((value) => Math.max(1, value)),
        );
      }),
    );
    expectError(() => vec([1, 2]).strideSum(1), 'INDEX_OUT_OF_RANGE', 'block size 1');
  });

  itWithVecs('draws the same random numbers on any ranks, with any kernels', (context) => {
    const draw = (settings, seed = 2 ** 40 + 7) =>
      context.createVec({ size: 3000, ...settings }).fillRandom(seed, { min: -1, max: 2 });
    const wanted = [...draw({ comm: context.self, type: 'bare' }).array];
    expect(entriesOf(draw())).to.deep.equal(wanted);
    expect(entriesOf(draw({ size: 5 }))).to.deep.equal(wanted.slice(0, 5));
    const [x, y] = [draw().shift(-0.5), draw({}, 8).shift(-0.5)];
    expect(x.norm('infinity')).to.be.within(1.49, 1.5);
    expect(x.sum() / 3000).to.be.closeTo(0, 0.05);
    expect(x.dot(x) / 3000).to.be.closeTo(0.75, 0.05);
    expect(x.dot(y) / 3000).to.be.closeTo(0, 0.05);
    // Threefry's published answer for a zero key and counter is 6b200159 99ba4efe.
    const [first] = entriesOf(context.createVec({ size: 1 }).fillRandom(0));
    expect(first).to.equal((0x6b200159 >>> 6) / 2 ** 26 + (0x99ba4efe >>> 5) / 2 ** 53);
  });

  itWithVecs('refuses bad operands, on every rank', (context, vec) => {
    const x = vec([1, 2, 3, 4, 5, 6]);
    expectError(() => x.axpy(1, vec([1, 2])), 'SIZE_MISMATCH');
    const { rank, size } = context.comm;
    // On three ranks, rank 0 has the same range in both.
    if (size > 1)
      expectError(
        () => x.dot(context.createVec({ size: { local: (size === 2 ? [2, 4] : [2, 1, 3])[rank] } })),
        'SIZE_MISMATCH',
      );
    const calls = [
      () => x.axpy('1', x),
      () => x.dot([1, 2]),
      () => x.shift(),
      () => x.norm(3),
      () => x.mdot(x),
      () => x.maxpy([1], [x]),
      () => Vec.dots(),
      () => Vec.reduce([x, 'max']),
      () => Vec.reduce(x, x),
      () => x.fillRandom(-1),
      () => x.fillRandom(1, { min: 2 }),
      () => x.duplicates(1.5),
    ];
    for (const call of calls) expectError(call, 'INVALID_ARGUMENT');
    expect(entriesOf(x)).to.deep.equal([1, 2, 3, 4, 5, 6]);
  });

  itWithVecs('refuses a disposed vector', (_, vec) => {
    const [x, y] = [vec([1, 2]), vec([3, 4])];
    x.dispose();
    x.dispose();
    const calls = [
      ...Object.values(UPDATES).map(
        ([update]) =>
          () =>
            update(x, y, y),
      ),
      ...['norm', 'sum', 'max', 'duplicate', 'assemble', 'view'].map((name) => () => x[name]()),
      () => y.dot(x),
      () => x.setValue(0, 1),
      () => x.getSubVector([]),
      () => x.strideSum(0),
      () => x.fillRandom(1),
      () => x.ghosts,
    ];
    for (const call of calls) expectError(call, 'DISPOSED');
  });
});

describe('vectors on several threads', () => {
  for (const threads of [1, 3]) {
    itWithVecs(
      `agree with the plain loops on ${threads}`,
      (context) => {
        const [x, plain] = ['standard', 'bare'].map((type) =>
          context.createVec({ type, size: 100003 }).fillRandom(5),
        );
        expect(x.equals(plain)).to.equal(true);
        x.array[40000] = x.array[90000] = 2;
        expect([x.max(), x.min()]).to.deep.equal([{ value: 2, index: 40000 }, plain.min()]);
      },
      { threads },
    );
  }
});
