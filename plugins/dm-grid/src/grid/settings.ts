import {
  declareOptions,
  invalid,
  Mat,
  objectOption,
  ResolventError,
  showValue,
  type Layout,
  type Settings,
} from '@resolvent/core';
import { Axis, AXIS_NAMES, evenCuts, triple, type Boundary, type Triple } from './axis.js';
import { processGrid } from './partition.js';
import { WIDEST } from './stencil-shape.js';

const size = (axis: string) => ({ type: 'integer', min: 1, help: `The size along ${axis}` }) as const;
const ranks = (axis: string) => ({ type: 'integer', min: 1, help: `The ranks along ${axis}` }) as const;
const beyond = (axis: string) =>
  ({
    type: 'choice',
    choices: ['none', 'periodic', 'ghosted', 'mirror', 'twist'],
    help: `What lies beyond the ends of ${axis}`,
  }) as const;

const shared = declareOptions({
  sizes: {
    type: 'integers',
    min: 1,
    help: 'The points of a da, or cells of a stag, along each of 1, 2 or 3 axes',
  },
  gridX: size('x'),
  gridY: size('y'),
  gridZ: size('z'),
  processorsX: ranks('x'),
  processorsY: ranks('y'),
  processorsZ: ranks('z'),
  ownership: objectOption<readonly (readonly number[] | undefined)[]>(
    'For each axis, the share of each rank along it',
  ),
  boundary: { ...beyond('every axis'), default: 'none' },
  boundaryX: beyond('x'),
  boundaryY: beyond('y'),
  boundaryZ: beyond('z'),
  stencil: {
    type: 'choice',
    choices: ['star', 'box'],
    default: 'star',
    help: 'Whether a stencil reaches only along the axes, or into the corners too',
  },
  stencilWidth: { type: 'integer', default: 1, min: 0, max: WIDEST, help: 'How far a stencil reaches' },
  lower: { type: 'reals', help: 'The coordinates of the first corner; by default zeros' },
  upper: { type: 'reals', help: 'The coordinates of the opposite corner; by default ones' },
});

/** The options that all grids share, under the names that one type has for them. */
export function gridOptions(stems: { stem: string; ranks: string; boundary: string }): typeof shared {
  const flags: Record<string, string> = {
    stencil: `${stems.stem}_stencil_type`,
    boundary: `${stems.boundary}_all`,
  };
  for (const axis of AXIS_NAMES) {
    flags[`processors${axis.toUpperCase()}`] = `${stems.ranks}_${axis}`;
    flags[`boundary${axis.toUpperCase()}`] = `${stems.boundary}_${axis}`;
  }
  const named = Object.entries(shared).map(([key, option]) => [key, { ...option, flag: flags[key] }]);
  return Object.fromEntries(named) as typeof shared;
}

export type GridSettings = Settings<typeof shared>;

type PerAxis<Stem extends string> = `${Stem}${'X' | 'Y' | 'Z'}`;

/** The settings `${stem}X`, `${stem}Y` and `${stem}Z`. */
export function perAxis<Stem extends string, All extends Record<PerAxis<Stem>, unknown>>(
  settings: All,
  stem: Stem,
): Triple<All[PerAxis<Stem>]> {
  return triple((axis) => settings[`${stem}${'XYZ'[axis]}` as PerAxis<Stem>]);
}

/** The box that a grid covers, and its number of dimensions. */
export interface Extent {
  readonly dimension: number;
  readonly lower: readonly number[];
  readonly upper: readonly number[];
}

export function extentOf(settings: GridSettings): Extent {
  const { sizes = [], ownership = [] } = settings;
  const dimension = sizes.length;
  if (dimension < 1 || dimension > 3) invalid('A grid needs "sizes": a list of 1, 2 or 3 numbers.');
  const { lower = sizes.map(() => 0), upper = sizes.map(() => 1) } = settings;
  if (lower.length !== dimension || upper.length !== dimension || lower.some((low, d) => !(low < upper[d])))
    invalid(`"lower" and "upper" must each have ${dimension} coordinates, and those of "lower" be less.`);
  if (!Array.isArray(ownership) || ownership.length > dimension)
    invalid(`"ownership" must be a list with an entry for each of the ${dimension} axes.`);
  for (const stem of ['grid', 'processors'] as const) {
    const stray = perAxis(settings, stem).findIndex((count = 1, axis) => axis >= dimension && count > 1);
    if (stray >= 0) invalid(`A grid of ${dimension} dimensions has no axis ${AXIS_NAMES[stray]} to divide.`);
  }
  return { dimension, lower: [...lower], upper: [...upper] };
}

