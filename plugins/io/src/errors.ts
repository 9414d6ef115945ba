import { ResolventError } from '@resolvent/core';

/** Names that come from a file may hold anything, and must not steer a terminal. */
const printable = (text: string): string => text.replace(/\p{Cc}/gu, '?');

/** `where` names the file, and the line or the variable in it. */
export const malformed = (where: string, cause: string): ResolventError =>
  new ResolventError('FILE_FORMAT', printable(`${where}: ${cause}`));

export const unsupported = (where: string, cause: string): ResolventError =>
  new ResolventError('UNSUPPORTED', printable(`${where}: ${cause}`));

export const complexValues = (where: string): ResolventError =>
  unsupported(where, 'the values are complex, and only real ones can be read from this format.');

/** Runs calls to the file system, and names the file and the cause if one fails. */
export function accessing<Value>(action: 'read' | 'write', file: string, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    const { errno, message } = error as NodeJS.ErrnoException;
    if (error instanceof ResolventError) throw error;
    const cause =
      process
        .getBuiltinModule('node:util')
        .getSystemErrorMap()
        .get(errno ?? 0)?.[1] ?? message;
    throw new ResolventError('FILE_ACCESS', `Cannot ${action} ${file}: ${cause}.`, { cause: error });
  }
}
