import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  denseOf,
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  itWith,
  matFrom,
  openContext,
  runCommand,
  runNode,
  vecFrom,
} from '../../../test/support/index.js';

const AWKWARD = `it's "a"; b $(c) é`;

let context, shared;
const start = (settings) => context.service('engines').start(settings);
/** Starting takes longer than all else, so the tests of a suite share an engine. */
const engine = () => (shared ??= start({ timeout: 60 }));
function useContext() {
  before(() => (context = openContext()));
  after(() => {
    context.dispose();
    shared = undefined;
  });
}

/** The engine and all that it starts form a group. A process that has died may still wait to be reaped. */
const livingIn = (group) =>
  readdirSync('/proc').filter((entry) => {
    try {
      return new RegExp(`\\) [^ZX] \\d+ ${group} `).test(readFileSync(`/proc/${Number(entry)}/stat`, 'utf8'));
    } catch {
      return false;
    }
  });

async function untilGone(group) {
  for (let tries = 0; tries < 1000 && livingIn(group).length > 0; tries++) await setTimeout(20);
  expect(livingIn(group)).to.eql([]);
}

describeOnRanks(import.meta.url, 'An Octave engine', () => {
  useContext();

  itWith('octave', 'exchanges vectors and matrices, with a rank empty', () => {
    const rows = [
      [1, 0, 0.1 + 0.2],
      [0, -4, 5],
    ];
    engine()
      .put('A', matFrom(context, rows))
      .put('x', vecFrom(context, [1, 2, 0]));
    expect(engine().evaluate("y = (A * x)'; B = 2 * A'; printf('%d %d', issparse(A), nnz(A))")).to.equal(
      '1 4',
    );
    expect(entriesOf(engine().getVec('y'))).to.eql([1, -8]);
    expect(denseOf(engine().getMat('B'))).to.eql([
      [2, 0],
      [0, -8],
      [2 * (0.1 + 0.2), 10],
    ]);
  });

  itWith('octave', "shows a grid's vector in natural order, and takes it back", () => {
    const grid = context.createDM({ type: 'da', sizes: [4, 2], processorsY: 1 });
    const u = grid.createGlobalVec();
    grid.owned.forEach((i, j) => (u.array[grid.owned.at(i, j)] = i + 4 * j));
    expect(engine().put('u', u).evaluate("printf('%d', u)")).to.equal('01234567');
    expect(engine().getVec('u', { size: grid.layout }).array).to.eql(u.array);
  });

  itWith('octave', 'exchanges complex values', () => {
    engine().evaluate('Z = sparse([1+2i 0; 3 -4i]); z = [1i; 2-1i];');
    engine().put('W', engine().getMat('Z')).put('w', engine().getVec('z'));
    expect(entriesOf(engine().getVec('z'))).to.eql([0, 1, 2, -1]);
    engine().evaluate('assert(W, Z); assert(w, z);');
  });

  itWith('octave', 'raises an error on every rank, with its output, and goes on', () => {
    const failing = "kept = 7; disp(1); error('my:fault', 'no %s', 'luck')";
    const error = expectError(() => engine().evaluate(failing), 'ENGINE_FAILED', 'Octave: no luck');
    expect(error).to.include({ identifier: 'my:fault', output: '1\n' });
    expect(engine().getNumber('kept')).to.equal(7);
  });

  itWith('octave', 'reports its death on every rank, at each later call', () => {
    expectError(
      () => engine().evaluate("disp('last words'); exit(3)"),
      'ENGINE_ENDED',
      'status 3',
      'last words',
    );
    expectError(() => engine().put('x', vecFrom(context, [1])), 'ENGINE_ENDED', 'status 3');
    expectError(() => engine().getNumber('x'), 'ENGINE_ENDED', 'status 3');
  });

  it('says how to cure its absence', () => {
    expectError(
      () => start({ program: `no ${AWKWARD}` }),
      'ENGINE_UNAVAILABLE',
      'Install Octave',
      '-engine_program',
    );
  });
});

