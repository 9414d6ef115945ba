// Traps that users of similar libraries have met, each as a user would meet it here.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { solve, solveODE } from 'resolvent';
import {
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
  secondDifference,
  vecFrom,
  withContext,
} from './support/index.js';

const [T3, T100] = [secondDifference(3), secondDifference(100)];
const ones = (n) => Array(n).fill(1);
const square = (a, b, c, d) => [[a, b], [c, d]]; // prettier-ignore

let context;
let folder;

function useContext() {
  before(() => (context = openContext()));
  after(() => context.dispose());
}

/** With no preconditioner and no exception, unless the settings say otherwise. */
function solved(A, rhs, settings = {}, guess = undefined) {
  const operator = Array.isArray(A) ? matFrom(context, A) : A;
  const usual = { operator, pc: { type: 'none' }, errorIfNotConverged: false, initialGuessNonzero: !!guess };
  const x = vecFrom(context, guess ?? rhs.map(() => NaN));
  const result = context.createKSP({ ...usual, ...settings }).solve(vecFrom(context, rhs), x);
  return { ...result, x: entriesOf(x) };
}

function fileOf(name, lines) {
  writeFileSync(join(folder, name), lines.replaceAll(' / ', '\n') + '\n');
  return join(folder, name);
}

const krylovTypes = () =>
  context.registry
    .types(context.registry.kind('ksp'))
    .filter(({ name, ignoresGuess }) => !ignoresGuess && !['shell', 'fetidp'].includes(name))
    .map(({ name }) => name);

