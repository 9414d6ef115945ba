import { accessSync, closeSync, constants, existsSync, openSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { ResolventError, viewerKind, type Context } from '@resolvent/core';

/** A user's name, as it may stand in a line of a report. */
export const oneLine = (text: string): string => String(text).replace(/\p{Cc}/gu, ' ');

function writing<Value>(file: string, work: () => Value): Value {
  try {
    return work();
  } catch (cause) {
    throw new ResolventError('FILE_ACCESS', `Cannot write ${file}: ${(cause as Error).message}`, { cause });
  }
}

/** Collective. Finds out before the run that rank 0 could not write its report. It leaves nothing on the disk. */
export function assertWritable(context: Context, file: string | undefined): void {
  const { comm, registry } = context;
  comm.agree(() => {
    if (file === undefined || comm.rank !== 0) return;
    writing(file, () => {
      if (!existsSync(file)) return accessSync(`${dirname(file)}/`, constants.W_OK);
      if (statSync(file).isDirectory()) throw new Error('it is a folder');
      // In `solve -log_timeline A.mtx` the option takes the matrix for its value.
      const isData =
        statSync(file).isFile() &&
        registry.types(viewerKind).some((type) => type.recognizes?.(file, context) === true);
      if (isData) throw new Error('it holds a matrix, a vector or a mesh');
      return accessSync(file, constants.W_OK);
    });
  });
}

/** Text that reaches the system at once, and so survives a crash or a kill. */
export interface Journal extends Disposable {
  write(text: string): void;
}

/** Not collective. */
export function openFile(file: string, mode: 'w' | 'a'): Journal {
  let descriptor: number | undefined = writing(file, () => openSync(file, mode));
  return {
    write: (text) => writing(file, () => descriptor !== undefined && writeFileSync(descriptor, text)),
    [Symbol.dispose]() {
      if (descriptor !== undefined) closeSync(descriptor);
      descriptor = undefined;
    },
  };
}

/** Collective. Gives each rank a way to write lines by itself: to FILE.RANK, or with no file to standard output. */
export function openForEachRank(context: Context, file: string): Journal {
  const { comm, self } = context;
  if (file !== '') return comm.agree(() => context.own(openFile(`${file}.${comm.rank}`, 'w')));
  return { write: (text) => context.print(text.trimEnd(), self), [Symbol.dispose]() {} };
}
