import { definePlugin, type SettingsOf } from '@resolvent/core';
import { bddc } from './bddc/index.js';
import { fetidp } from './fetidp/index.js';
import { unassembled } from './is/index.js';

declare module '@resolvent/core' {
  interface MatTypes {
    is: SettingsOf<typeof unassembled>;
  }
  interface PCTypes {
    bddc: SettingsOf<typeof bddc>;
  }
  interface KSPTypes {
    fetidp: SettingsOf<typeof fetidp>;
  }
}

export default definePlugin({ name: '@resolvent/bddc', types: [unassembled, bddc, fetidp] });
