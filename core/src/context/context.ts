import {
  assertKeys,
  codeOf,
  helpLines,
  labelOf,
  loadOptions,
  readSettings,
  requestedType,
  ResolventError,
  Scope,
  select,
  type Kind,
  type OptionDeclarations,
  type OptionsDatabase,
  type Registry,
  type Selection,
  type Settings,
  type SettingsLayer,
  type SettingsSources,
  type TypeDefinition,
} from '@resolvent/registry';
import type { Comm } from '../comm/comm.js';
import { SelfComm } from '../comm/self-comm.js';
import { createComm } from '../comm/world.js';
import { EventLog } from '../log/event-log.js';
import { PROFILE, type ProfileService } from '../log/profile.js';
import { version } from '../version.js';
import type { ViewerTarget } from '../viewer/viewer.js';
import { Viewers } from '../viewer/viewers.js';
import { OptionsAudit } from './audit.js';
import { defaultThreads, type Execution } from './execution.js';
import { helpForSelection } from './help.js';
import { ObjectMakers } from './makers.js';
import { createRegistry } from './plugins.js';
import { CONTEXT_OPTIONS, contextOptions, type ContextSettings, type Output } from './settings.js';
import { Tools } from './tools.js';

/** How an object asks for its type and settings. */
export interface TypeRequest {
  readonly prefix?: string;
  readonly ignoreOptions?: boolean;
  /** Settings from code, in rising precedence. */
  readonly layers?: readonly SettingsLayer[];
}

const STANDARD_OUTPUT: Output = {
  print(text) {
    process.stdout.write(text);
    // Node reports a full disk from its event loop, which a solve never lets run. A closed pipe is the program's affair.
    const { errored } = process.stdout;
    if (errored && codeOf(errored) !== 'EPIPE')
      throw new ResolventError('FILE_ACCESS', `Cannot write the standard output: ${errored.message}.`);
  },
  warn: (text) => process.stderr.write(text),
};

const SETTINGS = ['argv', 'options', 'env', 'plugins', 'comm', 'threads', 'output'];

/** Owns options, types, a communicator and a log, and makes the objects that use them. Contexts share nothing. */
export class Context extends ObjectMakers {
  readonly options: OptionsDatabase;
  readonly registry: Registry;
  /** The ranks that objects live on unless they are given others. */
  readonly comm: Comm;
  /** This rank alone. */
  readonly self: Comm = new SelfComm();
  readonly log: EventLog;
  readonly execution: Execution;
  /** @experimental */
  readonly viewers = new Viewers(this);

  readonly #settings: Settings<typeof contextOptions>;
  readonly #output: Output;
  readonly #scope = new Scope();
  readonly #tools = new Tools();
  readonly #owned = new Set<Disposable>();
  readonly #helpShown = new Set<string>();
  readonly #audit: OptionsAudit;
  #state: 'open' | 'closing' | 'closed' = 'open';

