// What goes wrong around a program: signals, a full disk, a lack of memory. plugins/mpi/test/endings.test.js has the ranks that
// throw or exit.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { itWith, launching, root, runNode } from './support/index.js';

let folder;

const program = (body) => [
  '--input-type=module',
  '-e',
  `import { initialize } from 'resolvent';
  import { matFrom, secondDifference } from './test/support/fixtures.js';
  const context = initialize();
  const { comm } = context;
  const inFolder = (name) => ${JSON.stringify(folder)} + '/' + name;
  const A = matFrom(context, secondDifference(300));
  const [b, x] = [A.createVec().fill(1), A.createVec()];
  ${body}`,
];

/** It writes a file, begins to replace it, and says so. */
const SAVE = `b.view(inFolder('b.csv'));
  x.view(context.createViewer({ file: inFolder('b.csv') }));
  context.print('begun');`;
const ENDLESS = `context.createKSP({ operator: A, type: 'richardson', normType: 'none', maxIt: 2 ** 31, pc: { type: 'sor' } }).solve(b, x);`;
const expectSaved = () => expect(readFileSync(join(folder, 'b.csv'), 'utf8')).to.equal('1\n'.repeat(300));

/** Sends a signal once the program has begun. One that goes on regardless is killed, and so fails its test. */
async function interrupted(body, signal, ranks = 1) {
  const { command, env, cleanUp } = launching(program(body), ranks);
  const child = spawn(command[0], command.slice(1), {
    cwd: root,
    env,
    timeout: 60_000,
    killSignal: 'SIGKILL',
  });
  child.stdout.once('data', () => setTimeout(() => child.kill(signal), 200));
  child.stderr.resume();
  // The pipes close only when all the ranks have gone.
  const [status, cause] = await once(child, 'close');
  cleanUp();
  return cause ?? status;
}

