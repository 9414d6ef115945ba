import { helpLines, optionsOfType, readSettings } from '@resolvent/registry';
import { attemptEach } from '../attempt-each.js';
import type { Comm } from '../comm/comm.js';
import type { Context } from './context.js';
import { toolKind, type RunningTool, type ToolType } from './tool.js';

/** The tools of one context, from their start to its end. */
export class Tools {
  readonly #running: RunningTool[] = [];

  /** Collective. Starts those whose options were given. `showHelp` is present under `-help`. */
  start(context: Context, replaceComm: (comm: Comm) => void, showHelp?: (text: string) => void): void {
    const { options: database, registry } = context;
    const wanted = registry.tools((flag) => database.has(flag)) as ToolType[];
    for (const tool of showHelp ? registry.types(toolKind) : wanted) {
      const group = optionsOfType(tool);
      const settings = readSettings(group, { layers: [], prefix: '', database });
      showHelp?.(helpLines(group, '', settings).join('\n'));
      const running = wanted.includes(tool) && tool.start(context, settings);
      if (!running) continue;
      this.#running.push(running);
      context.own({ [Symbol.dispose]: () => running[Symbol.dispose]?.() });
      if (running.comm) replaceComm(running.comm);
    }
  }

  /** Whether one has anything to do at the end. */
  get needEnd(): boolean {
    return this.#running.some((tool) => tool.leave ?? tool.finish);
  }

  /** Whether one has collective work to do at the end. */
  get needAllRanks(): boolean {
    return this.#running.some((tool) => tool.finish);
  }

  echo(text: string): void {
    for (const tool of this.#running) tool.echo?.(text);
  }

  leave(): void {
    for (const tool of this.#running) tool.leave?.();
  }

  /** Collective. A report that cannot be written does not cost the others. */
  finish(): void {
    attemptEach(this.#running, (tool) => tool.finish?.());
  }
}
