import type { Mat } from './mat.js';

/** The matrices that an operator is built from, kept alive for it. Their changes count as its own. */
export class Sources implements Disposable {
  readonly #shares: Disposable[];

  constructor(readonly list: readonly Mat[] = []) {
    this.#shares = list.map((mat) => mat.share());
  }

  get version(): number {
    return this.list.length && this.list.reduce((sum, mat) => sum + mat.version, 0);
  }

  get patternVersion(): number {
    return this.list.reduce((sum, mat) => sum + mat.patternVersion, 0);
  }

  [Symbol.dispose](): void {
    for (const share of this.#shares) share[Symbol.dispose]();
  }
}
