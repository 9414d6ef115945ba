import { join } from 'node:path';
import { expect } from 'chai';
import { solve } from 'resolvent';
import { expectClose, expectError, matFrom, runCommand, vecFrom, withContext } from '../support/index.js';
import { context, folder, ones, solved, square, T100, T3, useContext, useFolder } from './support.js';

const krylovTypes = () =>
  context.registry
    .types(context.registry.kind('ksp'))
    .filter(({ name, ignoresGuess }) => !ignoresGuess && !['shell', 'fetidp'].includes(name))
    .map(({ name }) => name);

describe('Pitfalls of linear solves', () => {
  useContext();
  useFolder();

  it('running out of iterations throws unless the caller opts out, and fails the command', () => {
    const settings = { type: 'cg', maxIt: 5 };
    const outcome = { converged: false, reason: 'DIVERGED_ITS', iterations: 5 };
    const byDefault = () => solved(T100, ones(100), { ...settings, errorIfNotConverged: undefined });
    expect(expectError(byDefault, 'NOT_CONVERGED').result).to.include(outcome);
    expect(solved(T100, ones(100), settings)).to.include(outcome);
    const file = join(folder, 'T100.mtx');
    matFrom(context, T100).view(file);
    const { status, stderr } = runCommand([
      'solve',
      file,
      ...'-ksp_type cg -pc_type none -ksp_max_it 5'.split(' '),
    ]);
    expect(status).to.equal(1);
    expect(stderr).to.include('DIVERGED_ITS after 5 iterations');
  });

  it('a right-hand side of zero gives zero at once, by any Krylov method', () => {
    for (const type of krylovTypes())
      expect(solved(T3, [0, 0, 0], { type }), type).to.deep.include({
        converged: true,
        iterations: 0,
        x: [0, 0, 0],
      });
  });

  it('an exact guess is left untouched', () => {
    expect(solved(T3, [1, 0, 1], {}, ones(3))).to.deep.include({
      converged: true,
      iterations: 0,
      x: ones(3),
    });
  });

  it('a tiny right-hand side is not taken for zero', () => {
    const { x, iterations } = solved(T3, [1e-20, 0, 1e-20]);
    expectClose(x, [1e-20, 1e-20, 1e-20]);
    expect(iterations).to.equal(solved(T3, [1, 0, 1]).iterations);
  });

  it('a small preconditioned residual that hides a large true one is named, and the true one can be tested', () => {
    const by = (normType) =>
      solved(square(1, 0, 0, 1e10), [1, 1], { pc: { type: 'jacobi' }, normType }, [1, 0]);
    expect(by(undefined)).to.include({ normType: 'preconditioned', iterations: 0 });
    expect(by(undefined).message).to.include('the true residual is 0.71');
    const { x, normType } = by('unpreconditioned');
    expect(normType).to.equal('unpreconditioned');
    expectClose([x[0], 1e10 * x[1]], [1, 1]);
  });

  it('the identity is solved in one iteration, with no division of zero by zero', () => {
    for (const type of ['bcgs', 'gmres']) {
      const { x, iterations, converged } = solved(square(1, 0, 0, 1), [3, 4], { type });
      expect([converged, iterations]).to.eql([true, 1]);
      expectClose(x, [3, 4]);
    }
  });

  it('cg names an indefinite matrix, which minres solves', () => {
    expect(solved(square(1, 0, 0, -1), [1, 1], { type: 'cg' }).reason).to.equal('DIVERGED_INDEFINITE_MAT');
    expectClose(solved(square(1, 0, 0, -1), [1, 1], { type: 'minres' }).x, [1, -1]);
  });

  it('ilu names a missing diagonal entry and a remedy, where plain gmres succeeds', () => {
    const { reason, message } = solved(square(0, 1, 1, 0), [1, 2], { pc: { type: 'ilu' } });
    expect(reason).to.equal('DIVERGED_PC_FAILED');
    expect(message).to.match(/row 0.*-pc_/i);
    expectClose(solved(square(0, 1, 1, 0), [1, 2]).x, [2, 1]);
  });

  it('lu calls a singular matrix so, with the row of the pivot', () => {
    const { reason, message, x } = solved(square(1, 2, 2, 4), [1, 2], {
      type: 'preonly',
      pc: { type: 'lu' },
    });
    expect([reason, x.every(Number.isFinite)]).to.eql(['DIVERGED_PC_FAILED', true]);
    expect(message)
      .to.match(/singular/i)
      .and.match(/row [01]/);
  });

  it('a constant null space gives the solution of mean zero, with multigrid too', () => {
    const A = matFrom(context, T3.with(0, [1, -1, 0]).with(2, [0, -1, 1]));
    A.setNullSpace(context.createNullSpace({ constant: true }));
    for (const pc of [{ type: 'none' }, { type: 'gamg' }, { type: 'gamg', coarseEqLimit: 1 }])
      expectClose(solved(A, [1, 0, -1], { pc, rtol: 1e-12 }).x, [1, 0, -1], 1e-10);
  });

  it('the limit on iterations counts steps and not restarts, with or without a monitor', () => {
    for (const monitors of [[], [() => {}]])
      expect(solved(T100, ones(100), { restart: 2, maxIt: 3, monitors })).to.include({
        reason: 'DIVERGED_ITS',
        iterations: 3,
      });
  });

  it('preonly reports one application, and never a tolerance met', () => {
    expect(solved(T3, [1, 0, 1], { type: 'preonly', pc: { type: 'jacobi' } })).to.deep.include({
      x: [0.5, 0, 0.5],
      reason: 'CONVERGED_ITS',
      iterations: 1,
      residualNorm: undefined,
    });
  });

  it('a matrix that is changed in place is factored again, unless reuse was asked for', () => {
    for (const reuse of [false, true]) {
      const A = matFrom(context, T3);
      const [b, x] = [vecFrom(context, [1, 0, 1]), A.createVec()];
      const ksp = context.createKSP({ operator: A, type: 'preonly', pc: { type: 'lu', reuse } });
      ksp.solve(b, x);
      A.scale(2);
      ksp.solve(b, x);
      expectClose(x.array, reuse ? ones(3) : [0.5, 0.5, 0.5]);
    }
  });

  it('a reused preconditioner leaves a Krylov method with the new matrix', () => {
    for (const type of ['eisenstat', 'sor', 'ilu', 'icc', 'gamg']) {
      const A = matFrom(context, T3);
      const [b, x] = [vecFrom(context, [1, 0, 1]), A.createVec()];
      const ksp = context.createKSP({ operator: A, rtol: 1e-12, pc: { type, reuse: true } });
      ksp.solve(b, x);
      A.scale(2);
      ksp.solve(b, x);
      expectClose(x.array, [0.5, 0.5, 0.5], 1e-10);
    }
  });
});