  /** Collective. */
  constructor(settings: ContextSettings = {}) {
    super();
    assertKeys(settings, SETTINGS, 'A context');
    const { plugins = [], comm, threads, output } = settings;
    this.#output = { ...STANDARD_OUTPUT, ...output };
    this.options = loadOptions(settings);
    this.#audit = new OptionsAudit(this.options);
    this.#settings = readSettings(CONTEXT_OPTIONS, this.#sources({ layers: [{ threads }] }));
    this.execution = {
      threads: this.#settings.threads ?? defaultThreads(),
      vectorWidth: this.#settings.vectorWidth,
    };

    this.registry = createRegistry(plugins, this.options);
    this.comm = comm === 'self' ? this.self : this.own(createComm(this.registry, comm));
    this.log = new EventLog(this.comm.traffic);

    if (this.#settings.version) this.print(`Resolvent ${version()}`);
    this.#help(() => ['General options:', ...helpLines(CONTEXT_OPTIONS, '', this.#settings)].join('\n'));
    try {
      const showHelp = this.#settings.help ? (text: string) => this.#help(() => text) : undefined;
      this.#tools.start(this, (wrapped) => Object.assign(this, { comm: wrapped }), showHelp);
    } catch (error) {
      this.#tools.leave();
      this.#release();
      throw error;
    }
    if (this.#tools.needEnd) process.prependListener('exit', this.#disposeAtExit);
    else if (this.comm.rank === 0 && this.options.list().length > 0) this.#audit.awaitExit(this.#output);
  }

  get disposed(): boolean {
    return this.#state === 'closed';
  }

  assertUsable(): void {
    if (this.#state === 'closed')
      throw new ResolventError('DISPOSED', 'The context has been disposed, and all its objects with it.');
  }

  /** Reads a program's own options. Declaring them gives them validation and a place in `-help`. */
  readOptions<const Declarations extends OptionDeclarations>(
    declarations: Declarations,
    prefix = '',
  ): Settings<Declarations> {
    const group = { stem: '', declarations };
    const settings = readSettings(group, this.#sources({ prefix }));
    this.#help(() => ['Options of this program:', ...helpLines(group, prefix, settings)].join('\n'));
    return settings;
  }

  /** @experimental Reads settings that belong to no type, from code and from the options. Each must name its `flag`. */
  readSettings<Declarations extends OptionDeclarations>(
    declarations: Declarations,
    request: TypeRequest,
  ): Settings<Declarations> {
    const group = { stem: '', declarations };
    const settings = readSettings(group, this.#sources(request));
    if (!request.ignoreOptions) this.#help(() => helpLines(group, request.prefix ?? '', settings).join('\n'));
    return settings;
  }

  /** Chooses a type of any kind, a plugin's own too, and reads its settings from code and from the options. */
  select<Type extends TypeDefinition, Common extends OptionDeclarations>(
    kind: Kind<Type, Common>,
    request: TypeRequest & { readonly defaultType: string },
  ): Selection<Type, Common> {
    this.#audit.stoppedShort = true;
    const selection = select(this.registry, kind, this.#sources(request), request.defaultType);
    this.#audit.stoppedShort = false;
    if (this.log.enabled) {
      const { type } = selection;
      this.log.noteType({
        kind: labelOf(kind),
        type: type.name,
        plugin: this.registry.providerOf(type) ?? '',
      });
    }
    if (!request.ignoreOptions)
      this.#help(() => helpForSelection(this.registry, kind, request.prefix ?? '', selection));
    return selection;
  }

  /** @experimental The type that the user has asked for, if any. */
  requestedType<Type extends TypeDefinition>(kind: Kind<Type>, request: TypeRequest): Type | undefined {
    this.#audit.stoppedShort = true;
    const type = requestedType(this.registry, kind, this.#sources(request));
    this.#audit.stoppedShort = false;
    return type;
  }

  /** The one instance, in this context, of a service that a plugin provides. */
  service<Service>(name: string): Service {
    this.assertUsable();
    return this.#scope.resolve<Service>(name, () => this.registry.service(name)(this as never));
  }

  /** Has the context dispose of a resource when it ends, such as a communicator or a library's handle. */
  own<Resource extends Disposable>(resource: Resource): Resource {
    this.#owned.add(resource);
    return resource;
  }

  /** Undoes `own`, for a resource that has been disposed of earlier. */
  disown(resource: Disposable): void {
    this.#owned.delete(resource);
  }

  /** Prints a line once: from rank 0 of `comm`. */
  print(text: string, comm: Comm = this.comm): void {
    if (comm.rank === 0) this.#write('print', `${text}\n`);
  }

  /** Collective. Prints each rank's text, in rank order. A rank with nothing to say gives none. */
  printInOrder(text?: string, comm: Comm = this.comm): void {
    for (const part of comm.gatherValues(text)) if (part !== undefined) this.print(part, comm);
  }

  warn(text: string, comm: Comm = this.comm): void {
    if (comm.rank === 0) this.#write('warn', `Warning: ${text}\n`);
  }

  /** Collective. Writes what `-log_view` would, for the run so far. */
  viewLog(target: ViewerTarget = true): void {
    this.service<ProfileService>(PROFILE).view(target);
  }

  /**
   * Reports unread options, and ends the context and its objects. It never waits for another rank, so on
   * several ranks reports such as `-log_view` are written as the process ends.
   */
  dispose(): void {
    if (this.#state !== 'open') return;
    this.#state = 'closing';
    process.off('exit', this.#disposeAtExit);
    const write = (stream: keyof Output) => (text: string) =>
      this.comm.rank === 0 && this.#write(stream, text);
    this.#audit.report({ print: write('print'), warn: write('warn') });
    this.#tools.leave();
    if (this.#tools.needAllRanks) this.comm.whenAllArrive(() => this.#close());
    else this.#close();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  /** A program that never disposes of its context still gets the reports that it asked for. */
  readonly #disposeAtExit = (status: number): void => {
    this.#audit.stoppedShort ||= status !== 0;
    this.dispose();
  };

  #write(stream: keyof Output, text: string): void {
    this.#tools.echo(text);
    this.#output[stream](text);
  }

  #close(): void {
    try {
      this.#tools.finish();
      this.viewers.dispose();
    } finally {
      this.#release();
    }
  }

  #release(): void {
    this.#state = 'closed';
    for (const resource of [...this.#owned].reverse()) resource[Symbol.dispose]();
    this.#owned.clear();
  }

  #sources({ prefix = '', ignoreOptions = false, layers = [] }: TypeRequest): SettingsSources {
    this.assertUsable();
    return { layers, prefix: prefix.toLowerCase(), database: ignoreOptions ? undefined : this.options };
  }

  #help(describe: () => string): void {
    if (!this.#settings.help) return;
    const text = describe();
    if (!this.#helpShown.has(text)) this.print(text);
    this.#helpShown.add(text);
  }
}
