import { ResolventError } from '@resolvent/registry';
import type { Vec } from '../vec/vec.js';
import type { TSCounts } from './result.js';

/** All that a run needs to go on as if it had not stopped. It is plain data but for the vectors, which its holder disposes of. */
export interface TSSnapshot {
  readonly time: number;
  readonly steps: number;
  readonly dt: number;
  readonly counts: Readonly<TSCounts>;
  /**
   * The memories of the stepper, the method, the controller and the events; the modes; the integrals. They
   * are the same on all ranks.
   */
  readonly numbers: readonly (readonly number[])[];
  /** The state, its velocity if it has one, and the method's. */
  readonly vectors: readonly Vec[];
}

/** The live arrays of a run that a snapshot copies. */
export interface Memories {
  readonly numbers: readonly Float64Array[];
  readonly vectors: readonly Vec[];
}

export function fits(snapshot: TSSnapshot, { numbers, vectors }: Memories): boolean {
  return (
    snapshot.vectors.length === vectors.length &&
    snapshot.numbers.length === numbers.length &&
    numbers.every(({ length }, k) => snapshot.numbers[k].length === length)
  );
}

export function assertFits(snapshot: TSSnapshot, memories: Memories): void {
  if (!fits(snapshot, memories))
    throw new ResolventError(
      'INVALID_ARGUMENT',
      'The snapshot is of a run with another method, another controller or other events.',
    );
}
