import { expect } from 'chai';
import { LocalToGlobalMap } from '@resolvent/core';
import { describeOnRanks, entriesOf, expectError, handOf, itWithVecs, range } from './support.js';

describeOnRanks(import.meta.url, 'vector storage', () => {
  itWithVecs('gives the remainder to the low ranks, and wraps an array', (context) => {
    const { comm } = context;
    const sizes = comm
      .allgather(Float64Array.of(context.createVec({ size: 7 }).localSize))
      .map(([size]) => size);
    expect(sizes).to.deep.equal([[7], [4, 3], [3, 2, 2]][comm.size - 1]);
    const array = new Float64Array(comm.rank);
    const x = context.createVec({ array }).fill(2);
    expect([...array]).to.deep.equal(Array(comm.rank).fill(2));
    expect(x.duplicates(2).map((y) => [y.size, y.norm()])).to.deep.equal(Array(2).fill([x.size, 0]));
    expectError(
      () => context.createVec({ array: comm.rank === 0 ? [1] : array }),
      'INVALID_ARGUMENT',
      'Float64Array',
    );
    expectError(() => context.createVec({ size: 9, values: [1] }), 'SIZE_MISMATCH');
    expectError(() => context.createVec({}), 'INVALID_ARGUMENT', '"size"');
  });

  itWithVecs('assembles entries from any rank', (context) => {
    const { rank, size } = context.comm;
    const x = context.createVec({ size: 4, blockSize: 2 });
    x.setValues([3, 0, 3], [1, 2, 3], 'add').setValuesBlocked([1], [10, 20], 'add');
    if (size > 1) expectError(() => x.array, 'NOT_ASSEMBLED');
    expectError(() => x.setValue(0, 1), 'MIXED_INSERT_MODES');
    expectError(() => x.setValues([0, 4], [1, 1], 'add'), 'INDEX_OUT_OF_RANGE');
    expect(entriesOf(x.assemble())).to.deep.equal([2, 0, 10, 24].map((value) => value * size));
    if (rank === 0) expect([...x.getValues([1, 0])]).to.deep.equal([0, 2 * size]);
    else expectError(() => x.getValues([0]), 'INDEX_OUT_OF_RANGE', 'rank 0');
    if (size > 1)
      expectError(() => x.setValue(0, 1, rank === 0 ? 'add' : 'insert').assemble(), 'MIXED_INSERT_MODES');
  });

  itWithVecs('inserts by local index, skipping negative ones', (context) => {
    const localToGlobalMap = new LocalToGlobalMap([2, -1, 0], 2);
    const x = context.createVec({ size: 6, blockSize: 2, localToGlobalMap }).duplicate();
    x.setValuesLocal([1, 2, -1], [7, 8, 9]).setValuesBlockedLocal([2, 1, -1], [1, 2, 3, 4, 5, 6]);
    expect(entriesOf(x.assemble())).to.deep.equal([1, 2, 0, 0, 0, 7]);
    expectError(() => x.setValuesLocal([6], [1]), 'INDEX_OUT_OF_RANGE', 'Local index 6');
    expectError(
      () => context.createVec({ size: 2 }).setValuesLocal([0], [1]),
      'WRONG_STATE',
      'setLocalToGlobalMap',
    );
  });

  itWithVecs('keeps ghosts after its own entries, in its duplicates too', (context, vec) => {
    for (const size of [2, 7]) {
      const ghosts = [size - 1, 0, size - 1];
      const x = vec(range(size, 10), { ghosts }).clone();
      x.ghosts.forward();
      const { localForm } = x.ghosts;
      expect([...localForm.array]).to.deep.equal([...x.array, ...ghosts.map((index) => 10 + index)]);
      expect([...x.localToGlobalMap.indices]).to.deep.equal([...localForm.array].map((value) => value - 10));
      localForm.fill(1);
      expect(x.sum()).to.equal(size);
      x.ghosts.beginReverse().wait();
      const copies = context.comm.size;
      expect(entriesOf(x)).to.deep.equal([1 + copies, ...Array(size - 2).fill(1), 1 + 2 * copies]);
      x.dispose();
      expectError(() => localForm.array, 'DISPOSED');
    }
    expect(context.createVec({ array: new Float64Array(3), ghosts: [0] }).localSize).to.equal(2);
    expectError(() => vec([1]).ghosts, 'WRONG_STATE');
    expectError(() => vec([1], { ghosts: context.comm.rank === 0 ? [1] : [] }), 'INDEX_OUT_OF_RANGE');
  });

  itWithVecs('nests vectors as views of one array', (context, vec) => {
    const inner = context.createVec({ type: 'nest', parts: [vec([1, 2, 3, 4]), 1] });
    const x = context.createVec({ type: 'nest', parts: [inner, vec([5, 6], { blockSize: 2 })] });
    expect([x.size, x.partCount, x.part(1).blockSize, x.part(1).type]).to.deep.equal([7, 2, 2, 'standard']);
    const y = x.clone().scale(2);
    expect(entriesOf(y.part(0).part(0))).to.deep.equal([2, 4, 6, 8]);
    y.part(0).part(1).fill(100);
    expect([y.sum(), x.sum()]).to.deep.equal([142, 21]);
    expectError(() => y.part(2), 'INDEX_OUT_OF_RANGE');
    expectError(() => context.createVec({ type: 'nest', size: 3 }), 'INVALID_ARGUMENT', '"parts"');
  });

  itWithVecs("views a run of each rank's entries, and copies any others", (context, vec) => {
    const x = vec(range(8));
    const view = x.getSubVector(
      context.createIS({ type: 'stride', first: x.ownership.start + 1, length: 1 }),
    );
    view.fill(-1);
    expect(x.array[1]).to.equal(-1);

    const is = context.createIS({ indices: handOf(context.comm, [7, 0]) });
    for (const indices of [is, is, [...is.indices]]) {
      const y = vec(range(8, 1));
      const copy = y.getSubVector(indices);
      expect(entriesOf(copy)).to.deep.equal([8, 1]);
      expect(entriesOf(y.restoreSubVector(copy.scale(10)))).to.deep.equal([10, 2, 3, 4, 5, 6, 7, 80]);
      expectError(() => x.restoreSubVector(copy), 'INVALID_ARGUMENT');
    }
    expectError(() => x.getSubVector(context.comm.rank === 0 ? [8] : []), 'INDEX_OUT_OF_RANGE');
  });

  itWithVecs('prints once, or in rank order', (context, _, printed) => {
    const { rank, size } = context.comm;
    context.print('once');
    context.printInOrder(rank === 1 ? undefined : `rank ${rank}`);
    expect(printed.text).to.equal(rank > 0 ? '' : `once\nrank 0\n${size === 3 ? 'rank 2\n' : ''}`);
  });
});
