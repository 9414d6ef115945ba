import { ConvergenceError, defineLineSearch, definePlugin } from '@resolvent/core';
import { expect } from 'chai';

import {
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  itWith,
  runNode,
  solveNonlinear,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';
import { manufactured, solved } from './problems.js';

const squares = (x, f) => x.forEach((entry, k) => (f[k] = entry ** 2 - 4));

function logarithm(x, f, { domainError }) {
  if (x.some((entry) => entry <= 0)) return domainError('x must be positive');
  x.forEach((entry, k) => (f[k] = Math.log(entry)));
}

describeOnRanks(import.meta.url, 'SNES', () => {
  it('needs nothing but a residual, even with an empty rank', () =>
    withContext('', (context) => {
      const snes = context.createSNES({ residual: squares });
      for (const size of [2, 600]) {
        const x = context.createVec({ size }).fill(1);
        expect(snes.solve(x).jacobianEvaluations > 0).to.equal(size === 2);
        expectClose(entriesOf(x), Array(size).fill(2), 1e-8);
      }
    }));

  it('names the first entry of the residual that is NaN, and keeps the last good x', () =>
    withContext('-snes_linesearch_type basic', (context) => {
      const x = vecFrom(context, [1, 2, 1, 10, 20]);
      const snes = context.createSNES({ residual: (u, f) => f.set(u.map(Math.log)) });
      const { result } = expectError(() => snes.solve(x), 'NOT_CONVERGED', 'Entry 3 of the residual is NaN');
      expect(result).to.include({ reason: 'DIVERGED_FNORM_NAN', nonFiniteIndex: 3, iterations: 0 });
      expect(entriesOf(x)).to.deep.equal([1, 2, 1, 10, 20]);
    }));

  for (const options of [
    ...['bt', 'l2', 'cp', 'nleqerr'].map((type) => `-snes_linesearch_type ${type}`),
    '-snes_type newtontr -snes_tr_delta0 10',
  ]) {
    it(`steps back from a domain error on one rank with ${options}`, () =>
      withContext(options, (context) => {
        const x = vecFrom(context, [1, 1, 10]);
        context.createSNES({ residual: logarithm }).solve(x);
        expectClose(entriesOf(x), [1, 1, 1], 1e-7);
      }));
  }

  it('reports a domain error that it cannot step back from', () =>
    withContext('', (context) => {
      const solve = (guess, problem) => () => context.createSNES(problem).solve(vecFrom(context, guess));
      expectError(
        solve([1, -1], { residual: logarithm }),
        'NOT_CONVERGED',
        'FUNCTION_DOMAIN',
        'must be positive',
      );
      const jacobian = (x, _, { domainError }) => x.includes(3) && domainError();
      expectError(solve([1, 3], { residual: squares, jacobian }), 'NOT_CONVERGED', 'JACOBIAN_DOMAIN');
    }));

  for (const options of [
    '',
    '-snes_mf',
    '-pc_type mg',
    '-snes_type fas',
    '-snes_type ngmres -npc_snes_type ngs',
  ]) {
    it(`passes on a callback's own exception and stays usable, with "${options}"`, () =>
      withContext(options, (context) => {
        const { dm, residual } = manufactured(context);
        const own = new RangeError('of the user');
        let left;
        const snes = context.createSNES({
          dm,
          residual(...given) {
            if (--left === 0) throw own;
            residual(...given);
          },
        });
        for (const calls of [1, 3, 9]) {
          left = calls;
          expect(() => snes.solve(dm.createGlobalVec())).to.throw(own);
        }
        expect(snes.solve(dm.createGlobalVec()).converged).to.equal(true);
      }));
  }

  it('names the worst entry of a wrong Jacobian', () => {
    withContext('-snes_test_jacobian -snes_max_it 1', (context, printed) => {
      const x = vecFrom(context, [1, 3, 5]);
      const { start } = x.ownership;
      const jacobian = (u, J) =>
        u.forEach((entry, k) => J.setValue(start + k, start + k, entry === 3 ? 7 : 2 * entry));
      context.createSNES({ residual: squares, jacobian, errorIfNotConverged: false }).solve(x);
      const text = context.comm.broadcastValue(printed.text);
      expect(text).to.match(/differ most:\n +row 1, column 1: given 7, by differences 6\.0/);
    });
  });
});

describe('SNES', () => {
  it('does not warn when it starts from the solution', () => {
    const { warnings } = withContext('-snes_rtol 1e-15', (context) => {
      const { snes, x } = solved(context, manufactured(context));
      expect(snes.solve(x).converged).to.equal(true);
    });
    expect(warnings).to.equal('');
  });

  it('recovers from an exception that leaves the Jacobian half filled', () =>
    withContext('', (context) => {
      let throws = true;
      function jacobian([x], J) {
        J.zeroEntries().setValue(0, 0, 2 * x, 'add');
        if (throws) throw new Error('half way');
      }
      const [snes, x] = [
        context.createSNES({ residual: squares, jacobian, lagJacobian: -1 }),
        vecFrom(context, [2.1]),
      ];
      expect(() => snes.solve(x)).to.throw('half way');
      throws = false;
      expect(snes.solve(x).jacobianEvaluations).to.equal(1);
    }));

  it('lags the Jacobian within a solve, or across solves', () =>
    withContext('-snes_lag_jacobian 3 -snes_max_it 2 -snes_convergence_test skip', (context) => {
      const builds = (lagJacobianPersists) => {
        const snes = context.createSNES({ residual: squares, lagJacobianPersists });
        return [1, 2, 3].map(() => snes.solve(vecFrom(context, [3])).jacobianEvaluations);
      };
      expect([builds(false), builds(true)]).to.deep.equal([
        [1, 1, 1],
        [1, 1, 0],
      ]);
    }));

  it('lets Eisenstat and Walker override -ksp_rtol', () =>
    withContext('-ksp_rtol 1e-12 -pc_type none', (context) => {
      const [exact, inexact] = [false, true].map((kspEw) =>
        solved(context, manufactured(context, 2), { kspEw }),
      );
      expect(inexact.linearIterations).to.be.below(exact.linearIterations / 2);
    }));

  it("runs the user's checks, line search, method and stopping rule", () => {
    const half = defineLineSearch({ name: 'half', create: () => ({ search: () => 0.5 }) });
    const step = (settings) =>
      solveNonlinear((x, f) => f.set([x[0] - 8]), [0], {
        stoppingRule: ({ iteration }) => (iteration === 1 ? 'CONVERGED_ITS' : undefined),
        ...settings,
      }).x;
    expectClose(
      step({
        plugins: [definePlugin({ name: 'own', types: [half] })],
        options: '-snes_linesearch_type half',
      }),
      [4],
    );
    expectClose(step({ lineSearch: { type: 'shell', search: () => 0.25 } }), [2]);
    expectClose(step({ lineSearch: { precheck: (_, y) => y.fill(-1) } }), [1]);
    expectClose(step({ lineSearch: { postcheck: (_x, _y, next) => next.fill(3) } }), [3]);
    const solve = (run) => run.iterate(() => run.search(run.direction(run.vector()).scale(0.75)));
    expectClose(step({ type: 'shell', solve }), [6]);
  });

  it('takes one step with ksponly, whatever the iteration limit', () =>
    withContext('-snes_type ksponly -snes_max_it 7', (context) => {
      const x = vecFrom(context, [3]);
      const result = context.createSNES({ residual: ([u], f) => f.set([u * u - 2]) }).solve(x);
      expect(result).to.include({ reason: 'CONVERGED_ITS', iterations: 1 });
      expectClose(x.array, [11 / 6], 1e-7);
    }));

  it('prints as PETSc does', () => {
    const { text } = withContext('-snes_monitor_short -snes_converged_reason -snes_type ksponly', (context) =>
      context.createSNES({ residual: (x, f) => f.set([x[0] - 8]) }).solve(vecFrom(context, [0.5])),
    );
    expect(text).to.equal(
      '  0 SNES Function norm 7.5 \n  1 SNES Function norm < 1.e-11\nNonlinear solve converged due to CONVERGED_ITS iterations 1\n',
    );
  });

  it('refuses what it cannot honour', () =>
    withContext('', (context) => {
      const x = vecFrom(context, [1, 1]);
      const solve =
        (settings, ...rest) =>
        () =>
          context.createSNES({ residual: squares, ...settings }).solve(x, ...rest);
      expectError(() => context.createSNES({}), 'INVALID_ARGUMENT', '"residual"');
      expectError(solve({ residual: (u) => [...u] }), 'INVALID_ARGUMENT', 'second argument');
      expectError(solve({}, x.duplicate()), 'INVALID_ARGUMENT', '{ rhs }');
      expectError(solve({ jacobain() {} }), 'UNKNOWN_SETTING', 'jacobain');
      expectError(solve({ type: 'newtonls', lower: 0 }), 'UNSUPPORTED', 'ignore the bounds');
      expectError(solve({ lower: 1, upper: 0 }), 'INVALID_ARGUMENT', 'between its bounds');
      expectError(solve({ type: 'fas', npc: {} }), 'UNSUPPORTED', 'no nonlinear preconditioner');
      expectError(solve({ gridSequence: 1 }), 'UNSUPPORTED', '"dm"');
      expectError(solve({ fdColor: true }), 'UNSUPPORTED', 'pattern');
      expectError(solve({ matrix: context.createMat({ rows: 2 }) }), 'INVALID_ARGUMENT', 'no pattern');
      expectError(solve({ matrix: context.createMat({ rows: 3 }) }), 'SIZE_MISMATCH');
      expectError(solve({ monitors: [({ snes }) => snes.solve(x)] }), 'WRONG_STATE');
    }));
});

describe('An exception in a callback on one rank', () => {
  itWith('mpi', 'ends the job, with its own stack', () => {
    const program = `
      import { initialize } from 'resolvent';
      const context = initialize();
      function usersResidual(x, f) {
        if (context.comm.rank === 1) throw new Error('on one rank');
        f.set(x);
      }
      context.createSNES({ residual: usersResidual }).solve(context.createVec({ size: 4 }));`;
    const { status, stderr } = runNode(['--input-type=module', '-e', program], { ranks: 2 });
    expect(status).not.to.equal(0);
    expect(stderr).to.match(/on one rank\s+at usersResidual/);
  });
});

describe('solveNonlinear', () => {
  it('takes plain arrays, and leaves the guess alone', () => {
    const guess = [1, -1];
    expectClose(solveNonlinear(squares, guess).x, [2, -2], 1e-8);
    expectClose(solveNonlinear(squares, guess, { lower: [0, 2.5], upper: [1.75, 9] }).x, [1.75, 2.5]);
    expectClose(
      solveNonlinear(squares, guess, { pattern: { rowPointers: [0, 1, 2], columns: [0, 1] } }).x,
      [2, -2],
      1e-8,
    );
    expect(guess).to.deep.equal([1, -1]);
  });

  it('throws when there is no root', () => {
    expect(() => solveNonlinear(([x], f) => f.set([x * x + 1]), [3])).to.throw(
      ConvergenceError,
      /DIVERGED_L/,
    );
  });
});
