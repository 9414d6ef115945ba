import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import {
  describeOnRanks,
  expectError,
  matFrom,
  runCommand,
  secondDifference,
  tune,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';
import { csrFrom, gridLaplacian } from '../../../test/support/sparse.js';

const SYSTEMS = {
  definite: secondDifference(30),
  'indefinite, with a positive diagonal': secondDifference(9).map((row, i) => row.with(i, 0.3)),
  'zero on the diagonal, and with an empty rank': [
    [0, 1],
    [2, 0],
  ],
};

const trialOf = ({ trials }, text) => trials.find(({ options }) => options.includes(text));
const pcPlugin = (name, method) => ({ name, types: [{ kind: 'pc', name, create: method }] });

describeOnRanks(import.meta.url, 'tune', () => {
  for (const [name, rows] of Object.entries(SYSTEMS)) {
    it(`finds options that solve a matrix that is ${name}`, () => {
      const { warnings } = withContext({}, (context) => {
        const A = matFrom(context, rows);
        const { options, trials } = tune(A);
        const times = trials.filter(({ outcome }) => outcome === 'solved').map(({ seconds }) => seconds);
        expect(times).to.eql(times.toSorted((a, b) => a - b));
        context.options.insert(options);
        const b = vecFrom(
          context,
          rows.map((_, i) => Math.cos(i)),
        );
        const [x, r] = [b.duplicate(), b.duplicate()];
        context.createKSP({ operator: A }).solve(b, x);
        A.residual(b, x, r);
        expect(r.norm() / b.norm()).to.be.below(1e-7);
      });
      expect(warnings).to.equal('');
    });
  }

  it('throws the record if nothing solves', () => {
    withContext({}, (context) => {
      const A = matFrom(context, [
        [1, 1],
        [1, 1],
      ]);
      expectError(() => tune(A, { rhs: vecFrom(context, [1, 0]), budget: 0.3 }), 'NOT_CONVERGED', 'singular');
    });
  });
});

describe('tune, among the solvers of others', () => {
  it('believes only the true residual, survives errors, and drops what stalls', () => {
    const liar = {
      kind: 'ksp',
      name: 'liar',
      norms: { left: ['preconditioned'] },
      create: () => ({ solve: (run) => run.start(1) ?? run.step(0) }),
    };
    const plugins = [
      { name: 'lies', types: [liar] },
      pcPlugin('faithful', () => ({ apply: (x, y) => y.copyFrom(x) })),
      pcPlugin('broken', () => ({ apply: () => null.explode })),
      pcPlugin('sluggish', () => ({
        apply: (x, y) =>
          Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, x.size > 64 ? 50 : 0) && y.copyFrom(x),
      })),
    ];
    withContext({ plugins, options: '-pc_type unheard_of' }, (context) => {
      const tuning = tune(matFrom(context, secondDifference(90)));
      expect(trialOf(tuning, 'faithful').iterations).to.be.above(0);
      expect(trialOf(tuning, 'liar').outcome).to.equal('failed');
      expect(trialOf(tuning, 'broken').remark).to.include('explode');
      expect(trialOf(tuning, 'sluggish').outcome).to.equal('dropped');
      expect(trialOf(tuning, 'sluggish').iterations).to.be.below(45);
    });
  });

  it('never starts a set-up that its samples show to be too long', () => {
    const sizes = [];
    // Its clock runs a second for each row.
    const costly = pcPlugin('costly', ({ context, matrix }) => ({
      setUp() {
        sizes.push(matrix.rowCount);
        const clock = context.log.clock.bind(context.log);
        if (matrix.rowCount > 64) context.log.clock = () => clock() + matrix.rowCount;
      },
      apply: (x, y) => y.copyFrom(x),
    }));
    withContext({ plugins: [costly] }, (context) => {
      const A = context.createMat({ rows: 8100 }).setRows(csrFrom(8100, gridLaplacian([90, 90])));
      expect(trialOf(tune(A), 'costly').remark).to.match(/set-up would take about 8100/);
    });
    expect(sizes).to.eql([64, 2025]);
  });

  it('refuses what it cannot race', () => {
    withContext({}, (context) => {
      expectError(() => tune([[1]]), 'INVALID_ARGUMENT', 'Mat');
      expectError(() => tune(matFrom(context, [[1, 2]])), 'INVALID_ARGUMENT', 'lsqr');
      expectError(() => tune(matFrom(context, [[NaN]])), 'INVALID_ARGUMENT', 'NaN');
      expectError(() => tune(matFrom(context, [[1]]), { budjet: 1 }), 'UNKNOWN_SETTING', 'budget');
    });
  });
});

describe('resolvent tune', () => {
  it('is named by a failed solve, and writes options that mend it, over no file of the user', async () => {
    const cwd = mkdtempSync(join(tmpdir(), 'tune-'));
    try {
      writeFileSync(
        join(cwd, 'A.mtx'),
        '%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1\n2 1 2\n',
      );
      writeFileSync(join(cwd, 'A.options'), 'mine');
      const run = (line) => runCommand(line.split(' '), { cwd });
      const [failed, refused, tuned] = await Promise.all(
        ['solve A.mtx', 'tune A.mtx', 'tune -f A.mtx -o best'].map(run),
      );
      expect(failed.stderr).to.include('resolvent tune');
      expect([refused.status, readFileSync(join(cwd, 'A.options'), 'utf8')]).to.eql([1, 'mine']);
      expect(tuned.stdout).to.match(/Rank +Seconds.*\n +1 /);
      expect(await run('solve A.mtx -options_file best')).to.include({ status: 0, stderr: '' });
    } finally {
      rmSync(cwd, { recursive: true });
    }
  });
});
