import { existsSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import fc from 'fast-check';
import { ResolventError } from '@resolvent/core';
import {
  checkProperty,
  denseOf,
  describeOnRanks,
  entriesOf,
  expectError,
  matFrom,
  secondDifference,
  vecFrom,
} from '../../../test/support/index.js';
import { binaryOf, withFolder } from './support.js';

const [MAT, VEC] = [1211216, 1211214];

describeOnRanks(import.meta.url, 'Binary files', () => {
  it("reads and writes PETSc's layout, with integers of either width", () => {
    withFolder(({ context, file, path }) => {
      for (const width of [4, 8]) {
        const bytes = binaryOf([MAT, 2, 3, 3, 2, 1, 0, 2, 1], [1, 2, 3], width);
        const A = context.loadMat(file(bytes));
        expect(denseOf(A)).to.eql([
          [1, 0, 2],
          [0, 3, 0],
        ]);
        A.view({ file: path('a.bin'), wideIntegers: width === 8 });
        expect(readFileSync(path('a.bin'))).to.eql(bytes);
        expect(denseOf(context.loadMat(file(binaryOf([MAT, 2, 2, -1], [1, 2, 3, 4], width))))).to.eql([
          [1, 2],
          [3, 4],
        ]);
        expect(entriesOf(context.loadVec(file(binaryOf([VEC, 2], [5, 6], width))))).to.eql([5, 6]);
      }
      expect(existsSync(path('a.bin.info'))).to.equal(false);
    });
  });

  it('keeps block sizes in FILE.info, and heeds nothing else that could steer a run', () => {
    withFolder(({ context, printed, path, file }) => {
      const saved = (blockSize) => (
        matFrom(context, secondDifference(6), { blockSize }).view(path('a.bin')),
        path('a.bin')
      );
      expect(context.loadMat(saved(2)).rowLayout.blockSize).to.equal(2);
      expect(readFileSync(path('a.bin.info'), 'utf8')).to.equal('-matload_block_size 2\n');
      expect(context.loadMat(path('a.bin'), { blockSize: 3 }).rowLayout.blockSize).to.equal(3);
      expect(context.loadMat(saved(1)).rowLayout.blockSize).to.equal(1);
      file('# a remark\n-ksp_type cg -matload_block_size 3\n', 'a.bin.info');
      expect(context.loadMat(path('a.bin')).rowLayout.blockSize).to.equal(3);
      if (context.comm.rank === 0) expect(printed.warnings).to.match(/-ksp_type in .* is ignored/);
      file('-mat_type aijcusparse -matload_block_size 3\n', 'a.bin.info');
      const loaded = context.loadMat(path('a.bin'));
      expect([loaded.type, loaded.rowLayout.blockSize]).to.eql(['aij', 3]);
      if (context.comm.rank === 0) expect(printed.warnings).to.match(/aijcusparse.* is ignored/);
      file(Buffer.from('\ufeff-matload_block_size 2\r\n', 'utf16le'), 'a.bin.info');
      expect(context.loadMat(path('a.bin')).rowLayout.blockSize).to.equal(2);
    });
    withFolder(({ context, path }) => {
      matFrom(context, secondDifference(6), { blockSize: 2 }).view(path('a.bin'));
      expect(context.loadMat(path('a.bin')).rowLayout.blockSize).to.equal(3);
    }, '-matload_block_size 3');
  });

  it('says what is wrong with a damaged file', () => {
    const cases = [
      [binaryOf([MAT, 2, 2, 2, 1, 1, 0, 1], [1]), 'too short'],
      [gzipSync(binaryOf([MAT, 2, 2, 2, 1, 1, 0, 1], [1])), 'cut short'],
      [binaryOf([MAT, 2, 2, 2, 1, 2, 0, 1], [1, 2]), 'do not add up'],
      [binaryOf([MAT, 2, 2, 2, 1, 1, 0, 2], [1, 2]), 'column index 2'],
      [binaryOf([MAT, 2, 2, 2, 1, 1, 0, 1], [1, NaN]), 'entry (1, 1)'],
      [binaryOf([MAT, -2, 2, 0], []), '-2 cannot be a size'],
      [binaryOf([MAT, 1, 1, 1e12, 1, 0], [1], 8), 'claims 1 rows and 1000000000000 entries'],
      [binaryOf([MAT, 1, 1e12, 1, 1, 0], [1], 8), 'more than can be held'],
      [binaryOf([VEC, 1], [1]), 'expected a matrix, but found a vector of length 1'],
      [Buffer.from('BZh91AY'), 'bzip2'],
      [Buffer.of(1, 2, 3, 4, 5), 'no format that can be read'],
    ];
    withFolder(({ context, file, path, folder }) => {
      for (const [bytes, cause] of cases)
        expectError(() => context.loadMat(file(bytes, 'bad')), 'FILE_FORMAT', 'bad', cause);
      expectError(() => context.loadVec(file(binaryOf([VEC, 2], [1, 0, 2, 0]))), 'UNSUPPORTED', 'complex');
      expectError(() => context.loadMat(path('absent')), 'FILE_ACCESS', 'absent: no such file');
      expectError(() => context.loadMat(folder), 'FILE_ACCESS', 'directory');
    });
  });

  for (const [name, settings, hasChecksum] of [
    ['a.bin', {}, false],
    ['a.mat', {}, false],
    ['a.npy', {}, false],
    ['a.bin.gz', {}, true],
    ['a.mtx.gz', {}, true],
    ['small.mat', { compress: true }, true],
    ['a.npz', {}, true],
    ['small.npz', { compress: true }, true],
  ]) {
    it(`meets any damage to ${name} with an error${hasChecksum ? ' or the right matrix' : ' or a matrix'}`, () => {
      withFolder(({ context, file, path }) => {
        matFrom(context, secondDifference(3)).view({ file: path(name), ...settings });
        const bytes = readFileSync(path(name));
        const property = fc.property(fc.nat(bytes.length - 1), fc.nat(7), (at, bit) => {
          expect(() => context.loadMat(file(bytes.subarray(0, at)), { rows: 3 })).to.throw(ResolventError);
          let A;
          try {
            A = context.loadMat(file(bytes.with(at, bytes[at] ^ (1 << bit))), { rows: 3 });
          } catch (error) {
            expect(error.code, error.stack).to.be.oneOf(['FILE_FORMAT', 'UNSUPPORTED', 'SIZE_MISMATCH']);
          }
          if (A && hasChecksum) expect(denseOf(A)).to.eql(secondDifference(3));
        });
        checkProperty(property, context.comm.size === 1 ? 40 : 2);
      });
    });
  }

  it('appends objects to a file', () => {
    withFolder(({ context, path }) => {
      for (const name of ['a.bin', 'a.mat', 'a.bin.gz']) {
        vecFrom(context, [1], { name: 'u' }).view(`:${path(name)}::append`);
        vecFrom(context, [2], { name: 'v' }).view(`:${path(name)}::append`);
        expect([1, 2].map((k) => entriesOf(context.loadVec(`${path(name)}#${k}`)))).to.eql([[1], [2]]);
      }
    });
  });
});
