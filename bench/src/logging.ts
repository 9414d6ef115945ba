// What the event log costs while it is off: the instructions of some solves, beside those of a copy of the library
// from which every call to the log has been cut. Counts are steadier than times. It needs Valgrind.
// An argument picks solves by a regular expression.
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { copyLibrary } from './support/without-log.js';

const here = fileURLToPath(new URL('.', import.meta.url));

/** The fewest that one solve of each workload took: the others were interrupted by the compiler or the collector. */
function countInstructions(keepLog: boolean): Map<string, number> {
  const folder = mkdtempSync(join(here, 'logging-'));
  try {
    copyLibrary(join(here, '../..'), folder, keepLog);
    copyFileSync(join(here, 'logging-work.js'), join(folder, 'work.js'));
    const callgrind = [
      '--tool=callgrind',
      '--instr-atstart=no',
      '--dump-before=uv_os_getpriority',
      '--callgrind-out-file=count',
    ];
    // Node then compiles and collects garbage on its main thread, at the same points in every run.
    const node = [
      process.execPath,
      '--predictable',
      '--predictable-gc-schedule',
      'work.js',
      ...process.argv.slice(2),
    ];
    const { error, status, stdout, stderr } = spawnSync('valgrind', [...callgrind, ...node], {
      cwd: folder,
      encoding: 'utf8',
    });
    if (status !== 0) throw new Error(`Valgrind failed: ${error?.message ?? stderr}`);
    const countOf = (dump: number): number =>
      Number(/^summary: (\d+)/m.exec(readFileSync(join(folder, `count.${dump}`), 'utf8'))?.[1]);
    const least = new Map<string, number>();
    (JSON.parse(stdout) as string[]).forEach((name, k) =>
      least.set(name, Math.min(least.get(name) ?? Infinity, countOf(k + 2))),
    );
    return least;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const [off, absent] = [true, false].map(countInstructions);
console.log('| Solve | Instructions, log off | With no log | Cost |\n| --- | ---: | ---: | ---: |');
for (const [name, count] of off) {
  const least = absent.get(name) ?? NaN;
  console.log(`| ${name} | ${count} | ${least} | ${(100 * (count / least - 1)).toFixed(2)}% |`);
}
