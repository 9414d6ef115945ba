import type { PCMethod, Vec } from '@resolvent/core';

export type Half = 'applySymmetricLeft' | 'applySymmetricRight';

/** A preconditioner for one pattern of the matrix. */
export interface Decomposition {
  /** Takes the current values. */
  setUp(): void;
  apply(x: Vec, y: Vec, transpose: boolean): void;
  applyHalf?(half: Half, x: Vec, y: Vec): void;
  describe(): string[];
  dispose(): void;
}

/** Makes the decomposition anew whenever the pattern changes. */
export function rebuiltWithPattern(make: () => Decomposition, { halves = false } = {}): PCMethod {
  let made: Decomposition | undefined;
  const halfOf = (half: Half): PCMethod[Half] =>
    halves ? (x, y) => made?.applyHalf?.(half, x, y) : undefined;
  return {
    setUp({ samePattern }) {
      if (!samePattern || !made) {
        made?.dispose();
        made = undefined;
        made = make();
      }
      made.setUp();
    },
    apply: (x, y) => made?.apply(x, y, false),
    applyTranspose: (x, y) => made?.apply(x, y, true),
    applySymmetricLeft: halfOf('applySymmetricLeft'),
    applySymmetricRight: halfOf('applySymmetricRight'),
    describe: () => made?.describe() ?? [],
    dispose: () => made?.dispose(),
  };
}
