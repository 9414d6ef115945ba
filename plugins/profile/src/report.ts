import { counted, formatExponential, formatTable, type Measures } from '@resolvent/core';
import type { EventSummary, ProfileSummary, Spread, Spreads, StageSummary } from './summary.js';
import { oneLine } from './output.js';

const figure = (value: number): string => formatExponential(value, 3);
const quotient = (part: number, whole: number): number => (whole > 0 ? part / whole : 0);
const percent = (part: Spread, whole: Spread): string => (100 * quotient(part.total, whole.total)).toFixed(0);

/** The largest over the smallest: 1 is perfect balance. */
const ratio = ({ max, min }: Spread): string =>
  max === min ? '1.0' : min > 0 ? (max / min).toFixed(1) : '-';

const SHARES = {
  '%T': 'seconds',
  '%F': 'flops',
  '%M': 'messages',
  '%L': 'messageBytes',
  '%R': 'reductions',
} as const;

const COST_HEADER = [
  'Time (sec)',
  'Ratio',
  'Flop',
  'Ratio',
  'Mess',
  'AvgLen',
  'Reduct',
  ...Object.keys(SHARES),
  'Mflop/s',
  'GB/s',
];

function costCells(part: Spreads<Measures>, whole: Spreads<Measures>): string[] {
  const { seconds, flops, memoryBytes, messages, messageBytes, reductions } = part;
  return [
    figure(seconds.max),
    ratio(seconds),
    figure(flops.max),
    ratio(flops),
    `${messages.total}`,
    quotient(messageBytes.total, messages.total).toFixed(0),
    `${reductions.max}`,
    ...Object.values(SHARES).map((measure) => percent(part[measure], whole[measure])),
    (quotient(flops.total, seconds.max) / 1e6).toFixed(0),
    memoryBytes.total > 0 ? (quotient(memoryBytes.total, seconds.max) / 1e9).toFixed(2) : '-',
  ];
}

/** `adds` says whether a sum over the ranks means anything. */
function spreadTable(rankCount: number, rows: readonly [label: string, Spread, adds: boolean][]): string[] {
  return formatTable([
    ['', 'Max', 'Max/Min', 'Avg', 'Total'],
    ...rows.map(([label, spread, adds]) => [
      label,
      figure(spread.max),
      ratio(spread),
      figure(spread.total / rankCount),
      adds ? figure(spread.total) : '',
    ]),
  ]).map((line) => line.trimEnd());
}

function totalsTable({ total, ranks }: ProfileSummary): string[] {
  const rates = ranks.map(({ total: { flops, seconds } }) => quotient(flops, seconds)).sort((a, b) => a - b);
  const rate = { min: rates[0], max: rates[rates.length - 1], total: rates.reduce((a, b) => a + b) };
  return spreadTable(ranks.length, [
    ['Time (sec):', total.seconds, false],
    ['Flops:', total.flops, true],
    ['Flops/sec:', rate, true],
    ['Memory moved (bytes):', total.memoryBytes, true],
    ['MPI Msg Count:', total.messages, true],
    ['MPI Msg Len (bytes):', total.messageBytes, true],
    ['MPI Reductions:', total.reductions, false],
  ]);
}

function stagesTable({ stages, total }: ProfileSummary): string[] {
  const rows = stages.map((stage, k) => [`${k}: ${oneLine(stage.name)}`, ...costCells(stage, total)]);
  return formatTable([['Stage', ...COST_HEADER], ...rows]);
}

/** An event of one type names it. One of several types is followed by a row for each. */
function eventsTable({ events }: StageSummary, total: Spreads<Measures>): string[] {
  const row = (label: string, event: EventSummary, type = ''): [string[], string] => [
    [
      label,
      `${event.count.max}`,
      ratio(event.count),
      ...costCells(event, total),
      percent(event.ownSeconds, total.seconds),
    ],
    type,
  ];
  const rows = events.flatMap((event) => {
    const { name, types } = event;
    if (types.length <= 1) return [row(oneLine(name), event, types[0]?.name)];
    return [row(oneLine(name), event), ...types.map((type) => row('', type, type.name))];
  });
  rows.unshift([['Event', 'Count', 'Ratio', ...COST_HEADER, '%Own'], 'Type']);
  return formatTable(rows.map(([cells]) => cells)).map((line, k) => `${line}  ${rows[k][1]}`.trimEnd());
}

function typesTable({ types }: ProfileSummary): string[] {
  const rows = [{ kind: 'Kind', type: 'Type', plugin: 'Plugin' }, ...types];
  const widthOf = (field: 'kind' | 'type'): number => Math.max(...rows.map((row) => row[field].length)) + 2;
  return rows.map(
    ({ kind, type, plugin }) => kind.padEnd(widthOf('kind')) + type.padEnd(widthOf('type')) + plugin,
  );
}

/** The text of `-memory_view`, which `-log_view` includes. */
export function formatMemory({ memory, objects, ranks }: ProfileSummary): string {
  return [
    ...spreadTable(ranks.length, [
      ['Peak process memory (bytes):', memory.peakResident, true],
      ['Current process memory (bytes):', memory.resident, true],
      ['  in typed arrays:', memory.arrays, true],
      ['  in the JavaScript heap:', memory.heap, true],
    ]),
    '',
    ...formatTable([
      ['Object class', 'Created', 'Disposed', 'Bytes allocated'],
      ...objects.map(({ name, created, disposed, bytes }) => [
        oneLine(name),
        ...[created, disposed, bytes].map(({ max }) => `${max}`),
      ]),
    ]),
  ].join('\n');
}

/** The text of `-log_view`. `slowing` lists the options in force that distort the times. */
export function formatProfile(summary: ProfileSummary, slowing: readonly string[]): string {
  const { resolvent, ranks, threads, stages, total, types } = summary;
  return [
    `Resolvent performance summary: ${counted(ranks.length, 'rank')}, up to ${counted(threads, 'thread')} each, version ${resolvent}`,
    ...(slowing.length > 0 ? [`WARNING: these times include the cost of ${slowing.join(' and ')}.`] : []),
    '',
    ...totalsTable(summary),
    '',
    'Count, Time, Flop and Reduct are the largest over the ranks, and Ratio is largest over smallest.',
    '%T %F %M %L %R are shares of all time, flops, messages, message bytes and reductions.',
    'An event includes those inside it. %Own is the share of all time that it took outside them.',
    '',
    ...stagesTable(summary),
    ...stages.flatMap((stage, k) => [
      '',
      `--- Event Stage ${k}: ${oneLine(stage.name)}`,
      ...(stage.events.length > 0 ? eventsTable(stage, total) : []),
    ]),
    '',
    formatMemory(summary),
    ...(types.length > 0 ? ['', ...typesTable(summary)] : []),
  ].join('\n');
}
