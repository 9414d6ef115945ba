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
const MOST_UNFOLDED = 10;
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

const isPlanned = (reason: string, { role }: SolverAccount): boolean =>
  role === 'aid' && /_(ITS|MAX_IT)$/.test(reason);

const moodOf = (reason: string, account: SolverAccount): string =>
  isPlanned(reason, account) || reason.endsWith('_USER') ? 'idle' : isFailure(reason) ? 'bad' : 'good';

function solverRow([account, depth]: [SolverAccount, number]): (Markup | string)[] {
  const { title, solves, steps, seconds, reasons, progress } = account;
  const outcomes = reasons.map(([reason, count]) =>
    element(
      'span',
      { class: `tag ${moodOf(reason, account)}` },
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

function solverTable(accounts: readonly SolverAccount[]): Markup {
  const rows = accounts.flatMap((account) => flattened(account)).map(solverRow);
  return table(['Solver', 'Outcomes', 'Solves', 'Iterations or steps', 'Time'], rows, 2);
}

const sizeOf = ({ children }: Description): number => children.reduce((sum, child) => sum + sizeOf(child), 1);

/** Of a large tree, only the first levels are unfolded. */
function treeOf({ title, details, children }: Description, openLevels: number): Markup {
  return element(
    'details',
    { open: openLevels > 0 ? '' : undefined },
    element('summary', {}, title),
    element('div', { class: 'faint details' }, details.join('\n')),
    children.map((child) => treeOf(child, openLevels - 1)),
  );
}

/** The tree has a section of its own, which the live page can leave as the reader has unfolded it. */
function solverSections(account: SolverAccount, isCharted: boolean): Markup[] {
  const all = flattened(account);
  const telling = all.filter(
    ([each]) => each.progress || !each.reasons.every(([reason]) => isPlanned(reason, each)),
  );
  const charts = telling.sort(([, a], [, b]) => a - b).flatMap(([each]) => each.charts);
  const { title, description } = account;
  const tree = description && treeOf(description, sizeOf(description) > MOST_UNFOLDED ? 3 : Infinity);
  return [
    section(
      title,
      element('div', { class: 'charts' }, charts.slice(0, isCharted ? MOST_CHARTS : 0).map(chartMarkup)),
      solverTable([account]),
    ),
    element('section', { class: 'tree' }, element('h3', {}, 'Solver tree'), tree),
  ];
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
    const { solvers, setUpSolvers, omittedSolvers } = snapshot;
    const isCharted = ({ failure, progress }: SolverAccount, k: number): boolean =>
      Boolean(failure ?? progress) || k >= solvers.length - MOST_CHARTED_SOLVERS;
    return [
      header(snapshot),
      ...solvers.flatMap((account, k) => solverSections(account, isCharted(account, k))),
      ...(omittedSolvers > 0
        ? [element('p', { class: 'faint' }, `${counted(omittedSolvers, 'earlier solver')} left out.`)]
        : []),
      ...(setUpSolvers.length > 0 ? [section('Solves in set-ups', solverTable(setUpSolvers))] : []),
      optionsSection(snapshot),
      profileSection(snapshot.logs, snapshot.ranks),
    ];
  },
};
