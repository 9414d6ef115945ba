// A message between threads drops an error's class and fields, so errors travel as records.
import { ConvergenceError, ResolventError } from '@resolvent/core';

/** Each comes before its base. An error of a plugin's own class arrives as the nearest, with its own name. */
const CLASSES = [ConvergenceError, ResolventError, TypeError, RangeError, SyntaxError, ReferenceError, Error];

/** Causes may form a ring. */
const MOST_CAUSES = 8;

export type ErrorRecord =
  | { readonly thrown: unknown }
  | { readonly classIndex: number; readonly fields: PropertyDescriptorMap; readonly cause?: ErrorRecord };

function portable(value: unknown): unknown {
  try {
    return structuredClone(value);
  } catch {
    return String(value);
  }
}

export function recordOf(error: unknown, depth = 0): ErrorRecord {
  if (!(error instanceof Error)) return { thrown: portable(error) };
  const keys = new Set(['name', 'message', 'stack', ...Object.keys(error)]);
  keys.delete('cause');
  const describe = (key: string): PropertyDescriptor => ({
    value: portable(Reflect.get(error, key)),
    enumerable: Object.prototype.propertyIsEnumerable.call(error, key),
    writable: true,
    configurable: true,
  });
  return {
    classIndex: CLASSES.findIndex((Class) => error instanceof Class),
    fields: Object.fromEntries([...keys].map((key) => [key, describe(key)])),
    cause: 'cause' in error && depth < MOST_CAUSES ? recordOf(error.cause, depth + 1) : undefined,
  };
}

export function errorOf(record: ErrorRecord): unknown {
  if ('thrown' in record) return record.thrown;
  const { classIndex, fields, cause } = record;
  const error = Reflect.construct(Error, ['', cause && { cause: errorOf(cause) }], CLASSES[classIndex]);
  return Object.defineProperties(error, fields);
}
