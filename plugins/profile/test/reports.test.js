import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  expectError,
  itWith,
  matFrom,
  runNode,
  secondDifference,
  withContext,
} from '../../../test/support/index.js';

function solve(context) {
  const A = matFrom(context, secondDifference(40), { name: 'T' });
  context.createKSP({ operator: A }).solve(A.createVec().fill(1), A.createVec());
}

const slicesOf = ({ traceEvents }) => traceEvents.filter(({ ph }) => ph === 'X');
const labelsOf = ({ traceEvents }) =>
  traceEvents.filter(({ name }) => name === 'process_labels').map(({ args }) => args);

describe('The reports of the profile plugin', () => {
  let folder;
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), 'profile-'))));
  afterEach(() => rmSync(folder, { recursive: true }));
  const read = (name) => readFileSync(join(folder, name), 'utf8');

  it('-log_view shows stages, events by type, rates, memory and the types used', () => {
    const { text, warnings } = withContext('-log_view -pc_type bjacobi', (context) =>
      context.log.stage('Two\nlines', () => solve(context)),
    );
    expect(warnings).to.equal('');
    for (const part of [
      /^1: Two lines +\d/m,
      /^MatMult +\d +1\.0 .* \d+\.\d\d +\d+ {2}aij$/m,
      /^PCApply +\d .*\n +\d .* {2}bjacobi\n +\d .* {2}ilu \(sub_\)$/m,
      /^Peak process memory \(bytes\): +\d\.\d+e\+0[789]/m,
      /^PC +ilu +@resolvent\/pc-factor$/m,
    ])
      expect(text).to.match(part);
  });

  it('gives as rates what the figures of the JSON form imply', () => {
    const { text } = withContext(`-log_view :${folder}/log.json`, (context) => {
      context.log.time('"Mine"', () => context.log.addFlops(3e9, 8e9));
      context.viewLog();
    });
    const { stages, ranks, memory } = JSON.parse(read('log.json'));
    const [{ name, seconds, flops }] = stages[0].events;
    expect([name, flops, ranks.length]).to.eql(['"Mine"', { max: 3e9, min: 3e9, total: 3e9 }, 1]);
    expect(memory.peakResident.max).to.be.at.least(memory.resident.max);
    expect(text).to.match(
      new RegExp(
        `"Mine" .* ${(3e9 / seconds.max / 1e6).toFixed(0)} +${(8e9 / seconds.max / 1e9).toFixed(2)} `,
      ),
    );
  });

  it('writes text or JSON wherever it is told to', () => {
    const { text } = withContext(`-log_view :${folder}/log.txt -memory_view :${folder}/log.txt`, (context) =>
      context.viewLog('::json'),
    );
    expect(JSON.parse(text)).to.include.keys('total', 'stages', 'objects', 'types', 'memory');
    expect(read('log.txt')).to.match(/^Resolvent performance summary[^]*\nSummary of memory usage/);
  });

  it('warns in the table of a check that slows the run', () => {
    expect(withContext('-log_view -objects_dump none', solve).text).not.to.include('times include the cost');
    expect(withContext('-log_view -fp_trap', solve).text).to.include('times include the cost of -fp_trap');
    expect(withContext('-log_view -fp_trap 0', solve).text).to.not.include('WARNING');
  });

  it('refuses a bad target before the run, and leaves no file', () => {
    for (const [options, code, part] of [
      [`-log_view :${folder}/none/log.txt`, 'FILE_ACCESS', 'none/log.txt'],
      [`-log_view :${folder}`, 'FILE_ACCESS', 'folder'],
      [`-log_timeline ${folder}/none/t.json`, 'FILE_ACCESS', 'none/t.json'],
      [`-log_trace ${folder}/none/trace`, 'FILE_ACCESS', 'none/trace.0'],
      [`-history ${folder}/none/history`, 'FILE_ACCESS', 'none/history'],
      [`-log_view :${folder}/log.xml:ascii_xml`, 'INVALID_OPTION', 'default, json'],
      [`-log_view binary:${folder}/log`, 'INVALID_OPTION', 'binary'],
      ['-info a:b:c', 'INVALID_OPTION', 'FILE:TOPICS'],
    ])
      expectError(() => withContext(options, () => expect.fail(options)), code, part);
    expect(readdirSync(folder)).to.eql([]);
  });

  it('warns of an option that did nothing', () => {
    for (const options of ['-log_exclude vec', '-info :kps', '-debugger_port 9300'])
      expect(withContext(options, () => {}).warnings, options).to.include(options.split(' ')[0]);
    expect(
      withContext(`-log_exclude vec -log_trace -info :mine`, ({ log }) => log.info('mine', '')).warnings,
    ).to.equal('');
  });

  it('never writes over a matrix that an option took for its value', () => {
    withContext('', (context) => matFrom(context, [[1]]).view(`${folder}/A.mtx`));
    const before = read('A.mtx');
    for (const option of ['-log_view', '-memory_view', '-log_timeline', '-history'])
      expectError(() => withContext(`${option} ${folder}/A.mtx`, () => {}), 'FILE_ACCESS', 'holds a matrix');
    expect(read('A.mtx')).to.equal(before);
  });

  it('-log_exclude leaves out classes and events, but not their work', () => {
    const [all, some] = ['', '-log_exclude vec,PCApply'].map((options) =>
      JSON.parse(withContext(`-log_view ::json ${options}`, solve).text),
    );
    const names = ({ stages }) => stages[0].events.map(({ name }) => name);
    expect(names(some))
      .to.eql(names(all).filter((name) => !/^(Vec|PCApply)/.test(name)))
      .and.include('PCSetUp');
    expect(some.total.flops).to.eql(all.total.flops);
  });

  it('-memory_view gives the peak, and the bytes by class', () => {
    const { text } = withContext('-memory_view', (context) => context.createVec({ size: 1e6 }).fill(1));
    expect(text).to.match(/^Vec +1 +0 +8000000$/m);
    for (const label of ['Peak process memory \\(bytes\\)', 'in typed arrays'])
      expect(Number(new RegExp(`${label}: +(\\S+)`).exec(text)[1])).to.be.above(8e6);
  });

  it('-log_trace has written the beginning of an event before it ends', () => {
    const lines = () => read('trace.0').replace(/\d+\.\d{6}/g, 'T');
    withContext(`-log_trace ${folder}/trace`, ({ log }) =>
      log.time('Outer', () =>
        log.time('Inner', () =>
          expect(lines()).to.equal('[0] T Event begin: Outer\n  [0] T Event begin: Inner\n'),
        ),
      ),
    );
    expect(lines()).to.match(/\n {2}\[0\] T Event end: Inner\n\[0\] T Event end: Outer\n$/);
    expect(withContext('-log_trace', solve).text).to.match(/^ +\[0\] \S+ Event end: PCApply ilu$/m);
  });

  it('-info tells of assembly, fill, levels, solves and steps, and takes the words of a program', () => {
    const { text } = withContext(
      '-info -pc_type gamg -pc_gamg_coarse_eq_limit 10 -mg_levels_pc_type ilu',
      (context) => {
        solve(context);
        context
          .createTS({ type: 'euler', dt: 0.5, maxTime: 1, rhs() {} })
          .solve(context.createVec({ size: 1 }));
        context.log.info?.('mine', 'Hello');
      },
    );
    for (const part of [
      '[0] <mat> Mat aij "T" is assembled: rows=40, columns=40, blockSize=1, entries=118',
      'fill ratio: 1',
      'levels',
      '<ksp> KSP gmres ended: Linear solve by gmres with gamg stopped: CONVERGED_RTOL',
      '<ts> TS euler took step 2, of 0.5, to time 1',
      '[0] <mine> Hello',
    ])
      expect(text).to.include(part);
  });

  it('-info chooses topics, and a file', () => {
    const topics = (text) => [...new Set(text.match(/(?<=^\[0\] <)\w+/gm))].sort();
    expect(topics(withContext('-info :~mat,ksp', solve).text)).to.eql(['pc', 'sys']);
    expect(withContext(`-info ${folder}/info:mat,KSP`, solve).text).to.equal('');
    expect(topics(read('info.0'))).to.eql(['ksp', 'mat']);
  });

  it('-history appends all that is printed, the last reports too', () => {
    const [first, second] = ['-ksp_monitor', '-memory_view -misspelt'].map((options) =>
      withContext(`-history ${folder}/history ${options}`, solve),
    );
    expect(read('history').split(/^--- Resolvent .* -history .*\n/m)).to.eql([
      '',
      first.text,
      second.warnings + second.text,
    ]);
    expect(first.text).to.include('KSP Residual norm');
  });

  it('-log_timeline keeps the longest events when it is full, and says how many it dropped', () => {
    const tree = fc.letrec((tie) => ({
      node: fc.array(fc.oneof({ maxDepth: 3 }, fc.constant([]), tie('node')), { maxLength: 5 }),
    })).node;
    checkProperty(
      fc.property(tree, fc.integer({ min: 2, max: 20 }), (shape, limit) => {
        let count = 0;
        withContext(`-log_mpe ${folder}/t.json -log_timeline_limit ${limit}`, ({ log }) => {
          const run = (children, name) =>
            log.time(name, () => (count++, children.forEach((child, k) => run(child, `${name}"${k}`))));
          run(shape, 'root');
        });
        const trace = JSON.parse(read('t.json'));
        const names = slicesOf(trace).map(({ name }) => name);
        expect(names.length)
          .to.be.within(1, limit)
          .and.equal(count - labelsOf(trace)[0].dropped);
        expect(names).to.include.members(names.map((name) => name.replace(/"\d+$/, '')));
      }),
      15,
    );
  });

  itWith(
    'mpi',
    'reports on all ranks, on one clock, though the program never disposes of its context',
    () => {
      const program = `
      import { initialize } from 'resolvent';
      // Each rank's clock is off, and runs at a rate of its own.
      const [now, skew] = [performance.now.bind(performance), Number(process.env.OMPI_COMM_WORLD_RANK ?? process.env.PMI_RANK)];
      performance.now = () => (1 + skew / 2) * now() + 1e6 * skew;
      const context = initialize({ options: '-log_timeline ${folder}/t.json -log_view :${folder}/log.json -log_all ${folder}/Log -info ${folder}/info:vec' });
      const { comm, log } = context;
      log.stage('Work', () => {
        context.createVec({ size: 3 }).setValue((comm.rank + 1) % 3, 1).assemble();
        for (let k = 0; k < 3; k++) {
          if (comm.rank === k) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
          log.time('Meet', () => (log.addFlops(comm.rank + 1), comm.barrier()));
        }
      });`;
      const { status, stderr } = runNode(['--input-type=module', '-e', program], { ranks: 3 });
      expect(status, stderr).to.equal(0);

      const trace = JSON.parse(read('t.json'));
      const slack = 2 * Math.max(...labelsOf(trace).map(({ clockError }) => clockError)) * 2 + 1;
      const meetings = [0, 1, 2].map((rank) =>
        slicesOf(trace).filter(({ name, pid }) => name === 'Meet' && pid === rank),
      );
      // No rank can leave a barrier before all have entered it.
      for (const k of [0, 1, 2]) {
        const slices = meetings.map((list) => list[k]);
        expect(Math.max(...slices.map(({ ts }) => ts))).to.be.below(
          Math.min(...slices.map(({ ts, dur }) => ts + dur)) + slack,
        );
      }
      expect(slicesOf(trace).filter(({ name, tid }) => name === 'Work' && tid === 0)).to.have.length(3);

      const { stages, total } = JSON.parse(read('log.json'));
      expect(stages[1].events.find(({ name }) => name === 'Meet').flops).to.eql({
        max: 9,
        min: 3,
        total: 18,
      });
      expect(total.messages, 'the messages of the tools are not counted').to.eql(stages[1].messages);
      expect(JSON.parse(read('Log.2')).total.flops).to.equal(9);
      expect(read('info.1')).to.match(/^\[1\] <vec> Vec standard sent \d+ bytes/);
    },
  );
});
