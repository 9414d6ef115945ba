// What AMS and ADS share: the checks of their operators between spaces, and their options.
import {
  invalidOption,
  Mat,
  objectOption,
  ResolventError,
  showValue,
  Vec,
  type Layout,
  type Settings,
} from '@resolvent/core';
import { COARSENINGS, INTERPOLATIONS, RELAXATIONS } from './boomeramg-options.js';
import { among, count, fraction, iterationOptions, type Entries, type Setter } from './kind.js';

/** The unknowns of one kind, such as edges, and how the ranks share them. */
export interface Space {
  readonly name: string;
  readonly layout: Layout;
}

/** From vector fields at the vertices: one matrix, with the components of a vertex together, or one for each. */
export type InterpolationParts = Mat | readonly Mat[];

function assertSpans(found: Layout, { name, layout }: Space, what: string, each = 1): void {
  if (
    found.size === each * layout.size &&
    found.localSize === each * layout.localSize &&
    found.start === each * layout.start
  )
    return;
  throw new ResolventError(
    'SIZE_MISMATCH',
    `${what} must number ${each} for each of the ${layout} ${name}, on the same ranks, but there are ${found}.`,
  );
}

/** The matrix that a setting gives, which maps into `rows`. */
export function matrixOf(value: unknown, key: string, rows: Space, columns?: Space, each = 1): Mat {
  if (!(value instanceof Mat))
    return invalidOption(`hypre needs the setting "${key}" to be a Mat, not ${showValue(value)}.`);
  value.assertAssembled();
  assertSpans(value.rowLayout, rows, `The rows of "${key}"`);
  if (columns) assertSpans(value.columnLayout, columns, `The columns of "${key}"`, each);
  return value;
}

/** The vector that a setting gives, with `each` entries for a member of the space. */
export function vectorOf(value: unknown, key: string, space: Space, each = 1): Vec {
  if (!(value instanceof Vec))
    return invalidOption(`hypre needs the setting "${key}" to be a Vec, not ${showValue(value)}.`);
  assertSpans(value.layout, space, `The entries of "${key}"`, each);
  if (Vec.arrayOf(value, value.layout, `"${key}"`).every(Number.isFinite)) return value;
  return invalidOption(`The setting "${key}" has an entry that is not finite.`);
}

/** The x, y and z of points, apart. */
export function axesOf(coordinates: Vec, vertices: Space, dimension: number): Entries[] {
  const { array } = vectorOf(coordinates, 'coordinates', vertices, dimension);
  return Array.from({ length: dimension }, (_, axis) => ({
    ownership: vertices.layout,
    array: array.filter((_value, k) => k % dimension === axis),
  }));
}

/** hypre takes three components in any dimension. */
export const inThree = <Part>([x, y, z]: readonly Part[]): (Part | null)[] => [
  x ?? null,
  y ?? null,
  z ?? null,
];

/** hypre's four arguments for an interpolation: the whole, and its components. */
export function interpolationArguments(
  given: InterpolationParts | undefined,
  key: string,
  rows: Space,
  vertices: Space,
  dimension: number,
): (Mat | null)[] {
  if (!Array.isArray(given)) return [matrixOf(given, key, rows, vertices, dimension), ...inThree<Mat>([])];
  if (given.length !== dimension)
    invalidOption(`The setting "${key}" must list ${dimension} matrices, not ${given.length}.`);
  return [null, ...inThree(given.map((part) => matrixOf(part, key, rows, vertices)))];
}

/** Cycles up to 8 correct in the vector space as a whole, and those from 11 in each of its components. */
const CYCLES = { whole: [1, 2, 3, 4, 5, 6, 7, 8], components: [11, 12, 13, 14] };

/** The only cycles that the data allow, and the setting that makes it so. */
type Form = readonly [keyof typeof CYCLES, string];

export function cycleOf(given: number | undefined, usual: number, flag: string, only?: Form): number {
  if (!only) return among(given ?? usual, Object.values(CYCLES).flat(), flag);
  const [form, key] = only;
  return among(given ?? (form === 'whole' ? 1 : usual), CYCLES[form], `With this "${key}", ${flag}`);
}

export const formOf = (given: InterpolationParts | undefined, key: string): Form | undefined =>
  given && [Array.isArray(given) ? 'components' : 'whole', key];

export const amgOptions = (solver: string) =>
  ({
    type: 'integers',
    length: 5,
    min: 0,
    default: [10, 1, 6, 6, 4],
    help: `For ${solver}, hypre's numbers: coarsening, aggressive levels, smoother, interpolation, most weights`,
  }) as const;

export const amgThreshold = (solver: string): ReturnType<typeof fraction> =>
  fraction(0.25, `The strong threshold of ${solver}`);

/** Interpolation by blocks needs nodal coarsening, which cannot be asked for here. */
const SCALAR_INTERPOLATIONS = Object.entries(INTERPOLATIONS).flatMap(([name, number]) =>
  name.startsWith('block') ? [] : [number],
);

/** The arguments of a setter for an inner BoomerAMG. */
export function amgArguments(
  [coarsening, aggressive, smoother, interpolation, weights]: readonly number[],
  threshold: number,
  flag: string,
): number[] {
  return [
    among(coarsening, Object.values(COARSENINGS), `The first number of ${flag}`),
    aggressive,
    among(smoother, Object.values(RELAXATIONS), `The third number of ${flag}`),
    threshold,
    among(interpolation, SCALAR_INTERPOLATIONS, `The fourth number of ${flag}`),
    weights,
  ];
}

export const auxiliaryOptions = {
  gradient: objectOption<Mat>(
    'The discrete gradient, from all vertices to all edges, with no boundary conditions',
  ),
  coordinates: objectOption<Vec>('The coordinates of the vertices, those of each together'),
  edgeInterpolation: objectOption<InterpolationParts>(
    'For higher orders: from vector fields at the vertices to the edges',
  ),
  cycleType: {
    type: 'integer',
    help: 'The order of the corrections: 1 to 8, or 11 to 14; 13 if the data allow, else 1',
  },
  ...iterationOptions,
  relaxType: count(
    2,
    'The smoother: 1 for l1 Jacobi, 2 for l1 SSOR, 3 for Kaczmarz, 4 for truncated l1 SSOR, 16 for Chebyshev',
  ),
  relaxTimes: count(1, 'Its sweeps', 1),
  relaxWeight: { type: 'real', default: 1, above: 0, help: 'Its weight' },
  omega: { type: 'real', default: 1, above: 0, below: 2, help: 'The factor of SSOR' },
  printLevel: count(0, "Print hypre's account of each cycle, if above 0"),
} as const;

export function auxiliarySetters(
  settings: Settings<typeof auxiliaryOptions>,
  flag: (name: string) => string,
): Setter[] {
  const { relaxType, relaxTimes, relaxWeight, omega } = settings;
  return [
    ['MaxIter', settings.maxIter],
    ['Tol', settings.tol],
    ['PrintLevel', settings.printLevel],
    [
      'SmoothingOptions',
      among(relaxType, [1, 2, 3, 4, 16], flag('relax_type')),
      relaxTimes,
      relaxWeight,
      omega,
    ],
  ];
}
