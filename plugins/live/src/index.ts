import {
  declareOptions,
  definePlugin,
  defineTool,
  defineViewer,
  ResolventError,
  type Context,
  type SettingsOf,
} from '@resolvent/core';
import { LivePage } from './page.js';

/** @internal For the thread that serves the page. */
export { serveLivePage } from './server.js';

const options = declareOptions({
  live: {
    type: 'boolean',
    aliases: ['saws_options', 'saws_port_auto_select', 'ksp_monitor_saws', 'snes_monitor_saws'],
    help: 'Show the run on a web page as it goes, with a button that stops the solve',
  },
  livePort: {
    type: 'integer',
    default: 0,
    min: 0,
    max: 65535,
    aliases: ['saws_port'],
    help: 'The port of that page on 127.0.0.1; 0 for any that is free',
  },
  liveWait: { type: 'boolean', default: false, help: 'Begin the run only when the page has been opened' },
  liveHold: {
    type: 'boolean',
    default: false,
    help: 'Keep the process at its end, until the page lets it go',
  },
  stackView: { type: 'choice', choices: ['saws'], help: 'Start that page, which shows the events under way' },
});

/** The options of PETSc's server that have no part to play here, and why. */
const NEEDLESS = {
  saws_https: 'the live page listens on loopback only; reach it from elsewhere through ssh -L',
  saws_root: 'the live page serves no files',
  saws_local: 'the live page brings its own script',
  saws_log: 'the live page keeps no log of its requests',
};

const pages = new WeakMap<Context, LivePage>();

function startPage(context: Context, port: number, waits: boolean, holds: boolean): LivePage {
  for (const [name, reason] of Object.entries(NEEDLESS)) context.options.markNeedless(name, reason);
  const page = context.own(new LivePage(context, { port, waits, holds, moduleUrl: import.meta.url }));
  pages.set(context, page);
  return page;
}

const live = defineTool({
  name: 'live',
  summary: 'A web page that shows the solvers, their residuals, the options and the profile as they change',
  options,
  start(context, { live: isWanted = true, livePort, liveWait, liveHold }) {
    if (!isWanted) return undefined;
    const page = startPage(context, livePort, liveWait, liveHold);
    const finish = liveHold && context.comm.size > 1 ? () => page.holdAllRanks() : undefined;
    return { leave: page.end, finish };
  },
});

const saws = defineViewer({
  name: 'saws',
  summary: 'Text on the live page, which it starts if need be',
  create({ context, comm, file, mode }) {
    if (file !== undefined || mode === 'read')
      throw new ResolventError(
        'INVALID_OPTION',
        'The viewer saws writes to the live page, and takes no file.',
      );
    if (!pages.has(context) && comm.size < context.comm.size)
      throw new ResolventError(
        'INVALID_OPTION',
        'Only all the ranks together can start the live page. Add -live.',
      );
    const page = pages.get(context) ?? startPage(context, 0, false, false);
    return { print: (text) => page.show(text) };
  },
});

declare module '@resolvent/core' {
  interface ViewerTypes {
    saws: SettingsOf<typeof saws>;
  }
}

export default definePlugin({ name: '@resolvent/live', types: [live, saws] });
