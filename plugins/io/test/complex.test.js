import { viewerKind } from '@resolvent/core';
import { expect } from 'chai';
import { describeOnRanks, entriesOf, expectError } from '../../../test/support/index.js';
import { withFolder } from './support.js';

const matrixMarket = (kind, ...lines) => `%%MatrixMarket matrix ${kind}\n${lines.join('\n')}\n`;

/** All the numbers of a complex matrix, row by row, on every rank. */
function numbersOf(A) {
  const { start, end } = A.ownership;
  const range = (first, last) => Array.from({ length: last - first }, (_, k) => first + k);
  const own = A.getValues(range(start, end), range(0, A.columnCount));
  return A.comm.allgather(own).flatMap((part) => Array.from(part, (value) => value + 0));
}

describeOnRanks(import.meta.url, 'Complex files', () => {
  it('mirror Matrix Market entries as the banner says', () => {
    const cases = {
      general: [
        ['1 1 1 2', '2 1 3 4', '1 2 0 6'],
        ['1 2', '3 4', '0 6', '0 0'],
        [1, 2, 0, 6, 3, 4, 0, 0],
      ],
      symmetric: [
        ['1 1 1 2', '2 1 3 4'],
        ['1 2', '3 4', '0 0'],
        [1, 2, 3, 4, 3, 4, 0, 0],
      ],
      'skew-symmetric': [['2 1 3 4'], ['3 4'], [0, 0, -3, -4, 3, 4, 0, 0]],
      hermitian: [
        ['2 1 3 4', '2 2 5 0'],
        ['0 0', '3 4', '5 0'],
        [0, 0, 3, -4, 3, 4, 5, 0],
      ],
    };
    withFolder(({ context, file }) => {
      for (const [symmetry, [listed, array, wanted]] of Object.entries(cases)) {
        for (const text of [
          matrixMarket(`coordinate complex ${symmetry}`, `2 2 ${listed.length}`, ...listed),
          matrixMarket(`array complex ${symmetry}`, '2 2', ...array),
        ])
          expect(numbersOf(context.loadMat(file(text))), text).to.eql(wanted);
      }
      for (const [entry, cause] of [
        ['1 1 1 2', 'must be real'],
        ['1 1 1', 'real imaginary'],
        ['1 1 1 nan', 'NaN'],
      ]) {
        const bad = file(matrixMarket('coordinate complex hermitian', '1 1 1', entry));
        expectError(
          () => context.loadMat(bad),
          'FILE_FORMAT',
          'line 3',
          entry.endsWith('nan') ? /NaN|real/ : cause,
        );
      }
      const row = file(matrixMarket('array real general', '1 2', 1, 2));
      expect(entriesOf(context.loadVec(row, { scalar: 'complex' }))).to.eql([1, 0, 2, 0]);
    });
  });

  it('come back bit for bit from every viewer type, or are refused by name', () => {
    withFolder(({ context, path }) => {
      const values = [0.1 + 0.2, -1e-300, 0, 2, 1 / 3, 0];
      const A = context.createMat({ rows: 3, columns: 4, scalar: 'complex' });
      A.setTriplets({ rows: [0, 0, 2], columns: [3, 0, 1], values }, 'insert').assemble();
      const z = A.createVec().setValues([0, 1, 2], values).assemble();
      for (const { name: type } of context.registry.types(viewerKind)) {
        // The last cannot be written, and the others cannot be read.
        if (['ascii', 'string', 'draw', 'saws', 'gmsh'].includes(type)) continue;
        const save = (object) => (object.view({ type, file: path(type) }), path(type));
        if (['matrixmarket', 'npy', 'npz'].includes(type)) {
          expect(numbersOf(context.loadMat(save(A)))).to.eql(numbersOf(A));
          expect(entriesOf(context.loadVec(save(z)))).to.eql(values);
        } else for (const object of [A, z]) expectError(() => save(object), 'UNSUPPORTED', type, 'complex');
      }
      expectError(() => A.view({ file: path('A.m') }), 'UNSUPPORTED', 'MATLAB script', 'complex');
    });
  });

  it('show both parts to people', () => {
    withFolder(({ context, printed }) => {
      const A = context.createMat({ rows: 2, scalar: 'complex' });
      A.setValue(1, 1, { real: 1.5, imaginary: -2 }).assemble().view();
      A.getDiagonal().view();
      if (context.comm.rank === 0)
        expect(printed.text).to.include('row 1: (1, 1.5 - 2i)\n').and.include('0 + 0i\n1.5 - 2i\n');
    });
  });
});
