import { defineComplex, definePlugin, type SettingsOf } from '@resolvent/core';
import { composite } from './composite.js';
import { fieldsplit } from './fieldsplit/index.js';
import { ksp } from './ksp.js';
import { lsc } from './lsc.js';
import { schurComplement } from './schur-complement.js';

declare module '@resolvent/core' {
  interface PCTypes {
    composite: SettingsOf<typeof composite>;
    fieldsplit: SettingsOf<typeof fieldsplit>;
    ksp: SettingsOf<typeof ksp>;
    lsc: SettingsOf<typeof lsc>;
  }
  interface MatTypes {
    schurcomplement: SettingsOf<typeof schurComplement>;
  }
}

export default definePlugin({
  name: '@resolvent/pc-composite',
  types: [
    composite,
    fieldsplit,
    ksp,
    lsc,
    schurComplement,
    ...[composite, ksp].map(({ name }) => defineComplex('pc', { name, summary: 'If its inner solvers do' })),
  ],
});
