import {
  defineViewer,
  formatDescription,
  formatGeneral,
  ResolventError,
  unsupported,
  widthOf,
  type Mat,
  type Vec,
  type Viewer,
} from '@resolvent/core';
import { writing, type Writer } from '../file-viewer.js';
import type { Output } from '../output/output.js';
import { denseLines, localRows, localRowsInFull, valueLines, type LocalRows } from '../output/pieces.js';
import { textSink } from '../output/sink.js';
import { BATCH_LENGTH } from '../system.js';
import { matlabScriptWriter } from './ascii-matlab.js';
import { matrixMarketWriter } from './matrix-market-writer.js';

const formats = [
  'default',
  'ascii_info',
  'ascii_info_detail',
  'ascii_dense',
  'ascii_impl',
  'ascii_index',
  'ascii_common',
  'ascii_matlab',
  'ascii_matrixmarket',
  'load_balance',
];

const exactly = (value: number): string => (Object.is(value, -0) ? '-0' : String(value));

/** Entry k of real or complex values: "1.5", or "1.5 - 2i". */
function shown(values: Float64Array, width: number, k: number): string {
  if (width === 1) return exactly(values[k]);
  const imaginary = values[2 * k + 1];
  return `${exactly(values[2 * k])} ${imaginary < 0 ? '-' : '+'} ${Math.abs(imaginary)}i`;
}

/** Joins `count` lines into pieces of moderate length. */
function* lines(count: number, lineOf: (k: number) => string): Generator<string> {
  let piece = '';
  for (let k = 0; k < count; k++) {
    piece += `${lineOf(k)}\n`;
    if (piece.length < BATCH_LENGTH) continue;
    yield piece;
    piece = '';
  }
  yield piece;
}

/** "row 3: (0, 1.5)  (3, 2)", with the entries to which `label` gives a column. */
function rowLines(
  { rowPointers, columns, values, width, firstRow }: LocalRows,
  label: (column: number, isZero: boolean) => number | string | undefined,
): Iterable<string> {
  return lines(rowPointers.length - 1, (row) => {
    const entries: string[] = [];
    for (let k = rowPointers[row]; k < rowPointers[row + 1]; k++) {
      const column = label(columns[k], values[width * k] === 0 && values[width * (k + 1) - 1] === 0);
      if (column !== undefined) entries.push(`(${column}, ${shown(values, width, k)})`);
    }
    return `row ${firstRow + row}: ${entries.join('  ')}`.trimEnd();
  });
}

/** What this rank holds of an object. */
function sharesOf(object: Mat | Vec): Record<string, number> {
  if ('layout' in object) return { entries: object.localSize };
  const rows = object.rowLayout.localSize;
  return object.has('getRows') ? { rows, entries: localRows(object).columns.length } : { rows };
}

function shareLine(object: Mat | Vec): string {
  const shares = Object.entries(sharesOf(object)).map(([what, count]) => `${what}=${count}`);
  return `  [${object.comm.rank}] start=${object.ownership.start}, ${shares.join(', ')}\n`;
}

function balanceLines(object: Mat | Vec): string[] {
  const { comm } = object;
  return Object.entries(sharesOf(object)).map(([what, count]) => {
    const [least, mean, most] = [comm.min(count), comm.sum(count) / comm.size, comm.max(count)];
    return `  load balance of ${what}: min ${least}  avg ${formatGeneral(mean, 10)}  max ${most}\n`;
  });
}

/** Each rank's share as that rank holds it: numbered from 0, with the columns of other ranks marked. */
function* storedMat(mat: Mat, share: string, rows: LocalRows): Generator<string> {
  const { columnLayout } = mat;
  yield share;
  // The first two details, the type and the shape, are the same on all ranks.
  yield* mat
    .describe()
    .details.slice(2)
    .map((line) => `  [${mat.comm.rank}] ${line}\n`);
  yield* rowLines({ ...rows, firstRow: 0 }, (column) =>
    columnLayout.owns(column) ? column - columnLayout.start : `ghost ${column}`,
  );
}

