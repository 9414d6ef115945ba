import { expect } from 'chai';
import { watchSolves } from '@resolvent/core';
import {
  describeOnRanks,
  entriesOf,
  expectError,
  matFrom,
  secondDifference,
  withContext,
} from '../../test/support/index.js';

const N = 40;

function linear(context, settings = {}) {
  const A = matFrom(context, secondDifference(N));
  const ksp = context.createKSP({ operator: A, pc: { type: 'none' }, rtol: 1e-10, ...settings });
  const [b, x] = [A.createVec().fill(1), A.createVec()];
  return { A, b, x, solve: () => ksp.solve(b, x) };
}

const cubic = (x, f) => x.forEach((value, i) => (f[i] = value ** 3 - 8));
const decay = (_t, u, g) => u.forEach((value, i) => (g[i] = -value));
const ones = (context) => context.createVec({ size: N }).fill(1);

/** Records each solve, and stops those for which `stops` holds. */
function record(context, stops = () => false) {
  const solves = [];
  const watching = watchSolves(context, (solver, outer) => {
    const solve = { path: [outer?.label, solver.label].join(' ').trim(), steps: [] };
    solves.push(solve);
    return {
      step: (step) => solve.steps.push(step),
      stops: () => stops(solve, solves),
      end: (result, error) => Object.assign(solve, { result, error, hasEnded: true }),
    };
  });
  return { solves, watching };
}

describeOnRanks(import.meta.url, 'watchSolves', () => {
  it('shows the norms of a solve, and changes neither its result nor its reductions', () => {
    withContext('', (context) => {
      const { x, solve } = linear(context, { type: 'cg' });
      const outcome = () => {
        const before = context.comm.traffic.reductions;
        return { ...solve(), reductions: context.comm.traffic.reductions - before, x: entriesOf(x) };
      };
      outcome();
      const unwatched = outcome();
      const { solves, watching } = record(context);
      expect(outcome()).to.eql(unwatched);
      expect(solves[0].steps).to.eql(
        unwatched.history.map((residualNorm, count) => ({ count, residualNorm })),
      );
      watching[Symbol.dispose]();
      solve();
      expect(solves).to.have.length(1);
    });
  });

  it('names the solver around each inner solve, and sees no other context', () => {
    withContext('', (context) => {
      const { solves } = record(context);
      withContext('', (other) => linear(other).solve());
      context
        .createTS({ rhs: decay, dt: 0.25, maxSteps: 2, snes: { ksp: { pc: { type: 'none' } } } })
        .solve(ones(context));
      expect([...new Set(solves.map(({ path }) => path))]).to.eql(['TS', 'TS SNES', 'SNES KSP']);
      expect(solves[0].steps).to.eql([1, 2].map((count) => ({ count, time: count / 4, dt: 0.25 })));
      expect(solves.every(({ result }) => result.converged)).to.equal(true);
    });
  });

  it('stops a KSP at the iterate that it has reached', () => {
    withContext('', (context) => {
      const { A, b, x, solve } = linear(context, { type: 'gmres' });
      record(context, ({ steps }) => steps.length > 3);
      const { result } = expectError(solve, 'NOT_CONVERGED', 'DIVERGED_USER after 3 iterations');
      const r = b.duplicate();
      A.residual(b, x, r);
      expect(r.norm()).to.be.closeTo(result.residualNorm, 1e-10);
    });
  });

  for (const where of ['SNES', 'SNES KSP'])
    it(`stops a SNES, when asked in a step of "${where}"`, () => {
      withContext('-pc_type none', (context) => {
        record(context, (_, solves) => solves.some(({ path, steps }) => path === where && steps.length > 0));
        const snes = context.createSNES({ residual: cubic, errorIfNotConverged: false });
        expect(snes.solve(ones(context))).to.include({ reason: 'DIVERGED_USER', iterations: 0 });
      });
    });

  it('stops a TS after a step, from where it can go on', () => {
    withContext('', (context) => {
      const { solves } = record(context, ({ steps }) => steps.at(-1).count === 2);
      const ts = context.createTS({ rhs: decay, type: 'euler', dt: 0.25, maxTime: 1 });
      expect(ts.solve(ones(context))).to.include({ reason: 'CONVERGED_USER', time: 0.5 });
      expect(ts.resume()).to.include({ reason: 'CONVERGED_TIME', steps: 4 });
      expect(solves.map(({ steps }) => steps.length)).to.eql([2, 2]);
    });
  });

  it('ends each solve that an error passes through, and a run that is given up', () => {
    withContext('', (context) => {
      const { solves } = record(context);
      const error = new Error('no residual');
      const residual = () => {
        throw error;
      };
      expect(() => context.createSNES({ residual }).solve(ones(context))).to.throw(error);
      expect(() =>
        context.createTS({ rhs: residual, type: 'euler', maxSteps: 1 }).solve(ones(context)),
      ).to.throw(error);
      const ts = context.createTS({ rhs: decay, type: 'euler' }).start(ones(context));
      ts.step();
      ts.dispose();
      expect(solves.map((solve) => [solve.path, solve.hasEnded, solve.error])).to.eql([
        ['SNES', true, error],
        ['TS', true, error],
        ['TS', true, undefined],
      ]);
    });
  });
});
