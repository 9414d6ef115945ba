import {
  TOOL,
  type Kind,
  type OptionDeclarations,
  type Settings,
  type TypeDefinition,
} from '@resolvent/registry';
import type { Comm } from '../comm/comm.js';
import type { Context } from './context.js';

/** What a context asks of a tool that has started. */
export interface RunningTool extends Partial<Disposable> {
  /** Takes the place of the context's communicator, which it should wrap. */
  readonly comm?: Comm;
  /** Is given all that the context prints or warns of on this rank. */
  echo?(text: string): void;
  /** Called as this rank disposes of the context. It must not wait for another rank. */
  leave?(): void;
  /** Collective. Called after that, once all ranks are known to have arrived. The context is still usable. */
  finish?(): void;
}

/** Something that watches or serves a whole context, such as a report. Giving any of its options turns it on. */
export interface ToolType<Options extends OptionDeclarations = OptionDeclarations> extends TypeDefinition {
  readonly kind: 'tool';
  readonly options: Options;
  /** Collective. Called as the context starts. The context disposes of what it returns, last of all. */
  // eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- Many a tool has nothing to return.
  start(context: Context, settings: Settings<Options>): RunningTool | undefined | void;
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
