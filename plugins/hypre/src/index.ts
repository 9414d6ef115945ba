import { definePlugin, type SettingsOf } from '@resolvent/core';
import { ads } from './ads.js';
import { ams } from './ams.js';
import { boomeramg } from './boomeramg.js';
import { hypre } from './hypre.js';
import { euclid, parasails, pilut } from './incomplete.js';
import { hypreKind } from './kind.js';

export type { HypreSettings } from './hypre.js';

declare module '@resolvent/core' {
  interface PCTypes {
    hypre: SettingsOf<typeof hypre>;
  }
}

export default definePlugin({
  name: '@resolvent/hypre',
  kinds: [hypreKind],
  types: [hypre, boomeramg, ams, ads, euclid, pilut, parasails],
});
