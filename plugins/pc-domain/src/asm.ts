import { definePC, objectOption, type IndexList, type PC, type PCMethod } from '@resolvent/core';
import { blockOptions, subOption, type SubSettings } from './options.js';
import { partition, subdomainsOfDM, type PartitionSettings } from './partition.js';
import { rebuiltWithPattern } from './rebuilt.js';
import { Schwarz, type VARIANTS } from './schwarz.js';
import { withOverlap } from './subdomain.js';

interface OverlapSettings extends PartitionSettings {
  readonly overlap: number;
  readonly dmSubdomains: boolean;
  readonly variant: keyof typeof VARIANTS;
  readonly localType?: 'additive' | 'multiplicative';
  readonly sub: SubSettings | undefined;
}

function overlapping(pc: PC, settings: OverlapSettings, maySpanRanks: boolean): PCMethod {
  const { overlap, variant, localType, sub } = settings;
  const multiplicative = localType === 'multiplicative';
  const make = (): Schwarz => {
    const given = settings.dmSubdomains ? undefined : partition(pc, settings, { maySpanRanks });
    const inner = { prefix: 'sub_', defaults: () => ({ type: 'preonly' }), settings: sub };
    return new Schwarz(pc, {
      subdomains: given ? withOverlap(pc.matrix, given.subdomains, overlap) : subdomainsOfDM(pc),
      group: given?.group,
      variant,
      multiplicative,
      inner,
    });
  };
  return rebuiltWithPattern(make);
}

const overlap = {
  type: 'integer',
  min: 0,
  help: 'The levels of neighbours to add to each subdomain',
} as const;

const variant = {
  type: 'choice',
  choices: ['basic', 'restrict', 'interpolate', 'none'],
  default: 'restrict',
  help: 'On its overlap a subdomain reads and writes, only reads, only writes, or does neither; basic keeps symmetry',
} as const;

const dmSubdomains = {
  type: 'boolean',
  default: false,
  help: "Take the subdomains, and their overlap, from the solver's DM",
} as const;

export const asm = definePC({
  name: 'asm',
  summary: 'Additive Schwarz: an inner solver on each of several overlapping subdomains',
  options: {
    overlap: { ...overlap, default: 1 },
    variant: { ...variant, flag: 'pc_asm_type' },
    localType: {
      type: 'choice',
      choices: ['additive', 'multiplicative'],
      default: 'additive',
      help: 'How the subdomains of one rank combine',
    },
    ...blockOptions,
    dmSubdomains,
    subdomains: objectOption<readonly IndexList[]>(
      "The global indices of each of this rank's subdomains, before overlap",
    ),
    sub: subOption,
  },
  create: (pc, settings) => overlapping(pc, settings, false),
});

export const gasm = definePC({
  name: 'gasm',
  summary: 'Additive Schwarz with subdomains that may span ranks',
  options: {
    overlap: { ...overlap, default: 0 },
    variant: { ...variant, flag: 'pc_gasm_type' },
    blocks: { ...blockOptions.blocks, flag: 'pc_gasm_total_subdomains' },
    dmSubdomains: { ...dmSubdomains, flag: 'pc_gasm_use_dm_subdomains' },
    subdomains: objectOption<readonly IndexList[]>(
      "This rank's share of each of its subdomains, before overlap. " +
        'An IS lies on the ranks of its communicator, which list it in the same order',
    ),
    sub: subOption,
  },
  create: (pc, settings) => overlapping(pc, settings, true),
});
