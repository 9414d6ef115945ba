// What keeps a small file from costing much memory or time. docs/limits.md states these figures.
import { declareOptions } from '@resolvent/core';
import { malformed } from '../errors.js';

export const limitOptions = declareOptions({
  allowHuge: {
    type: 'boolean',
    default: false,
    flag: 'viewer_allow_huge',
    help: 'Read a file that stands for far more data than its length suggests, which is otherwise refused',
  },
});

const MEGABYTE = 2 ** 20;

/** Any file may reach `least`. A long one may have `perByte` for each of its bytes. */
const EXPANDED_BYTES = { least: 1024 * MEGABYTE, perByte: 100 };
const ITEMS = { least: 1e7, perByte: 20 };
const MOST_PASSED = 1e5;
const LINE_BYTES = { usual: 32 * MEGABYTE, huge: 256 * MEGABYTE };

const ADVICE = 'If the file is sound, use -viewer_allow_huge.';

/** The limits of one file, which follow from its length on disk. */
export class Limits {
  readonly lineBytes: number;

  constructor(
    private readonly fileBytes: number,
    private readonly allowHuge: boolean,
  ) {
    this.lineBytes = allowHuge ? LINE_BYTES.huge : LINE_BYTES.usual;
  }

  /** For what is compressed, or is to be held in full. */
  assertExpansion(where: string, bytes: number): void {
    const most = this.#most(EXPANDED_BYTES);
    if (bytes > most)
      throw this.#refusal(where, 'its data expands too far', `${Math.floor(most / MEGABYTE)} MB`);
  }

  /** For what takes memory even if the file says nothing more of it, as an empty row does. */
  assertCount(where: string, count: number, items: string): void {
    const most = this.#most(ITEMS);
    if (count > most) throw this.#refusal(where, `it claims ${count} ${items}`, most);
  }

  /** Gives a function to call for each item that is passed over on the way to the data. */
  passing(where: string, items: string): () => void {
    let count = 0;
    return () => {
      if (++count > MOST_PASSED && !this.allowHuge)
        throw malformed(where, `it has more than ${MOST_PASSED} ${items}, which is the limit. ${ADVICE}`);
    };
  }

  /** `what` is a line, or a run of lines without a number. */
  tooLong(where: string, what: string): Error {
    const advice = this.allowHuge ? '' : ` ${ADVICE}`;
    return malformed(where, `${what} is longer than the limit of ${this.lineBytes / MEGABYTE} MB.${advice}`);
  }

  #most({ least, perByte }: typeof ITEMS): number {
    return this.allowHuge ? Infinity : Math.max(least, perByte * this.fileBytes);
  }

  #refusal(where: string, excess: string, most: number | string): Error {
    return malformed(
      where,
      `${excess}. The limit for a file of ${this.fileBytes} bytes is ${most}. ${ADVICE}`,
    );
  }
}
