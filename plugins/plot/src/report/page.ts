import type { Description, Markup, RunRenderer } from '@resolvent/core';
import { counted, element, grouped } from '../markup.js';
import type { Chart } from '../panel.js';
import { layOut, svgOf } from '../render/layout.js';
import type { Snapshot, SolverAccount } from './journal.js';
import { profileSection } from './profile.js';
import { STYLE } from './style.js';
import { duration, section, table } from './tables.js';

const CHART_SIZE = { width: 520, height: 310 };
const MOST_CHARTS = 6;
/** The solvers after these get their tables, but no charts. */
const MOST_CHARTED_SOLVERS = 8;

/** A solver and those inside it, each with its depth. */
const flattened = (account: SolverAccount, depth = 0): [SolverAccount, number][] => [
  [account, depth],
  ...account.inner.flatMap((inner) => flattened(inner, depth + 1)),
];

const isFailure = (reason: string): boolean => /^(DIVERGED|threw)/.test(reason);

function standing({ solvers, isOver, logs }: Snapshot): [mood: string, headline: string, lines: string[]] {
  const running = solvers.flatMap((solver) => flattened(solver)).filter(([{ progress }]) => progress);
  const failures = solvers.flatMap(({ failure }) => failure ?? []);
  if (running.length > 0 && !isOver) {
    const stack = logs[0].open.map(({ event }) => event).join(' › ');
    return [
      'busy',
      'Solving',
      [...running.map(([{ title, progress }]) => `${title}: ${progress}`), ...(stack ? [`In ${stack}`] : [])],
    ];
  }
  const reasons = solvers.flatMap((solver) => solver.reasons.map(([reason]) => reason));
  const messages = solvers.flatMap(({ message }) => message ?? []).slice(-3);
  if (
    reasons.some((reason) => reason.endsWith('_USER')) &&
    reasons.filter(isFailure).every((reason) => reason.endsWith('_USER'))
  )
    return ['busy', 'A solve was stopped', failures.length > 0 ? failures : messages];
  if (failures.length > 0) return ['bad', 'A solve failed', failures];
  if (running.length > 0 || reasons.includes('left unfinished'))
    return ['busy', 'A solve was left unfinished', []];
  if (solvers.length === 0) return ['idle', isOver ? 'Nothing was solved' : 'No solve has begun', []];
  return ['good', isOver ? 'Every solve converged' : 'Every solve so far has converged', messages];
}

function header(snapshot: Snapshot): Markup {
  const { program, version, ranks, threads, logs } = snapshot;
  const [mood, headline, lines] = standing(snapshot);
  const facts = [
    `Resolvent ${version}`,
    counted(ranks, 'rank'),
    `up to ${counted(threads, 'thread')}`,
    duration(logs[0].total.seconds),
  ];
  return element(
    'header',
    {},
    element('h1', {}, program),
    element('p', { class: 'faint' }, facts.join(' · ')),
    element(
      'div',
      { class: `standing ${mood}` },
      element('strong', {}, headline),
      lines.map((line) => element('p', {}, line)),
    ),
  );
}

const chartMarkup = (chart: Chart): Markup =>
  element(
    'figure',
    { role: 'img', 'aria-label': `${chart.title}: ${chart.y?.label} by ${chart.x?.label}` },
    svgOf(layOut([chart], CHART_SIZE)),
  );

function solverRow([account, depth]: [SolverAccount, number]): (Markup | string)[] {
  const { title, solves, steps, seconds, reasons, progress } = account;
  const outcomes = reasons.map(([reason, count]) =>
    element(
      'span',
      { class: `tag ${isFailure(reason) ? 'bad' : 'good'}` },
      count > 1 ? `${reason} × ${grouped(count)}` : reason,
    ),
  );
  return [
    element(
      'span',
      {},
      element('span', { class: 'branch' }, depth > 0 ? `${'   '.repeat(depth - 1)}└ ` : ''),
      title,
    ),
    element('span', {}, outcomes, progress && element('span', { class: 'tag busy' }, 'running')),
    grouped(solves),
    grouped(steps),
    duration(seconds),
  ];
}

function treeOf({ title, details, children }: Description): Markup {
  const lines = element('div', { class: 'faint details' }, details.join('\n'));
  const inside = children.length > 0 && element('ul', {}, children.map(treeOf));
  return element('li', {}, element('strong', {}, title), lines, inside);
}

function solverSection(account: SolverAccount, isCharted: boolean): Markup {
  const all = flattened(account);
  const byDepth = all.toSorted(([, a], [, b]) => a - b);
  const charts = isCharted ? byDepth.flatMap(([each]) => each.charts).slice(0, MOST_CHARTS) : [];
  const { title, description } = account;
  return section(
    title,
    element('div', { class: 'charts' }, charts.map(chartMarkup)),
    table(['Solver', 'Outcomes', 'Solves', 'Iterations or steps', 'Time'], all.map(solverRow), 2),
    description && element('h3', {}, 'Solver tree'),
    description && element('ul', { class: 'tree' }, treeOf(description)),
  );
}

function optionsSection({ options, isOver }: Snapshot): Markup {
  const unused = element(
    'span',
    { class: `tag ${isOver ? 'bad' : 'idle'}` },
    isOver ? 'not used' : 'not read yet',
  );
  const rows = options.map(({ text, source, isUsed }) => [
    element('code', {}, text),
    source,
    isUsed ? '' : unused,
  ]);
  return section('Options', table(['Option', 'From', ''], rows, 3));
}

/** Turns what the journal has kept into a page, for the report and for the live page. */
export const runRenderer: RunRenderer = {
  style: STYLE,
  sections(given) {
    const snapshot = given as Snapshot;
    const { solvers, omittedSolvers } = snapshot;
    const isCharted = ({ failure, progress }: SolverAccount, k: number): boolean =>
      Boolean(failure ?? progress) || k >= solvers.length - MOST_CHARTED_SOLVERS;
    return [
      header(snapshot),
      ...solvers.map((account, k) => solverSection(account, isCharted(account, k))),
      ...(omittedSolvers > 0
        ? [element('p', { class: 'faint' }, `${counted(omittedSolvers, 'earlier solver')} left out.`)]
        : []),
      optionsSection(snapshot),
      profileSection(snapshot.logs, snapshot.ranks),
    ];
  },
};
