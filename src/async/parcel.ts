// Takes a task out of its caller's hands, with at most one copy of each array.
import { messageOf, ResolventError } from '@resolvent/core';
import type { MatrixArrays } from '../solve.js';
import type { Task } from './messages.js';

const MATRIX_KEYS = ['rowPointers', 'rows', 'columns', 'values', 'columnCount', 'scalar'];

export interface Parcel {
  readonly task: Task;
  /** They are the task's alone, and can move to a worker. */
  readonly buffers: ArrayBuffer[];
}

function assertPlainData(value: unknown, path: string): void {
  if (Object(value) !== value || ArrayBuffer.isView(value)) return;
  const prototype = Object.getPrototypeOf(value);
  if (!Array.isArray(value) && prototype !== null && Object.getPrototypeOf(prototype) !== null) {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `solveAsync cannot send the setting "${path}" to another thread, since it is not plain data. ` +
        'Use "onProgress" for a monitor, and put other code in a plugin that "plugins" names.',
    );
  }
  for (const [key, part] of Object.entries(value as object))
    assertPlainData(part, path ? `${path}.${key}` : key);
}

/** What is not an array of numbers is left as it is, for the solver to refuse. */
function sendable<Value>(value: Value, mayMove: boolean, buffers: Set<ArrayBuffer>): Value {
  let array: ArrayBufferView;
  if (Array.isArray(value) && value.findIndex((entry) => typeof entry !== 'number') < 0) {
    array = new Float64Array(value);
  } else if (ArrayBuffer.isView(value) && 'length' in value) {
    if (value.buffer instanceof SharedArrayBuffer) return value;
    // The rest of a larger buffer is not ours to take. A Buffer's own `slice` would not copy.
    const moves = mayMove && value.byteLength === value.buffer.byteLength;
    array = moves ? value : Uint8Array.prototype.slice.call(value);
  } else {
    return value;
  }
  buffers.add(array.buffer as ArrayBuffer);
  return array as Value;
}

export function parcelOf(given: Task, mayMove: boolean): Parcel {
  assertPlainData(given.solver, '');
  try {
    const buffers = new Set<ArrayBuffer>();
    const send = <Value>(value: Value): Value => sendable(value, mayMove, buffers);
    const entries = MATRIX_KEYS.filter((key) => key in given.matrix).map((key) => [
      key,
      send(Reflect.get(given.matrix, key)),
    ]);
    const matrix: MatrixArrays = Object.fromEntries(entries);
    const task = { ...given, matrix, rhs: send(given.rhs), guess: send(given.guess) };
    // Now, so that nothing depends on how long the task waits for a worker.
    return structuredClone({ task, buffers: [...buffers] }, { transfer: [...buffers] });
  } catch (cause) {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `solveAsync cannot send the system to another thread: ${messageOf(cause)}`,
      { cause },
    );
  }
}
