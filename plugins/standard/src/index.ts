import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { definePlugin, type Plugin, type PluginOutline } from '@resolvent/core';

// Re-exported for their declarations, which add each type's settings to those of core.
export type * from '@resolvent/bddc';
export type * from '@resolvent/c-abi';
export type * from '@resolvent/chemistry';
export type * from '@resolvent/complex';
export type * from '@resolvent/debug';
export type * from '@resolvent/differences';
export type * from '@resolvent/dm-grid';
export type * from '@resolvent/dm-network';
export type * from '@resolvent/dm-plex';
export type * from '@resolvent/hypre';
export type * from '@resolvent/io';
export type * from '@resolvent/ksp-krylov';
export type * from '@resolvent/lapack';
export type * from '@resolvent/live';
export type * from '@resolvent/mat';
export type * from '@resolvent/mat-algebra';
export type * from '@resolvent/mat-lmvm';
export type * from '@resolvent/mat-operators';
export type * from '@resolvent/mg-adaptive';
export type * from '@resolvent/mpi';
export type * from '@resolvent/mumps';
export type * from '@resolvent/octave';
export type * from '@resolvent/ordering';
export type * from '@resolvent/partition';
export type * from '@resolvent/pc-basic';
export type * from '@resolvent/pc-composite';
export type * from '@resolvent/pc-domain';
export type * from '@resolvent/pc-factor';
export type * from '@resolvent/pc-multigrid';
export type * from '@resolvent/plot';
export type * from '@resolvent/profile';
export type * from '@resolvent/snes';
export type * from '@resolvent/suitesparse';
export type * from '@resolvent/sundials';
export type * from '@resolvent/superlu';
export type * from '@resolvent/ts';
export type * from '@resolvent/ts-advanced';
export type * from '@resolvent/ts-storage';
export type * from '@resolvent/tune';
export type * from '@resolvent/vec';

const require = createRequire(import.meta.url);

/** The build writes it, from the dependencies of this package. */
const catalogue: PluginOutline[] = JSON.parse(
  readFileSync(new URL('catalogue.json', import.meta.url), 'utf8'),
);

export default definePlugin({
  name: '@resolvent/standard',
  deferred: catalogue.map((outline) => ({
    ...outline,
    load: () => (require(outline.name) as { default: Plugin }).default,
  })),
});
