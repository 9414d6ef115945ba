import { expect } from 'chai';
import fc from 'fast-check';
import { LocalToGlobalMap, Scatter } from '@resolvent/core';
import {
  checkProperty,
  describeOnRanks,
  entriesOf,
  expectError,
  handOf,
  itWithVecs,
  range,
} from './support.js';

const listOf = (is) => [...is.indices];
const rising = (list) => [...new Set(list)].sort((a, b) => a - b);
const permutations = fc.nat(12).chain((size) => fc.shuffledSubarray(range(size), { minLength: size }));

describeOnRanks(import.meta.url, 'index sets, orderings and scatters', () => {
  itWithVecs('list the indices of each type', (context) => {
    const stride = context.createIS({ type: 'stride', first: 9, step: -4, length: 3 });
    expect([listOf(stride), stride.stride, stride.size]).to.deep.equal([
      [9, 5, 1],
      { first: 9, step: -4 },
      3 * context.comm.size,
    ]);
    const block = context.createIS({ type: 'block', blockSize: 2, indices: [3, 2 ** 40] });
    expect(listOf(block)).to.deep.equal([6, 7, 2 ** 41, 2 ** 41 + 1]);
    expect([[...block.blockIndices], block.indexOf(2 ** 41), block.indexOf(0)]).to.deep.equal([
      [3, 2 ** 40],
      2,
      -1,
    ]);
    const array = Float64Array.of(1);
    expect(context.createIS({ array }).indices).to.equal(array);
    expect(context.createIS({ indices: array }).indices).not.to.equal(array);
    expectError(
      () => context.createIS({ indices: context.comm.rank === 0 ? [0.5] : [] }),
      'INVALID_ARGUMENT',
      '0.5',
    );
    expectError(() => context.createIS({ type: 'stride' }), 'INVALID_ARGUMENT', '"length"');
    block.dispose();
    expectError(() => block.indices, 'DISPOSED');
  });

  itWithVecs('do set algebra', (context) => {
    const lists = fc.array(fc.nat(12));
    checkProperty(
      fc.property(lists, lists, (all, b) => {
        const a = handOf(context.comm, all);
        const is = context.createIS({ indices: a });
        expect(listOf(is.sorted())).to.deep.equal(a.toSorted((x, y) => x - y));
        expect(listOf(is.sorted({ unique: true }))).to.deep.equal(rising(a));
        expect([is.sorted().isSorted(), is.equals(a.toReversed()), is.equals([...a, 1])]).to.deep.equal([
          true,
          true,
          false,
        ]);
        expect(listOf(is.concat(b))).to.deep.equal([...a, ...b]);
        expect(listOf(is.union(b))).to.deep.equal(rising([...a, ...b]));
        expect(listOf(is.intersection(b))).to.deep.equal(rising(a.filter((i) => b.includes(i))));
        expect(listOf(is.difference(b))).to.deep.equal(rising(a.filter((i) => !b.includes(i))));
        expect(listOf(is.complement({ start: 3, end: 9 }))).to.deep.equal(
          range(6, 3).filter((i) => !a.includes(i)),
        );
        expect(range(13).map((i) => is.indexOf(i))).to.deep.equal(range(13).map((i) => a.indexOf(i)));
        expect(is.bounds()).to.deep.equal({ min: Math.min(...a), max: Math.max(...a) });
      }),
      10,
    );
  });

  itWithVecs('invert permutations, and nothing else', (context) => {
    checkProperty(
      fc.property(permutations, (order) => {
        const is = context.createIS({ indices: handOf(context.comm, order) });
        const whole = listOf(is.allgather());
        expect([is.isPermutation(), is.isIdentity()]).to.deep.equal([
          true,
          whole.every((index, k) => index === k),
        ]);
        expect(listOf(is.inverse().allgather())).to.deep.equal(
          range(order.length).map((i) => whole.indexOf(i)),
        );
      }),
    );
    for (const list of [
      [0, 0],
      [1, 2],
      [-1, 0],
    ]) {
      const is = context.createIS({ indices: handOf(context.comm, list) });
      expect(is.isPermutation()).to.equal(false);
      expectError(() => is.inverse(), 'INVALID_ARGUMENT', 'permutation');
    }
  });

  it('map local indices to global ones and back', () => {
    const map = new LocalToGlobalMap([5, 2], 2);
    expect([...map.toGlobal([3, 0, -7])]).to.deep.equal([5, 10, -7]);
    expect([...map.toGlobalBlocks([1])]).to.deep.equal([2]);
    expect([...map.toLocal([11, 6, 4])]).to.deep.equal([1, -1, 2]);
    expect([...map.toLocal([11, 6, 4], 'drop')]).to.deep.equal([1, 2]);
    expect([...map.toLocalBlocks([2, 3])]).to.deep.equal([1, -1]);
    expectError(() => map.toLocal([0], 'skip'), 'INVALID_ARGUMENT');
  });

  for (const type of ['memoryscalable', 'basic', 'mapping']) {
    itWithVecs(`translate both ways with AO type ${type}`, (context) => {
      const { comm } = context;
      checkProperty(
        fc.property(permutations, (order) => {
          const solver = range(order.length);
          const ao = context.createAO({
            type,
            application: handOf(comm, order),
            solver: handOf(comm, solver),
          });
          expect([...ao.toSolver([-3, ...order])]).to.deep.equal([-3, ...solver]);
          const is = ao.toApplication(context.createIS({ indices: solver.slice(comm.rank) }));
          expect(listOf(is)).to.deep.equal(order.slice(comm.rank));
        }),
        10,
      );
      expectError(() => context.createAO({ type, application: handOf(comm, [1, 1]) }), 'INVALID_ARGUMENT');
      const ao = context.createAO({
        type,
        application: handOf(comm, type === 'mapping' ? [2 ** 50, 4] : [1, 0]),
      });
      if (type === 'mapping') expect([...ao.toSolver([4, 5, 2 ** 50])]).to.deep.equal([1, -1, 0]);
      else expectError(() => ao.toSolver(comm.rank === 0 ? [2] : []), 'INDEX_OUT_OF_RANGE');
    });
  }

  const COMBINE = { insert: (_, b) => b, add: (a, b) => a + b, max: Math.max, min: Math.min };

  itWithVecs('scatter between vectors on any ranks, in each mode and both ways', (context, vec) => {
    const { comm, self } = context;
    const comms = [
      comm,
      self,
      context.own(comm.split(0, -comm.rank)),
      context.own(comm.split(comm.rank % 2)),
    ];
    const pairs = fc.array(fc.tuple(fc.nat(6), fc.nat(1)), { maxLength: 9 });
    const modes = fc.constantFrom(...Object.keys(COMBINE));
    for (const other of comms) {
      const peers = other.allgather(Float64Array.of(comm.rank)).map(([rank]) => rank);
      checkProperty(
        fc.property(pairs, modes, fc.boolean(), (all, mode, flipped) => {
          // Insertion is defined only where no two entries meet.
          const listed =
            mode === 'insert' ? all.filter(([, j], k) => all.findIndex((pair) => pair[1] === j) === k) : all;
          const [wide, narrow] = [0, 1].map((side) => handOf(comm, listed).map((pair) => pair[side]));
          const [x, y] = [vec(range(7, 1)), vec([3, 5], { comm: other })];
          const scatter = new Scatter(
            flipped
              ? { from: y, fromIndices: narrow, to: x, toIndices: wide }
              : { from: x, fromIndices: wide, to: y.layout, toIndices: narrow },
          );
          const [there, back] = flipped ? ['reverse', 'forward'] : ['forward', 'reverse'];
          const wanted = [3, 5];
          listed.forEach(
            ([i, j], k) => peers.includes(k % comm.size) && (wanted[j] = COMBINE[mode](wanted[j], i + 1)),
          );
          scatter[there](x, y, mode);
          expect(entriesOf(y)).to.deep.equal(wanted);
          scatter[back](y.fill(1), x.fill(0), 'add');
          expect(entriesOf(x)).to.deep.equal(
            range(7).map((i) => listed.filter((pair) => pair[0] === i).length),
          );
        }),
        6,
      );
    }
  });

  itWithVecs('permute a vector in place, and copy it to all ranks or to one', (context, vec) => {
    const x = vec([1, 2, 3, 4]);
    const fromIndices = range(x.localSize, x.ownership.start).map((i) => 3 - i);
    new Scatter({ from: x, fromIndices, to: x }).beginForward(x, x).wait();
    const [all, zero] = [Scatter.toAll(x), Scatter.toZero(x)].map((scatter) => {
      const copy = context.createVec({ size: scatter.to });
      scatter.forward(x, copy);
      return [...copy.array];
    });
    expect([all, zero]).to.deep.equal([[4, 3, 2, 1], context.comm.rank === 0 ? [4, 3, 2, 1] : []]);
  });

  itWithVecs('plan a scatter of complex entries from layouts alone', (context, vec) => {
    const { layout } = vec([1, 2, 3]);
    const [z, copy] = [0, 1].map(() => context.createVec({ size: layout, scalar: 'complex' }));
    new Scatter({ from: layout, to: layout, scalar: 'complex' }).forward(
      z.complex.fill({ real: 1, imaginary: 2 }),
      copy,
    );
    expect(copy.complex.sum()).to.eql({ real: 3, imaginary: 6 });
  });

  itWithVecs('refuse a bad scatter on every rank', (context, vec) => {
    const x = vec([1, 2, 3]);
    const onZero = (list) => (context.comm.rank === 0 ? list : []);
    expectError(
      () => new Scatter({ from: x, fromIndices: onZero([3]), to: x, toIndices: onZero([0]) }),
      'INDEX_OUT_OF_RANGE',
      'fromIndices',
    );
    expectError(
      () => new Scatter({ from: x, fromIndices: onZero([0]), to: x, toIndices: [] }),
      'SIZE_MISMATCH',
    );
    const scatter = new Scatter({ from: x, to: x });
    expectError(() => scatter.forward(x, vec([1])), 'SIZE_MISMATCH');
    expectError(() => scatter.forward(x, x, 'sum'), 'INVALID_ARGUMENT');
  });
});