describe('Pitfalls of options', () => {
  useContext();

  const solveT3 = (own) =>
    own.createKSP({ operator: matFrom(own, T3) }).solve(vecFrom(own, [1, 0, 1]), vecFrom(own, ones(3)));

  it('a misspelt option is reported with the nearest name, and nothing else is', () => {
    expect(withContext('-ksp_rtoll 1e-12 -pc_type jacobi', solveT3)).to.eql({
      text: '',
      warnings:
        'Warning: The option -ksp_rtoll 1e-12 (the option string) was not used. Did you mean -ksp_rtol?\n',
    });
  });

  it('a bad value is refused with the option and what it allows', () => {
    expectError(() => withContext('-pc_type iluu', solveT3), 'UNKNOWN_TYPE', '-pc_type', '"iluu"', 'jacobi');
    expectError(
      () => withContext('-ksp_rtol abc', solveT3),
      'INVALID_OPTION',
      '-ksp_rtol',
      '"abc"',
      'number',
    );
  });

  it('two solvers keep their own settings, whichever is made first', () => {
    const wanted = { lu: ones(3), jacobi: [0.5, 0, 0.5] };
    for (const types of [Object.keys(wanted), Object.keys(wanted).reverse()]) {
      const operator = matFrom(context, T3);
      const solvers = types.map((type) => context.createKSP({ operator, type: 'preonly', pc: { type } }));
      solvers.forEach((ksp, k) => {
        const x = operator.createVec();
        ksp.solve(vecFrom(context, [1, 0, 1]), x);
        expectClose(x.array, wanted[types[k]]);
      });
    }
  });

  it('a restart length that comes before the type gmres is refused in code, and takes effect as an option', () => {
    expectError(() => context.createKSP({ type: 'cg', restart: 10 }), 'UNKNOWN_SETTING', 'restart');
    const wanted = solved(T100, ones(100), { restart: 10, maxIt: 20 }).history;
    expect(wanted).not.to.eql(solved(T100, ones(100), { maxIt: 20 }).history);
    withContext('-ksp_gmres_restart 10 -ksp_max_it 20 -pc_type none', (own) => {
      const ksp = own.createKSP({ operator: matFrom(own, T100), type: 'cg', errorIfNotConverged: false });
      ksp.configure({ type: 'gmres' });
      expect(ksp.solve(vecFrom(own, ones(100)), vecFrom(own, ones(100))).history).to.eql(wanted);
    });
  });
});

describe('Pitfalls of assembly', () => {
  useContext();

  // In quadratic time it would pass the limit on a test.
  it('a million rows go in entry by entry, with no hint of their size', () => {
    const n = 1e6;
    const A = context.createMat({ rows: n });
    for (let i = 0; i < n; i++)
      for (let j = Math.max(i - 1, 0); j <= Math.min(i + 1, n - 1); j++) A.setValue(i, j, i === j ? 2 : -1);
    expect(A.assemble().entryCount).to.equal(2_999_998);
    A.dispose();
  });

  it('the columns of a row may come in any order', () => {
    const A = { rowPointers: [0, 2, 4], columns: [1, 0, 1, 0], values: [1, 4, 3, 1] };
    expectClose(solve(A, [6, 7], '-pc_type ilu').x, [1, 2]);
  });

  it('a product with entries pending names the missing assembly', () => {
    const A = matFrom(context, T3);
    A.setValue(0, 0, 5);
    expectError(() => A.mult(A.createVec(), A.createVec()), 'NOT_ASSEMBLED', 'assemble');
  });
});
