import { expect } from 'chai';
import fc from 'fast-check';
import { defineComplex, definePC, definePlugin } from '@resolvent/core';
import {
  checkProperty,
  describeOnRanks,
  expectClose,
  expectError,
  matFrom,
  secondDifference,
  withContext,
} from '../../../test/support/index.js';
import {
  abs,
  adjoint,
  axpy,
  complexMat,
  complexVec,
  conj,
  div,
  dot,
  list,
  mul,
  norm,
  pairsOf,
  product,
  solveDense,
  sparse,
  sub,
  tdot,
  transposed,
  wave,
} from './support.js';

const n = 12;
const [general, hermitian, symmetric] = [undefined, conj, (z) => z].map((mirror) => sparse(n, mirror));
const b = wave(n);
const minus = (z) => sub([0, 0], z);

/** The result of a solve by an option string, with its x. */
function solved(options, a, { rhs = b, how = 'solve', plugins, ...settings } = {}) {
  let outcome;
  withContext({ options, plugins }, (context) => {
    const ksp = context.createKSP({ operator: complexMat(context, a), rtol: 1e-11, ...settings });
    const x = ksp.operator.createVec('columns');
    outcome = { ...ksp[how](complexVec(context, rhs), x), x: pairsOf(x) };
  });
  return outcome;
}

function expectSolves(options, a) {
  expectClose(solved(options, a).x, solveDense(a, b), 1e-8);
  expectClose(solved(options, a, { how: 'solveTranspose' }).x, solveDense(transposed(a), b), 1e-8);
}

/** The x that minimises the residual among the combinations of some vectors. */
function leastSquares(a, rhs, vectors) {
  const images = vectors.map((v) => product(a, v));
  const weights = solveDense(
    images.map((u) => images.map((v) => dot(v, u))),
    images.map((u) => dot(rhs, u)),
  );
  return product(transposed(vectors), weights);
}

const krylovBasis = (a, size) => list(size, (k) => list(k, () => a).reduce((v) => product(a, v), b));
const residualOf = (a, x) => axpy(b, [-1, 0], product(a, x));
const after = (steps, options, a) =>
  solved(`${options} -pc_type none -ksp_max_it ${steps} -ksp_converged_maxits`, a).x;

function namesOf(kind) {
  let names;
  withContext('', ({ registry }) => {
    const versions = registry.types(registry.kind('complex')).map(({ name }) => name);
    names = registry
      .types(registry.kind(kind))
      .map(({ name }) => [name, versions.includes(`${kind}_${name}`)]);
  });
  return names;
}

