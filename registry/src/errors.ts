/** The codes of our own errors. A plugin may add others. */
export type ErrorCode =
  | 'INVALID_ARGUMENT'
  | 'INDEX_OUT_OF_RANGE'
  | 'SIZE_MISMATCH'
  | 'SCALAR_MISMATCH'
  | 'INVALID_OPTION'
  | 'UNKNOWN_SETTING'
  | 'UNKNOWN_KIND'
  | 'UNKNOWN_TYPE'
  | 'DUPLICATE_NAME'
  | 'INVALID_PLUGIN'
  | 'PLUGIN_LOAD_FAILED'
  | 'PLUGIN_API_MISMATCH'
  | 'SECOND_CORE'
  | 'MISSING_CAPABILITY'
  | 'UNSUPPORTED'
  | 'WRONG_STATE'
  | 'NOT_ASSEMBLED'
  | 'MIXED_INSERT_MODES'
  | 'DISPOSED'
  | 'NOT_CONVERGED'
  | 'PC_FAILED'
  | 'FILE_ACCESS'
  | 'FILE_FORMAT'
  | 'MPI_UNAVAILABLE'
  | 'MPI_FAILURE'
  | 'OUT_OF_MEMORY'
  | 'NATIVE_FAILURE'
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
