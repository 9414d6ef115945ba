import { definePlugin, type Interpolations } from '@resolvent/core';
import { Bootstrap } from './bootstrap.js';
import { onSimplices } from './weights.js';

export default definePlugin({
  name: '@resolvent/mg-adaptive',
  services: {
    interpolations: (): Interpolations => ({
      adaptation: (pc, settings) => new Bootstrap(pc, settings),
      onSimplices,
    }),
  },
});