function cutsOf(shares: readonly number[], size: number, name: string): number[] {
  const cuts = [0];
  const areCounts = Array.isArray(shares) && shares.every((share) => Number.isInteger(share) && share >= 0);
  if (areCounts) for (const share of shares) cuts.push(cuts[cuts.length - 1] + share);
  if (cuts.at(-1) === size) return cuts;
  throw new ResolventError(
    'SIZE_MISMATCH',
    `The ownership of ${name} must be whole numbers that add up to ${size}, not ${showValue(shares)}.`,
  );
}

/** The axes as the user gave them: uncut, unless `ownership` cuts them. */
export function axesOf(settings: GridSettings): Triple<Axis> {
  const { sizes = [], ownership = [], stencilWidth } = settings;
  return triple((axis) => {
    if (axis >= sizes.length) return new Axis(1, 'none', 0, [0, 1]);
    const size = perAxis(settings, 'grid')[axis] ?? sizes[axis];
    const boundary: Boundary | 'twist' = perAxis(settings, 'boundary')[axis] ?? settings.boundary;
    if (boundary === 'twist')
      throw new ResolventError(
        'UNSUPPORTED',
        'A grid cannot have the boundary twist. Use periodic, or a mesh.',
      );
    const shares = ownership[axis];
    return new Axis(
      size,
      boundary,
      stencilWidth,
      shares ? cutsOf(shares, size, AXIS_NAMES[axis]) : [0, size],
    );
  });
}

/** Cuts the axes that `ownership` has not, evenly. */
export function dealt(axes: Triple<Axis>, settings: GridSettings, ranks: number): Triple<Axis> {
  const { sizes = [], ownership = [] } = settings;
  const asked = perAxis(settings, 'processors');
  const given = triple((axis) => (axis < sizes.length ? (asked[axis] ?? ownership[axis]?.length ?? 0) : 1));
  const parts = processGrid(
    ranks,
    triple((axis) => axes[axis].size),
    given,
  );
  return triple((d) => {
    const axis = axes[d];
    if (axis.size > 2 ** 30)
      invalid(`An axis can have 2^30 points, and ${AXIS_NAMES[d]} would have ${axis.size}.`);
    if (!ownership[d]) return axis.withCuts(evenCuts(axis.size, parts[d]));
    if (axis.parts === parts[d]) return axis;
    throw new ResolventError(
      'SIZE_MISMATCH',
      `The ownership of ${AXIS_NAMES[d]} lists ${axis.parts} ranks, but the process grid has ${parts[d]}.`,
    );
  });
}

/** Lines for a grid's description. */
export function describeAxes(axes: readonly Axis[], unit: string): string[] {
  return axes.map(({ size, boundary, shares }, d) => {
    return `${AXIS_NAMES[d]}: ${size} ${unit}, boundary ${boundary}, dealt as ${shares.join(' + ')}`;
  });
}

/** The entries that `chosen` numbers, in their own order. */
export function chosenFields<Field>(all: readonly Field[], chosen: readonly number[]): Field[] {
  const kept = Array.isArray(chosen) ? all.filter((_, field) => chosen.includes(field)) : [];
  if (kept.length > 0 && kept.length === chosen.length) return kept;
  return invalid(`Expected distinct fields from 0 to ${all.length - 1}, not ${showValue(chosen)}.`);
}

export function assertGridMat(A: Mat, layout: Layout): void {
  if (!(A instanceof Mat) || !A.rowLayout.matches(layout) || !A.columnLayout.matches(layout))
    invalid('Expected a Mat whose rows and columns are laid out as this grid, such as createMat() gives.');
}
