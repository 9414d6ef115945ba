import { expect } from 'chai';
import {
  denseOfPC,
  expectOperator,
  inverse,
  productOf,
  range,
  sumOf,
  transposed,
  zeros,
} from '../../../test/support/dense.js';
import {
  denseOf,
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  matFrom,
  secondDifference,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';
import { levelsOf } from './problems.js';

const scaled = (rows, factor) => rows.map((row) => row.map((value) => factor * value));
const linear = (coarse) =>
  range(0, 2 * coarse + 1).map((i) =>
    range(0, coarse).map((j) => Math.max(0, 1 - Math.abs(i - 2 * j - 1) / 2)),
  );

// Unsymmetric, and with a restriction that is no transpose, so that no mix-up goes unseen.
const P = [undefined, linear(1), linear(3), linear(7)];
const R = P.map((rows) => rows && transposed(rows).map((row) => row.map((value, j) => value * (1 + j / 20))));
const fine = secondDifference(15).map((row, i) =>
  row.map((value, j) => (j === i - 1 ? -1.3 : i === j ? 2.4 : value)),
);
const A = [3, 2, 1].reduce((list, k) => [productOf(R[k], list[0], P[k]), ...list], [fine]);

const jacobi = (k, scale) => zeros(A[k].length).map((row, i) => row.with(i, scale / A[k][i][i]));
/** The operator of x = first b, followed by x += second (b - A x). */
const then = (k, first, second) => sumOf(sumOf(first, second), productOf(second, A[k], first), -1);
const lifted = (k, coarse) => productOf(P[k], coarse, R[k]);

function textbook(variant, visits, upScale, k = 3) {
  if (k === 0) return inverse(A[0]);
  const [below, down] = [textbook(variant, visits, upScale, k - 1), jacobi(k, 0.6)];
  if (variant === 'additive') return sumOf(down, lifted(k, below));
  if (variant === 'kaskade') return then(k, lifted(k, below), down);
  if (variant === 'full') return then(k, lifted(k, below), textbook('multiplicative', visits, upScale, k));
  const coarse = visits === 2 ? then(k - 1, below, below) : below;
  return then(k, then(k, down, lifted(k, coarse)), jacobi(k, upScale));
}

const damped = (scale) => ({ type: 'richardson', scale, maxIt: 1, pc: { type: 'jacobi' } });

function mgOn(context, settings = {}, levelOf = () => ({})) {
  const hierarchy = range(0, 4).map((k) => ({
    ...(k > 0 && { interpolation: matFrom(context, P[k]), restriction: matFrom(context, R[k]) }),
    ...levelOf(k),
  }));
  return context.createKSP({
    operator: matFrom(context, fine),
    pc: { type: 'mg', hierarchy, smoother: damped(0.6), ...settings },
  });
}

function laplacian(grid, matrix) {
  const h = grid.spacing[0];
  grid.fillMat(matrix, (row) =>
    grid.owned.forEach((i, j) => {
      row.at(i, j).add(4 + h * h);
      if (Math.min(i, j) > 0 && Math.max(i, j) < grid.sizes[0] - 1)
        row.add(-1, -1, 0).add(-1, 1, 0).add(-1, 0, -1).add(-1, 0, 1);
    }),
  );
}

describeOnRanks(import.meta.url, 'mg', () => {
  for (const variant of ['multiplicative', 'additive', 'full', 'kaskade']) {
    it(`${variant} is the operator of the textbook, and has its transpose`, () => {
      withContext({}, (context) => {
        for (const [cycleType, visits] of Object.entries({ v: 1, w: 2 }))
          expectOperator(
            mgOn(context, { variant, cycleType, upSmoother: damped(0.9) }).pc,
            textbook(variant, visits, 0.9),
          );
      });
    });
  }

  it('repeats a cycle, and smooths with a solver that takes no guess', () => {
    withContext({}, (context) => {
      const once = textbook('multiplicative', 1, 0.6);
      expectOperator(mgOn(context, { cycles: 2 }).pc, then(3, once, once));
      const preonly = mgOn(context, { upSmoother: { type: 'preonly', pc: { type: 'jacobi' } } });
      expectOperator(preonly.pc, textbook('multiplicative', 1, 1));
    });
  });

  it("lets one level's options override those of all levels", () => {
    const options =
      '-mg_levels_2_pc_type none -mg_levels_pc_type sor -mg_levels_up_ksp_max_it 4 -mg_levels_3_up_ksp_max_it 5 -mg_coarse_pc_type svd -pc_mg_distinct_smoothup';
    const { warnings } = withContext(options, (context) => {
      const solvers = mgOn(context).setUp().pc.innerSolvers;
      expect(solvers.map(({ pc, settings }) => `${pc.type} ${settings.maxIt}`).slice(1)).to.eql([
        'sor 1',
        'jacobi 4',
        'none 1',
        'jacobi 4',
        'sor 1',
        'jacobi 5',
      ]);
      expect(solvers[0].pc.type).to.equal('svd');
    });
    expect(warnings).to.equal('');
  });

  it('takes a missing transfer as the transpose of the other, and follows new values', () => {
    withContext({}, (context) => {
      const fromP = mgOn(context, {}, () => ({ restriction: undefined }));
      const fromR = mgOn(context, {}, (k) => ({
        interpolation: undefined,
        restriction: P[k] && matFrom(context, transposed(P[k])),
      }));
      const before = denseOfPC(fromP.pc);
      expectOperator(fromR.pc, before);
      for (const { operator, pc } of [fromP, fromR]) {
        operator.scale(4);
        expectOperator(pc, scaled(before, 1 / 4));
      }
    });
  });

  it('works on levels that store no entries, with a residual of their own', () => {
    withContext({}, (context) => {
      let calls = 0;
      const matrixFree = (k) => {
        const stored = matFrom(context, A[k]);
        const on = (array) => context.createVec({ size: stored.rowLayout, array });
        const operator = context.createMat({
          type: 'shell',
          rows: stored.rowLayout,
          mult: (x, y) => stored.mult(on(x), on(y)),
          getDiagonal: (diagonal) => void stored.getDiagonal(on(diagonal)),
        });
        return k === 0
          ? { operator: stored }
          : { operator, residual: (b, x, r) => (calls++, stored.residual(b, x, r)) };
      };
      expectClose(
        denseOfPC(mgOn(context, { galerkin: 'none' }, matrixFree).pc),
        textbook('multiplicative', 1, 0.6),
      );
      expect(calls).to.equal(3 * 15);
    });
  });

  it('makes products for the operator, the matrix, both or neither', () => {
    withContext({}, (context) => {
      const given = (k) => (k < 3 ? { operator: matFrom(context, scaled(A[k], 3)) } : {});
      for (const [galerkin, factors] of Object.entries({
        both: [1, 2],
        mat: [1, 3],
        pmat: [3, 2],
        none: [3, 3],
      })) {
        const ksp = mgOn(context, { galerkin }, given);
        const { operator, matrix } = ksp.setOperator(ksp.operator, matFrom(context, scaled(fine, 2))).setUp()
          .pc.innerSolvers[2].pc;
        expectClose(denseOf(operator), scaled(A[2], factors[0]));
        expectClose(denseOf(matrix), scaled(A[2], factors[1]));
      }
    });
  });

  it('takes its levels from a DM, and needs no more iterations on a finer grid', () => {
    withContext({}, (context) => {
      const counts = [3, 5].map((refinements) => {
        const dm = range(0, refinements).reduce(
          (grid) => grid.refine(),
          context.createDM({ type: 'da', sizes: [5, 5] }),
        );
        const ksp = context.createKSP({ dm, computeOperator: laplacian, rtol: 1e-8, pc: { type: 'mg' } });
        const { iterations } = ksp.solve(dm.createGlobalVec().fillRandom(1), dm.createGlobalVec());
        expect(levelsOf(ksp).map(({ rowCount }) => rowCount)).to.eql(
          range(0, refinements + 1).map((k) => (4 * 2 ** k + 1) ** 2),
        );
        return iterations;
      });
      expect(counts[1]).to.be.at.most(Math.min(counts[0] + 1, 12));
    });
  });

  it('gives the solution of mean zero for a singular system', () => {
    withContext({}, (context) => {
      const operator = matFrom(context, [
        [1, -1, 0],
        [-1, 2, -1],
        [0, -1, 1],
      ]).setNullSpace(context.createNullSpace({ constant: true }));
      const hierarchy = [
        {},
        {
          interpolation: matFrom(context, [
            [1, 0],
            [0.5, 0.5],
            [0, 1],
          ]),
        },
      ];
      for (const pc of [
        { type: 'mg' },
        { type: 'mg', hierarchy },
        { type: 'gamg' },
        { type: 'gamg', coarseEqLimit: 1 },
      ]) {
        const x = operator.createVec();
        context.createKSP({ operator, rtol: 1e-12, pc }).solve(vecFrom(context, [1, 0, -1]), x);
        expectClose(entriesOf(x), [1, 0, -1], 1e-10);
      }
    });
  });

  it('says what is missing or does not fit', () => {
    withContext({}, (context) => {
      const setUp =
        (...args) =>
        () =>
          mgOn(context, ...args).setUp();
      expectError(setUp({ hierarchy: [{}, {}] }), 'WRONG_STATE', 'no interpolation to level 1', 'gamg');
      expectError(setUp({ galerkin: 'none' }), 'WRONG_STATE', 'no operator for level 2');
      expectError(
        setUp({}, (k) => (k === 3 ? { interpolation: matFrom(context, P[2]) } : {})),
        'SIZE_MISMATCH',
        'interpolation of level 3',
      );
      expectError(
        setUp({}, () => ({ prolongation: 1 })),
        'INVALID_ARGUMENT',
        '"prolongation"',
      );
      expectError(
        setUp({}, () => ({ operator: 1 })),
        'INVALID_ARGUMENT',
        'must be a Mat',
      );
      expectError(setUp({ adaptInterp: true }), 'WRONG_STATE', '"dm"');
    });
  });
});
