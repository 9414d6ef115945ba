import { definePlugin, type SettingsOf } from '@resolvent/core';
import { cvode, sundials } from './sundials.js';

declare module '@resolvent/core' {
  interface TSTypes {
    sundials: SettingsOf<typeof sundials>;
  }
  interface ControllerTypes {
    cvode: SettingsOf<typeof cvode>;
  }
}

export default definePlugin({ name: '@resolvent/sundials', types: [sundials, cvode] });
