import { pointersOf, type Comm, type Layout } from '@resolvent/core';
import { allocate } from '@resolvent/native';

/** A list of numbers for each of several things: list k runs from `starts[k]` to `starts[k + 1]`. */
export interface Lists {
  readonly starts: Int32Array;
  readonly values: Float64Array;
}

/** Entry `part` of each record. */
export function columnOf(records: Float64Array, width: number, part: number): Float64Array {
  const column = allocate(Float64Array, records.length / width);
  for (let k = 0; k < column.length; k++) column[k] = records[k * width + part];
  return column;
}

/** Collective. Runs `write` twice, to measure the messages and to fill them. Returns what arrives, by rising source. */
function exchange(
  comm: Comm,
  write: (post: (rank: number, value: number) => void) => void,
): Map<number, Float64Array> {
  if (comm.size === 1) return new Map();
  const lengths = new Int32Array(comm.size);
  write((rank) => lengths[rank]++);
  const messages = Array.from(lengths, (length) => allocate(Float64Array, length));
  lengths.fill(0);
  write((rank, value) => (messages[rank][lengths[rank]++] = value));
  return comm.exchange(Float64Array, new Map([...messages.entries()].filter(([, { length }]) => length > 0)));
}

type Filer = (id: number, record: ArrayLike<number>, first?: number) => void;

/** Records filed under global ids, and kept by the ranks that a layout gives those ids. Any rank can ask for any. */
export class Directory implements Lists {
  /** The records of this rank's own ids. */
  readonly starts: Int32Array;
  readonly values: Float64Array;

  /** Collective. `write` files records of `width` numbers, the same at each call. Those of an id stay in order, rank after rank. */
  constructor(
    readonly layout: Layout,
    readonly width: number,
    write: (file: Filer) => void,
  ) {
    const { comm, start, localSize } = layout;
    const arrived = exchange(comm, (post) =>
      write((id, record) => {
        if (layout.owns(id)) return;
        const rank = layout.ownerOf(id);
        post(rank, id);
        for (let k = 0; k < width; k++) post(rank, record[k]);
      }),
    );
    const eachOwn = (visit: Filer): void => {
      for (let rank = 0; rank < comm.size; rank++) {
        if (rank === comm.rank) write((id, record) => layout.owns(id) && visit(id, record));
        const message = arrived.get(rank) ?? [];
        for (let k = 0; k < message.length; k += width + 1) visit(message[k], message, k + 1);
      }
    };
    const lengths = new Int32Array(localSize);
    eachOwn((id) => (lengths[id - start] += width));
    const next = (this.starts = pointersOf(lengths)).slice();
    const values = (this.values = allocate(Float64Array, next[localSize]));
    eachOwn((id, record, first = 0) => {
      for (let k = 0; k < width; k++) values[next[id - start]++] = record[first + k];
    });
  }

  /** Collective. The records of each id. */
  fetch(ids: Float64Array): Lists {
    const { layout } = this;
    const { comm, start } = layout;
    const questions = exchange(comm, (post) => {
      for (const id of ids) if (!layout.owns(id)) post(layout.ownerOf(id), id);
    });
    const answers = exchange(comm, (post) => {
      for (const [rank, asked] of questions) {
        for (const id of asked) {
          const [first, end] = [this.starts[id - start], this.starts[id - start + 1]];
          post(rank, end - first);
          for (let k = first; k < end; k++) post(rank, this.values[k]);
        }
      }
    });
    const eachList = (
      visit: (k: number, source: Float64Array, first: number, length: number) => void,
    ): void => {
      const read = new Int32Array(comm.size);
      for (let k = 0; k < ids.length; k++) {
        if (layout.owns(ids[k])) {
          const first = this.starts[ids[k] - start];
          visit(k, this.values, first, this.starts[ids[k] - start + 1] - first);
        } else {
          const rank = layout.ownerOf(ids[k]);
          const answer = answers.get(rank) as Float64Array;
          const length = answer[read[rank]];
          visit(k, answer, read[rank] + 1, length);
          read[rank] += length + 1;
        }
      }
    };
    const starts = new Int32Array(ids.length + 1);
    eachList((k, _source, _first, length) => (starts[k + 1] = starts[k] + length));
    const values = allocate(Float64Array, starts[ids.length]);
    eachList((k, source, first, length) => {
      for (let n = 0; n < length; n++) values[starts[k] + n] = source[first + n];
    });
    return { starts, values };
  }
}
