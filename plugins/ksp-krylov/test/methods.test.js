// Each method has the property that defines it.
import { expect } from 'chai';
import fc from 'fast-check';
import { Matrix, pseudoInverse, solve as solveExactly } from 'ml-matrix';
import {
  checkProperty,
  denseProduct,
  describeOnRanks,
  expectClose,
  openContext,
} from '../../../test/support/index.js';
import { diagonal, dot, norm, poisson, residualOf, solveDense, transpose, wave } from './systems.js';

const SYMMETRIC = poisson(6, 5, { rough: true });
const GENERAL = poisson(6, 5, { rough: true, convection: 0.7 });
const INDEFINITE = poisson(6, 5, { rough: true, shift: 2 });
const b = wave(30);
const none = { type: 'none' };

const leastSquares = (rows, rhs) => solveExactly(new Matrix(rows), Matrix.columnVector(rhs)).to1DArray();
const jacobi = (rows, v) => v.map((value, i) => value / rows[i][i]);

/** The x in the k-th Krylov space of B A and B b for which `conditions(x, basis)`, which is affine in x, is least. */
function bestInKrylovSpace(rows, k, conditions) {
  const basis = [jacobi(rows, b)];
  while (basis.length < k) basis.push(jacobi(rows, denseProduct(rows, basis.at(-1))));
  const atZero = conditions(Array(b.length).fill(0), basis);
  const columns = basis.map((v) => conditions(v, basis).map((value, i) => atZero[i] - value));
  return denseProduct(transpose(basis), leastSquares(transpose(columns), atZero));
}

