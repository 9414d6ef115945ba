import { ResolventError, showValue } from '@resolvent/registry';
import { invalid } from './checks.js';
import type { Comm } from './comm/comm.js';

export type InsertMode = 'insert' | 'add';

export function assertInsertMode(mode: unknown): asserts mode is InsertMode {
  if (mode !== 'insert' && mode !== 'add') invalid(`The mode must be insert or add, not ${showValue(mode)}.`);
}

const mixedModes = (label: string, where: string): ResolventError =>
  new ResolventError(
    'MIXED_INSERT_MODES',
    `Entries of one ${label} were both inserted and added${where}. Call assemble() between the two.`,
  );

/** Whether entries have been inserted or added since the last assembly. The two do not commute, so they cannot mix. */
export class PendingMode {
  mode: InsertMode | undefined;

  constructor(private readonly label: string) {}

  enter(mode: InsertMode): void {
    assertInsertMode(mode);
    if (this.mode !== undefined && this.mode !== mode) throw mixedModes(this.label, '');
    this.mode = mode;
  }

  /** Collective. The mode of the ranks that have one. */
  agree(comm: Comm): InsertMode | undefined {
    if (comm.size === 1) return this.mode;
    const [inserted, added] = comm.allreduce(
      Int32Array.of(+(this.mode === 'insert'), +(this.mode === 'add')),
      'max',
    );
    if (inserted && added) throw mixedModes(this.label, ', on different ranks');
    return inserted ? 'insert' : added ? 'add' : undefined;
  }
}

/** Entries bound for other ranks, kept until assembly. Each is a row, a column and a value. */
export class Stash {
  readonly #byRank = new Map<number, { numbers: Float64Array; length: number }>();

  add(rank: number, row: number, column: number, value: number): void {
    let list = this.#byRank.get(rank);
    if (!list) this.#byRank.set(rank, (list = { numbers: new Float64Array(3 * 64), length: 0 }));
    if (list.length === list.numbers.length) {
      const larger = new Float64Array(2 * list.length);
      larger.set(list.numbers);
      list.numbers = larger;
    }
    list.numbers[list.length++] = row;
    list.numbers[list.length++] = column;
    list.numbers[list.length++] = value;
  }

  /** Collective. Empties the stash, keeping its room, and hands over what the other ranks had for this one, in rank order. */
  deliver(comm: Comm, take: (row: number, column: number, value: number) => void): void {
    if (comm.size === 1 && this.#byRank.size === 0) return;
    const outgoing = new Map<number, Float64Array>();
    for (const [rank, list] of this.#byRank) {
      if (list.length > 0) outgoing.set(rank, list.numbers.subarray(0, list.length));
      list.length = 0;
    }
    for (const numbers of comm.exchange<Float64Array>(Float64Array, outgoing).values()) {
      for (let k = 0; k < numbers.length; k += 3) take(numbers[k], numbers[k + 1], numbers[k + 2]);
    }
  }

  /** Drops the entries, and their room. */
  clear(): void {
    this.#byRank.clear();
  }
}
