import type { MessagePort } from 'node:worker_threads';

/** What the thread that minds an engine starts with. Starting is its first request. */
export interface Launch {
  readonly command: readonly string[];
  readonly env: NodeJS.ProcessEnv;
  readonly folder: string;
  readonly seconds: number;
  readonly port: MessagePort;
  /** Set to 1 when a reply is on the port. */
  readonly replied: Int32Array;
}

/** The letters that resolventServe.m knows. */
export const VERBS = {
  evaluate: 'e',
  putObject: 'O',
  putComplex: 'C',
  putNumber: 'N',
  putString: 'S',
  getVec: 'v',
  getMat: 'm',
  getNumber: 'n',
  getString: 's',
  quit: 'q',
} as const;

export type Verb = keyof typeof VERBS;

export interface EngineRequest {
  readonly verb: Verb;
  /** How long the engine may take before it is killed. */
  readonly seconds: number;
}

export interface Reply {
  readonly output: string;
  /** How the process ended, if it has, as in "exited with status 3". */
  readonly ending?: string;
  readonly timedOut?: boolean;
}
