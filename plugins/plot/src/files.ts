import { realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { writingTo } from '@resolvent/core';

/** Replaces a file in one move, so that a program which shows it never reads a part. */
export function replaceFile(file: string, content: string | Uint8Array): void {
  writingTo(file, () => {
    const old = statSync(file, { throwIfNoEntry: false });
    if (old && !old.isFile()) return writeFileSync(file, content);
    const target = old ? realpathSync(file) : file;
    const draft = `${target}.${Math.random().toString(36).slice(2)}.part`;
    try {
      writeFileSync(draft, content, { flag: 'wx', mode: old?.mode });
      renameSync(draft, target);
    } finally {
      rmSync(draft, { force: true });
    }
  });
}

/** Keeps work that only shows progress to a small part of the time. */
export class Pace {
  #next: number;

  constructor(firstWait = 0) {
    this.#next = performance.now() + firstWait;
  }

  get isDue(): boolean {
    return performance.now() >= this.#next;
  }

  run(work: () => void): void {
    const began = performance.now();
    work();
    const now = performance.now();
    this.#next = now + Math.max(1000, 20 * (now - began));
  }
}