describeOnRanks(import.meta.url, 'Krylov methods', () => {
  let context;
  before(() => (context = openContext()));
  after(() => context.dispose());
  const solve = (rows, settings, rhs = b) => solveDense(context, rows, rhs, settings);

  it('haptol ends a GMRES cycle, so a huge one restarts at every step', () => {
    for (const type of ['gmres', 'fgmres', 'pgmres', 'pipefgmres']) {
      const historyOf = (settings) => solve(GENERAL, { type, maxIt: 5, ...settings }).history;
      expectClose(historyOf({ haptol: 1e3 }), historyOf({ restart: 1 }));
    }
  });

  function itHasIterates(what, rows, conditions, variants) {
    for (const variant of variants) {
      const settings = typeof variant === 'string' ? { type: variant } : variant;
      it(`${Object.values(settings).join(' ')} ${what}`, () => {
        const { iterates, x } = solve(rows, { ...settings, maxIt: 5 });
        for (let k = 1; k <= 5; k++) expectClose(iterates[k], bestInKrylovSpace(rows, k, conditions), 1e-8);
        expectClose(x, iterates[5]);
      });
    }
  }

  itHasIterates(
    'leaves a residual orthogonal to the Krylov space',
    SYMMETRIC,
    (x, basis) => denseProduct(basis, residualOf(SYMMETRIC, b, x)),
    [
      ...'cg pipecg groppcg pipecgrr pipeprcg fcg pipefcg nash stcg gltr qcg symmlq'.split(' '),
      { type: 'cg', singleReduction: true },
    ],
  );
  itHasIterates(
    'leaves a preconditioned residual orthogonal to it',
    GENERAL,
    (x, basis) => denseProduct(basis, jacobi(GENERAL, residualOf(GENERAL, b, x))),
    ['lcd'],
  );
  itHasIterates(
    'minimises the natural norm of an indefinite system',
    INDEFINITE,
    (x) => residualOf(INDEFINITE, b, x).map((value, i) => value / Math.sqrt(INDEFINITE[i][i])),
    ['minres', 'cr', 'pipecr', { type: 'gmres', pcSide: 'symmetric' }],
  );
  itHasIterates('minimises B r', GENERAL, (x) => jacobi(GENERAL, residualOf(GENERAL, b, x)), [
    ...'gmres lgmres dgmres pgmres'.split(' '),
    { type: 'gmres', orthogonalization: 'modified' },
    { type: 'gmres', cgsRefinementType: 'refine_always' },
  ]);
  itHasIterates('minimises r', GENERAL, (x) => residualOf(GENERAL, b, x), [
    ...'fgmres pipefgmres gcr pipegcr'.split(' '),
    ...'gmres lgmres dgmres pgmres'.split(' ').map((type) => ({ type, pcSide: 'right' })),
  ]);

  it('the arrangements of BiCGStab have its iterates', () => {
    const { iterates } = solve(GENERAL, { type: 'bcgs', pcSide: 'right', maxIt: 5 });
    for (const type of ['ibcgs', 'fbcgs', 'fbcgsr', 'pipebcgs', 'bcgsl']) {
      const settings = { type, pcSide: 'right', maxIt: 5, ...(type === 'bcgsl' && { ell: 1 }) };
      expectClose(solve(GENERAL, settings).iterates, iterates, 1e-9);
    }
  });

  it('on a symmetric system bicg is cg, tcqmr is minres, and cgs squares the polynomial of cg', () => {
    const iterates = (type, rows = SYMMETRIC) => solve(rows, { type, pc: none, maxIt: 4 }).iterates;
    expectClose(iterates('bicg'), iterates('cg'), 1e-10);
    expectClose(iterates('tcqmr'), iterates('minres'), 1e-9);
    const rows = diagonal(b.map((_, i) => i + 1));
    const polynomial = (type) => residualOf(rows, b, iterates(type, rows)[4]).map((r, i) => r / b[i]);
    expectClose(
      polynomial('cgs'),
      polynomial('cg').map((value) => value ** 2),
      1e-9,
    );
  });

  it('the quasi-minimal methods test a bound on the residual', () => {
    for (const type of ['tfqmr', 'qmrcgs']) {
      const { iterates, history } = solve(GENERAL, { type, pcSide: 'right', rtol: 1e-9 });
      iterates.forEach((x, k) =>
        expect(norm(residualOf(GENERAL, b, x))).to.be.within(history[k] / 20, history[k] * 1.001),
      );
    }
  });

  it('every Krylov method ends in as many steps as there are distinct eigenvalues', () => {
    const rows = diagonal(b.map((_, i) => [1, 2, 4, 7][i % 4]));
    const others = ['richardson', 'chebyshev', 'preonly', 'shell', 'tsirm', 'fetidp'];
    for (const { name: type } of context.registry.types(context.registry.kind('ksp'))) {
      if (others.includes(type)) continue;
      expect(solve(rows, { type, pc: none, rtol: 1e-9 }), type).to.include({
        converged: true,
        iterations: 4,
      });
    }
  });

  it('the norm that is reported is the one that is named, in every type', () => {
    const measures = {
      preconditioned: (r) => norm(jacobi(SYMMETRIC, r)),
      unpreconditioned: norm,
      natural: (r) => Math.sqrt(dot(r, jacobi(SYMMETRIC, r))),
    };
    const ownNorms = /^(preonly|shell|fetidp|tfqmr|qmrcgs|cgne|cgls|(cr|pipegcr) natural)/;
    for (const { name: type, norms } of context.registry.types(context.registry.kind('ksp'))) {
      for (const pcSide of ['left', 'right']) {
        for (const normType of (norms[pcSide] ?? []).filter((each) => !ownNorms.test(`${type} ${each}`))) {
          const { iterates, history } = solve(SYMMETRIC, { type, pcSide, normType, maxIt: 4 });
          expectClose(
            history,
            iterates.map((x) => measures[normType](residualOf(SYMMETRIC, b, x))),
            1e-9,
          );
        }
      }
    }
  });

  it('the flexible methods converge under a preconditioner that varies', () => {
    const pc = { type: 'ksp', ksp: { type: 'cg', maxIt: 2, pc: none } };
    for (const type of ['fcg', 'pipefcg', 'fgmres', 'pipefgmres', 'gcr', 'pipegcr', 'fbcgs', 'fbcgsr']) {
      const { x, iterations } = solve(SYMMETRIC, { type, pc, rtol: 1e-10 });
      expectClose(x, leastSquares(SYMMETRIC, b), 1e-8);
      expect(iterations, type).to.be.below(30);
    }
  });

  it('lgmres, dgmres and tsirm recover what short restarts lose', () => {
    const rows = diagonal(b.map((_, i) => (i < 2 ? 0.01 * (i + 1) : 1 + i / 4)));
    const count = (settings) => {
      const { converged, iterations } = solve(rows, { pc: none, rtol: 1e-8, ...settings });
      return converged ? iterations : Infinity;
    };
    const plain = count({ type: 'gmres', restart: 6 });
    for (const more of [{ type: 'lgmres' }, { type: 'dgmres' }, { type: 'dgmres', harmonicRitz: true }])
      expect(count({ ...more, restart: 6 }), more.type).to.be.below(plain / 2);
    expect(count({ type: 'dgmres', restart: 6, force: false, maxIt: 1e6 })).to.equal(plain);
    const pc = { type: 'ksp', ksp: { maxIt: 6, pc: none } };
    expect(6 * count({ type: 'tsirm', sizeLs: 5, pc })).to.be.below(plain / 2);
  });

  it('bcgsl solves a system with a nearly imaginary spectrum, on which bcgs stalls', () => {
    const rows = b.map((_, i) => b.map((_, j) => (i === j ? 1e-3 : Math.abs(i - j) === 1 ? j - i : 0)));
    const settings = { pc: none, rtol: 1e-8, maxIt: 80, divtol: 1e12 };
    expect(solve(rows, { ...settings, type: 'bcgs' }).converged).to.equal(false);
    for (const polynomial of ['minimal', 'convex'])
      expectClose(solve(rows, { ...settings, type: 'bcgsl', polynomial }).x, leastSquares(rows, b), 1e-6);
  });

  it('chebyshev has the Chebyshev polynomial as its residual, and so meets its bound', () => {
    const spectrum = b.map((_, i) => 1 + (8 * i) / 29);
    const rows = diagonal(spectrum);
    const { iterates, history } = solve(rows, { type: 'chebyshev', eigenvalues: [1, 9], pc: none, maxIt: 9 });
    iterates.forEach((x, k) => {
      const peak = Math.cosh(k * Math.acosh(5 / 4));
      const wanted = spectrum.map((lambda, i) => (b[i] * Math.cos(k * Math.acos((5 - lambda) / 4))) / peak);
      expectClose(residualOf(rows, b, x), wanted, 1e-10);
      expect(history[k]).to.be.at.most(2 * 0.5 ** k * history[0]);
    });
  });

  it('chebyshev estimates its interval, of either sign, from noise or from b', () => {
    for (const sign of [1, -1]) {
      const rows = diagonal(b.map((_, i) => sign * [1, 2, 10][i % 3]));
      const iterates = (settings) =>
        solve(rows, { type: 'chebyshev', pc: none, maxIt: 3, ...settings }).iterates;
      const between = (min, max) => iterates({ eigenvalues: sign > 0 ? [min, max] : [-max, -min] });
      expectClose(iterates({}), between(1, 11), 1e-9);
      expectClose(iterates({ esteig: [0.5, 0, 0, 2], esteigNoisy: false }), between(0.5, 20), 1e-9);
      expectClose(iterates({ estimator: { type: 'cg' } }), between(1, 11), 1e-9);
      expectClose(iterates({ estimates: sign > 0 ? [1, 20] : [-20, -1] }), between(2, 22), 1e-9);
    }
  });

  it('richardson with its own scale is gmres restarted at every step', () => {
    const { iterates } = solve(GENERAL, { type: 'gmres', restart: 1, maxIt: 4 });
    expectClose(solve(GENERAL, { type: 'richardson', selfScale: true, maxIt: 4 }).iterates, iterates);
  });

  it('the least-squares methods find the dense least-squares solution, of least norm', () => {
    const sizes = fc.record({ m: fc.integer({ min: 1, max: 9 }), n: fc.integer({ min: 1, max: 9 }) });
    const property = fc.property(sizes, ({ m, n }) => {
      const rows = wave(m).map((_, i) => wave(n).map((_, j) => Math.sin(3 * i + j * j) + (i === j ? 4 : 0)));
      const wanted = denseProduct(pseudoInverse(rows).to2DArray(), wave(m));
      for (const type of ['lsqr', 'cgls', 'cgne']) {
        const settings = { type, pc: none, rtol: 1e-11 };
        expectClose(solve(rows, settings, wave(m)).x, wanted, 1e-8);
        expectClose(
          solveDense(context, transpose(rows), wave(m), settings, 'solveTranspose').x,
          wanted,
          1e-8,
        );
      }
    });
    checkProperty(property, 12);
  });

  describe('within a trust region', () => {
    const model = (rows, x) => dot(x, denseProduct(rows, x)) / 2 - dot(b, x);
    const weightedNorm = (rows, x) =>
      Math.sqrt(
        dot(
          x,
          x.map((value, i) => value * rows[i][i]),
        ),
      );

    it('each method stops on the boundary, in the norm that is asked for', () => {
      for (const type of ['stcg', 'nash', 'gltr', 'qcg']) {
        for (const size of [1, 1e170]) {
          const step = (more) =>
            solve(
              SYMMETRIC,
              { type, radius: 2 * size, ...more },
              b.map((value) => size * value),
            );
          const inNormOfB = step(type === 'qcg' ? {} : { dtype: 'preconditioned' });
          expect(inNormOfB.reason).to.equal('CONVERGED_CG_CONSTRAINED');
          expect(
            weightedNorm(
              SYMMETRIC,
              inNormOfB.x.map((value) => value / size),
            ),
          ).to.be.closeTo(2, 1e-9);
          if (type !== 'qcg') expect(norm(step().x.map((value) => value / size))).to.be.closeTo(2, 1e-9);
        }
        expectClose(solve(SYMMETRIC, { type, radius: 100, rtol: 1e-11 }).x, leastSquares(SYMMETRIC, b), 1e-9);
      }
    });

    it('at negative curvature nash stays, stcg goes on to the boundary, and gltr finds the minimum', () => {
      const rows = poisson(6, 5, { rough: true, shift: 1.2 });
      const [nash, stcg, gltr] = ['nash', 'stcg', 'gltr'].map((type) =>
        solve(rows, { type, radius: 50, pc: none, rtol: 1e-10 }),
      );
      for (const { reason } of [nash, stcg, gltr]) expect(reason).to.equal('CONVERGED_CG_NEG_CURVE');
      expect(nash.x).to.eql(nash.iterates.at(-1));
      expectClose([norm(stcg.x), norm(gltr.x)], [50, 50], 1e-9);
      expect(model(rows, stcg.x)).to.be.within(model(rows, gltr.x), model(rows, nash.x));
      // At the minimum the gradient points along the step.
      const r = residualOf(rows, b, gltr.x);
      expectClose(
        r,
        gltr.x.map((value) => (value * norm(r)) / 50),
        1e-5,
      );
    });
  });
});
