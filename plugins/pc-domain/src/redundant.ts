import { definePC, objectOption, ResolventError, type KSPSettings, type PC } from '@resolvent/core';
import { Copies } from './copies.js';
import { rebuiltWithPattern, type Decomposition } from './rebuilt.js';
import { Schwarz } from './schwarz.js';
import { groupOf, indicesIn } from './subdomain.js';

/** For groups of ranks, it is restricted Schwarz in which each has one subdomain, whose overlap is everything else. */
function copies(pc: PC, count: number, settings: KSPSettings | undefined): Decomposition {
  const layout = pc.matrix.rowLayout;
  if (count > pc.comm.size)
    throw new ResolventError(
      'INVALID_OPTION',
      `-${pc.prefix}pc_redundant_number is ${count}, but there are only ${pc.comm.size} ranks.`,
    );
  const defaults = (): KSPSettings => ({ type: 'preonly', pc: { type: 'lu' } });
  const inner = { prefix: 'redundant_', defaults, settings };
  if (count === pc.comm.size) return new Copies(pc, inner);
  const comm = groupOf(pc.comm, count);
  // A group's first and last ranks take the rows before and after it, so each rank keeps its own.
  const share = {
    start: comm.rank === 0 ? 0 : layout.start,
    end: comm.rank === comm.size - 1 ? layout.size : layout.end,
  };
  return new Schwarz(pc, {
    subdomains: [{ comm, indices: indicesIn(share), interior: indicesIn(layout) }],
    group: comm,
    variant: 'restrict',
    inner,
  });
}

export const redundant = definePC({
  name: 'redundant',
  summary: 'A copy of the whole system on each rank, or on each group of ranks, by default solved by lu',
  options: {
    number: { type: 'integer', min: 1, help: 'The number of copies; by default one for each rank' },
    solver: objectOption<KSPSettings>('Settings of the solver of each copy, whose prefix is redundant_'),
  },
  create: (pc, { number = pc.comm.size, solver }) => rebuiltWithPattern(() => copies(pc, number, solver)),
});
