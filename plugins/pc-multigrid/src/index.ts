import { definePlugin, type SettingsOf } from '@resolvent/core';
import { gamg } from './gamg/index.js';
import { mg } from './mg.js';

export type { MGLevel } from './level.js';

declare module '@resolvent/core' {
  interface PCTypes {
    gamg: SettingsOf<typeof gamg>;
    mg: SettingsOf<typeof mg>;
  }
}

export default definePlugin({ name: '@resolvent/pc-multigrid', types: [gamg, mg] });