describe('Faults', () => {
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), 'faults-'))));
  afterEach(() => rmSync(folder, { recursive: true }));

  describe('Ctrl-C', () => {
    it('ends a long solve, and leaves the earlier file whole', async () => {
      expect(await interrupted(SAVE + ENDLESS, 'SIGINT')).to.equal('SIGINT');
      expectSaved();
    });

    it('ends one long kernel, which has threads', async () => {
      const factor = `const grid = initialize({ threads: 3 }).createDM({ type: 'da', sizes: [24, 24, 24] });
        const B = grid.createMat().shift(1);
        const pc = grid.context.createPC({ operator: B, type: 'ilu', levels: 1000, blocks: 3 });
        context.print('begun');
        for (;;) B.shift(1), pc.setUp();`;
      expect(await interrupted(factor, 'SIGINT')).to.equal('SIGINT');
    });

    itWith('mpi', 'ends every rank under mpiexec, and leaves the earlier file whole', async () => {
      expect(await interrupted(SAVE + ENDLESS, 'SIGINT', 2)).to.be.oneOf([1, 2, 130, 255, 'SIGINT']);
      expectSaved();
    });
  });

  itWith(
    ['suitesparse', 'metis', 'mumps'],
    "a program's listener for a signal outlasts the libraries that it calls",
    () => {
      const { status, stdout } = runNode(
        program(`process.on('SIGTERM', () => console.log('heard'));
        context.options.insert('-mat_umfpack_ordering METIS -mat_cholmod_nmethods 3');
        for (const [type, matSolverType] of [['lu', 'umfpack'], ['cholesky', 'cholmod'], ['lu', 'mumps']])
          context.createKSP({ operator: A, pc: { type, matSolverType } }).solve(b, x);
        context.createPartitioner({ type: 'metis', parts: 2 }).partition(A);
        for (let k = 0; k < 2; k++) {
          const timer = setTimeout(() => {}, 60_000);
          await new Promise((heard) => process.once('SIGTERM', heard).kill(process.pid));
          clearTimeout(timer);
        }`),
      );
      expect([status, stdout]).to.eql([0, 'heard\nheard\n']);
    },
  );

  itWith('mpi', 'a rank that is killed ends the job, which names the signal', () => {
    const body = `${SAVE} if (comm.rank === 1) process.kill(process.pid, 'SIGKILL'); for (;;) x.norm();`;
    const { status, stdout, stderr } = runNode(program(body), { ranks: 2, timeout: 60_000 });
    expect(status).to.be.above(0);
    expect(stdout + stderr).to.match(/signal 9/);
    expectSaved();
  });

  describe('a full disk', () => {
    // A limit on the size of files stands in for it, since that needs no privilege.
    const fill = `import { execFileSync } from 'node:child_process';
      import { readFileSync } from 'node:fs';
      const fill = () => execFileSync('prlimit', ['--pid=' + process.pid, '--fsize=100']);`;

    for (const ranks of [1, 2]) {
      itWith(
        ranks > 1 ? 'mpi' : [],
        `fails each writer with the cause, and spoils no earlier file, on ${ranks === 1 ? 'one rank' : 'all ranks'}`,
        () => {
          const names = [
            'A.mtx',
            'A.mtx.gz',
            'A.bin',
            'A.mat',
            'A.npz',
            'A.m',
            'u.npy',
            'u.csv',
            'u.vts',
            'u.svg',
            'run.npz',
          ];
          const { status, stdout, stderr } = runNode(
            program(`${fill}
            const u = context.createDM({ type: 'da', sizes: [9, 9] }).createGlobalVec().fillRandom(1);
            const ts = context.createTS({ rhs: (t, y, g) => g.set(y), maxTime: 0.1 });
            ts.solve(u);
            const write = (name) => name === 'run.npz' ? ts.writeCheckpoint(inFolder(name)) : (name[0] === 'A' ? A : u).view(inFolder(name));
            const names = ${JSON.stringify(names)};
            names.forEach(write);
            const before = comm.agree(() => names.map((name) => readFileSync(inFolder(name))));
            fill();
            names.forEach((name, k) => {
              try { write(name); } catch (error) {
                context.print([name, !comm.any(error.code !== 'FILE_ACCESS'), before[k].equals(readFileSync(inFolder(name))), error.message].join());
              }
            });
            write(names[0]);`),
            { ranks, timeout: 60_000 },
          );
          const lines = stdout.trim().split('\n');
          expect(lines, stderr).to.have.length(names.length);
          names.forEach((name, k) =>
            expect(lines[k])
              .to.include(`${name},true,true,`)
              .and.match(/too large/),
          );
          expect([status, readdirSync(folder).sort()]).to.eql([1, names.sort()]);
          expect(stderr).to.match(/A\.mtx.*too large/);
        },
      );
    }

    it('fails a run whose reports cannot be written', () => {
      const reports = [
        '-log_view :',
        '-log_timeline ',
        '-history ',
        '-log_trace ',
        '-log_all ',
        '-ksp_monitor :',
      ];
      const { stdout } = runNode(
        program(`${fill} fill();
          for (const option of ${JSON.stringify(reports)}) {
            try {
              const own = initialize({ options: '-ksp_view ' + option + inFolder('report'), output: { print() {}, warn() {} } });
              const B = matFrom(own, secondDifference(9));
              try { own.createKSP({ operator: B, pc: { type: 'none' } }).solve(B.createVec().fill(1), B.createVec()); } finally { own.dispose(); }
            } catch (error) { console.log(option + error.code); }
          }`),
      );
      expect(stdout).to.equal(reports.map((option) => `${option}FILE_ACCESS\n`).join(''));
    });

    it('ends a long solve that prints to it', () => {
      const endless = `context.options.set('ksp_monitor');
        context.createKSP({ operator: A, type: 'richardson', convergenceTest: 'skip', maxIt: 2 ** 31, pc: { type: 'sor' } }).solve(b, x);`;
      const { status, stderr } = spawnSync(
        'sh',
        ['-c', 'exec "$@" > /dev/full', 'sh', process.execPath, ...program(endless)],
        { cwd: root, encoding: 'utf8', timeout: 20_000 },
      );
      expect(status).to.equal(1);
      expect(stderr).to.match(/no space/i);
    });
  });

  describe('a lack of memory', () => {
    it('in an array, a kernel or a thread is an error that says so, after which the program can go on', () => {
      const starve = () => runNode([`${root}test/support/starved.js`]);
      let { stdout, stderr } = starve();
      // Now and then it is Node's own heap that meets the cap, which no library can survive.
      for (let k = 0; k < 3 && stderr.includes('JavaScript heap out of memory'); k++)
        ({ stdout, stderr } = starve());
      expect(stderr).to.equal('');
      for (const { before, afterwards, ...starved } of JSON.parse(stdout)) {
        expect([before, afterwards]).to.eql(['CONVERGED_RTOL', 'CONVERGED_RTOL']);
        for (const [name, outcome] of Object.entries(starved))
          expect(outcome, name).to.match(/^OUT_OF_MEMORY: .*memory/);
      }
    });

    it('at any point of an assembly or a set-up leaves the matrix and the solver fit to try again', () => {
      const { refusals, faults } = JSON.parse(
        runNode([`${root}test/support/refused-allocations.js`, '17', '2']).stdout,
      );
      expect(faults).to.eql([]);
      expect(refusals).to.be.above(50);
    });

    itWith('mpi', 'in the JavaScript heap of one rank ends the job', () => {
      const body = `${SAVE} for (const kept = []; comm.rank === 1; ) kept.push(Array(1e5).fill(0.5)); x.norm();`;
      const { status, stderr } = runNode(['--max-old-space-size=32', ...program(body)], {
        ranks: 2,
        timeout: 60_000,
      });
      expect(status).to.be.above(0);
      expect(stderr).to.include('heap out of memory');
      expectSaved();
    });
  });
});
