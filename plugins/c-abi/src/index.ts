import { fileURLToPath } from 'node:url';
import { definePlugin, type Context, type SettingsOf } from '@resolvent/core';
import { libraryMat, libraryPC } from './operators.js';
import { loadProblem, problemOptions, type LibraryProblem, type LibraryProblemSettings } from './problem.js';

export type { LibraryProblem, LibraryProblemSettings };

/** The service `c_abi`. */
export interface CAbi {
  /** Holds resolvent.h and resolvent.f90. */
  readonly includeFolder: string;
  loadProblem(settings: LibraryProblemSettings): LibraryProblem;
}

declare module '@resolvent/core' {
  interface MatTypes {
    library: SettingsOf<typeof libraryMat>;
  }
  interface PCTypes {
    library: SettingsOf<typeof libraryPC>;
  }
}

const cAbi = (context: Context): CAbi => ({
  includeFolder: fileURLToPath(new URL('../include', import.meta.url)),
  loadProblem: (settings) => loadProblem(context, settings),
});

/** @internal For the reference. */
export const untypedOptions = { 'Problems in C or Fortran': problemOptions };

export default definePlugin({
  name: '@resolvent/c-abi',
  types: [libraryMat, libraryPC],
  services: { c_abi: cAbi },
});
