import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { attemptEach } from '../attempt-each.js';
import { Layout, type LayoutSpec } from '../comm/layout.js';
import type { Comm } from '../comm/comm.js';
import type { Context } from '../context/context.js';
import type { ObjectSettings } from '../object.js';
import { chooseType, parseTarget } from './target.js';
import { Viewer, type ViewerTarget } from './viewer.js';

const isStream = (file: string): boolean =>
  /^\/dev\/(std|fd\/)/.test(file) || (existsSync(file) && !statSync(file).isFile());

/** Turns the targets that users name into viewers, and sees that every viewer is closed. */
export class Viewers {
  readonly #open = new Set<Viewer>();
  readonly #shared = new Map<Comm, Map<string, Viewer>>();
  /** The files that options have named, and this rank has begun. */
  readonly #begun = new Set<string>();

  constructor(private readonly context: Context) {}

  /** Collective. Runs `work` with a viewer that is open only as long as it takes, unless the target is one. */
  use(target: ViewerTarget, comm: Comm, work: (viewer: Viewer) => void): void {
    if (target instanceof Viewer) return target.guard(() => work(target));
    const settings = typeof target === 'object' && target !== null ? target : parseTarget(target);
    using viewer = new Viewer(this.context, { comm, ...settings });
    viewer.guard(() => work(viewer));
    viewer.flush();
  }

  /**
   * Collective. Runs `work` with the viewer for an option's target. All options that name a file write to it one
   * after another, until the context ends, and it can be read in between.
   */
  useShared(target: true | string, comm: Comm, work: (viewer: Viewer) => void): void {
    const viewer = this.#sharedViewer(target, comm);
    viewer.guard(() => work(viewer));
    viewer.flushSoon();
    if (viewer.file !== undefined && comm.rank === 0) this.#begun.add(resolve(viewer.file));
  }

  /** Collective. Writes a line of text. Standard output needs no viewer, and so no plugin. */
  print(target: true | string, comm: Comm, text: string): void {
    if (target === true) this.context.print(text, comm);
    else this.useShared(target, comm, (viewer) => viewer.print(text));
  }

  /** Collective. Whether an option's target takes pictures. */
  draws(target: true | string, comm: Comm): boolean {
    return target !== true && this.#sharedViewer(target, comm).draws;
  }

  /** @internal Collective. Brings the pictures that options ask for up to date. After a failure, the job may soon be killed. */
  flushPictures(comm: Comm): void {
    for (const viewer of this.#shared.get(comm)?.values() ?? [])
      if (viewer.draws && !viewer.disposed) viewer.flush();
  }

  /** Collective. Opens a file to read an object that has these settings and this layout. */
  reader(file: string, { comm, prefix, ignoreOptions }: ObjectSettings, layout?: LayoutSpec): Viewer {
    comm ??= layout instanceof Layout ? layout.comm : undefined;
    return new Viewer(this.context, { file, mode: 'read', comm, prefix, ignoreOptions });
  }

  /** @internal Has a viewer closed with the context, or with the process, unless the result is disposed first. */
  register(viewer: Viewer): Disposable {
    if (this.#open.size === 0) process.prependListener('exit', this.#onExit);
    this.#open.add(viewer);
    return {
      [Symbol.dispose]: () => {
        this.#open.delete(viewer);
        if (this.#open.size === 0) process.off('exit', this.#onExit);
      },
    };
  }

  dispose(): void {
    this.#shared.clear();
    attemptEach(this.#open, (viewer) => viewer.dispose());
  }

  readonly #onExit = (status: number): void => {
    if (status !== 0) this.#open.forEach((viewer) => viewer.discard());
    this.dispose();
  };

  #sharedViewer(target: true | string, comm: Comm): Viewer {
    const settings = parseTarget(target);
    const key = JSON.stringify({ ...settings, type: chooseType(this.context, settings).name });
    const viewers = this.#shared.get(comm) ?? new Map<string, Viewer>();
    const known = viewers.get(key);
    if (known && !known.disposed) return known;

    const [file, begun] = comm.broadcastValue<[string | null, boolean]>(this.#fileOfGroup(settings.file));
    const mode = begun ? 'append' : settings.mode;
    const viewer = new Viewer(this.context, { ...settings, comm, file: file ?? undefined, mode });
    this.#shared.set(comm, viewers.set(key, viewer));
    return viewer;
  }

  /**
   * Groups of ranks that solve on their own cannot take turns at one file. So a group that rank 2 leads writes
   * to log_rank2.txt in place of log.txt. Also tells whether the file has been begun.
   */
  #fileOfGroup(named: string | undefined): [string | null, boolean] {
    if (named === undefined) return [null, false];
    const { rank } = this.context.comm;
    const file = rank === 0 || isStream(named) ? named : named.replace(/(\.\w+)?(\.gz)?$/, `_rank${rank}$&`);
    return [file, this.#begun.has(resolve(file))];
  }
}
