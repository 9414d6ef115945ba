import { expect } from 'chai';
import { solveODE } from 'resolvent';
import { expectClose, expectError, vecFrom, withContext } from '../support/index.js';
import { context, useContext } from './support.js';

describe('Pitfalls of nonlinear solves and time steps', () => {
  useContext();

  const decay = (_, [y]) => [-y];

  it('a short Newton step that ends a solve far from any root brings a warning', () => {
    const { warnings } = withContext('', (own) => {
      const snes = own.createSNES({
        residual: ([x], f) => f.set([(x - 1e9) ** 2 + 1]),
        jacobian: ([x], J) => J.setValue(0, 0, 2 * (x - 1e9)),
      });
      const result = snes.solve(vecFrom(own, [1e9 + 2]));
      expect(result).to.include({
        reason: 'CONVERGED_SNORM_RELATIVE',
        iterations: 1,
        residualNorm: 1.5625,
      });
    });
    expect(warnings).to.include('hardly fallen: from 5 to 1.5625');
  });

  it('long steps do not hide a pair of events', () => {
    const events = [{ indicator: (_, [y]) => y }];
    for (const settings of [{}, { adapt: { dtMax: 0.5 } }]) {
      const found = solveODE((t) => [3 * t * t - 12 * t + 11], [0, 4], [-6], {
        events,
        ...settings,
      }).events;
      expectClose(
        found.map(({ time }) => time),
        [1, 2, 3],
        1e-6,
      );
    }
  });

  it('of two terminal events in one step, the earlier ends the run', () => {
    const ts = context.createTS({
      rhs: (_t, _u, g) => g.fill(1),
      events: {
        indicators: (t, _, values) => values.set([t - 0.8, t - 0.3]),
        directions: [0, 0],
        terminal: [true, true],
      },
      type: 'euler',
      dt: 1,
      maxTime: 2,
    });
    const { reason, time, events } = ts.solve(vecFrom(context, [0]));
    expect([reason, events.map(({ index }) => index)]).to.eql(['CONVERGED_EVENT', [1]]);
    expectClose([time], [0.3], 1e-6);
  });

  it('NaN in the first state or its derivative fails at once, with the time', () => {
    for (const [first, factor] of [
      [NaN, 1],
      [1, NaN],
    ]) {
      let calls = 0;
      const rate = (_, [y]) => (calls++, [factor * y]);
      expectError(() => solveODE(rate, [2, 9], [first]), 'NOT_CONVERGED', 'at time 2');
      expect(calls).to.be.below(200);
    }
  });

  it('fixed steps end at exactly the final time, with no sliver of a step', () => {
    for (const [dt, steps] of [
      [0.3, 4],
      [0.1, 10],
    ]) {
      const { times } = solveODE(decay, [0, 1], [1], { type: 'euler', dt });
      expect([times.length - 1, times.at(-1)]).to.eql([steps, 1]);
    }
  });

  it('a short pulse is not stepped over, once its times are named', () => {
    const { states } = solveODE((t) => [Number(t >= 5 && t <= 5.1)], [0, 10], [0], { stopTimes: [5, 5.1] });
    expectClose(states.at(-1), [0.1]);
  });

  it('a Rosenbrock scheme that loses its order to a dependence on time says so', () => {
    const warningsOf = (rate, settings) =>
      withContext('', (own) => {
        const rhs = (t, [y], g) => g.set([rate(t) - y]);
        own
          .createTS({
            residual: (t, u, [du], f) => (rhs(t, u, f), f.set([du - f[0]])),
            type: 'rosw',
            scheme: 'rodas3',
            maxTime: 9,
            ...settings,
          })
          .solve(vecFrom(own, [1]));
      }).warnings;
    for (const rate of [Math.sin, (t) => Math.max(t - 0.5, 0)])
      expect(warningsOf(rate)).to.match(/^Warning: .*loses its order.*-ts_rosw_time_derivative.*\n$/);
    expect(
      warningsOf(() => 2) +
        warningsOf(Math.sin, { timeDerivative: true }) +
        warningsOf(Math.sin, { scheme: '2m' }),
    ).to.equal('');
  });

  it('a colouring of the ghosts, which solvers do not use, is refused', () => {
    withContext('-dm_is_coloring_type ghosted -ts_type beuler', (own) => {
      const dm = own.createDM({ type: 'da', sizes: [4] });
      const refusal = 'cannot take -dm_is_coloring_type ghosted';
      expect(() => own.createSNES({ dm, residual: (x, f) => f.set(x) })).to.throw(refusal);
      const ts = own.createTS({ dm, rhs: (_, u, g) => g.set(u), maxTime: 0.2 });
      expect(() => ts.solve(dm.createGlobalVec().fill(1))).to.throw(refusal);
    });
  });
});
