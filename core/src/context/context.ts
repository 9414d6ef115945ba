import {
  assertKeys,
  helpLines,
  loadOptions,
  loadPlugin,
  optionsOfType,
  readSettings,
  Registry,
  requestedType,
  ResolventError,
  Scope,
  select,
  showValue,
  type Kind,
  type OptionDeclarations,
  type OptionsDatabase,
  type Selection,
  type Settings,
  type SettingsLayer,
  type SettingsSources,
  type TypeDefinition,
} from '@resolvent/registry';
import type { Comm } from '../comm/comm.js';
import { SelfComm } from '../comm/self-comm.js';
import { createWorld } from '../comm/world.js';
import { assertDM, createDM, type DM } from '../dm/dm.js';
import type { DMOf, DMSettings } from '../dm/kind.js';
import { AO, type AOSettings } from '../is/ao.js';
import { IS } from '../is/is.js';
import type { ISSettings } from '../is/kind.js';
import type { KSPSettings } from '../ksp/kind.js';
import { KSP } from '../ksp/ksp.js';
import { EventLog } from '../log/event-log.js';
import { formatLog } from '../log/report.js';
import { createMat } from '../mat/create.js';
import type { MatSettings } from '../mat/kind.js';
import type { Mat } from '../mat/mat.js';
import { NullSpace, type NullSpaceSettings } from '../mat/null-space.js';
import { splitSettings, type ObjectSettings } from '../object.js';
import type { PartitionerSettings } from '../partition/kind.js';
import { Partitioner } from '../partition/partitioner.js';
import type { PCSettings } from '../pc/kind.js';
import type { OperatorSettings } from '../pc/operators.js';
import { PC } from '../pc/pc.js';
import type { SNESSettings } from '../snes/kind.js';
import { splitProblem, type NonlinearProblem } from '../snes/problem.js';
import { SNES } from '../snes/snes.js';
import type { TSSettings } from '../ts/kind.js';
import { splitTimeProblem, type TimeProblem } from '../ts/problem.js';
import { TS } from '../ts/ts.js';
import { createVec } from '../vec/create.js';
import type { VecSettings } from '../vec/kind.js';
import type { Vec } from '../vec/vec.js';
import { version } from '../version.js';
import type { ViewerSettings } from '../viewer/kind.js';
import { parseTarget } from '../viewer/target.js';
import { Viewer, type ViewerTarget } from '../viewer/viewer.js';
import { Viewers } from '../viewer/viewers.js';
import { listOptions, unreadWarnings } from './audit.js';
import { installablePlugins } from './catalogue.js';
import { corePlugin } from './core-plugin.js';
import { defaultThreads, type Execution } from './execution.js';
import { helpForSelection } from './help.js';
import { contextOptions, type ContextSettings, type Output } from './settings.js';
import { toolKind, type ToolType } from './tool.js';

/** How an object asks for its type and settings. */
export interface TypeRequest {
  readonly prefix?: string;
  readonly ignoreOptions?: boolean;
  /** Settings from code, in rising precedence. */
  readonly layers?: readonly SettingsLayer[];
}

const OWN_OPTIONS = { stem: '', declarations: contextOptions };

function objectOf<Given>(settings: Given): Given {
  if (typeof settings === 'object' && settings !== null) return settings;
  throw new ResolventError('INVALID_ARGUMENT', `Expected an object of settings, not ${showValue(settings)}.`);
}

const STANDARD_OUTPUT: Output = {
  print: (text) => process.stdout.write(text),
  warn: (text) => process.stderr.write(text),
};

const SETTINGS = ['argv', 'options', 'env', 'plugins', 'comm', 'threads', 'output'];

/** Owns options, types, a communicator and a log, and makes the objects that use them. Contexts share nothing. */
export class Context {
  readonly options: OptionsDatabase;
  readonly registry: Registry;
  /** The ranks that objects live on unless they are given others. */
  readonly comm: Comm;
  /** This rank alone. */
  readonly self: Comm = new SelfComm();
  readonly log: EventLog;
  readonly execution: Execution;
  readonly viewers = new Viewers(this);

  readonly #settings: Settings<typeof contextOptions>;
  readonly #output: Output;
  readonly #scope = new Scope();
  readonly #owned = new Set<Disposable>();
  readonly #helpShown = new Set<string>();
  /** Whether the last reading of options threw. Those after it were never reached, so they are not reported. */
  #stoppedShort = false;
  #state: 'open' | 'closing' | 'closed' = 'open';