describe('An Octave engine, among awkward paths', () => {
  const usual = process.env.TMPDIR;
  let base, folder;
  before(() => {
    base = mkdtempSync(join(tmpdir(), 'engine-'));
    mkdirSync((process.env.TMPDIR = folder = join(base, AWKWARD)));
  });
  useContext();
  after(() => {
    if (usual === undefined) delete process.env.TMPDIR;
    else process.env.TMPDIR = usual;
    const left = readdirSync(folder);
    rmSync(base, { recursive: true });
    expect(left).to.eql([]);
  });

  itWith('octave', 'keeps every number and string as it is', () => {
    const strings = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.constantFrom(AWKWARD, "'); exit; ('", '%s\\n\n'),
    );
    checkProperty(
      fc.property(fc.double(), strings, (number, text) => {
        expect(engine().put('n', number).getNumber('n')).to.eql(number);
        expect(engine().put('s', text).getString('s')).to.equal(text);
      }),
    );
    for (const entries of [[], [NaN, -Infinity, -0, 5e-324]])
      expect(entriesOf(engine().put('v', vecFrom(context, entries)).getVec('v'))).to.eql(entries);
  });

  itWith('octave', 'converts ranges, diagonals, integers and logicals', () => {
    engine().evaluate('r = 1:3; D = eye(2); k = int8([1 2]); L = sparse([true false]); Z = sparse(2, 1);');
    expect(['r', 'k', 'L', 'Z'].map((name) => entriesOf(engine().getVec(name)))).to.eql([
      [1, 2, 3],
      [1, 2],
      [1, 0],
      [0, 0],
    ]);
    expect(['D', 'Z'].map((name) => denseOf(engine().getMat(name)))).to.eql([
      [
        [1, 0],
        [0, 1],
      ],
      [[0], [0]],
    ]);
    expect(
      engine()
        .put('F', engine().getMat('D', { type: 'dense' }))
        .evaluate('disp(issparse(F))'),
    ).to.equal('0\n');
  });

  itWith('octave', 'never takes a name for code', () => {
    for (const name of ['x; exit', "x'", 'a b', '', '1x', 'x\n', 7]) {
      expectError(() => engine().put(name, 1), 'INVALID_ARGUMENT', 'cannot name a variable');
      expectError(() => engine().getVec(name), 'INVALID_ARGUMENT', 'cannot name a variable');
    }
    expectError(() => engine().getNumber('exit'), 'ENGINE_FAILED', 'no variable "exit"');
    expectError(() => engine().put('end', 1), 'ENGINE_FAILED', 'cannot name a variable');
    expectError(() => engine().put('x', [1]), 'INVALID_ARGUMENT', 'a Vec, a Mat');
    engine().evaluate('c = {1, 2}; M = ones(2);');
    expectError(() => engine().getMat('c'), 'ENGINE_FAILED', '1x2 cell, not a matrix');
    expectError(() => engine().getVec('M'), 'ENGINE_FAILED', '2x2 double, not a vector');
  });

  itWith('octave', 'captures output and warnings in order, at any length', () => {
    expect(engine().evaluate("a = 1\nwarning('off', 'backtrace'); warning('é'); disp(2)")).to.equal(
      'a = 1\nwarning: é\n2\n',
    );
    expect(engine().evaluate("printf('%s', repmat('é', 1, 2e5))")).to.equal('é'.repeat(2e5));
  });

  itWith('octave', 'survives what scripts do', () => {
    for (const code of [
      '',
      'clear all',
      "fclose('all');",
      'return',
      'cd /',
      'who = 1;',
      'pause(0.001)',
      'function f(), end',
    ])
      expect(engine().evaluate(code) + engine().put('x', 4).getNumber('x'), code).to.equal('4');
    expectError(() => engine().evaluate('if (1'), 'ENGINE_FAILED', 'parse error');
    for (const code of ["input('?')", 'keyboard', 'pause', "yes_or_no('?')", 'dbstop in f'])
      expectError(() => engine().evaluate(code), 'ENGINE_FAILED', /user-input|a terminal/);
  });

  itWith('octave', 'solves with resolventSolve', () => {
    const options = `-ksp_type cg -pc_type none -ksp_rtol 1e-12 -ksp_converged_reason`;
    const output = engine().put('options', options).evaluate(`
      unsetenv('NODE_EXTRA_CA_CERTS'); % Node takes longer to parse them than to start
      T = spdiags(repmat([-1 2 -1], 3, 1), -1:1, 3, 3);
      [X, info] = resolventSolve(T, [1 0; 0 0; 1 4], options);
      assert([info.iterations; info.converged], [2 3; 1 1]);`);
    expect(output).to.include('iterations 3');
    expectClose(denseOf(engine().getMat('X')), [
      [1, 1],
      [1, 2],
      [1, 3],
    ]);
    for (const [call, identifier, cause] of [
      ["[1 2; 2 4], [1; 1], '-pc_type lu'", 'notConverged', 'DIVERGED_PC_FAILED'],
      ['T, [1; 2; 4], \'-pc_type "a; $(b) c"\'', 'failed', 'a; $(b) c'],
      ['T, [1; 2]', 'argument', 'A has 3 rows, but B has 2'],
    ]) {
      const error = expectError(() => engine().evaluate(`resolventSolve(${call})`), 'ENGINE_FAILED', cause);
      expect(error.identifier).to.equal(`resolvent:${identifier}`);
    }
  });

  itWith(['octave', 'mpi'], 'solves a complex system with resolventSolve, on 2 ranks', () => {
    // Open MPI's own files stay out of the folder that must be left empty.
    const variables = {
      OMPI_MCA_orte_tmpdir_base: base,
      OMPI_ALLOW_RUN_AS_ROOT: '1',
      OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1',
      OMPI_MCA_rmaps_base_oversubscribe: '1',
      OMPI_MCA_btl: 'self,vader',
      OMPI_MCA_pml: 'ob1',
    };
    for (const [name, value] of Object.entries(variables))
      engine().put('name', name).put('value', value).evaluate('setenv(name, value)');
    engine().evaluate("assert(resolventSolve([2 1; 0 4], [2+1i; 4i], '-ksp_rtol 1e-12', 2), [1; 1i], 1e-10)");
  });

  itWith('octave', 'is killed with its children when it overruns', async () => {
    const group = Number(engine().evaluate("system('sleep 600 &'); disp(getpid())"));
    expect(livingIn(group)).to.have.length.above(2);
    expectError(() => engine().evaluate('pause(600)', { timeout: 0.05 }), 'ENGINE_TIMEOUT', '0.05 s');
    await untilGone(group);
    expectError(() => engine().evaluate('1'), 'ENGINE_ENDED');
  });

  itWith('octave', 'closes its files when it is disposed', async () => {
    const own = start();
    const group = Number(
      own.put('file', join(base, 'log')).evaluate("fputs(fopen(file, 'w'), 'kept'); disp(getpid())"),
    );
    own.dispose();
    expect(readFileSync(join(base, 'log'), 'utf8')).to.equal('kept');
    await untilGone(group);
    expectError(() => own.evaluate('1'), 'DISPOSED');
  });

  itWith('octave', 'does not outlive a program that is killed while it works', async () => {
    const program = `
      import { initialize, startEngine } from 'resolvent';
      const engine = startEngine(initialize()).put('parent', process.pid);
      console.log(engine.evaluate('disp(getpid())'));
      engine.evaluate('kill(parent, 9); while true, pause(1); end');`;
    const { signal, stdout } = runNode(['--input-type=module', '-e', program]);
    expect(signal).to.equal('SIGKILL');
    await untilGone(Number(stdout));
  });

  it('gives up on a program that never answers', () => {
    const program = join(base, `${AWKWARD}.sh`);
    writeFileSync(program, '#!/bin/sh\nexec sleep 600\n', { mode: 0o755 });
    const settings = { type: 'matlab', program, startTimeout: 0.05 };
    expectError(() => start(settings), 'ENGINE_UNAVAILABLE', 'MATLAB', 'did not answer within 0.05 s');
  });

  itWith('octave', 'runs the example, and a script at an awkward path', () => {
    const script = join(base, 'it\'s "a"; b');
    mkdirSync(script);
    writeFileSync(join(script, 'look.m'), "printf('%d entries seen', nnz(A))");
    const { status, stdout, stderr } = runCommand([
      'example',
      'octave',
      '-n',
      '5',
      '-script',
      join(script, 'look.m'),
    ]);
    expect(status, stderr).to.equal(0);
    expect(stdout)
      .to.include((4 - 4 * Math.cos(Math.PI / 6)).toFixed(6))
      .and.include('105 entries seen');
  });

  it('has a command that finds resolventSolve', () => {
    expect(readdirSync(runCommand(['octave-dir']).stdout.trim())).to.include('resolventSolve.m');
  });
});
