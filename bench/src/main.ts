// Times Resolvent beside its peers, and prints Markdown tables. `npm run bench -- -help` lists the options.
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { initialize, ResolventError } from 'resolvent';
import { formatGeneral } from 'resolvent/unstable';
import { algebraCases } from './support/algebra-cases.js';
import { compare, disagreement, type Case } from './support/case.js';
import { chartOf } from './support/chart.js';
import { formatCases } from './support/format-cases.js';
import { linearCases } from './support/linear-cases.js';
import { meshCases } from './support/mesh-cases.js';
import { partitionCases } from './support/partition-cases.js';
import { readCase } from './support/read-case.js';
import { startUpCase } from './support/start-up-case.js';
import { tableOf } from './support/table.js';
import { timeCases } from './support/time-cases.js';
import { vectorRates } from './support/vector-rates.js';
import { bareMegabytes, HEADINGS, meansOf, rowOf, runWorkload } from './support/whole-solves.js';
import { workloads, type Workload } from './support/workloads.js';

const cases: readonly Case[] = [
  startUpCase,
  readCase,
  ...linearCases,
  ...formatCases,
  ...algebraCases,
  ...meshCases,
  ...partitionCases,
  ...timeCases,
];

using context = initialize({ argv: process.argv.slice(2), comm: 'self' });
const { only, rounds, avx2, chart, list } = context.readOptions({
  only: { type: 'string', default: '', help: 'Run the cases whose names match this regular expression' },
  rounds: { type: 'integer', default: 5, min: 1, help: 'How often to run each side' },
  avx2: { type: 'boolean', default: false, help: 'Run the whole solves without AVX-512 too' },
  chart: { type: 'string', help: 'Draw the whole solves in this SVG file' },
  list: { type: 'boolean', default: false, help: 'Only name the cases' },
});

function printWholeSolves(chosen: readonly Workload[]): void {
  const bare = bareMegabytes();
  const row = tableOf(context, HEADINGS.slice(0, 1), HEADINGS.slice(1));
  const outcomes = chosen.map((workload) => {
    const outcome = runWorkload(workload, rounds, avx2);
    row(...rowOf(outcome, bare));
    return outcome;
  });
  row(...meansOf(outcomes));
  if (chart) writeFileSync(chart, chartOf(outcomes));
}

function printVectorRates(): void {
  const [headings, ...rows] = vectorRates(rounds);
  const row = tableOf(context, [], headings);
  for (const cells of rows) row(...cells);
}

function printCases(chosen: readonly Case[]): void {
  const row = tableOf(
    context,
    ['Case', 'Ours on'],
    ['Ours (s)', 'Fastest peer', 'Peer (s)', 'Peer / ours', 'Remark (ours / peer)'],
  );
  for (const { name, prepare, remark } of chosen) {
    for (const comparison of compare(prepare(), rounds)) {
      const { label, peerLabel, ours, peer } = comparison;
      const fault = disagreement(comparison);
      if (fault) process.exitCode = 1;
      row(
        name.replace(/, \d+-core$/, ''),
        label,
        formatGeneral(ours.seconds, 3),
        peerLabel,
        formatGeneral(peer.seconds, 3),
        (peer.seconds / ours.seconds).toFixed(2),
        fault ? `THE SIDES DISAGREE: ${fault}` : (remark?.(ours, peer) ?? ''),
      );
    }
  }
}

const matches = (name: string): boolean => new RegExp(only, 'i').test(name);
const wholeName = ({ name }: Workload): string => `Whole solve: ${name}`;
const VECTORS = 'Vector operations';
const names = [...workloads.map(wholeName), VECTORS, ...cases.map(({ name }) => name)].filter(matches);
if (names.length === 0)
  throw new ResolventError('INVALID_OPTION', `No case matches -only ${only}. See -list.`);

if (list || context.options.getBoolean('help')) {
  for (const name of names) context.print(name);
} else {
  context.print(`${cpus()[0]?.model}, Node ${process.versions.node}; medians of ${rounds} alternating runs`);
  const solves = workloads.filter((workload) => matches(wholeName(workload)));
  const others = cases.filter(({ name }) => matches(name));
  if (solves.length > 0) printWholeSolves(solves);
  if (matches(VECTORS)) printVectorRates();
  if (others.length > 0) printCases(others);
}
