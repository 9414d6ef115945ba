import {
  declareOptions,
  type Execution,
  type Mat,
  type Vec,
  type Viewer,
  type ViewerMethod,
  type ViewerType,
} from '@resolvent/core';
import { Catalogue } from './input/catalogue.js';
import { InputFiles, type InputFile } from './input/files.js';
import { Loader, type ReadSettings } from './input/loader.js';
import type { Source } from './input/source.js';
import type { StoredArray } from './input/stored.js';
import { Output } from './output/output.js';
import { openSink, type Sink } from './output/sink.js';

/** Lists the arrays in a file. It runs on one rank, and knows nothing of the others. */
export type Reader = (source: Source, execution: Execution) => IterableIterator<StoredArray>;

/** Writes objects in one format. It runs on all ranks, and may remember what it has written. */
export interface Writer {
  print?(text: string): void;
  writeVec(vec: Vec): void;
  writeMat(mat: Mat): void;
  /** Adds what must end the file. More objects may follow. Not collective. */
  finish?(): void;
  /** Follows a commit that succeeded. Not collective. */
  committed?(): void;
}

export const compressOption = declareOptions({
  compress: {
    type: 'boolean',
    default: false,
    flag: 'viewer_compress',
    help: 'Compress each array that is written',
  },
});

export const recognizing =
  (test: (source: Source) => boolean | 'perhaps'): ViewerType['recognizes'] =>
  (file, context) =>
    context.service<InputFiles>(InputFiles.service).inspect(file, test);

/** Warns from the one rank that reads. */
export const warningOf =
  ({ context }: Viewer) =>
  (text: string): void =>
    context.warn(text, context.self);

/** Collective. Only rank 0 gets the file. */
export const openInput = ({ context, comm, file = '' }: Viewer, allowHuge: boolean): InputFile | undefined =>
  comm.agree(() =>
    comm.rank === 0 ? context.service<InputFiles>(InputFiles.service).open(file, allowHuge) : undefined,
  );

export function reading(viewer: Viewer, settings: ReadSettings, read: Reader): ViewerMethod {
  const source = openInput(viewer, settings.allowHuge);
  const catalogue = source && new Catalogue(source, () => read(source, viewer.context.execution));
  const loader = new Loader(viewer, settings, catalogue);
  return {
    peek: () => loader.peek(),
    readMat: (given) => loader.readMat(given),
    readVec: (given) => loader.readVec(given),
    dispose: () => source?.[Symbol.dispose](),
  };
}

/** `to` is the sink, or says what kind of content goes to the viewer's file. Text can go to standard output. */
export function writing(
  viewer: Viewer,
  to: 'text' | 'binary' | Sink,
  makeWriter: (output: Output) => Writer,
): ViewerMethod {
  const output = new Output(viewer.comm, () =>
    typeof to === 'string' ? openSink(viewer, to === 'text') : to,
  );
  const writer = makeWriter(output);
  let state: 'untouched' | 'written' | 'committed' | 'discarded' = 'untouched';
  const write = (work: () => void): void => {
    state = 'written';
    work();
    output.check();
  };
  const commit = (): void => {
    state = 'committed';
    writer.finish?.();
    output.commit(() => writer.committed?.());
  };
  return {
    print: writer.print && ((text) => write(() => writer.print?.(text))),
    writeVec: (vec) =>
      write(() => {
        // Only the ranks with entries pending would find that the vector is not assembled.
        vec.comm.agree(() => vec.array);
        writer.writeVec(vec);
      }),
    writeMat: (mat) => write(() => writer.writeMat(mat)),
    flush() {
      if (state !== 'committed') commit();
      output.check();
    },
    discard: () => void (state = 'discarded'),
    dispose() {
      if (state === 'written') commit();
      output.close({ quietly: state === 'discarded' });
    },
  };
}
