import { declareOptions, defineViewer, type Settings, type Viewer } from '@resolvent/core';
import { reading, recognizing, writing, type Reader, type Writer } from '../file-viewer.js';
import { readOptions } from '../input/loader.js';
import { encodeNumbers, type NumberType } from '../numbers.js';
import type { Output } from '../output/output.js';
import { binaryPieces, densePieces, localRows, localRowsInFull } from '../output/pieces.js';
import { InfoWriter, readInfo } from './binary-info.js';
import { DENSE_MARK, isBinary, MAT_CLASS, readBinary, VEC_CLASS } from './binary-reader.js';

const options = declareOptions({
  ...readOptions,
  wideIntegers: {
    type: 'boolean',
    default: false,
    help: 'Write integers of 64 bits, even where 32 would do, for a PETSc that was built with them',
  },
  skipInfo: { type: 'boolean', default: false, help: 'Neither read nor write FILE.info' },
});

function binaryWriter(output: Output, viewer: Viewer, settings: Settings<typeof options>): Writer {
  const info = settings.skipInfo ? undefined : new InfoWriter(viewer);
  const writeHeader = (...numbers: number[]): NumberType => {
    const integer = settings.wideIntegers || Math.max(...numbers) >= 2 ** 31 ? '>i8' : '>i4';
    output.once(encodeNumbers(numbers, integer));
    return integer;
  };
  return {
    writeVec(vec) {
      writeHeader(VEC_CLASS, vec.size);
      output.inTurn(binaryPieces(vec.array, '>f8'));
      info?.note(vec, vec.layout.blockSize);
    },
    writeMat(mat) {
      if (viewer.format === 'native' && mat.type === 'dense') {
        writeHeader(MAT_CLASS, mat.rowCount, mat.columnCount, DENSE_MARK);
        output.inTurn(densePieces(localRowsInFull(mat), '>f8'));
      } else {
        const { rowPointers, columns, values, entryCount } = localRows(mat);
        const integer = writeHeader(MAT_CLASS, mat.rowCount, mat.columnCount, entryCount);
        const lengths = rowPointers.subarray(1).map((end, row) => end - rowPointers[row]);
        output.inTurn(binaryPieces(lengths, integer));
        output.inTurn(binaryPieces(columns, integer));
        output.inTurn(binaryPieces(values, '>f8'));
      }
      info?.note(mat, mat.rowLayout.blockSize);
    },
    committed: () => output.isFile && info?.commit(),
  };
}

const withInfo = (viewer: Viewer): Reader =>
  function* (source) {
    const preferences = readInfo(source.where, viewer);
    for (const array of readBinary(source)) yield { ...array, preferred: preferences[array.kind ?? 'mat'] };
  };

export const binary = defineViewer({
  name: 'binary',
  summary: "PETSc's binary format",
  formats: ['default', 'native', 'binary_matlab'],
  extensions: { '.bin': 'default', '.petsc': 'default' },
  options,
  recognizes: recognizing(isBinary),
  create: (viewer, settings) =>
    viewer.mode === 'read'
      ? reading(viewer, settings, settings.skipInfo ? readBinary : withInfo(viewer))
      : writing(viewer, 'binary', (output) => binaryWriter(output, viewer, settings)),
});