function vecEntries(vec: Vec, format: string): Iterable<Uint8Array | string> {
  const { array, ownership, localSize, scalar } = vec;
  const entry = (k: number): string => shown(array, widthOf(scalar), k);
  if (format === 'ascii_index') return lines(localSize, (k) => `${ownership.start + k}: ${entry(k)}`);
  if (format !== 'ascii_impl') return scalar === 'real' ? valueLines(array) : lines(localSize, entry);
  return lines(localSize + 1, (k) => (k === 0 ? shareLine(vec).trimEnd() : `${k - 1}: ${entry(k - 1)}`));
}

function matEntries(mat: Mat, format: string): Iterable<Uint8Array | string> {
  // An operator that stores no entries has only its description to show.
  if (!mat.has('getRows')) return [];
  if (format === 'ascii_dense') return denseLines(localRowsInFull(mat), ' ');
  if (format === 'ascii_impl') return storedMat(mat, shareLine(mat), localRows(mat));
  return rowLines(localRows(mat), (column, isZero) =>
    format === 'ascii_common' && isZero ? undefined : column,
  );
}

function asciiWriter(output: Output, viewer: Viewer): Writer {
  const forPrograms: Partial<Record<string, Writer>> = {
    ascii_matlab: matlabScriptWriter(output),
    ascii_matrixmarket: matrixMarketWriter(output),
  };
  const show = (object: Mat | Vec, entries: () => Iterable<Uint8Array | string>): void => {
    const { format } = viewer;
    const body = (): Iterable<Uint8Array | string> => {
      if (format === 'ascii_info') return [];
      if (format === 'ascii_info_detail') return [shareLine(object)];
      if (format !== 'load_balance') return entries();
      const balance = balanceLines(object);
      return object.comm.rank === 0 ? balance : [];
    };
    const pieces = body();
    output.once(`${formatDescription(object.describe())}\n`);
    output.inTurn(pieces);
  };
  return {
    print: (text) => output.once(text),
    writeVec(vec) {
      const writer = forPrograms[viewer.format];
      if (writer) writer.writeVec(vec);
      else show(vec, () => vecEntries(vec, viewer.format));
    },
    writeMat(mat) {
      const writer = forPrograms[viewer.format];
      if (writer) writer.writeMat(mat);
      else show(mat, () => matEntries(mat, viewer.format));
    },
  };
}

/** Text under such a name would be found out only when another program fails to read it. */
function assertPlainEnding({ file = '' }: Viewer): void {
  const ending = /\.(h5|hdf5|vtk|pvts|pvtr)(?=(\.gz)?$)/i.exec(file)?.[0];
  if (ending)
    unsupported(
      `${file}: ${ending} files cannot be written. Use .npz, .mat or .bin for arrays, .vts for a grid, or .vtu for a mesh.`,
    );
}

function assertWriting({ type, mode }: Viewer): void {
  if (mode === 'read')
    throw new ResolventError(
      'UNSUPPORTED',
      `A viewer of type ${type} cannot read. Leave out the type: the content tells it.`,
    );
}

export const ascii = defineViewer({
  name: 'ascii',
  summary: 'Text for people, or a script for MATLAB',
  formats,
  extensions: { '.m': 'ascii_matlab' },
  create(viewer) {
    assertWriting(viewer);
    assertPlainEnding(viewer);
    return writing(viewer, 'text', (output) => asciiWriter(output, viewer));
  },
});

export const string = defineViewer({
  name: 'string',
  summary: 'The text of ascii, kept in memory',
  formats,
  create(viewer) {
    assertWriting(viewer);
    if (viewer.file !== undefined)
      throw new ResolventError('INVALID_ARGUMENT', 'A viewer of type string takes no file.');
    let text = '';
    const sink = textSink((more) => (text += more));
    return { ...writing(viewer, sink, (output) => asciiWriter(output, viewer)), text: () => text };
  },
});
