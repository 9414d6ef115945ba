import { expect } from 'chai';
import { solve, solveNonlinear, solveODE } from 'resolvent';
import { expectError } from './support/index.js';

const CALLS = {
  ksp: (settings) => solve({ rows: [0], columns: [0], values: [2] }, [1], settings),
  snes: (settings) => solveNonlinear((x, f) => (f[0] = x[0] ** 2 - 2), [1], settings),
  ts: (settings) => solveODE((t, u) => [-u[0]], [0, 1], [1], settings),
};

describe('The one-call forms', () => {
  for (const [kind, call] of Object.entries(CALLS))
    it(`take the settings of the context alike: ${kind}`, () => {
      const said = { print: '', warn: '' };
      const output = { print: (text) => (said.print += text), warn: (text) => (said.warn += text) };
      call({ options: `-${kind}_converged_reason -${kind}_monitr`, output, threads: 1 });
      expect(said.print).to.include('converged due to CONVERGED_');
      expect(said.warn).to.include(`Did you mean -${kind}_monitor?`);
      expectError(() => call({ threads: 0 }), 'INVALID_OPTION', '"threads"');
      expectError(() => call(null), 'INVALID_ARGUMENT', 'settings or an option string');
    });
});
