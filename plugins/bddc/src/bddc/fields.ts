import { ResolventError, showValue, type DM, type IndexList } from '@resolvent/core';
import type { BddcSettings } from './options.js';
import type { Subdomain } from './subdomain.js';

/** Which physical quantity each unknown of a subdomain belongs to. No constraint mixes two. */
export interface Fields {
  /** The same on all ranks. */
  readonly count: number;
  readonly ofUnknown: Float64Array;
}

/** The unknowns that no list has are one more field. */
function listedFields(subdomain: Subdomain, lists: readonly IndexList[]): Fields {
  const { comm, size } = subdomain;
  const count = comm.max(lists.length);
  const ofUnknown = new Float64Array(size).fill(count);
  for (let field = 0; field < count; field++) {
    const marks = subdomain.marks(lists[field], 'fields');
    comm.agree(() =>
      marks.forEach((mark, k) => {
        if (mark && ofUnknown[k] < count)
          throw new ResolventError('INVALID_OPTION', `Unknown ${subdomain.indices[k]} is in two "fields".`);
        if (mark) ofUnknown[k] = field;
      }),
    );
  }
  return { count: count + +comm.any(ofUnknown.includes(count)), ofUnknown };
}

/** Collective. */
export function findFields(subdomain: Subdomain, { fields, monolithic }: BddcSettings, dm?: DM): Fields {
  const { comm, indices, whole } = subdomain;
  const { blockSize } = whole.rowLayout;
  if (monolithic) return { count: 1, ofUnknown: new Float64Array(indices.length) };
  comm.agree(() => {
    if (fields !== undefined && !Array.isArray(fields))
      throw new ResolventError(
        'INVALID_OPTION',
        `"fields" must be an array of lists, not ${showValue(fields)}.`,
      );
  });
  if (comm.any(fields !== undefined)) return listedFields(subdomain, fields ?? []);
  if (blockSize > 1 || !dm?.has('fields'))
    return { count: blockSize, ofUnknown: indices.map((index) => index % blockSize) };
  const lists = dm.createFields().map((field) => field.indices);
  const found = listedFields(subdomain, lists);
  for (const list of lists) list.dispose();
  return found;
}

/** The vector of ones in each field: what constraints must see, if the matrix has no near null space. */
export const constantsOf = ({ count, ofUnknown }: Fields): Float64Array[] =>
  Array.from({ length: count }, (_, field) => ofUnknown.map((own) => +(own === field)));
