import {
  evenShare,
  Halo,
  indicesOf,
  IS,
  joined,
  ResolventError,
  type Comm,
  type IndexList,
  type PC,
  type Range,
} from '@resolvent/core';
import { cut, distinct, groupOf, indicesIn, withoutOverlap, type Subdomain } from './subdomain.js';

/** The ways in which a user can say where the subdomains lie. With none, each rank has one. */
export interface PartitionSettings {
  /** On all ranks together. If there are fewer than ranks, neighbouring ranks share one. */
  readonly blocks?: number;
  readonly localBlocks?: number;
  readonly blockSizes?: readonly number[];
  readonly subdomains?: readonly IndexList[];
}

/** Subdomains without overlap, and the communicator that was made for them, if any. */
export interface Partition {
  readonly subdomains: readonly Subdomain[];
  readonly group?: Comm;
}

const refusal = (pc: PC, fault: string): ResolventError =>
  new ResolventError('INVALID_OPTION', `PC type ${pc.type}: ${fault}`);

function rangesOfSizes(pc: PC, sizes: readonly number[]): Range[] {
  const { start, localSize } = pc.matrix.rowLayout;
  if (
    !Array.isArray(sizes) ||
    !sizes.every((size) => Number.isInteger(size) && size >= 0) ||
    sizes.reduce((a, b) => a + b, 0) !== localSize
  ) {
    throw refusal(pc, `"blockSizes" must be whole numbers that add up to this rank's ${localSize} rows.`);
  }
  let end = start;
  return sizes.map((size) => ({ start: end, end: (end += size) }));
}

/** Collective. An unknown that no subdomain holds would make the preconditioner singular. */
function givenSubdomains(pc: PC, lists: readonly IndexList[], maySpanRanks: boolean): Subdomain[] {
  const { comm, context, matrix } = pc;
  const subdomains = comm.agree(() => {
    if (!Array.isArray(lists)) throw refusal(pc, '"subdomains" must be an array of index lists.');
    return lists.map((list) =>
      withoutOverlap(
        maySpanRanks && list instanceof IS ? list.comm : context.self,
        distinct([indicesOf(list, 'A subdomain')]),
      ),
    );
  });
  const listed = joined(
    Float64Array,
    subdomains.map(({ indices }) => indices),
  );
  const covered = new Float64Array(matrix.rowLayout.localSize);
  new Halo(matrix.rowLayout, listed).beginReverse(listed.fill(1), covered).wait();
  comm.agree(() => {
    if (covered.includes(0))
      throw refusal(
        pc,
        `unknown ${matrix.ownership.start + covered.indexOf(0)} is in none of the subdomains.`,
      );
  });
  return subdomains;
}

/** Collective. */
export function partition(
  pc: PC,
  settings: PartitionSettings,
  { maySpanRanks }: { maySpanRanks: boolean },
): Partition {
  const { comm, context, matrix } = pc;
  const { blocks, localBlocks, blockSizes, subdomains } = settings;
  const layout = matrix.rowLayout;
  const ofRanges = (ranges: Range[]): Partition => ({
    subdomains: ranges.map((range) => withoutOverlap(context.self, indicesIn(range))),
  });

  // A count, which an option can give, overrides what code has listed.
  if (blocks !== undefined && localBlocks !== undefined && comm.sum(localBlocks) !== blocks) {
    throw refusal(pc, `the local numbers of blocks do not add up to the total, ${blocks}.`);
  }
  if (localBlocks !== undefined)
    return ofRanges(cut(layout, layout.blockSize, Math.min(localBlocks, layout.localSize || 1)));
  if (blocks === undefined && subdomains)
    return { subdomains: givenSubdomains(pc, subdomains, maySpanRanks) };
  if (blocks === undefined && blockSizes) return ofRanges(comm.agree(() => rangesOfSizes(pc, blockSizes)));

  const total = blocks ?? comm.size;
  if (total > Math.max(layout.size, comm.size))
    throw refusal(pc, `${total} blocks are too many for ${layout.size} rows.`);
  if (total >= comm.size) {
    const { start, end } = evenShare(total, comm.size, comm.rank);
    return ofRanges(cut(layout, layout.blockSize, end - start));
  }
  if (!maySpanRanks)
    throw refusal(
      pc,
      `${comm.size} ranks need at least as many blocks, not ${total}. For subdomains that span ranks, use gasm.`,
    );
  const group = groupOf(comm, total);
  return { subdomains: [withoutOverlap(group, indicesIn(layout))], group };
}

/** Collective. The pieces into which the solver's DM cuts itself, with the overlap that it gives them. */
export function subdomainsOfDM(pc: PC): Subdomain[] {
  if (!pc.dm) throw refusal(pc, 'subdomains are to come from a DM, but the solver has no "dm".');
  return pc.dm.createSubdomains().map(({ dm, inner, outer }) => {
    dm.dispose();
    return { comm: pc.context.self, indices: distinct([outer]), interior: distinct([inner]) };
  });
}
