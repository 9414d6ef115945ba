import { definePlugin, DIFFERENCES, type Differences, type SettingsOf } from '@resolvent/core';
import { byColors, color, stepOptions } from './by-colors.js';
import { byColumns } from './by-columns.js';
import { colorings } from './colorings.js';
import { compare } from './compare.js';
import { mffd, stepRules } from './mffd.js';

declare module '@resolvent/core' {
  interface MatTypes {
    mffd: SettingsOf<typeof mffd>;
  }
}

/** @internal For the reference. */
export const untypedOptions = { 'Jacobians by coloured differences': stepOptions };

export default definePlugin({
  name: '@resolvent/differences',
  types: [mffd, ...stepRules, ...colorings],
  services: { [DIFFERENCES]: (): Differences => ({ color, byColors, byColumns, compare }) },
});
