// What keeps the arrays that kernels trust from being changed behind their backs.
import {
  directKernels,
  emptyCsr,
  loadAddon,
  loadMetis,
  loadScotch,
  PackedMatrix,
  SparseAlgebra,
  Triangles,
} from '@resolvent/native';
import { expect } from 'chai';
import { graphOf, grid, indices, reals, shuffledGrid } from '../../test/addon-fuzz/inputs.js';
import { expectError, itWith } from '../../test/support/index.js';

const SERIAL = { threads: 1, vectorWidth: 'avx512' };
const A = grid(8, 6);

describe('An array that kernels trust', () => {
  it('cannot be written over by the call that has checked it', () => {
    const scales = new Float64Array(A.columns.length);
    const columns = new Int32Array(scales.buffer, 0, A.columns.length);
    columns.set(A.columns);
    expectError(
      () => directKernels.scaleByDiagonal({ ...A, columns }, scales.subarray(0, 96)),
      'INVALID_ARGUMENT',
      'overlap',
    );
    expect(columns).to.eql(A.columns);
  });

  it('cannot be given in place of a packed matrix, nor to the kernels themselves', () => {
    const own = { arrays: [new Uint8Array(16), new Float64Array(1)] };
    const select = () =>
      new SparseAlgebra(SERIAL).selectRows({ ...emptyCsr(0, 0), own }, indices(0), indices(0), 0);
    expect(select).to.throw(TypeError);
    expect(() => loadAddon('kernels')).to.throw(TypeError);
  });

  it('is not read once its owner has let go of it', () => {
    for (const csr of [grid(12, 10), shuffledGrid(12, 10)]) {
      const [matrix, triangles, x] = [
        new PackedMatrix(SERIAL, csr),
        new Triangles(SERIAL, [120]),
        reals(120),
      ];
      for (const end of [() => triangles.take(matrix), () => triangles.discard()]) {
        triangles.take(matrix);
        const { lower } = triangles;
        end();
        for (const solve of ['solve', 'solveTransposed'])
          expectError(() => lower[solve](1, x, x), 'WRONG_STATE');
      }
      matrix.discard();
      matrix.discard();
      expectError(() => matrix.mult(x, reals(120)), 'DISPOSED');
    }
  });

  itWith(['metis', 'ptscotch'], 'is checked before a partitioning library sees it', () => {
    const [graph, goal] = [graphOf(4, 4), { shares: Float64Array.of(0.5, 0.5), imbalance: 0.05 }];
    const metis = loadMetis();
    for (const partition of [
      (each) => metis(each, goal, false, 1),
      (each) => loadScotch('default').serial(each, goal),
    ]) {
      expect(partition({ ...graph, edgeWeights: indices(0) })).to.eql(partition(graph));
      const faults = [0, 4, 9].map((column) => ({ columns: graph.columns.with(0, column) }));
      for (const fault of [...faults, { edgeWeights: graph.edgeWeights.with(0, 2) }])
        expectError(() => partition({ ...graph, ...fault }), 'INVALID_ARGUMENT', 'symmetric');
    }
  });
});