describeOnRanks(import.meta.url, 'Complex solvers', () => {
  it('every KSP type solves a Hermitian system and its transpose, or refuses by name', () => {
    for (const [name, takesComplex] of namesOf('ksp')) {
      const options = `-ksp_type ${name} -pc_type ${name === 'preonly' ? 'redundant' : 'jacobi'}`;
      if (takesComplex) expectSolves(options, hermitian);
      else
        expectError(() => solved(options, hermitian), 'UNSUPPORTED', `KSP type ${name} `, 'complex', 'gmres');
    }
  });

  it('no KSP type claims a wrong solution of a system that is not Hermitian', () => {
    for (const [name] of namesOf('ksp').filter(
      ([each, takesComplex]) => takesComplex && each !== 'preonly',
    )) {
      const { converged, x } = solved(`-ksp_type ${name} -pc_type none -ksp_max_it 60`, general, {
        errorIfNotConverged: false,
      });
      if (converged) expectClose(x, solveDense(general, b), 1e-8);
      else expect(['gmres', 'fgmres', 'bcgs', 'lsqr', 'cgls', 'cgne']).not.to.include(name);
    }
  });

  it('every PC type serves a general system and its transpose, or refuses by name', () => {
    const needs = {
      composite: '-pc_composite_pcs jacobi,bjacobi',
      ksp: '-ksp_ksp_rtol 1e-13',
      lu: '',
      ilu: '',
    };
    for (const [name, takesComplex] of namesOf('pc').filter(([each]) => each !== 'shell')) {
      const options =
        needs[name] === ''
          ? `-pc_type bjacobi -sub_pc_type ${name}`
          : `-pc_type ${name} ${needs[name] ?? ''}`;
      if (takesComplex) expectSolves(options, general);
      else expectError(() => solved(options, general), 'UNSUPPORTED', `PC type ${name} `, 'complex', 'ilu');
    }
  });

  it('takes the options of the real methods', () => {
    for (const options of [
      '-ksp_gmres_restart 3 -ksp_pc_side right',
      '-ksp_gmres_modifiedgramschmidt -pc_type jacobi -ksp_pc_side symmetric',
      '-ksp_gmres_cgs_refinement_type refine_always -pc_type jacobi -pc_jacobi_type rowmax',
      '-ksp_gmres_cgs_refinement_type refine_ifneeded -pc_type jacobi -pc_jacobi_type rowsum -pc_jacobi_abs',
      '-ksp_type fgmres -pc_type ksp -ksp_ksp_type bcgs -ksp_ksp_max_it 1',
      '-ksp_type bcgs -ksp_pc_side right',
      '-pc_type bjacobi -pc_bjacobi_local_blocks 2',
      '-pc_type bjacobi -pc_bjacobi_blocks 1 -sub_ksp_rtol 1e-13',
    ])
      expectSolves(options, general);
    for (const type of ['preconditioned', 'unpreconditioned', 'natural'])
      expectSolves(`-ksp_type cg -ksp_cg_type symmetric -ksp_norm_type ${type}`, symmetric);
    for (const options of [
      '-sub_pc_factor_shift_type nonzero',
      '-sub_pc_factor_drop_tolerance 0.1',
      '-ksp_constant_null_space',
      '-ksp_view_eigenvalues_explicit',
    ])
      expectError(() => solved(`-pc_type bjacobi ${options}`, general), 'UNSUPPORTED', 'complex');
  });

  it('gmres minimises over the complex Krylov space', () => {
    for (const steps of [1, 2, 4])
      expectClose(after(steps, '', general), leastSquares(general, b, krylovBasis(general, steps)), 1e-7);
  });

  it('cg leaves a residual orthogonal to that space, in its own form', () => {
    for (const [type, a, form] of [
      ['hermitian', hermitian, dot],
      ['symmetric', symmetric, tdot],
    ]) {
      const r = residualOf(a, after(3, `-ksp_type cg -ksp_cg_type ${type}`, a));
      for (const v of krylovBasis(a, 3)) expect(abs(form(r, v))).to.be.below(1e-10 * norm(r) * norm(v));
    }
  });

  it('bcgs takes the steps of the paper', () => {
    let [x, r, p] = [list(n, () => [0, 0]), b, b];
    for (let step = 0; step < 3; step++) {
      const [rho, v] = [dot(r, b), product(general, p)];
      const alpha = div(rho, dot(v, b));
      const s = axpy(r, minus(alpha), v);
      const t = product(general, s);
      const omega = div(dot(s, t), dot(t, t));
      [x, r] = [axpy(axpy(x, alpha, p), omega, s), axpy(s, minus(omega), t)];
      p = axpy(r, mul(div(dot(r, b), rho), div(alpha, omega)), axpy(p, minus(omega), v));
    }
    expectClose(after(3, '-ksp_type bcgs', general), x, 1e-10);
  });

  it('lsqr solves a rectangular system with the Hermitian transpose', () => {
    const tall = general.map((row) => row.slice(0, 5));
    const gram = adjoint(tall).map((row) => transposed(tall).map((column) => tdot(row, column)));
    expectClose(solved('-ksp_type lsqr', tall).x, solveDense(gram, product(adjoint(tall), b)), 1e-8);
  });

  it('ends awkward systems with a reason and a finite x', () => {
    const diagonalOf = (entries) => entries.map((z, i) => entries.map((_, j) => (i === j ? z : [0, 0])));
    for (const type of ['gmres', 'bcgs', 'cg -ksp_cg_type symmetric']) {
      const outcome = (a, rhs) =>
        solved(`-ksp_type ${type} -pc_type none -ksp_atol 0`, a, { rhs, errorIfNotConverged: false });
      expect(
        outcome(
          symmetric,
          list(n, () => [0, 0]),
        ),
      ).to.include({ converged: true, iterations: 0 });
      expect(outcome(diagonalOf(list(n, () => [0, 2])), b)).to.include({ converged: true, iterations: 1 });
      expect(outcome(symmetric, b.with(3, [0, NaN])).reason).to.equal('DIVERGED_NANORINF');
      expect(outcome(diagonalOf(b.with(3, [NaN, 0])), b).reason).to.equal('DIVERGED_NANORINF');
      const tiny = outcome(
        symmetric,
        b.map((z) => mul(z, [1e-200, 0])),
      );
      expectClose(
        tiny.x.map((z) => mul(z, [1e200, 0])),
        solveDense(symmetric, b),
        1e-8,
      );
      const singular = outcome(
        diagonalOf([
          [0, 1],
          [0, 0],
          [2, 0],
        ]),
        wave(3),
      );
      expect(singular.converged).to.equal(false);
      expect(singular.x.flat().every(Number.isFinite)).to.equal(true);
    }
  });

  it('shows complex iterates to monitors, starts from a guess, and moves between scalars', () => {
    for (const type of ['gmres', 'bcgs', 'minres']) {
      withContext(`-ksp_type ${type} -pc_type jacobi -ksp_rtol 1e-11`, (context) => {
        let last;
        const monitors = [(progress) => (last = pairsOf(progress.solution()))];
        const ksp = context.createKSP({ monitors, initialGuessNonzero: true });
        const [Z, A] = [complexMat(context, hermitian), matFrom(context, secondDifference(n))];
        for (const operator of [Z, A, Z]) {
          const x = operator.createVec().fill(1);
          ksp.setOperator(operator).solve(operator === Z ? complexVec(context, b) : x.clone(), x);
          if (operator === Z) expectClose(last, solveDense(hermitian, b), 1e-8);
        }
      });
    }
  });
});

