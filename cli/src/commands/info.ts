import { Mat, ResolventError, type Context, type Vec } from 'resolvent';
import { counted, formatGeneral } from 'resolvent/unstable';
import { withContext } from '../support/context.js';
import { rowFacts, symmetryFacts, type RowFacts, type Tally } from '../support/matrix-facts.js';
import { meshLines } from '../support/mesh-facts.js';
import { objectsIn } from '../support/objects.js';
import { count, harmless, sizeOf } from '../support/wording.js';
import type { Command } from './command.js';

/** Below this, relative to the largest entry, a lack of symmetry is put down to rounding. */
const SYMMETRY_TOLERANCE = 1e-14;

const LABEL_WIDTH = 12;

type Lines = Record<string, string | false>;

const inRows = ({ count: rows, first }: Tally): string =>
  rows === 1 ? `row ${first}` : `${count(rows)} rows, the first being row ${first}`;
const span = (least: number, most: number): string =>
  least === most ? formatGeneral(most) : `${formatGeneral(least)} to ${formatGeneral(most)}`;

function symmetryOf(A: Mat, largest: number): string {
  const { difference, conjugateDifference, sum, unmatched } = symmetryFacts(A);
  const gap = `max |A - A^T| is ${formatGeneral(difference / largest, 2)} of the largest entry`;
  if (A.scalar === 'complex' && conjugateDifference <= SYMMETRY_TOLERANCE * largest)
    return conjugateDifference === 0 ? 'Hermitian' : 'Hermitian but for rounding';
  if (difference === 0) return A.scalar === 'real' ? 'symmetric' : 'symmetric, and not Hermitian';
  if (difference <= SYMMETRY_TOLERANCE * largest) return `symmetric but for rounding: ${gap}`;
  if (sum === 0) return 'skew-symmetric';
  const pattern =
    unmatched === 0 ? 'the pattern is symmetric' : `no mirror image for ${count(unmatched)} of the entries`;
  return `not symmetric: ${gap}; ${pattern}`;
}

function diagonalOf({ missingDiagonal, zeroDiagonal, negativeDiagonal, complexDiagonal }: RowFacts): string {
  const faults = Object.entries({
    missing: missingDiagonal,
    zero: zeroDiagonal,
    negative: negativeDiagonal,
    'not real': complexDiagonal,
  })
    .filter(([, tally]) => tally.count > 0)
    .map(([fault, tally]) => `${fault} in ${inRows(tally)}`);
  return faults.join('; ') || 'positive, with none missing';
}

function dominanceOf({ notDominant, strictlyDominant }: RowFacts, rowCount: number): string {
  if (notDominant.count > 0) return `not diagonally dominant: it fails in ${inRows(notDominant)}`;
  if (strictlyDominant.count === rowCount) return 'strictly diagonally dominant';
  return `weakly diagonally dominant, and strictly in ${counted(strictlyDominant.count, 'row')}`;
}

function matrixLines(A: Mat, name: string): Lines {
  const facts = rowFacts(A);
  const { storedZeros, largest, empty } = facts;
  const [hasRows, isSquare] = [A.rowCount > 0, A.rowCount > 0 && A.rowCount === A.columnCount];
  const zeros =
    storedZeros > 0 ? `, of which ${count(storedZeros)} ${storedZeros === 1 ? 'is' : 'are'} zero` : '';
  return {
    matrix: `${name}${sizeOf(A)}${zeros}`,
    rows:
      hasRows &&
      `${span(facts.fewestEntries, facts.mostEntries)} entries each${empty.count > 0 ? `; none in ${inRows(empty)}` : ''}`,
    bandwidth:
      hasRows && `${count(facts.lowerBandwidth)} below the diagonal, ${count(facts.upperBandwidth)} above`,
    magnitudes: largest > 0 && span(facts.smallest, largest),
    symmetry: isSquare && symmetryOf(A, largest),
    diagonal: isSquare && diagonalOf(facts),
    dominance: isSquare && dominanceOf(facts, A.rowCount),
  };
}

function vectorLines(x: Vec, name: string): Lines {
  const isReal = x.scalar === 'real';
  const values = isReal ? x : x.complex.moduli();
  return {
    vector: `${name}length ${count(x.size)}${isReal ? '' : ', complex'}`,
    [isReal ? 'values' : 'moduli']: x.size > 0 && span(values.min().value, values.max().value),
    '2-norm': String(x.norm()),
  };
}

function describeFiles(context: Context): void {
  const files = context.options.positionals;
  if (files.length === 0 && !context.options.getBoolean('help'))
    throw new ResolventError('INVALID_ARGUMENT', 'Name a file, before any options: resolvent info A.mtx');
  const show = (lines: Lines): void => {
    for (const [label, text] of Object.entries(lines))
      if (text)
        context.print(label.padEnd(LABEL_WIDTH) + text.replaceAll('\n', `\n${' '.repeat(LABEL_WIDTH)}`));
  };
  for (const [k, file] of files.entries()) {
    using viewer = context.createViewer({ file, mode: 'read' });
    if (k > 0) context.print('');
    show({ file: `${file} (${viewer.type})` });
    if (viewer.peek()?.kind === 'mesh') {
      context.print('');
      show(meshLines(viewer.readMesh()));
      continue;
    }
    for (const object of objectsIn(viewer)) {
      const name = object.name === undefined ? '' : `${harmless(object.name)}: `;
      context.print('');
      show(object instanceof Mat ? matrixLines(object, name) : vectorLines(object, name));
    }
  }
}

export const info: Command = {
  name: 'info',
  summary: 'Describe the matrices, vectors and meshes in files',
  usage: () => `Usage: resolvent info FILE...

For each matrix: its size, entries, bandwidth, symmetry, missing or zero diagonal entries, and
diagonal dominance by rows. For each vector: its length, range and norm. Rows count from 0.
For a mesh: its cells, vertices, bounds and labels.
FILE#NAME, or FILE#2, takes one object of several.`,

  run: (argv) => withContext({ argv }, describeFiles),
};
