import { declareOptions, type OptionSources, type Plugin as PluginOf } from '@resolvent/registry';
import type { Comm } from '../comm/comm.js';
import type { HostComm } from '../comm/world.js';
import type { Context } from './context.js';

export type Plugin = PluginOf<Context>;

export { definePlugin } from './plugins.js';

/** Where a context writes. Each function is given whole lines. */
export interface Output {
  print(text: string): void;
  warn(text: string): void;
}

export interface ContextSettings extends OptionSources {
  readonly plugins?: readonly Plugin[];
  /**
   * The ranks to run on. The default is all that the launcher started; `self` is this process alone;
   * `{ mpiHandle }` is a host program's communicator.
   */
  readonly comm?: Comm | HostComm | 'self';
  readonly threads?: number;
  /** The default is standard output, and standard error for warnings. */
  readonly output?: Partial<Output>;
}

export const contextOptions = declareOptions({
  help: {
    type: 'boolean',
    default: false,
    aliases: ['h'],
    help: 'List the options of each object as it is made',
  },
  version: { type: 'boolean', default: false, help: 'Print the version of Resolvent' },
  plugin: {
    type: 'strings',
    help: 'Load plugins, each by package name or path; it may be given more than once',
  },
  skipProjectPlugins: {
    type: 'boolean',
    default: false,
    help: 'Do not load the plugins that package.json lists',
  },
  threads: {
    type: 'integer',
    min: 1,
    max: 4096,
    help: 'The most threads per process; by default all usable cores, or 1 under an MPI launcher',
  },
  vectorWidth: {
    type: 'choice',
    choices: ['baseline', 'avx2', 'avx512'],
    default: 'avx512',
    help: 'The widest vector instructions to use, if the CPU has them',
  },
  optionsFile: { type: 'string', help: 'Read options from a file' },
  skipPetscrc: { type: 'boolean', default: false, help: 'Do not read ~/.petscrc' },
  optionsView: { type: 'boolean', default: false, help: 'List the options that were given, at the end' },
  optionsLeft: {
    type: 'boolean',
    help: 'Also say so when every option was read; false silences the warning about unread ones',
  },
});

export const CONTEXT_OPTIONS = { stem: '', declarations: contextOptions };
