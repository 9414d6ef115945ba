import { ResolventError } from '@resolvent/core';
import type { Answer } from './connection.js';

const CHARACTERS_SHOWN = 500;

/** What is thrown when code fails in an engine, or the engine itself does. */
export interface EngineError extends ResolventError {
  /** What the call had printed. */
  readonly output: string;
  /** The engine's name for the error, such as `Octave:undefined-function`. It may be empty. */
  readonly identifier: string;
}

/** @internal An engine that has ended can explain itself only by its last output, so the message shows that. */
export function failure(code: string, message: string, { output, ending, error }: Answer): EngineError {
  const last = ending === undefined ? '' : output.trim().slice(-CHARACTERS_SHOWN);
  return Object.assign(new ResolventError(code, last ? `${message} Its last output:\n${last}` : message), {
    output,
    identifier: error?.identifier ?? '',
  });
}
