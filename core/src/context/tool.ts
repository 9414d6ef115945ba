import {
  TOOL,
  type Kind,
  type OptionDeclarations,
  type Settings,
  type TypeDefinition,
} from '@resolvent/registry';
import type { Context } from './context.js';

/** Something that watches or serves a whole context, such as a report. Giving any of its options turns it on. */
export interface ToolType<Options extends OptionDeclarations = OptionDeclarations> extends TypeDefinition {
  readonly kind: 'tool';
  readonly options: Options;
  /** Collective. Called as the context starts. The context disposes of what it returns. */
  start(context: Context, settings: Settings<Options>): Disposable | undefined | void;
}

export const toolKind: Kind<ToolType> = {
  name: TOOL,
  summary: 'Tools that their options turn on',
  requires: ['start'],
};

/** Its options are named after their keys alone: `logTrace` is `-log_trace`. */
export function defineTool<const Options extends OptionDeclarations>(
  definition: Omit<ToolType<Options>, 'kind'>,
): ToolType<Options> {
  return { kind: 'tool', optionStem: '', ...definition };
}
