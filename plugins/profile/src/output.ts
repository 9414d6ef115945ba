import { closeSync, openSync, writeFileSync } from 'node:fs';
import { writingTo, type Context } from '@resolvent/core';

/** A user's name, as it may stand in a line of a report. */
export const oneLine = (text: string): string => String(text).replace(/\p{Cc}/gu, ' ');

/** Text that reaches the system at once, and so survives a crash or a kill. */
export interface Journal extends Disposable {
  write(text: string): void;
}

/** Not collective. */
export function openFile(file: string, mode: 'w' | 'a'): Journal {
  let descriptor: number | undefined = writingTo(file, () => openSync(file, mode));
  return {
    write: (text) => writingTo(file, () => descriptor !== undefined && writeFileSync(descriptor, text)),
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
