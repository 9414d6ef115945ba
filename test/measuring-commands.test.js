import { expect } from 'chai';
import { warmUp } from 'resolvent';
import { itWith, runCommand, withContext } from './support/index.js';

const run = (line, settings) => runCommand(line.split(' '), settings);
const resultsIn = (text) => text.split('\n').filter((line) => /^(not )?ok /.test(line));

describe('resolvent check', () => {
  it('passes every check, and skips MPI where there is no launcher', () => {
    const { status, stdout } = run('check -full', { env: { PATH: '' } });
    const results = resultsIn(stdout);
    expect(status, stdout).to.equal(0);
    expect(stdout).to.match(new RegExp(`^TAP version 13\n1\\.\\.${results.length}\n`));
    expect(results).to.have.length.above(30);
    results.forEach((line, k) => expect(line).to.match(new RegExp(`^ok ${k + 1} - `)));
    expect(results.at(-1)).to.include('# SKIP there is no mpiexec');
  });

  itWith('mpi', 'repeats the chosen checks under MPI', () => {
    expect(resultsIn(run('check -search ^pc -argsearch gamg').stdout)).to.eql([
      'ok 1 - pc gamg',
      'ok 2 - all of them on 2 ranks',
    ]);
  });

  it('reports a failure and how to run it again', () => {
    const { status, stdout } = run('check -search file.A.npz|ksp.cg -launcher false', {
      env: { TMPDIR: '/dev/null' },
    });
    expect(resultsIn(stdout)).to.eql([
      'ok 1 - ksp cg',
      'not ok 2 - file A.npz',
      'not ok 3 - all of them on 2 ranks',
    ]);
    expect(stdout).to.include(`resolvent check -search '^(file A.npz)$'`);
    expect(status).to.equal(1);
  });

  it('lists the checks without running them', () => {
    expect(run('check -list -search ^ksp.c').stdout).to.match(/^ksp cg +-ksp_type cg .*\nksp cr .*\n$/);
  });
});

describe('resolvent streams', () => {
  const table = (unit) =>
    new RegExp(`${unit} +GB/s +Speed-up\n1 +\\d+\\.\\d\\d +1\\.00\n2 +\\d+\\.\\d\\d +\\d+\\.\\d\\d\n\n`);

  it('measures by threads, and gives the cost of the clock', () => {
    expect(run('streams -n 1000 -threads 2').stdout)
      .to.match(table('Threads'))
      .and.match(/clock takes \d+ ns/);
  });

  itWith('mpi', 'measures by ranks, and says where each may run', () => {
    expect(run('streams -n 1000', { ranks: 2 }).stdout)
      .to.match(table('Ranks'))
      .and.match(/Rank 1 is on .* cores \S+/);
  });
});

describe('-preload', () => {
  it('runs the work once more, in a stage of its own', () => {
    const stagesUnder = (options) => {
      const work = (context) => warmUp(context, () => context.log.addFlops(7));
      return JSON.parse(withContext(`-log_view ::json ${options}`, work).text).stages.map(
        ({ name, flops }) => [name, flops.total],
      );
    };
    expect(stagesUnder('')).to.eql([['Main Stage', 0]]);
    expect(stagesUnder('-preload')).to.eql([
      ['Main Stage', 0],
      ['Warm-up', 7],
    ]);
  });
});
