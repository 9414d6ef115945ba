import type { Context } from '@resolvent/core';
import type { CAbi, LibraryProblem, LibraryProblemSettings } from '@resolvent/standard';

/** Collective. The nonlinear equations that a shared library defines, in C or Fortran. */
export function loadProblem(context: Context, settings: LibraryProblemSettings): LibraryProblem {
  return context.service<CAbi>('c_abi').loadProblem(settings);
}
