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

/** Gives the context a clock that the load of the machine does not move. Returns the way to let seconds pass. */
function stopClock(context) {
  let now = 0;
  context.log.clock = () => (now += 1e-6);
  return (seconds) => (now += seconds);
}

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

  it('gives CG to a complex matrix only if it is Hermitian, with a positive diagonal', () => {
    withContext({}, (context) => {
      const race = (diagonal, below, budget) => {
        const A = context.createMat({ rows: 2, scalar: 'complex' });
        if (context.comm.rank === 0) A.setValues([0, 1], [0, 1], [diagonal, 0, 1, 1, 1, below, diagonal, 0]);
        return tune(A.assemble(), { budget, errorIfNotConverged: false });
      };
      expect(trialOf(race(3, -1, 30), '-ksp_type cg').outcome).to.equal('solved');
      expect(race(-3, -1, 1e-9).traits).to.include({ isHermitian: true, mayBeDefinite: false });
      expect(race(3, 1, 1e-9).traits).to.include({ isHermitian: false, mayBeDefinite: false });
    });
  });

  it('tells whether a matrix is symmetric at any scale', () => {
    withContext({}, (context) => {
      const isSymmetric = (scale, below) => {
        const A = matFrom(context, [
          [3, 1],
          [below, 3],
        ]).scale(scale);
        return tune(A, { budget: 1e-9, errorIfNotConverged: false }).traits.isSymmetric;
      };
      expect(isSymmetric(1e15, 2)).to.equal(false);
      expect(isSymmetric(1e-15, 1 + 1e-15)).to.equal(true);
    });
  });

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
    let pass;
    const plugins = [
      { name: 'lies', types: [liar] },
      pcPlugin('faithful', () => ({ apply: (x, y) => y.copyFrom(x) })),
      pcPlugin('broken', () => ({ apply: () => null.explode })),
      pcPlugin('sluggish', () => ({
        apply: (x, y) => pass(x.size > 64 ? 0.05 : 0) && y.copyFrom(x),
      })),
    ];
    withContext({ plugins, options: '-pc_type unheard_of' }, (context) => {
      pass = stopClock(context);
      const tuning = tune(matFrom(context, secondDifference(90)));
      expect(trialOf(tuning, 'faithful').iterations).to.be.above(0);
      expect(trialOf(tuning, 'liar').outcome).to.equal('failed');
      expect(trialOf(tuning, 'broken').remark).to.include('explode');
      expect(trialOf(tuning, 'sluggish').outcome).to.equal('dropped');
      expect(trialOf(tuning, 'sluggish').iterations).to.be.below(45);
    });
  });

  /**
   * Races a PC whose set-up takes `cost(rows)` seconds. Gives its trial, and the sizes that it met. A budget that
   * it uses up spares the test the factorisations.
   */
  function raceCostly(side, cost, budget) {
    const sizes = [];
    let pass, trial;
    const costly = pcPlugin('costly', ({ matrix }) => ({
      setUp() {
        sizes.push(matrix.rowCount);
        pass(cost(matrix.rowCount));
      },
      apply: (x, y) => y.copyFrom(x),
    }));
    withContext({ plugins: [costly] }, (context) => {
      pass = stopClock(context);
      const A = context
        .createMat({ rows: side ** 2 })
        .setRows(csrFrom(side ** 2, gridLaplacian([side, side])));
      trial = trialOf(tune(A, { budget }), 'costly');
    });
    return { trial, sizes };
  }

  it('never starts a set-up that its samples show to be too long', () => {
    const { trial, sizes } = raceCostly(20, (rows) => rows);
    expect(trial.remark).to.match(/set-up would take about 400 s/);
    expect(sizes).to.eql([64, 100]);
  });

  it('stops before a sample that would itself be long', () => {
    const { trial, sizes } = raceCostly(64, (rows) => (rows / 1024) ** 3, 0.025);
    expect(trial.remark).to.match(/set-up would take about 6\d s/);
    expect(Math.max(...sizes)).to.equal(256);
  });

  it('takes no fixed overhead for a trend', () => {
    expect(raceCostly(32, () => 0.006, 0.03).trial.outcome).to.equal('solved');
  });

  it('tries nothing on an operator that needs its entries', () => {
    withContext({}, (context) => {
      const A = context.createMat({ rows: 3, type: 'shell', mult: (x, y) => y.set(x) });
      expect(tune(A).trials.filter(({ options }) => !options.endsWith('-pc_type none'))).to.eql([]);
    });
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
      const [failed, refused, spared, helped, tuned] = await Promise.all(
        ['solve A.mtx', 'tune A.mtx', 'tune A.mtx -o ./A.mtx', 'tune -help', 'tune -f A.mtx -o best'].map(
          run,
        ),
      );
      expect(failed.stderr).to.include('resolvent tune');
      expect([refused.status, readFileSync(join(cwd, 'A.options'), 'utf8')]).to.eql([1, 'mine']);
      expect(spared.stderr).to.include('in place of the system');
      expect([helped.status, helped.stdout.includes('-tune_budget')]).to.eql([0, true]);
      expect(tuned.stdout).to.match(/Rank +Seconds.*\n +1 /);
      expect(await run('solve A.mtx -options_file best')).to.include({ status: 0, stderr: '' });
    } finally {
      rmSync(cwd, { recursive: true });
    }
  });
});
