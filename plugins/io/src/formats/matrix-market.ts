import { defineViewer } from '@resolvent/core';
import { reading, recognizing, warningOf, writing } from '../file-viewer.js';
import { readOptions } from '../input/loader.js';
import { isMatrixMarket, readMatrixMarket } from './matrix-market-reader.js';
import { matrixMarketWriter } from './matrix-market-writer.js';

export const matrixMarket = defineViewer({
  name: 'matrixmarket',
  summary: 'Matrix Market text files',
  extensions: { '.mtx': 'default', '.mm': 'default' },
  holdsOne: true,
  options: readOptions,
  recognizes: recognizing(isMatrixMarket),
  create: (viewer, settings) =>
    viewer.mode === 'read'
      ? reading(viewer, settings, (source, execution) =>
          readMatrixMarket(source, execution, warningOf(viewer)),
        )
      : writing(viewer, 'text', matrixMarketWriter),
});