  /** Collective. */
  constructor(settings: ContextSettings = {}) {
    assertKeys(settings, SETTINGS, 'A context');
    const { plugins = [], comm, threads, output } = settings;
    this.#output = { ...STANDARD_OUTPUT, ...output };
    this.options = loadOptions(settings);
    this.#settings = readSettings(OWN_OPTIONS, this.#sources({ layers: [{ threads }] }));
    this.execution = {
      threads: this.#settings.threads ?? defaultThreads(),
      vectorWidth: this.#settings.vectorWidth,
    };

    const specifiers = this.options.all('plugin').flatMap(({ value = '' }) => value.split(','));
    this.registry = new Registry([corePlugin, ...plugins, ...specifiers.map(loadPlugin)], installablePlugins);
    this.comm = comm === 'self' ? this.self : this.own(comm?.duplicate() ?? createWorld(this.registry));
    this.log = new EventLog(this.comm.traffic);
    this.log.enabled = Boolean(this.#settings.logView);

    if (this.#settings.version) this.print(`Resolvent ${version()}`);
    this.#help(() => ['General options:', ...helpLines(OWN_OPTIONS, '', this.#settings)].join('\n'));
    this.#startTools();
  }

  get disposed(): boolean {
    return this.#state === 'closed';
  }

  assertUsable(): void {
    if (this.#state === 'closed')
      throw new ResolventError('DISPOSED', 'The context has been disposed, and all its objects with it.');
  }

  createIS<Type extends string = 'general'>(settings: ISSettings<Type>): IS {
    return new IS(this, objectOf(settings) as ISSettings);
  }

  createAO(settings: AOSettings): AO {
    return new AO(this, objectOf(settings));
  }

  createVec<Type extends string = 'standard'>(settings: VecSettings<Type>): Vec {
    return createVec(this, objectOf(settings) as VecSettings);
  }

  createMat<Type extends string = 'aij'>(settings: MatSettings<Type>): Mat {
    return createMat(this, objectOf(settings) as MatSettings);
  }

  /** Collective. */
  createDM<Type extends string = 'da'>(settings: DMSettings<Type>): DMOf<Type> {
    return createDM(this, objectOf(settings) as DMSettings) as DMOf<Type>;
  }

  /** Collective. */
  createPartitioner<Type extends string = string>(settings?: PartitionerSettings<Type>): Partitioner {
    return new Partitioner(this, objectOf(settings ?? {}) as PartitionerSettings);
  }

  /** Collective. */
  createNullSpace(settings: NullSpaceSettings): NullSpace {
    return new NullSpace(this, settings);
  }

  createKSP<Type extends string = 'gmres', PCType extends string = string, Domain extends DM = DM>(
    settings?: ObjectSettings & OperatorSettings<Domain> & KSPSettings<Type, PCType>,
  ): KSP {
    return this.#createSolver(
      objectOf(settings ?? {}),
      (identity, layer) => new KSP(this, identity, [layer]),
    );
  }

  createPC<Type extends string = string, Domain extends DM = DM>(
    settings?: ObjectSettings & OperatorSettings<Domain> & PCSettings<Type>,
  ): PC {
    return this.#createSolver(objectOf(settings ?? {}), (identity, layer) => new PC(this, identity, [layer]));
  }

  createSNES<Type extends string = 'newtonls', Domain extends DM = DM>(
    settings: ObjectSettings & NonlinearProblem<Domain> & SNESSettings<Type>,
  ): SNES {
    const [identity, others] = splitSettings((settings ?? {}) as ObjectSettings & NonlinearProblem);
    const [problem, layer] = splitProblem(others);
    return new SNES(this, identity, problem, [layer]);
  }

  createTS<Type extends string = 'beuler', Domain extends DM = DM>(
    settings: ObjectSettings & TimeProblem<Domain> & TSSettings<Type>,
  ): TS {
    const [identity, others] = splitSettings((settings ?? {}) as ObjectSettings);
    return new TS(this, identity, ...splitTimeProblem(others));
  }

  /** For the solvers that hold a SNES: one that sits `depth` solvers deep, with settings in rising precedence. */
  createInnerSNES(
    identity: ObjectSettings,
    problem: NonlinearProblem,
    settings: readonly SNESSettings[],
    depth: number,
  ): SNES {
    return new SNES(this, identity, problem, settings, depth);
  }

  /** For the solvers that hold a KSP: one that sits `depth` solvers deep, with settings in rising precedence. */
  createInnerKSP(identity: ObjectSettings, settings: readonly KSPSettings[], depth: number): KSP {
    return new KSP(this, identity, settings, depth);
  }

  createViewer<Type extends string = string>(
    settings: string | ViewerSettings<Type> = {} as ViewerSettings<Type>,
  ): Viewer {
    return new Viewer(
      this,
      typeof settings === 'string' ? parseTarget(settings) : (settings as ViewerSettings),
    );
  }

  /** Collective. Reads the first matrix in a file, whose content tells its format. */
  loadMat<Type extends string = 'aij'>(file: string, settings?: MatSettings<Type>): Mat {
    using viewer = this.viewers.reader(file, settings ?? {}, settings?.rows);
    return viewer.readMat(settings as MatSettings);
  }

  /** Collective. Reads the first vector in a file, whose content tells its format. */
  loadVec<Type extends string = 'standard'>(file: string, settings?: VecSettings<Type>): Vec {
    using viewer = this.viewers.reader(file, settings ?? {}, settings?.size);
    return viewer.readVec(settings as VecSettings);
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

  /** Reads settings that belong to no type, from code and from the options. Each must name its `flag`. */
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
    this.#stoppedShort = true;
    const selection = select(this.registry, kind, this.#sources(request), request.defaultType);
    this.#stoppedShort = false;
    if (!request.ignoreOptions)
      this.#help(() => helpForSelection(this.registry, kind, request.prefix ?? '', selection));
    return selection;
  }

  /** The type that the user has asked for, if any. */
  requestedType<Type extends TypeDefinition>(kind: Kind<Type>, request: TypeRequest): Type | undefined {
    this.#stoppedShort = true;
    const type = requestedType(this.registry, kind, this.#sources(request));
    this.#stoppedShort = false;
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

  /** Prints a line once: from rank 0 of `comm`. */
  print(text: string, comm: Comm = this.comm): void {
    if (comm.rank === 0) this.#output.print(`${text}\n`);
  }

  /** Collective. Prints each rank's text, in rank order. A rank with nothing to say gives none. */
  printInOrder(text?: string, comm: Comm = this.comm): void {
    for (const part of comm.gatherValues(text)) if (part !== undefined) this.print(part, comm);
  }

  warn(text: string, comm: Comm = this.comm): void {
    if (comm.rank === 0) this.#output.warn(`Warning: ${text}\n`);
  }

  /** Collective. Writes what `-log_view` would, for the run so far. */
  viewLog(target: ViewerTarget = true): void {
    const records = this.comm.gatherValues(this.log.record());
    const text = this.comm.rank === 0 ? formatLog(records, this.execution.threads) : '';
    if (target === true) this.print(text);
    else this.viewers.use(target, this.comm, (viewer) => viewer.print(text));
  }

  /**
   * Reports unread options, and ends the context and its objects. It never waits for another rank, so on
   * several ranks `-log_view` prints as the process ends.
   */
  dispose(): void {
    if (this.#state !== 'open') return;
    this.#state = 'closing';
    // The log was turned on at the start, but the other two may have been set since.
    const { logView } = this.#settings;
    const { optionsView, optionsLeft } = readSettings(OWN_OPTIONS, this.#sources({}));
    if (optionsView) this.print(listOptions(this.options));
    const warnings = (optionsLeft ?? !this.#stoppedShort) ? unreadWarnings(this.options) : [];
    for (const warning of warnings) this.warn(warning);
    if (optionsLeft && warnings.length === 0) this.print('There are no unused options.');
    if (logView) this.comm.whenAllArrive(() => this.#close(logView));
    else this.#close();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #startTools(): void {
    const isGiven = (flag: string): boolean => this.options.all(flag).length > 0;
    const tools = this.registry.tools(isGiven) as ToolType[];
    for (const tool of this.#settings.help ? this.registry.types(toolKind) : tools) {
      const group = optionsOfType(tool);
      const settings = readSettings(group, this.#sources({}));
      this.#help(() => helpLines(group, '', settings).join('\n'));
      const started = tools.includes(tool) && tool.start(this, settings);
      if (started) this.own(started);
    }
  }

  #close(logView?: true | string): void {
    try {
      if (logView === true) this.viewLog();
      else if (logView) this.viewers.useShared(logView, this.comm, (viewer) => this.viewLog(viewer));
      this.viewers.dispose();
    } finally {
      this.#state = 'closed';
      for (const resource of [...this.#owned].reverse()) resource[Symbol.dispose]();
      this.#owned.clear();
    }
  }

  #createSolver<Solver extends KSP | PC, Domain extends DM>(
    { operator, matrix, dm, computeOperator, ...others }: ObjectSettings & OperatorSettings<Domain>,
    make: (identity: ObjectSettings, layer: SettingsLayer) => Solver,
  ): Solver {
    const [identity, layer] = splitSettings(others);
    const first = operator ?? matrix;
    if (dm !== undefined) assertDM(dm, '"dm"');
    const solver = make({ ...identity, comm: identity.comm ?? (first ?? dm)?.comm }, layer);
    solver.setDM(dm, computeOperator);
    if (first) solver.setOperator(first, matrix);
    else if (dm && computeOperator) {
      using A = dm.createMat();
      computeOperator(dm, A);
      solver.setOperator(A);
    }
    return solver;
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
