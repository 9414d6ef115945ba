// A user's project, outside the checkout.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { plainEnvironment, QUICK_COMPILER } from './packed.js';
import { runNode } from './ranks.js';

export const COMMAND = 'node_modules/.bin/resolvent';
export const INSTALL = ['install', '--prefer-offline', '--no-audit', '--no-fund'];

const FILES = {
  'package.json': '{ "name": "consumer", "private": true, "type": "module" }',
  'A.mtx': '%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 4\n2 1 1\n2 2 3\n',
  'app.js': `import { initialize } from 'resolvent';
    const context = initialize({ options: '-ksp_type cg -pc_type jacobi' });
    const A = context.createMat({ rows: 400 });
    for (let i = A.ownership.start; i < A.ownership.end; i++) A.setValue(i, i, 4);
    const [b, x] = [A.assemble().createVec().fill(1), A.createVec()];
    context.createKSP({ operator: A }).solve(b, x);
    context.print(context.comm.size + ' ' + x.norm().toFixed(6));`,
  'app.cjs': `const { solve, Vec } = require('resolvent');
    const { x } = solve({ rowPointers: [0, 1], columns: [0], values: [4] }, [2]);
    import('resolvent').then((imported) => console.log(x[0], imported.Vec === Vec));`,
  'parts.js': `import { Context } from '@resolvent/core';
    import krylov from '@resolvent/ksp-krylov';
    import mat from '@resolvent/mat';
    import basic from '@resolvent/pc-basic';
    import vec from '@resolvent/vec';
    const context = new Context({ plugins: [vec, mat, krylov, basic], argv: process.argv.slice(2) });
    const n = 200_000;
    const A = context.createMat({ rows: n });
    for (let i = 0; i < n; i++) for (const k of [-1, 0, 1]) A.setValue(i, (i + n + k) % n, k ? -1 : 3);
    const [b, x] = [A.assemble().createVec().fill(2), A.createVec()];
    context.createKSP({ operator: A, type: 'cg', pc: { type: 'jacobi' } }).solve(b, x);
    console.log(x.array[n - 1].toFixed(6));`,
  'plugin.js': `import { definePlugin, PC } from 'resolvent';
    const create = (pc) => (console.log('one core:', pc instanceof PC), { apply: (x, y) => y.copyFrom(x) });
    export default definePlugin({ name: 'mine', types: [{ kind: 'pc', name: 'mine', summary: 'Copies', create }] });`,
  'typed.ts': `import { initialize } from 'resolvent';
    import type { GivenSettings } from 'resolvent/plugin';
    declare module 'resolvent/plugin' { interface PCTypes { mine: GivenSettings<{ degree: { type: 'integer'; help: '' } }> } }
    using context = initialize();
    context.createKSP({ type: 'gmres', restart: 50, pc: { type: 'mine', degree: 2 } });
    // @ts-expect-error
    context.createKSP({ type: 'gmres', restart: 'many' });
    // @ts-expect-error
    context.createKSP({ type: 'cg', restart: 50 });
    // @ts-expect-error
    context.createPC({ type: 'mine', degree: 'high' });`,
  'typed.cts': `import { solve } from 'resolvent';
    import { loadAddon } from 'resolvent/native';
    export const x: Float64Array = solve({ rowPointers: [0, 1], columns: [0], values: [4] }, [2]).x;
    // @ts-expect-error
    loadAddon(1);`,
};

/** Makes the project before the tests of this suite, and removes it after them. */
export function useProject() {
  const project = {
    folder: undefined,
    path: (...parts) => join(project.folder, ...parts),

    attempt(args, { env, ranks } = {}) {
      const all = { ...plainEnvironment(), ...QUICK_COMPILER, ...env };
      return runNode(args, { cwd: project.folder, ranks, timeout: 600_000, env: all });
    },

    outputOf(args, settings) {
      const { status, stdout, stderr } = project.attempt(args, settings);
      expect(status, stdout + stderr).to.equal(0);
      return stdout.trim();
    },

    expectSolves(settings = {}) {
      const ranks = settings.ranks ?? 1;
      expect(project.outputOf(['app.js'], settings)).to.equal(`${ranks} 5.000000`);
      expect(project.outputOf([COMMAND, 'solve', 'A.mtx'], settings))
        .to.include('CONVERGED')
        .and.include(`${ranks} rank`);
    },
  };
  before(() => {
    project.folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'resolvent-')));
    for (const [file, text] of Object.entries(FILES)) fs.writeFileSync(project.path(file), text);
  });
  after(() => fs.rmSync(project.folder, { recursive: true, force: true }));
  return project;
}
