import { defineComplex, definePlugin, type SettingsOf } from '@resolvent/core';
import { asm, gasm } from './asm.js';
import { bjacobi } from './bjacobi.js';
import { redistribute } from './redistribute.js';
import { redundant } from './redundant.js';

declare module '@resolvent/core' {
  interface PCTypes {
    asm: SettingsOf<typeof asm>;
    bjacobi: SettingsOf<typeof bjacobi>;
    gasm: SettingsOf<typeof gasm>;
    redistribute: SettingsOf<typeof redistribute>;
    redundant: SettingsOf<typeof redundant>;
  }
}

export default definePlugin({
  name: '@resolvent/pc-domain',
  types: [
    asm,
    bjacobi,
    gasm,
    redistribute,
    redundant,
    ...[asm, bjacobi, gasm, redundant].map(({ name }) =>
      defineComplex('pc', { name, summary: 'If its inner solvers do' }),
    ),
  ],
});
