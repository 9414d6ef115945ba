import {
  declareOptions,
  objectOption,
  useAmatOption,
  type KSPSettings,
  type Settings,
} from '@resolvent/core';

/** What `mg` and `gamg` share. */
export const cycleOptions = declareOptions({
  variant: {
    type: 'choice',
    choices: ['multiplicative', 'additive', 'full', 'kaskade'],
    synonyms: { cascade: 'kaskade' },
    default: 'multiplicative',
    flag: 'pc_mg_type',
    help: 'How the levels are combined',
  },
  cycleType: {
    type: 'choice',
    choices: ['v', 'w'],
    default: 'v',
    flag: 'pc_mg_cycle_type',
    help: 'Visit each coarser level once, or twice',
  },
  cycles: {
    type: 'integer',
    default: 1,
    min: 1,
    flag: 'pc_mg_multiplicative_cycles',
    help: 'The cycles in one multiplicative application',
  },
  distinctSmoothup: {
    type: 'boolean',
    default: false,
    flag: 'pc_mg_distinct_smoothup',
    help: 'Give the smoother after the coarse correction options of its own, with the prefix mg_levels_up_',
  },
  useAmat: { ...useAmatOption, default: true },
  smoother: objectOption<KSPSettings>(
    'Settings of the smoothers, whose prefixes are mg_levels_ and mg_levels_N_',
  ),
  upSmoother: objectOption<KSPSettings>('Settings of distinct smoothers after the coarse correction'),
  coarse: objectOption<KSPSettings>(
    'Settings of the solver of the coarsest level, whose prefix is mg_coarse_',
  ),
});

export type CycleSettings = Settings<typeof cycleOptions>;