describe('Complex factorisations', () => {
  const applied = (options, a, settings) => solved(`-ksp_type preonly ${options}`, a, settings).x;

  it('ILU(k) is elimination on the entries up to that level', () => {
    for (const levels of [0, 1, 2]) {
      const f = general.map((row) => [...row]);
      const level = general.map((row) => row.map((z) => (abs(z) ? 0 : Infinity)));
      for (let i = 0; i < n; i++) {
        for (let k = 0; k < i; k++) {
          if (level[i][k] > levels) continue;
          f[i][k] = div(f[i][k], f[k][k]);
          for (let j = k + 1; j < n; j++) {
            if (level[k][j] > levels) continue;
            f[i][j] = sub(f[i][j], mul(f[i][k], f[k][j]));
            level[i][j] = Math.min(level[i][j], level[i][k] + level[k][j] + 1);
          }
        }
      }
      const part = (keeps, diagonal) =>
        f.map((row, i) =>
          row.map((z, j) => (i === j ? (diagonal ?? z) : keeps(i, j) && level[i][j] <= levels ? z : [0, 0])),
        );
      const [L, U] = [part((i, j) => i > j, [1, 0]), part((i, j) => i < j)];
      const options = `-pc_type ilu -pc_factor_levels ${levels}`;
      expectClose(applied(options, general), solveDense(U, solveDense(L, b)));
      expectClose(
        applied(options, general, { how: 'solveTranspose' }),
        solveDense(transposed(L), solveDense(transposed(U), b)),
      );
    }
    expectSolves(
      '-ksp_type preonly -pc_type ilu -pc_factor_levels 20 -pc_factor_mat_ordering_type rcm',
      general,
    );
  });

  it('LU pivots, whatever the pattern and the ordering', () => {
    const orderings = fc.constantFrom('amd', 'nd', 'natural');
    checkProperty(
      fc.property(
        fc.integer({ min: 2, max: 60 }),
        fc.nat(99),
        fc.boolean(),
        orderings,
        (size, seed, mirrored, ordering) => {
          // The large entries lie off the diagonal, which is empty.
          const isStored = (i, j) => Math.sin(seed + (mirrored ? i * j + i + j : i * i + 7 * j)) > 0.8;
          const entry = (i, j) => {
            if (j === (i + 1) % size) return [0, 10];
            return i !== j && (isStored(i, j) || (mirrored && i === (j + 1) % size))
              ? wave(1 + (i % 3), i + j + seed).at(-1)
              : [0, 0];
          };
          const [a, rhs] = [list(size, (i) => list(size, (j) => entry(i, j))), wave(size)];
          for (const [how, dense] of Object.entries({ solve: a, solveTranspose: transposed(a) }))
            expectClose(
              product(
                dense,
                applied(`-pc_type lu -pc_factor_mat_ordering_type ${ordering}`, a, { rhs, how }),
              ),
              rhs,
              1e-10,
            );
        },
      ),
    );
  });

  it('LU factors a front larger than its panels', () => {
    const [a, rhs] = [
      list(270, (i) => wave(270, 0.1 + Math.sqrt(i)).map((z, j) => (i === j ? [0, 30] : z))),
      wave(270),
    ];
    expectClose(product(a, applied('-pc_type lu', a, { rhs })), rhs, 1e-10);
  });

  it('names the row of a zero pivot, and factors again when values change', () => {
    const singular = [
      [
        [1, 0],
        [0, 1],
      ],
      [
        [0, 1],
        [-1, 0],
      ],
    ];
    for (const type of ['lu', 'ilu']) {
      expectError(
        () => applied(`-pc_type ${type}`, singular, { rhs: wave(2) }),
        'NOT_CONVERGED',
        /pivot in row [01]/,
      );
      withContext(`-pc_type ${type} -pc_factor_mat_ordering_type rcm`, (context) => {
        const A = complexMat(context, general);
        const [pc, x, y] = [context.createPC({ operator: A }), A.createVec(), A.createVec()];
        pc.apply(complexVec(context, b), x);
        A.scale(2);
        pc.apply(complexVec(context, b), y);
        expectClose(y.scale(2).array, x.array);
      });
    }
  });
});

describe('Plugins', () => {
  it("let one plugin give another's type a complex version", () => {
    const real = definePC({ name: 'mine', create: () => ({ apply: (x, y) => y.copyFrom(x) }) });
    const turn = () => ({ apply: (x, y) => y.complex.scale({ real: 0, imaginary: 1 }, x) });
    const plugins = [real, defineComplex('pc', { name: 'mine', summary: 'Turns', create: turn })].map(
      (type) => definePlugin({ name: type.name, types: [type] }),
    );
    const options = '-ksp_type preonly -pc_type mine';
    expectError(
      () => solved(options, general, { plugins: plugins.slice(0, 1) }),
      'UNSUPPORTED',
      'PC type mine',
    );
    expectClose(
      solved(options, general, { plugins }).x,
      b.map((z) => mul([0, 1], z)),
    );
  });
});
