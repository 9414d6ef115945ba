import { writeSync } from 'node:fs';
import type * as Inspector from 'node:inspector';
import { createRequire } from 'node:module';
import { defineTool, ResolventError, type Comm } from '@resolvent/core';
import { framesOf, isUsersFrame } from './stack.js';

const LOOPBACK = '127.0.0.1';
const LAST_PORT = 65535;

/** On first use, since Node can be built without it. */
const loadInspector = (): typeof Inspector => createRequire(import.meta.url)('node:inspector');

/** At once, since the process is about to stand still. */
const announce = (text: string): void => void writeSync(2, `${text}\n`);

/** Returns whether this call has opened it. Whoever reaches an inspector can run any code, so it stays on loopback. */
function openInspector(port: number): boolean {
  const inspector = loadInspector();
  if (inspector.url() !== undefined) return false;
  inspector.open(port, LOOPBACK, false);
  if (inspector.url() !== undefined) return true;
  throw new ResolventError(
    'INVALID_OPTION',
    `The inspector cannot listen on port ${port}. Choose another with -debugger_port, or 0 for any.`,
  );
}

function awaitDebugger({ rank }: Comm): void {
  const inspector = loadInspector();
  announce(`Rank ${rank} (process ${process.pid}) waits for a debugger at ${inspector.url()}`);
  inspector.waitForDebugger();
}

/** Calls `listener` at the throw of the first error of the library's or the program's, while its frames still stand. */
function atFirstError(listener: (stack: string) => void): Disposable {
  const session = new (loadInspector().Session)();
  let hasFired = false;
  session.connect();
  session.on('Debugger.paused', ({ params }) => {
    const {
      className = '',
      description = '',
      uncaught = false,
    } = (params.data ?? {}) as Record<string, string | undefined>;
    const isOurs = /^_?(Resolvent|Convergence|MissingCapability)Error$/.test(className);
    if (hasFired || !(uncaught || isOurs || isUsersFrame(framesOf(description)[0] ?? ''))) return;
    hasFired = true;
    session.post('Debugger.setPauseOnExceptions', { state: 'none' });
    listener(description);
  });
  session.post('Debugger.enable');
  session.post('Debugger.setPauseOnExceptions', { state: 'all' });
  return { [Symbol.dispose]: () => session.disconnect() };
}

export const debuggerTool = defineTool({
  name: 'debugger',
  summary: "Node's inspector on chosen ranks, at the start or at the first error",
  options: {
    startInDebugger: {
      type: 'choice',
      choices: ['none', 'inspector'],
      synonyms: { true: 'inspector', noxterm: 'inspector', false: 'none' },
      default: 'none',
      bare: 'inspector',
      help: "Open Node's inspector on loopback, and wait for a debugger to attach",
    },
    onErrorAttachDebugger: { type: 'boolean', default: false, help: 'Do so where the first error is thrown' },
    onErrorAbort: {
      type: 'boolean',
      default: false,
      help: 'Print the first error where it is thrown, and abort the process',
    },
    debuggerRanks: {
      type: 'integers',
      min: 0,
      aliases: ['debugger_nodes'],
      help: 'The ranks that wait for a debugger; by default all',
    },
    debuggerPort: {
      type: 'integer',
      default: 9229,
      min: 0,
      max: LAST_PORT,
      help: 'Rank r listens on this port plus r; with 0, on any that is free',
    },
  },
  start(context, { startInDebugger, onErrorAttachDebugger, onErrorAbort, debuggerRanks, debuggerPort }) {
    const { comm } = context;
    const absent = debuggerRanks?.find((rank) => rank >= comm.size);
    if (absent !== undefined)
      throw new ResolventError(
        'INVALID_OPTION',
        `-debugger_ranks names rank ${absent}, but the last is ${comm.size - 1}.`,
      );
    if (debuggerPort + comm.size - 1 > LAST_PORT)
      throw new ResolventError(
        'INVALID_OPTION',
        `-debugger_port ${debuggerPort} leaves no port for rank ${comm.size - 1}.`,
      );
    const stray = debuggerRanks ? 'ranks' : context.options.has('debugger_port') && 'port';
    if (stray && startInDebugger === 'none' && !onErrorAttachDebugger)
      context.warn(
        `-debugger_${stray} has no effect without -start_in_debugger or -on_error_attach_debugger.`,
      );
    const isChosen = debuggerRanks?.includes(comm.rank) ?? true;
    const open = (): void => {
      if (openInspector(debuggerPort && debuggerPort + comm.rank))
        context.own({ [Symbol.dispose]: () => loadInspector().close() });
    };

    if (startInDebugger === 'inspector') {
      comm.agree(() => isChosen && open());
      if (isChosen) awaitDebugger(comm);
    }
    const attaches = onErrorAttachDebugger && isChosen;
    if (!attaches && !onErrorAbort) return undefined;
    const watch = atFirstError((stack) => {
      announce(`Rank ${comm.rank} of ${comm.size} met an error: ${stack}`);
      if (!attaches) process.abort();
      open();
      awaitDebugger(comm);
    });
    return { leave: watch[Symbol.dispose] };
  },
});
