import { quoted, ResolventError, showValue } from '@resolvent/registry';
import type { Comm } from './comm/comm.js';

/** Real nests are a few solvers deep. One without end would overflow the stack. */
const DEEPEST_SOLVER = 50;

/** `depth` counts the solvers around one that is being made. */
export function assertDepth(depth: number, prefix: string): void {
  if (depth > DEEPEST_SOLVER)
    invalidOption(
      `Solvers are nested deeper than the limit of ${DEEPEST_SOLVER}, at the prefix ${quoted(prefix)}.`,
    );
}

/** Keeps `undefined` or a string from turning into NaN far from its cause. */
export function assertNumber(value: unknown, what: string): asserts value is number {
  if (typeof value !== 'number')
    throw new ResolventError('INVALID_ARGUMENT', `${what} must be a number, not ${showValue(value)}.`);
}

/** Throws unless `values` is an array or a typed array of numbers, of the length given if one is. */
export function assertNumbers(
  values: unknown,
  what: string,
  length?: number,
): asserts values is ArrayLike<number> {
  // Small enough to be inlined, since insertion calls it for every row.
  const isTyped = values instanceof Float64Array || values instanceof Int32Array;
  if (!isTyped || (length !== undefined && values.length !== length)) assertAnyNumbers(values, what, length);
}

function assertAnyNumbers(values: unknown, what: string, length: number | undefined): void {
  const isList = Array.isArray(values) || (ArrayBuffer.isView(values) && 'length' in values);
  if (!isList)
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `${what} must be an array of numbers, not ${showValue(values)}.`,
    );
  const list = values as ArrayLike<unknown>;
  if (length !== undefined && list.length !== length) {
    throw new ResolventError('SIZE_MISMATCH', `${what} must have length ${length}, not ${list.length}.`);
  }
  // One entry speaks for a whole typed array.
  const toCheck = Array.isArray(list) ? list.length : Math.min(list.length, 1);
  for (let i = 0; i < toCheck; i++) {
    if (typeof list[i] !== 'number') assertNumber(list[i], `${what}: entry ${i}`);
  }
}

/** Throws unless `values` is an array or a typed array of whole numbers. */
export function assertWholeNumbers(values: unknown, what: string): asserts values is ArrayLike<number> {
  assertNumbers(values, what);
  for (let i = 0; i < values.length; i++) {
    if (!Number.isSafeInteger(values[i]))
      throw new ResolventError(
        'INVALID_ARGUMENT',
        `${what}: entry ${i} must be a whole number, not ${values[i]}.`,
      );
  }
}

export function invalid(message: string): never {
  throw new ResolventError('INVALID_ARGUMENT', message);
}

export function invalidOption(message: string): never {
  throw new ResolventError('INVALID_OPTION', message);
}

export function unsupported(message: string): never {
  throw new ResolventError('UNSUPPORTED', message);
}

export function assertCallback(callback: unknown, name: string, isRequired = false): void {
  if (typeof callback !== 'function' && (isRequired || callback !== undefined))
    invalid(`"${name}" must be a function, not ${showValue(callback)}.`);
}

/** `noun` names what the solver was given: "vector". */
export function assertSameRanks(solver: Comm, given: Comm, noun: string): void {
  if (given.size === solver.size) return;
  throw new ResolventError(
    'SIZE_MISMATCH',
    `A solver on ${solver.size} ranks cannot take a ${noun} on ${given.size}. Give both the same comm.`,
  );
}
