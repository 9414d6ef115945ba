import {
  declareOptions,
  defineMat,
  definePlugin,
  objectOption,
  type InitialJacobian,
  type MatFrame,
  type MatType,
  type Settings,
  type SettingsOf,
} from '@resolvent/core';
import { LimitedMemory } from './limited-memory.js';
import { badBroyden, convexBroyden, diagonalOnly, goodBroyden, sr1, type Method } from './methods.js';
import { diagonalScaling, noScaling, scalarScaling, scalingOptions } from './scaling.js';

const memoryOptions = declareOptions({
  histSize: {
    type: 'integer',
    min: 0,
    default: 5,
    aliases: ['mat_lmvm_num_vecs'],
    help: 'The number of pairs to keep',
  },
  eps: {
    type: 'real',
    min: 0,
    default: Number.EPSILON ** (2 / 3),
    help: 'An update whose denominator is relatively this small is refused',
  },
  initial: objectOption<InitialJacobian>(
    'The matrix that the updates start from, which ends automatic scaling',
  ),
});

const scaledOptions = declareOptions({
  ...memoryOptions,
  ...scalingOptions,
  scaleType: {
    type: 'choice',
    choices: ['none', 'scalar', 'diagonal'],
    default: 'diagonal',
    help: 'How the matrix that the updates start from is fitted',
  },
});

const mixedOptions = declareOptions({
  ...scaledOptions,
  phi: {
    type: 'real',
    min: 0,
    max: 1,
    default: 0.125,
    help: 'The weight of the other update in the mixture',
  },
});

const common = { optionStem: 'mat_lmvm' } as const;

function scaled(
  frame: MatFrame,
  method: Method,
  settings: Settings<typeof scaledOptions>,
  forward = true,
): LimitedMemory {
  return new LimitedMemory(frame, method, settings, (createVec) => {
    if (settings.scaleType === 'diagonal') return diagonalScaling(settings, forward, createVec);
    return settings.scaleType === 'scalar' ? scalarScaling(settings) : noScaling();
  });
}

const unscaled = (
  name: string,
  aliases: string[],
  summary: string,
  method: Method,
): MatType<typeof memoryOptions> =>
  defineMat({
    ...common,
    name,
    aliases,
    summary,
    options: memoryOptions,
    create: (frame, settings) => new LimitedMemory(frame, method, settings, noScaling),
  });

const bfgs = defineMat({
  ...common,
  name: 'lmvmbfgs',
  summary: 'Limited-memory BFGS',
  options: scaledOptions,
  create: (frame, settings) => scaled(frame, convexBroyden('B', 0), settings),
});

const dfp = defineMat({
  ...common,
  name: 'lmvmdfp',
  summary: 'Limited-memory Davidon-Fletcher-Powell',
  options: scaledOptions,
  create: (frame, settings) => scaled(frame, convexBroyden('B', 1), settings),
});

const symBroyden = defineMat({
  ...common,
  name: 'lmvmsymbroyden',
  aliases: ['lmvmsymbrdn'],
  summary: 'Limited-memory (1 - phi) BFGS + phi DFP',
  options: mixedOptions,
  create: (frame, settings) => scaled(frame, convexBroyden('B', settings.phi), settings),
});

const symBadBroyden = defineMat({
  ...common,
  name: 'lmvmsymbadbroyden',
  aliases: ['lmvmsymbadbrdn'],
  summary: 'Limited-memory (1 - phi) DFP + phi BFGS, mixed as inverses',
  options: mixedOptions,
  create: (frame, settings) => scaled(frame, convexBroyden('H', settings.phi), settings, false),
});

const diagBroyden = defineMat({
  ...common,
  name: 'lmvmdiagbroyden',
  aliases: ['lmvmdiagbrdn'],
  summary: "A diagonal that takes the diagonal of each update of Broyden's class",
  options: {
    histSize: memoryOptions.histSize,
    eps: memoryOptions.eps,
    ...scalingOptions,
    theta: { ...scalingOptions.theta, default: 0 },
    forward: {
      type: 'boolean',
      default: true,
      help: 'Update the diagonal of B, and not that of its inverse',
    },
  },
  create: (frame, settings) =>
    scaled(frame, diagonalOnly, { ...settings, scaleType: 'diagonal', initial: undefined }, settings.forward),
});

const types = [
  bfgs,
  dfp,
  symBroyden,
  symBadBroyden,
  diagBroyden,
  unscaled('lmvmsr1', [], 'Limited-memory symmetric rank-one updates', sr1),
  unscaled('lmvmbroyden', ['lmvmbrdn'], 'Limited-memory "good" Broyden updates', goodBroyden),
  unscaled('lmvmbadbroyden', ['lmvmbadbrdn'], 'Limited-memory "bad" Broyden updates', badBroyden),
];

declare module '@resolvent/core' {
  interface MatTypes {
    lmvmbfgs: SettingsOf<typeof bfgs>;
    lmvmdfp: SettingsOf<typeof dfp>;
    lmvmsymbroyden: SettingsOf<typeof symBroyden>;
    lmvmsymbadbroyden: SettingsOf<typeof symBadBroyden>;
    lmvmdiagbroyden: SettingsOf<typeof diagBroyden>;
    lmvmsr1: SettingsOf<MatType<typeof memoryOptions>>;
    lmvmbroyden: SettingsOf<MatType<typeof memoryOptions>>;
    lmvmbadbroyden: SettingsOf<MatType<typeof memoryOptions>>;
  }
}

export default definePlugin({ name: '@resolvent/mat-lmvm', types });
