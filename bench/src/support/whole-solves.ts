// The headline table: each workload on one core, on two threads and on two ranks.
import { compare, disagreement, type Comparison } from './case.js';
import { measure, onRanks, type Command } from './programs.js';
import { geometricMean } from './statistics.js';
import type { Workload } from './workloads.js';

export const MODES = ['1 core', '2 threads', '2 ranks'] as const;
const WITHOUT_AVX512 = ', AVX2';

export interface Outcome {
  readonly name: string;
  /** By mode; and then by mode without AVX-512, if that was asked for. */
  readonly comparisons: readonly Comparison[];
}

export const ratioOf = ({ ours, peer }: Comparison): number => peer.seconds / ours.seconds;

export function runWorkload(workload: Workload, rounds: number, withAvx2: boolean): Outcome {
  const side = (label: string, ranks: number, threads: number): [string, Command][] => {
    const command = onRanks(ranks, [...workload.ours(ranks, threads), '-threads', String(threads)]);
    const narrow: [string, Command] = [label + WITHOUT_AVX512, [...command, '-vector_width', 'avx2']];
    return withAvx2 ? [[label, command], narrow] : [[label, command]];
  };
  const against = (ranks: number, ours: [string, Command][]): Comparison[] => {
    const peers = Object.entries(workload.peers(ranks)).map(([label, command]) => [
      label,
      onRanks(ranks, command),
    ]);
    return compare({ ours: Object.fromEntries(ours), peers: Object.fromEntries(peers) }, rounds);
  };
  const all = [
    ...against(1, side(MODES[0], 1, 1)),
    ...against(2, [...side(MODES[1], 1, 2), ...side(MODES[2], 2, 1)]),
  ];
  const isNarrow = ({ label }: Comparison): number => Number(label.endsWith(WITHOUT_AVX512));
  return { name: workload.name, comparisons: all.sort((a, b) => isNarrow(a) - isNarrow(b)) };
}

export const HEADINGS = [
  'Workload',
  ...MODES,
  'Least without AVX-512',
  'Peer on 1, 2 cores',
  'Iterations, ours / peer',
  'MB on 1 core, ours / peer',
  'MB on 2 ranks',
];

/** The peak memory of a Node process that does nothing. */
export function bareMegabytes(): number {
  const report = 'console.log(`result megabytes ${process.resourceUsage().maxRSS / 1024}`)';
  return measure([process.execPath, '-e', report]).megabytes;
}

export function rowOf({ name, comparisons }: Outcome, bare: number): string[] {
  const [one, , two] = comparisons;
  const narrow = comparisons.slice(MODES.length).map(ratioOf);
  const memory = ({ ours, peer }: Comparison, ranks: number): string =>
    `${(ours.megabytes - ranks * bare).toFixed(0)} / ${peer.megabytes.toFixed(0)}`;
  const [fault] = comparisons.flatMap((comparison) => disagreement(comparison) ?? []);
  if (fault) process.exitCode = 1;
  return [
    name,
    ...comparisons.slice(0, MODES.length).map((comparison) => ratioOf(comparison).toFixed(2)),
    narrow.length > 0 ? Math.min(...narrow).toFixed(2) : '',
    [one, two].map(({ peerLabel, peer }) => `${peerLabel} ${peer.seconds.toPrecision(3)} s`).join(', '),
    fault ? `THE SIDES DISAGREE: ${fault}` : `${one.ours.iterations} / ${one.peer.iterations}`,
    memory(one, 1),
    memory(two, 2),
  ];
}

export function meansOf(outcomes: readonly Outcome[]): string[] {
  const means = MODES.map((_, mode) =>
    geometricMean(outcomes.map(({ comparisons }) => ratioOf(comparisons[mode]))),
  );
  const cells = [
    `Geometric mean (of all: ${geometricMean(means).toFixed(2)})`,
    ...means.map((mean) => mean.toFixed(2)),
  ];
  return HEADINGS.map((_, column) => cells[column] ?? '');
}