describe('Pitfalls', () => {
  useContext();
  before(() => (folder = mkdtempSync(join(tmpdir(), 'pitfalls-'))));
  after(() => rmSync(folder, { recursive: true }));

  describe('of linear solves', () => {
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

  describe('of options', () => {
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
      expectError(
        () => withContext('-pc_type iluu', solveT3),
        'UNKNOWN_TYPE',
        '-pc_type',
        '"iluu"',
        'jacobi',
      );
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

  describe('of assembly', () => {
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

  describe('of ranks and lifetimes', () => {
    const onTwoRanks = (body) => {
      const program = `import { initialize } from 'resolvent'; const context = initialize(); ${body}`;
      return runNode(['--expose-gc', '--input-type=module', '-e', program], { ranks: 2, timeout: 60_000 });
    };

    itWith(
      'mpi',
      'a rank that throws while another waits in a norm ends the job, with its number and message',
      () => {
        const { status, stderr } = onTwoRanks(`const x = context.createVec({ size: 4 });
        if (context.comm.rank === 1) throw new Error('boom'); x.norm();`);
        expect(status).to.equal(1);
        expect(stderr).to.include('Rank 1 of 2 failed: Error: boom');
      },
    );

    itWith('mpi', 'ranks may collect garbage at different moments, among thousands of contexts', () => {
      const { status, stderr } = onTwoRanks(`for (let k = 0; k < 3000; k++) {
        const inner = initialize();
        if (k % 100 === 0) inner.comm.duplicate().beginReceive(new Int32Array(1), 0);
        if (k % 500 === 250 * context.comm.rank) { gc(); await new Promise(setImmediate); }
        if (inner.createVec({ size: 4 }).fill(1).norm() !== 2) throw new Error('wrong');
        inner.dispose();
      }`);
      expect([status, stderr]).to.eql([0, '']);
    });

    it('10,000 solvers that are made and disposed without yielding leave memory flat, and refuse use', () => {
      setFlagsFromString('--expose-gc');
      const collect = runInNewContext('gc');
      const A = matFrom(context, secondDifference(200));
      const [b, x] = [A.createVec().fill(1), A.createVec()];
      let ksp;
      const usedAfter = (steps) => {
        for (let step = 0; step < steps; step++) {
          ksp = context.createKSP({ operator: A });
          ksp.solve(b, x);
          ksp.dispose();
        }
        collect();
        collect();
        const { heapUsed, arrayBuffers } = process.memoryUsage();
        return heapUsed + arrayBuffers;
      };
      const early = usedAfter(1000);
      // One solver holds about 20 kB, so a leak of them would be 200 MB.
      expect(usedAfter(10_000) - early).to.be.below(2e6);
      expectError(() => ksp.solve(b, x), 'DISPOSED');
    });
  });

  describe('of files', () => {
    const BANNER = '%%MatrixMarket matrix coordinate';
    const load = (lines) => context.loadMat(fileOf('A.mtx', lines));

    it('a symmetric Matrix Market file is mirrored, and its diagonal is counted once', () => {
      const A = load(`${BANNER} real symmetric / 2 2 3 / 1 1 4 / 2 1 1 / 2 2 3`);
      expect([denseOf(A), A.entryCount]).to.eql([square(4, 1, 1, 3), 4]);
    });

    it('an indented banner, any letter case, blank lines and odd numbers are read', () => {
      const A = load(
        '  %%MatrixMarket MATRIX Coordinate REAL general /  / 2 2 2 /  / 1 1 7. /  / 2 2 -1.5E2',
      );
      expectClose(denseOf(A), square(7, 0, 0, -150), 0);
    });

    it('a pattern has ones, and one without its size line is refused by file and line', () => {
      expect(denseOf(load(`${BANNER} pattern general / 2 2 2 / 1 1 / 2 1`))).to.eql(square(1, 0, 1, 0));
      expectError(
        () => load(`${BANNER} pattern general / 1 1 / 2 1`),
        'FILE_FORMAT',
        'A.mtx, line 2',
        'expected the size line',
      );
    });

    it('a Matrix Market file that may have been cut inside its last number is read with a warning', () => {
      const warningsOf = (ending) => {
        writeFileSync(join(folder, 'cut.mtx'), `${BANNER} real general\n1 1 1\n1 1 1.25${ending}`);
        return withContext('', (own) => own.loadMat(join(folder, 'cut.mtx'))).warnings;
      };
      expect(warningsOf('')).to.match(/cut.mtx, line 3 has no newline.*cut short/);
      for (const whole of ['e3\n', ' ', '\n% version 2']) expect(warningsOf(whole)).to.equal('');
    });

    it('a number that is written as text comes back with the same bits', () => {
      for (const name of ['x.mtx', 'x.csv', 'x.txt']) {
        vecFrom(context, [0.1 + 0.2]).view(join(folder, name));
        expect(context.loadVec(join(folder, name)).array[0]).to.equal(0.30000000000000004);
      }
    });

    it('the nodes of a Gmsh file are found by their tags, which may have gaps', () => {
      for (const last of [3, 30]) {
        const file = fileOf(
          'triangle.msh',
          `$MeshFormat / 2.2 0 8 / $EndMeshFormat / $Nodes / 3 / ${last} 0 1 0 / 1 0 0 0 / 2 1 0 0 / $EndNodes / ` +
            `$Elements / 1 / 1 2 0 1 2 ${last} / $EndElements`,
        );
        const mesh = context.createDM({ type: 'plex', file });
        expect([...mesh.cornerCoordinates(0)]).to.eql([0, 0, 1, 0, 0, 1]);
      }
    });
  });

  describe('of nonlinear solves and time steps', () => {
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
});

describeOnRanks(import.meta.url, 'Pitfalls of distribution', () => {
  useContext();

  it('the norms of huge and tiny vectors neither overflow nor vanish', () => {
    for (const size of [1e200, 1e-200])
      expectClose([vecFrom(context, [3 * size, 4 * size]).norm()], [5 * size]);
  });

  it('adding on one rank while another inserts is refused by name', () => {
    const { rank, size } = context.comm;
    const A = context.createMat({ rows: 3 });
    const clash = () => {
      if (rank === 0) A.setValue(0, 0, 1, 'add');
      if (rank === size - 1) A.setValue(0, 0, 1, 'insert');
      A.assemble();
    };
    expectError(clash, 'MIXED_INSERT_MODES');
  });
});

describeOnRanks(
  import.meta.url,
  'Pitfalls of more ranks than unknowns',
  () => {
    useContext();

    // awkward-systems.test.js does this for every registered method and preconditioner.
    it('a rank with no rows is no trouble to preconditioners', () => {
      for (const type of ['jacobi', 'sor', 'bjacobi', 'asm', 'gamg', 'redundant'])
        expectClose(solved(T3, [1, 0, 1], { pc: { type }, rtol: 1e-12 }).x, ones(3), 1e-10);
    });

    it('a rank with no rows is no trouble to viewers', () => {
      const { comm } = context;
      const shared = comm.broadcastValue(comm.rank === 0 ? mkdtempSync(join(tmpdir(), 'pitfalls-')) : '');
      for (const ending of ['mtx', 'bin', 'mat', 'npz', 'npy', 'csv', 'txt', 'm', 'svg']) {
        const [matrixFile, vectorFile] = ['A', 'b'].map((name) => join(shared, `${name}.${ending}`));
        matFrom(context, T3).view(matrixFile);
        vecFrom(context, [1, 0, 1]).view(vectorFile);
        if (ending === 'm' || ending === 'svg') continue;
        expectClose(denseOf(context.loadMat(matrixFile)), T3, 0);
        expect(entriesOf(context.loadVec(vectorFile))).to.eql([1, 0, 1]);
      }
      if (comm.rank === 0) rmSync(shared, { recursive: true });
    });
  },
  [4],
);
