import { declareOptions, defineViewer, type Settings, type Viewer, type ViewerMethod } from '@resolvent/core';
import { reading, recognizing, warningOf, writing } from '../file-viewer.js';
import { readOptions } from '../input/loader.js';
import { denseLines, localRowsInFull, valueLines } from '../output/pieces.js';
import { isText, readColumns } from './columns-reader.js';

const options = declareOptions({
  ...readOptions,
  decimalMark: {
    type: 'choice',
    choices: ['point', 'comma'],
    flag: 'viewer_decimal_mark',
    help: 'What parts a number from its fraction, where the file does not show it',
  },
});

const tableViewer =
  (separator: string) =>
  (viewer: Viewer, settings: Settings<typeof options>): ViewerMethod =>
    viewer.mode === 'read'
      ? reading(viewer, settings, (source, execution) =>
          readColumns(source, execution, warningOf(viewer), settings.decimalMark),
        )
      : writing(viewer, 'text', (output) => ({
          print: (text) => output.once(text),
          writeVec: (vec) => output.inTurn(valueLines(vec.array)),
          writeMat: (mat) => output.inTurn(denseLines(localRowsInFull(mat), separator)),
        }));

export const columns = defineViewer({
  name: 'columns',
  summary: 'Plain numbers: a vector down one column, a matrix in full',
  extensions: { '.txt': 'default', '.tsv': 'default' },
  holdsOne: true,
  options,
  recognizes: recognizing(isText),
  create: tableViewer('\t'),
});

export const csv = defineViewer({
  name: 'csv',
  summary: 'The same as columns, written with commas',
  extensions: { '.csv': 'default' },
  holdsOne: true,
  options,
  create: tableViewer(','),
});
