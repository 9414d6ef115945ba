import type { Mat, Rows } from 'resolvent';

/** Rounding alone can make a row miss or pass the mark by this much of its diagonal entry. */
const DOMINANCE_TOLERANCE = 1e-14;

/** How many rows have some property, and the first that does. */
export interface Tally {
  count: number;
  first: number;
}

const ROW_PROPERTIES = [
  'empty',
  'missingDiagonal',
  'zeroDiagonal',
  'negativeDiagonal',
  'complexDiagonal',
  'notDominant',
  'strictlyDominant',
] as const;

type Tallies = Record<(typeof ROW_PROPERTIES)[number], Tally>;

export interface RowFacts extends Tallies {
  readonly storedZeros: number;
  readonly fewestEntries: number;
  readonly mostEntries: number;
  /** Of the magnitudes that are not zero. */
  readonly smallest: number;
  readonly largest: number;
  readonly lowerBandwidth: number;
  readonly upperBandwidth: number;
}

/** The two parts of the stored entries, whether they are real or complex. */
function partsIn({ columns, values }: Rows): Record<'real' | 'imaginary', (k: number) => number> {
  return values.length === columns.length
    ? { real: (k) => values[k], imaginary: () => 0 }
    : { real: (k) => values[2 * k], imaginary: (k) => values[2 * k + 1] };
}

const modulus = (real: number, imaginary: number): number =>
  imaginary === 0 ? Math.abs(real) : Math.hypot(real, imaginary);

/** Collective. */
export function rowFacts(A: Mat): RowFacts {
  const { comm } = A;
  const rows = A.getRows();
  const [{ rowPointers, columns }, { real, imaginary }] = [rows, partsIn(rows)];
  const tallies = Object.fromEntries(
    ROW_PROPERTIES.map((name) => [name, { count: 0, first: Infinity }]),
  ) as Tallies;
  let [storedZeros, fewest, most, smallest, largest, lower, upper] = [0, Infinity, 0, Infinity, 0, 0, 0];

  for (let local = 0, row = A.ownership.start; row < A.ownership.end; local++, row++) {
    let diagonal: number | undefined;
    let others = 0;
    for (let k = rowPointers[local]; k < rowPointers[local + 1]; k++) {
      const magnitude = modulus(real(k), imaginary(k));
      if (columns[k] === row) diagonal = k;
      else others += magnitude;
      if (magnitude === 0) storedZeros++;
      else smallest = Math.min(smallest, magnitude);
      largest = Math.max(largest, magnitude);
      lower = Math.max(lower, row - columns[k]);
      upper = Math.max(upper, columns[k] - row);
    }
    const length = rowPointers[local + 1] - rowPointers[local];
    [fewest, most] = [Math.min(fewest, length), Math.max(most, length)];
    const size = diagonal === undefined ? 0 : modulus(real(diagonal), imaginary(diagonal));
    if (length === 0) note(tallies.empty, row);
    if (diagonal === undefined) note(tallies.missingDiagonal, row);
    else if (imaginary(diagonal) !== 0) note(tallies.complexDiagonal, row);
    else if (real(diagonal) <= 0) note(size === 0 ? tallies.zeroDiagonal : tallies.negativeDiagonal, row);
    if (size === 0 || others > size * (1 + DOMINANCE_TOLERANCE)) note(tallies.notDominant, row);
    else if (others < size * (1 - DOMINANCE_TOLERANCE)) note(tallies.strictlyDominant, row);
  }

  for (const tally of Object.values(tallies))
    [tally.count, tally.first] = [comm.sum(tally.count), comm.min(tally.first)];
  return {
    ...tallies,
    storedZeros: comm.sum(storedZeros),
    fewestEntries: comm.min(fewest),
    mostEntries: comm.max(most),
    smallest: comm.min(smallest),
    largest: comm.max(largest),
    lowerBandwidth: comm.max(lower),
    upperBandwidth: comm.max(upper),
  };
}

function note(tally: Tally, row: number): void {
  if (tally.count++ === 0) tally.first = row;
}

export interface SymmetryFacts {
  /** The largest magnitudes in A - A^T, in A - A^H and in A + A^T. */
  readonly difference: number;
  readonly conjugateDifference: number;
  readonly sum: number;
  /** The stored entries whose mirror image is not stored. */
  readonly unmatched: number;
}

/** Walks each row of a matrix beside the same row of its transpose. */
function compareRows(a: Rows, t: Rows): SymmetryFacts {
  const [ofA, ofT] = [partsIn(a), partsIn(t)];
  let [difference, conjugateDifference, sum, unmatched] = [0, 0, 0, 0];
  for (let row = 1, i = 0, j = 0; row < a.rowPointers.length; row++) {
    while (i < a.rowPointers[row] || j < t.rowPointers[row]) {
      const own = i < a.rowPointers[row] ? a.columns[i] : Infinity;
      const mirrored = j < t.rowPointers[row] ? t.columns[j] : Infinity;
      const [x, y] = own <= mirrored ? [ofA.real(i), ofA.imaginary(i++)] : [0, 0];
      const [u, v] = mirrored <= own ? [ofT.real(j), ofT.imaginary(j++)] : [0, 0];
      if (own < mirrored) unmatched++;
      difference = Math.max(difference, modulus(x - u, y - v));
      conjugateDifference = Math.max(conjugateDifference, modulus(x - u, y + v));
      sum = Math.max(sum, modulus(x + u, y + v));
    }
  }
  return { difference, conjugateDifference, sum, unmatched };
}

/** Collective. `A` is square. */
export function symmetryFacts(A: Mat): SymmetryFacts {
  using transpose = A.transpose({ keepPlan: false });
  const { difference, conjugateDifference, sum, unmatched } = compareRows(A.getRows(), transpose.getRows());
  return {
    difference: A.comm.max(difference),
    conjugateDifference: A.comm.max(conjugateDifference),
    sum: A.comm.max(sum),
    unmatched: A.comm.sum(unmatched),
  };
}
