import type { EventTotals, LogRecord, Markup } from '@resolvent/core';
import { element, grouped } from '../markup.js';
import { duration, section, table } from './tables.js';

const BAR_WIDTH = 120;

/** An event on each rank that has had it. */
type OnRanks = readonly EventTotals[];

const most = (event: OnRanks, measure: keyof EventTotals): number =>
  event.reduce((max, each) => Math.max(max, each[measure]), 0);
const sum = (event: OnRanks, measure: keyof EventTotals): number =>
  event.reduce((total, each) => total + each[measure], 0);

function bar(fraction: number): Markup {
  const width = Math.max(1, BAR_WIDTH * Math.min(1, fraction));
  const svg = element(
    'svg',
    { width: BAR_WIDTH, height: 10, class: 'bar' },
    element('rect', { width, height: 10, rx: 2 }),
  );
  return element('span', { class: 'share' }, svg, ` ${(100 * fraction).toFixed(1)}%`);
}

function rate(event: OnRanks, measure: 'flops' | 'memoryBytes'): string {
  const perSecond = sum(event, measure) / most(event, 'seconds');
  return perSecond > 0 && perSecond < Infinity ? (perSecond / 1e9).toFixed(2) : '';
}

function stageTable(logs: readonly LogRecord[], stage: string, isParallel: boolean): Markup | undefined {
  const events = new Map<string, EventTotals[]>();
  for (const { stages } of logs) {
    const own = Object.hasOwn(stages, stage) ? stages[stage].events : {};
    for (const [name, event] of Object.entries(own))
      if (event.count > 0) events.set(name, [...(events.get(name) ?? []), event]);
  }
  if (events.size === 0) return undefined;
  const balance = (event: OnRanks): string =>
    ((most(event, 'seconds') * logs.length) / sum(event, 'seconds') || 1).toFixed(2);
  const rows = [...events]
    .sort(([, a], [, b]) => most(b, 'ownSeconds') - most(a, 'ownSeconds'))
    .map(([name, event]) => [
      name,
      bar(most(event, 'ownSeconds') / logs[0].total.seconds),
      duration(most(event, 'ownSeconds')),
      duration(most(event, 'seconds')),
      grouped(most(event, 'count')),
      rate(event, 'flops'),
      rate(event, 'memoryBytes'),
      ...(isParallel ? [grouped(sum(event, 'messages')), grouped(most(event, 'reductions'))] : []),
      ...(logs.length > 1 ? [balance(event)] : []),
    ]);
  const heads = [
    'Event',
    'Share of the run',
    'Own time',
    'With inner',
    'Calls',
    'GFlop/s',
    'GB/s',
    'Messages',
    'Reductions',
    'Max / mean',
  ];
  return table(heads.slice(0, rows[0].length), rows, 2);
}

/** `logs` are those of all the ranks, or only that of the first. */
export function profileSection(logs: readonly LogRecord[], ranks: number): Markup {
  const stages = [...new Set(logs.flatMap((log) => Object.keys(log.stages)))];
  const whose =
    logs.length < ranks
      ? ' The figures are those of rank 0.'
      : ranks > 1
        ? ' Times are those of the slowest rank, and rates those of all together.'
        : '';
  const tables = stages.flatMap((stage) => {
    const events = stageTable(logs, stage, ranks > 1);
    return events ? [stages.length > 1 ? element('h3', {}, stage) : undefined, events] : [];
  });
  const note = element(
    'p',
    { class: 'faint' },
    `An event's own time leaves out the events inside it. It counts when it has ended.${whose}`,
  );
  return section('Profile', note, ...tables);
}
