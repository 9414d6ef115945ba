import {
  declareOptions,
  functionOption,
  type GivenSettings,
  type Kind,
  type OptionDeclarations,
  type Settings,
  type TypeDefinition,
} from '@resolvent/registry';
import { describeSettings } from '../description.js';
import type { ResolventObject } from '../object.js';
import type { NoOptions, SettingsOfType } from '../typed-settings.js';
import type { Configuration } from './configuration.js';
import type { Line } from './line.js';

export interface LineSearchMethod {
  /** Collective. Returns the t for which x - t y is the next point, or nothing if there is no acceptable one. */
  search(line: Line): number | undefined;
  /** Set if the solver is to compute no norms, and so to take all its iterations. */
  readonly withoutNorms?: boolean;
}

export interface LineSearchType<
  Options extends OptionDeclarations = OptionDeclarations,
> extends TypeDefinition {
  readonly kind: 'snes_linesearch';
  readonly options?: Options;
  create(settings: Settings<Options>): LineSearchMethod;
}

const lineSearchOptions = declareOptions({
  damping: {
    type: 'real',
    default: 1,
    above: 0,
    help: 'The first step to try, as a multiple of the direction',
  },
  minlambda: { type: 'real', default: 1e-12, min: 0, help: 'The smallest multiple to try' },
  maxstep: { type: 'real', default: 1e8, above: 0, help: 'The longest step' },
  precheck: functionOption<(x: Float64Array, y: Float64Array) => void>(
    'May change the direction y, before the search along x - t y',
  ),
  postcheck: functionOption<(x: Float64Array, y: Float64Array, next: Float64Array) => unknown>(
    'May change the point that the search found. If it returns false on all ranks, it has not',
  ),
  monitor: { type: 'viewer', help: 'Print each step that is tried' },
});

export const lineSearchKind: Kind<LineSearchType, typeof lineSearchOptions> = {
  name: 'snes_linesearch',
  label: 'SNESLineSearch',
  summary: 'Line searches',
  options: lineSearchOptions,
  requires: ['create'],
};

/** The options of all line searches begin with `snes_linesearch`. */
export function defineLineSearch<const Options extends OptionDeclarations = NoOptions>(
  type: Omit<LineSearchType<Options>, 'kind'>,
): LineSearchType<Options> {
  return { kind: 'snes_linesearch', optionStem: 'snes_linesearch', ...type };
}

/** The settings of each line search, by name. Plugins add to it by declaration merging. */
export interface LineSearchTypes {}

export type LineSearchSettings<Type extends string = string> = GivenSettings<typeof lineSearchOptions> &
  SettingsOfType<LineSearchTypes, Type>;

/** A line search, chosen and configured. */
export interface LineSearch {
  readonly method: LineSearchMethod;
  readonly settings: Settings<typeof lineSearchOptions>;
  readonly description: string;
}

export function lineSearchOf(
  { context, prefix, ignoreOptions }: ResolventObject,
  { usualLineSearch: defaultType, layers }: Configuration,
): LineSearch | undefined {
  if (defaultType === undefined) return undefined;
  const request = { prefix, ignoreOptions, layers: layers.lineSearch, defaultType };
  const { type, common, settings } = context.select(lineSearchKind, request);
  const shown = describeSettings({ ...lineSearchOptions, ...type.options }, { ...common, ...settings });
  return {
    method: type.create(settings),
    settings: common,
    description: `line search ${type.name}: ${shown}`,
  };
}
