import type { DM } from './dm.js';

/** A DM shares its settings with its levels and pieces, whose solvers need not say it again. */
const warned = new WeakSet<DM['settings']>();

/** For a solver that is given this DM. */
export function warnOfGhostedColoring({ context, comm, prefix, settings }: DM): void {
  if (settings.coloringType !== 'ghosted' || warned.has(settings)) return;
  warned.add(settings);
  context.warn(
    `-${prefix}dm_is_coloring_type ghosted has no effect on a solver, which colours the global unknowns.`,
    comm,
  );
}
