import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  denseOf,
  denseProduct,
  inverse,
  describeOnRanks,
  expectClose,
  expectError,
  matFrom,
  runCommand,
  secondDifference,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';
import { randomNumbers } from '../../../test/support/sparse.js';
import { diffusion, levelsOf, solveWith } from '../../pc-multigrid/test/problems.js';

/** From n points to 2 n + 1, with zero beyond the ends. */
const linear = (context, n) =>
  matFrom(
    context,
    Array.from({ length: 2 * n + 1 }, (_, i) =>
      Array.from({ length: n }, (_, j) => Math.max(0, 1 - Math.abs(i - 2 * j - 1) / 2)),
    ),
  );

describeOnRanks(import.meta.url, 'Adaptive interpolation', () => {
  it('turns to the weights of the operator, given the functions that it annihilates', () => {
    checkProperty(
      fc.property(fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 6, maxLength: 6 }), (resistances) => {
        withContext({}, (context) => {
          // Resistors in a row. The coarse operator is then that of their sums, two by two.
          const A = diffusion(context, [5], { k: (_, [i]) => 1 / resistances[i + 1] });
          const fromLeft = resistances
            .slice(1)
            .map((_, i) => resistances.slice(0, i + 1).reduce((a, b) => a + b));
          const total = resistances.reduce((a, b) => a + b);
          const vectors = [fromLeft, fromLeft.map((sum) => total - sum)].map((entries) =>
            vecFrom(context, entries),
          );
          const hierarchy = [{}, { interpolation: linear(context, 2) }];
          const [coarse] = levelsOf(solveWith(A, { type: 'mg', hierarchy, adaptInterpVectors: vectors }).ksp);
          expectClose([denseOf(coarse)[0][1]], [-1 / (resistances[2] + resistances[3])], 1e-4);
        });
      }),
      4,
    );
  });

  it('finds the lowest eigenvalues of a second difference', () => {
    for (const [space, scale] of [
      ['eigenvector', 1],
      ['generalized_eigenvector', 0.5],
    ]) {
      const options = `-pc_mg_adapt_interp_coarse_space ${space} -pc_mg_adapt_interp_n 3 -pc_mg_mesp_monitor`;
      withContext(options, (context, printed) => {
        solveWith(matFrom(context, secondDifference(31)), {
          type: 'mg',
          hierarchy: [{}, { interpolation: linear(context, 15) }],
        });
        if (context.comm.rank > 0) return;
        const found = printed.text.trim().split(':').at(-1).trim().split(' ').map(Number);
        expectClose(
          found,
          [1, 2, 3].map((k) => scale * (2 - 2 * Math.cos((k * Math.PI) / 32))),
          1e-5,
        );
      });
    }
  });

  it('follows a stretched grid, given functions of its coordinates', () => {
    const place = (i) => (i + 0.45 * (i % 2)) / 32;
    withContext({}, (context) => {
      const dm = context.createDM({ type: 'da', sizes: [33] });
      const coordinates = dm.createCoordinates();
      dm.owned.forEach((i) => (coordinates.array[dm.owned.at(i)] = place(i)));
      dm.setCoordinates(coordinates);
      const A = diffusion(context, [33], {
        k: (_, [i]) => 1 / (place(i + 1) - place(i)),
        rows: dm.createGlobalVec().layout,
      });
      const coupling = (more) =>
        denseOf(levelsOf(solveWith(A, { type: 'mg', levels: 2, ...more }, { dm }).ksp)[0])[8][9];
      expect(coupling({ adaptInterp: true })).to.be.closeTo(-16, 1e-3);
      expect(coupling({ adaptInterpCoarseSpace: 'harmonic' })).to.be.closeTo(-16, 0.05);
      expect(coupling({ adaptInterp: true, adaptInterpCoarseSpace: 'none' })).to.be.below(-19);
    });
  });

  it('refuses test vectors that do not fit', () => {
    withContext({}, (context) => {
      const [A, hierarchy] = [
        matFrom(context, secondDifference(5)),
        [{}, { interpolation: linear(context, 2) }],
      ];
      const solve = (adaptInterpVectors) => () => solveWith(A, { type: 'mg', hierarchy, adaptInterpVectors });
      expectError(solve([]), 'INVALID_ARGUMENT', 'one vector or more');
      expectError(solve([vecFrom(context, [1])]), 'SIZE_MISMATCH', 'test vector');
    });
  });
});

describeOnRanks(import.meta.url, 'Geometric coarsening', () => {
  it('interpolates on Delaunay simplices, whose circumspheres hold no other point', () => {
    checkProperty(
      fc.property(fc.integer({ min: 1, max: 3 }), fc.nat(), (dimension, seed) => {
        const random = randomNumbers(seed);
        const corners = Array.from({ length: 3 * dimension + 1 }, () =>
          Array.from({ length: dimension }, random),
        );
        const centre = corners[0].map((_, d) => corners.reduce((sum, x) => sum + x[d], 0) / corners.length);
        withContext({}, (context) => {
          const axes = (points) =>
            centre.map((_, d) =>
              vecFrom(
                context,
                points.map((x) => x[d]),
              ),
            );
          const candidates = matFrom(context, [corners.map(() => 1)]);
          const [weights] = denseOf(
            context
              .service('interpolations')
              .onSimplices(candidates, axes([centre]), axes(corners), vecFrom(context, [0])),
          );
          const mean = (f) => weights.reduce((sum, weight, j) => sum + weight * f(corners[j]), 0);
          expectClose([mean(() => 1), ...centre.map((_, d) => mean((x) => x[d]))], [1, ...centre], 2e-3);
          // The equation of a sphere, |x|^2 = c . (1, x), through the chosen corners.
          const chosen = corners.filter((_, j) => weights[j] > 0);
          if (chosen.length <= dimension) return;
          const squared = (x) => x.reduce((sum, entry) => sum + entry ** 2, 0);
          const c = denseProduct(inverse(chosen.map((x) => [1, ...x])), chosen.map(squared));
          for (const x of corners) expect(squared(x) - denseProduct([[1, ...x]], c)[0]).to.be.above(-1e-9);
        });
      }),
      12,
    );
  });

  it('needs few iterations at any size, in two and three dimensions', () => {
    withContext({}, (context) => {
      for (const [sizes, boundary] of [
        [[2, 1]],
        [[20, 20]],
        [[80, 80]],
        [[40, 40], 'neumann'],
        [[12, 12, 12]],
      ]) {
        const A = diffusion(context, sizes, { boundary });
        const coordinates = context.createVec({ size: A.rowLayout.times(sizes.length) });
        coordinates.array.forEach((_, k, entries) => {
          const [row, d] = [A.ownership.start + Math.floor(k / sizes.length), k % sizes.length];
          entries[k] = Math.floor(row / sizes[0] ** d) % sizes[d];
        });
        const { iterations } = solveWith(A, {
          type: 'gamg',
          coarsening: 'geo',
          coordinates,
          coarseEqLimit: Math.min(50, A.rowCount - 1),
        });
        expect(iterations, String(sizes)).to.be.at.most(12);
      }
    });
  });
});

describe('The example layers', () => {
  it('takes half the iterations or fewer with adaptation', async () => {
    const [plain, adapted] = await Promise.all(
      ['none', 'generalized_eigenvector'].map(async (space) => {
        const { stdout } = await runCommand(['example', 'layers', '-pc_mg_adapt_interp_coarse_space', space]);
        return Number(/CONVERGED_RTOL after (\d+)/.exec(stdout)[1]);
      }),
    );
    expect(adapted).to.be.at.most(plain / 2);
  });
});
