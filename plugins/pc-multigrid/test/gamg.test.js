import { expect } from 'chai';
import fc from 'fast-check';
import { denseOfPC, dominantRows, expectOperator, range } from '../../../test/support/dense.js';
import {
  checkProperty,
  denseOf,
  describeOnRanks,
  expectClose,
  expectError,
  matFrom,
  withContext,
} from '../../../test/support/index.js';
import { diffusion, levelsOf, solveWith, truss } from './problems.js';

const gamg = (A, settings, outer) => solveWith(A, { type: 'gamg', ...settings }, outer);
const sizesOf = ({ ksp }) => levelsOf(ksp).map(({ rowCount }) => rowCount);
const GMRES = { type: 'gmres' };

describeOnRanks(import.meta.url, 'gamg', () => {
  const islands = (_, point) => (point.every((index) => index % 12 >= 4 && index % 12 < 9) ? 1e6 : 1);
  const PROBLEMS = {
    'a cube': [[14, 14, 14], {}, 12],
    anisotropy: [[60, 60], { k: (axis) => (axis === 0 ? 1e-4 : 1) }, 16],
    'jumps of a million': [[60, 60], { k: islands }, 20],
    'Dirichlet rows': [[60, 60], { boundary: 'rows' }, 18, GMRES],
    'a null space': [[60, 60], { boundary: 'neumann' }, 14],
    'a negative matrix': [[60, 60], { k: () => -1 }, 14, GMRES],
    'strong convection': [[60, 60], { wind: 30 }, 20, GMRES],
  };
  for (const [name, [sizes, problem, most, outer]] of Object.entries(PROBLEMS)) {
    it(`copes with ${name}`, () => {
      withContext({}, (context) => {
        const A = diffusion(context, sizes, problem);
        for (const pc of [
          {},
          { coarsening: 'classical' },
          { coarsening: 'classical', classicalType: 'direct' },
        ]) {
          const solved = gamg(A, pc, outer);
          expect(solved.iterations, JSON.stringify(pc)).to.be.at.most(most);
          expect(sizesOf(solved).length).to.be.above(2);
        }
      });
    });
  }

  it('is symmetric for a symmetric matrix, and has a transpose otherwise', () => {
    withContext({}, (context) => {
      for (const wind of [0, 2]) {
        const { pc } = gamg(
          diffusion(context, [7, 6], { wind }),
          { coarseEqLimit: 3, symGraph: true },
          GMRES,
        ).ksp;
        expectOperator(pc, denseOfPC(pc, wind ? 'apply' : 'applyTranspose'));
      }
    });
  });

  it('makes plain aggregates of three on a line', () => {
    withContext({}, (context) => {
      const line = diffusion(context, [8], { comm: context.self });
      const [coarse] = levelsOf(gamg(line, { aggNsmooths: 0, coarseEqLimit: 3 }).ksp);
      const [a, b] = [-1 / Math.sqrt(6), -1 / 3];
      expectClose(denseOf(coarse), [
        [1, a, 0],
        [a, 2 / 3, b],
        [0, b, 2 / 3],
      ]);
    });
  });

  it('fills out its aggregates in three dimensions, and not in two', () => {
    withContext({}, (context) => {
      const ratioOf = (sizes) => {
        const [fine, coarse] = sizesOf(gamg(diffusion(context, sizes, { comm: context.self }))).reverse();
        return fine / coarse;
      };
      expect(ratioOf([15, 15, 15])).to.be.within(14, 27);
      expect(ratioOf([40, 40])).to.be.within(5, 7);
    });
  });

  it('keeps the components of a node together only if they meet', () => {
    withContext({}, (context) => {
      for (const [coupling, blockSize] of [
        [0, 1],
        [0.01, 2],
      ]) {
        const A = context.createMat({ rows: 600, blockSize: 2 });
        for (const i of range(A.ownership.start, A.ownership.end)) {
          for (const j of [i - 2, i, i + 2]) if (j >= 0 && j < 600) A.setValue(i, j, i === j ? 2.02 : -1);
          if (coupling && i >= 598) A.setValue(i, i ^ 1, coupling);
        }
        const solved = gamg(A.assemble());
        expect(levelsOf(solved.ksp)[0].rowLayout.blockSize).to.equal(blockSize);
        expect(solved.iterations).to.be.at.most(10);
      }
    });
  });

  it('gains from rigid-body modes, given either way', () => {
    withContext({}, (context) => {
      const { A, coordinates } = truss(context, 120, 6);
      const [without, fromPlaces] = [gamg(A), gamg(A, { coordinates })];
      A.setNearNullSpace(context.createNullSpace({ coordinates }));
      expect(gamg(A).iterations)
        .to.equal(fromPlaces.iterations)
        .and.be.below(0.7 * without.iterations);
      expect(levelsOf(fromPlaces.ksp)[0].rowLayout.blockSize).to.equal(3);
      expectError(() => gamg(truss(context, 30, 3).A, { coordinates }), 'SIZE_MISMATCH', '"coordinates"');
    });
  });

  it('copes with aggregates too small for their modes', () => {
    withContext({}, (context) => {
      const A = diffusion(context, [400]);
      const step = A.createVec();
      step.array.forEach((_, k) => (step.array[k] = +(step.ownership.start + k > 200)));
      A.setNearNullSpace(context.createNullSpace({ constant: true, vectors: [step] }));
      expect(gamg(A, { smoother: { pc: { type: 'sor' } } }).iterations).to.be.below(15);
    });
  });

  it('only smooths a large matrix that will not coarsen, and keeps an expander sparse', () => {
    withContext({}, (context) => {
      const rows = 4001;
      const A = context.createMat({ rows }).assemble().shift(2);
      expect(gamg(A).ksp.pc.innerSolvers.map(({ type }) => type)).to.eql(['chebyshev']);
      for (const i of range(A.ownership.start, A.ownership.end)) {
        for (const j of [(i * 37 + 1) % rows, (i * 1201 + 5) % rows])
          A.setValues([i, j], [i, j], [9, -9, -9, 9], 'add');
      }
      const [finest, next] = levelsOf(gamg(A.assemble()).ksp).reverse();
      expect(next.entryCount).to.be.below(3 * finest.entryCount);
    });
  });

  it('keeps its prolongators when only values change, unless told otherwise', () => {
    withContext({}, (context) => {
      for (const reuseInterpolation of [true, false]) {
        const A = diffusion(context, [30, 30]);
        const { ksp, b, x, iterations } = gamg(A, { reuseInterpolation });
        const [coarsest] = levelsOf(ksp);
        for (const factor of [1e3, 1e-5]) {
          const norm = levelsOf(ksp)[0].norm();
          A.scale(factor);
          expect(ksp.solve(b, x).iterations).to.equal(iterations);
          expect(levelsOf(ksp)[0].norm() / norm / factor).to.be.closeTo(1, reuseInterpolation ? 1e-9 : 0.2);
        }
        expect(levelsOf(ksp)[0] === coarsest).to.equal(reuseInterpolation);
      }
    });
  });

  it('gives each option its effect', () => {
    withContext({}, (context) => {
      const A = diffusion(context, [40, 40], { k: (axis) => (axis === 0 ? 1 : 0.1) });
      const second = (settings) => levelsOf(gamg(A, settings).ksp).at(-2);
      const all = second({ threshold: [0] });
      expect(second({ threshold: [0.1] }).rowCount).to.be.above(1.5 * all.rowCount);
      expect(second({ threshold: [0], aggressiveCoarsening: 0 }).rowCount).to.be.above(1.5 * all.rowCount);
      const entries = [0, 1, 2].map((aggNsmooths) => second({ threshold: [0], aggNsmooths }).entryCount);
      expect(entries[1]).to.be.within(entries[0] + 1, entries[2] - 1);
      expect(sizesOf(gamg(A, { threshold: [0.1], thresholdScale: 0 })).at(-3)).to.be.below(
        sizesOf(gamg(A, { threshold: [0.1] })).at(-3),
      );
      expect(sizesOf(gamg(A, { levels: 2 }))).to.have.length(2);
      expect(sizesOf(gamg(A, { coarseEqLimit: 300 }))[0]).to.be.within(51, 300);
      const viewOf = (settings) => gamg(A, settings).ksp.pc.innerSolvers[1].describe().details.join();
      expect(viewOf({ eigenvalues: [0.5, 2.5] })).to.include('min 0.5, max 2.5');
      expect(viewOf({ eigenvalues: [0.5, 2.5], useSaEsteig: false })).not.to.include('max 2.5');
      expectError(() => gamg(A, { coarsening: 'geo' }), 'INVALID_OPTION', 'coordinates');
      expectError(() => gamg(A, { eigenvalues: [2, 1] }), 'INVALID_OPTION', 'pc_gamg_eigenvalues');
    });
  });

  it('moves small levels to fewer ranks, and copes with an empty rank', () => {
    withContext({}, (context) => {
      const { rank, size } = context.comm;
      const rows = { local: size === 1 ? 1200 : rank === 0 ? 0 : 1200 / (size - 1) };
      const A = diffusion(context, [40, 30], { rows });
      const localSizes = (settings) =>
        levelsOf(gamg(A, settings).ksp).map(({ rowLayout }) => [rowLayout.localSize, rowLayout.size]);
      for (const [local, all] of localSizes({ processEqLimit: 500 }).slice(0, -1))
        expect(local).to.equal(rank === 0 ? all : 0);
      const [local, all] = localSizes({ repartition: true }).at(-2);
      expect(local).to.be.closeTo(all / size, 1);
      expect(gamg(A).ksp.pc.describe().details.join('\n')).to.match(
        /levels=3, grid complexity 1\.\d+, operator complexity 1\.\d+\nlevel 0: .*ranks=1/,
      );
    });
  });

  it('goes on coarsening along lines that cross the ranks', () => {
    withContext({}, (context) => {
      const A = diffusion(context, [3500, 6], { k: (axis) => (axis === 0 ? 1e-6 : 1), boundary: 'neumann' });
      const solved = gamg(A);
      expect(sizesOf(solved)[0]).to.be.at.most(50);
      expect(solved.iterations).to.be.at.most(15);
    });
  });

  it('solves any small dominant system', () => {
    withContext({}, (context) => {
      const property = fc.property(dominantRows, fc.constantFrom('agg', 'classical'), (rows, coarsening) => {
        const A = matFrom(context, rows);
        const { x } = gamg(A, { coarsening, coarseEqLimit: 1 }, GMRES);
        expect(x.axpy(-1, A.createVec().fillRandom(3)).norm()).to.be.below(1e-6);
      });
      checkProperty(property, 20);
    });
  });
});

describe('gamg with threads', () => {
  it('gives the same bits on any number', () => {
    const histories = [1, 3].map((threads) => {
      const found = [];
      withContext({ threads }, (context) => {
        const A = diffusion(context, [30, 30, 30], { k: (axis, [i, j]) => 2 + Math.sin(axis + i * j) });
        const { A: K, coordinates } = truss(context, 200, 30);
        found.push(gamg(A), gamg(A, { coarsening: 'classical' }), gamg(K, { coordinates }));
      });
      return found.map(({ history }) => history);
    });
    expect(histories[0][0]).to.have.length.above(4);
    expect(histories[1]).to.eql(histories[0]);
  });
});
