import { ResolventError } from '@resolvent/registry';
import type { Comm } from './comm/comm.js';
import type { Context } from './context/context.js';
import { formatDescription, type Description } from './description.js';
import { counted } from './format.js';
import type { Viewer, ViewerTarget } from './viewer/viewer.js';

/** What every object can be given when it is made. */
export interface ObjectSettings {
  readonly name?: string;
  /** Goes before the names of its options: with `heat_`, `-heat_ksp_type`. */
  readonly prefix?: string;
  /** The ranks that share it. The default is the context's. */
  readonly comm?: Comm;
  /** Takes its settings from code alone: for an object that a method makes for its own use. */
  readonly ignoreOptions?: boolean;
}

const IDENTITY: readonly string[] = ['name', 'prefix', 'comm', 'ignoreOptions'];

/** Separates what every object takes from the settings of its kind and type, and drops those that are `taken` already. */
export function splitSettings<All extends ObjectSettings, Taken extends keyof All & string = never>(
  all: All,
  taken: readonly Taken[] = [],
): [ObjectSettings, Omit<All, keyof ObjectSettings | Taken>] {
  const { name, prefix, comm, ignoreOptions } = all;
  // A rest pattern takes longer than making a small vector does.
  const rest: Partial<All> = {};
  for (const key of Object.keys(all) as Taken[])
    if (!IDENTITY.includes(key) && !taken.includes(key)) rest[key] = all[key];
  return [{ name, prefix, comm, ignoreOptions }, rest as All];
}

/** What vectors, matrices, solvers and viewers have in common: a name, a communicator, and a lifetime. */
export abstract class ResolventObject {
  readonly comm: Comm;
  readonly prefix: string;
  readonly ignoreOptions: boolean;
  name: string | undefined;

  #shares = 1;
  #creatorHoldsShare = true;
  #attachments: Map<string | symbol, unknown> | undefined;

  constructor(
    readonly context: Context,
    /** The kind, as messages and the log show it. */
    readonly label: string,
    { name, prefix = '', comm = context.comm, ignoreOptions = false }: ObjectSettings,
  ) {
    context.assertUsable();
    if (typeof prefix !== 'string' || (prefix !== '' && !/^[a-z]\w*$/i.test(prefix))) {
      throw new ResolventError(
        'INVALID_ARGUMENT',
        `"${prefix}" is no options prefix: use letters, digits and _, with no dash in front.`,
      );
    }
    this.name = name;
    this.prefix = prefix;
    this.comm = comm;
    this.ignoreOptions = ignoreOptions;
    context.log.countObject(this, 'created');
  }

  /** The name of its type. */
  abstract get type(): string;

  get disposed(): boolean {
    return this.#shares === 0 || this.context.disposed;
  }

  assertUsable(): void {
    if (this.#shares === 0) throw new ResolventError('DISPOSED', `This ${this.label} has been disposed.`);
    this.context.assertUsable();
  }

  /** Keeps a value with this object, for code that is handed the object later. `undefined` removes it. */
  attach(key: string | symbol, value: unknown): this {
    if (value === undefined) this.#attachments?.delete(key);
    else (this.#attachments ??= new Map()).set(key, value);
    return this;
  }

  attachment<Value>(key: string | symbol): Value | undefined {
    return this.#attachments?.get(key) as Value | undefined;
  }

  /** Keeps this object alive, even past `dispose`, until the result is disposed too. */
  share(): Disposable {
    this.assertUsable();
    this.#shares++;
    let held = true;
    return {
      [Symbol.dispose]: () => {
        if (held) this.#dropShare();
        held = false;
      },
    };
  }

  /** Gives up the creator's share. It may be called twice, and never waits for another rank. */
  dispose(): void {
    if (!this.#creatorHoldsShare) return;
    this.#creatorHoldsShare = false;
    this.context.log.countObject(this, 'disposed');
    this.#dropShare();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  /** This object as the calling rank sees it. Not collective. */
  describe(): Description {
    const identity = [this.name, this.prefix && `(${this.prefix})`, counted(this.comm.size, 'rank')];
    return {
      title: `${this.label} Object: ${identity.filter(Boolean).join(' ')}`,
      details: [`type: ${this.type}`, ...this.details()],
      children: this.parts().map((part) => part.describe()),
    };
  }

  /** Collective. Shows or saves this object; with no target, on standard output. */
  view(target: ViewerTarget = true): void {
    this.assertUsable();
    if (target === true && !this.writeTo) this.context.print(formatDescription(this.describe()), this.comm);
    else this.context.viewers.use(target, this.comm, (viewer) => this.#show(viewer));
  }

  /** @internal Collective. Views this object if a setting such as `-ksp_view` asks for it. A file stays open for the next time. */
  viewIfAsked(setting: boolean | string | undefined): void {
    if (setting === true) this.view();
    else if (setting) this.context.viewers.useShared(setting, this.comm, (viewer) => this.view(viewer));
  }

  /** For an object that has more to show than its description. */
  protected writeTo?(viewer: Viewer): void;

  protected details(): string[] {
    return [];
  }

  /** The objects that its description includes. */
  protected parts(): ResolventObject[] {
    return [];
  }

  /** Frees what it holds, when the last share is gone. */
  protected abstract release(): void;

  #show(viewer: Viewer): void {
    if (this.writeTo) this.writeTo(viewer);
    else viewer.print(formatDescription(this.describe()));
  }

  #dropShare(): void {
    if (--this.#shares > 0) return;
    this.#attachments = undefined;
    this.release();
  }
}
