import { defineComplex, definePlugin, type SettingsOf } from '@resolvent/core';
import { eisenstat } from './eisenstat.js';
import { jacobi } from './jacobi.js';
import { mat } from './mat.js';
import { none } from './none.js';
import { pbjacobi, vpbjacobi } from './point-block.js';
import { shell } from './shell.js';
import { sor } from './sor.js';

declare module '@resolvent/core' {
  interface PCTypes {
    eisenstat: SettingsOf<typeof eisenstat>;
    jacobi: SettingsOf<typeof jacobi>;
    mat: SettingsOf<typeof mat>;
    none: SettingsOf<typeof none>;
    pbjacobi: SettingsOf<typeof pbjacobi>;
    shell: SettingsOf<typeof shell>;
    sor: SettingsOf<typeof sor>;
    vpbjacobi: SettingsOf<typeof vpbjacobi>;
  }
}

export default definePlugin({
  name: '@resolvent/pc-basic',
  types: [
    eisenstat,
    jacobi,
    mat,
    none,
    pbjacobi,
    shell,
    sor,
    vpbjacobi,
    defineComplex('pc', { name: 'none', summary: 'The identity' }),
    defineComplex('pc', { name: 'shell', summary: "The user's functions, on interleaved parts" }),
  ],
});
