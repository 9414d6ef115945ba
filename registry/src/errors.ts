/**
 * The codes of our own errors. `_UNAVAILABLE` says that something is not installed or cannot start, and `_FAILED` that it
 * was tried and went wrong.
 */
export type ErrorCode =
  // What was passed
  | 'INVALID_ARGUMENT'
  | 'INDEX_OUT_OF_RANGE'
  | 'SIZE_MISMATCH'
  | 'SCALAR_MISMATCH'
  | 'NEW_ENTRY'
  | 'NOT_SYMMETRIC'
  // Options and settings
  | 'INVALID_OPTION'
  | 'UNKNOWN_SETTING'
  | 'UNKNOWN_KIND'
  | 'UNKNOWN_TYPE'
  | 'MISSING_CAPABILITY'
  | 'UNSUPPORTED'
  // The order of calls
  | 'WRONG_STATE'
  | 'NOT_ASSEMBLED'
  | 'MIXED_INSERT_MODES'
  | 'DISPOSED'
  // Solves
  | 'NOT_CONVERGED'
  | 'PC_FAILED'
  | 'FLOATING_POINT'
  // Plugins
  | 'INVALID_PLUGIN'
  | 'DUPLICATE_NAME'
  | 'PLUGIN_LOAD_FAILED'
  | 'PLUGIN_API_MISMATCH'
  | 'SECOND_CORE'
  // Files
  | 'FILE_ACCESS'
  | 'FILE_FORMAT'
  // Ranks and threads
  | 'MPI_UNAVAILABLE'
  | 'MPI_FAILED'
  | 'FAILED_ON_ANOTHER_RANK'
  | 'COLLECTIVE_MISMATCH'
  | 'DEADLOCK'
  | 'WORKER_FAILED'
  // Native code
  | 'OUT_OF_MEMORY'
  | 'LIBRARY_UNAVAILABLE'
  | 'LIBRARY_LOAD_FAILED'
  | 'LIBRARY_FAILED'
  | 'NATIVE_FAILED'
  // Octave and MATLAB
  | 'ENGINE_UNAVAILABLE'
  | 'ENGINE_FAILED'
  | 'ENGINE_TIMEOUT'
  | 'ENGINE_ENDED'
  // A plugin may add others.
  | (string & {});

/** Programs should test `code`, which is stable. The message is for people. */
export class ResolventError extends Error {
  override name = 'ResolventError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** The `code` of any thrown value. Errors from native code and from Node have one too. */
export function codeOf(error: unknown): ErrorCode | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export const excerpt = (text: string, length = 60): string =>
  (text.length > length ? `${text.slice(0, length - 3)}...` : text).replace(/\p{C}/gu, '?');

/** @experimental Text from a file, in quotes, and made short and harmless for a message. */
export const quoted = (text: string): string => `"${excerpt(text)}"`;

/** A value as an error message shows it. */
export function showValue(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value))
    return value.length <= 8 ? `[${value.map(showValue).join(', ')}]` : 'a long array';
  if (typeof value !== 'object' || value === null) return String(value);
  const className = value.constructor?.name;
  return className && className !== 'Object' ? `an object of class ${className}` : 'an object';
}
