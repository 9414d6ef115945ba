import type { MessagePort } from 'node:worker_threads';
import type { Markup } from '@resolvent/core';

/** The places of the flags that the two threads share. The solving thread never yields, so it takes no messages. */
export const Flag = { started: 0, opened: 1, stop: 2, sawEnd: 3, released: 4, watched: 5 } as const;

export const FLAG_COUNT = Object.keys(Flag).length;

export function raise(flags: Int32Array, flag: number): void {
  Atomics.store(flags, flag, 1);
  Atomics.notify(flags, flag);
}

/** What the serving thread starts with. */
export interface Errand {
  readonly moduleUrl: string;
  readonly rendererUrl: string;
  readonly port: number;
  readonly flags: Int32Array;
  /** It answers here with a `Start`, and then takes `Update`s. */
  readonly channel: MessagePort;
}

export type Start = { readonly url: string } | { readonly fault: string };

export interface Update {
  readonly snapshot: unknown;
  /** What the viewer `saws` has been given. */
  readonly text: string;
  readonly phase: 'running' | 'held' | 'over';
}

/** What the browser gets when it asks. */
export interface PageState {
  readonly version: number;
  readonly phase: Update['phase'];
  readonly isStopping: boolean;
  /** Left out if the browser has this version. */
  readonly sections?: readonly Markup[];
}
