import { defineComplex, definePlugin, type SettingsOf } from '@resolvent/core';
import { builtin } from './builtin.js';
import { cholesky, lu } from './direct/types.js';
import { icc, ilu } from './incomplete/types.js';
import { svd } from './svd.js';

declare module '@resolvent/core' {
  interface PCTypes {
    cholesky: SettingsOf<typeof cholesky>;
    lu: SettingsOf<typeof lu>;
    icc: SettingsOf<typeof icc>;
    ilu: SettingsOf<typeof ilu>;
    svd: SettingsOf<typeof svd>;
  }
}

export default definePlugin({
  name: '@resolvent/pc-factor',
  types: [
    builtin,
    cholesky,
    lu,
    icc,
    ilu,
    svd,
    defineComplex('pc', { name: 'lu', summary: 'Complex factors, with pivoting' }),
    defineComplex('pc', { name: 'ilu', summary: 'Complex factors, with levels of fill' }),
    defineComplex('mat_solver', { name: 'builtin', summary: 'For lu and ilu' }),
  ],
});
