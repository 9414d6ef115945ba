// The headline table as an SVG picture: a row of dots for each workload, on a logarithmic axis.
import { MODES, ratioOf, type Outcome } from './whole-solves.js';

const [WIDTH, LEFT, RIGHT, TOP, ROW] = [760, 210, 730, 64, 24];
const TICKS = [0.25, 0.5, 0.7, 1, 1.3, 2, 3, 4, 6, 8, 12];
/** Okabe and Ito's, which the colour-blind can tell apart. */
const COLOURS = ['#0072b2', '#e69f00', '#009e73'];

const text = (x: number, y: number, anchor: string, content: string | number): string =>
  `<text x="${x.toFixed(0)}" y="${y}" text-anchor="${anchor}">${content}</text>`;
const dot = (x: number, y: number, mode: number): string =>
  `<circle cx="${x.toFixed(1)}" cy="${y}" r="5" fill="${COLOURS[mode]}"/>`;

export function chartOf(outcomes: readonly Outcome[]): string {
  const ratios = outcomes.map(({ comparisons }) => comparisons.slice(0, MODES.length).map(ratioOf));
  const [least, most] = [0.9 * Math.min(1, ...ratios.flat()), 1.1 * Math.max(2, ...ratios.flat())];
  const xOf = (ratio: number): number =>
    LEFT + ((RIGHT - LEFT) * Math.log(ratio / least)) / Math.log(most / least);
  const bottom = TOP + ROW * outcomes.length;
  const axis = TICKS.filter((tick) => tick > least && tick < most).flatMap((tick) => [
    `<path d="M${xOf(tick).toFixed(1)} ${TOP}V${bottom}" stroke="${tick === 1 ? '#333' : '#ddd'}"/>`,
    text(xOf(tick), bottom + 18, 'middle', tick),
  ]);
  const rows = outcomes.flatMap(({ name }, row) => {
    const y = TOP + ROW * (row + 0.5);
    return [
      `<path d="M${LEFT} ${y}H${RIGHT}" stroke="#eee"/>`,
      text(LEFT - 10, y + 4, 'end', name),
      ...ratios[row].map((ratio, mode) => dot(xOf(ratio), y + 3 * (mode - 1), mode)),
    ];
  });
  const legend = MODES.flatMap((mode, k) => [
    dot(LEFT + 5 + 110 * k, 44, k),
    text(LEFT + 16 + 110 * k, 48, 'start', mode),
  ]);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${bottom + 32}" font-family="sans-serif" font-size="13">`,
    '<rect width="100%" height="100%" fill="white"/>',
    text(LEFT, 22, 'start', "PETSc's time over Resolvent's: to the right of 1, Resolvent is faster"),
    ...legend,
    ...axis,
    ...rows,
    '</svg>\n',
  ].join('\n');
}
