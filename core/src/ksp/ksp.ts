import { codeOf, messageOf, ResolventError } from '@resolvent/registry';
import { assertDepth } from '../checks.js';
import { MissingCapabilityError } from '../capability.js';
import { complexVersionOf } from '../complex/kind.js';
import { realView } from '../complex/real-view.js';
import { assertReal } from '../complex/scalar.js';
import { sameChoice, withLayer } from '../configuration.js';
import type { Context } from '../context/context.js';
import { Watchers } from '../context/watchers.js';
import { describeSettings } from '../description.js';
import type { ComputeOperator, DM } from '../dm/dm.js';
import type { Span } from '../log/span.js';
import type { Mat } from '../mat/mat.js';
import { ResolventObject, type ObjectSettings } from '../object.js';
import { haveSameShape } from '../pc/operators.js';
import { PC } from '../pc/pc.js';
import { Vec } from '../vec/vec.js';
import { configurationOf, splitLayer, type Configuration } from './configuration.js';
import { ConstantNullSpace } from './constant-null-space.js';
import {
  kspOptions,
  type InnerKSPSettings,
  type KSPCommonSettings,
  type KSPMethod,
  type KSPSettings,
} from './kind.js';
import { applyTogether, assertSeparate } from './many.js';
import { ConvergenceError, resultOf, type KSPNormType, type KSPResult, type PCSide } from './result.js';
import type { KSPRun } from './run.js';
import { Solve, type SolveRequest } from './solve.js';
import {
  denseEigenvalues,
  estimatesOf,
  inOrder,
  type Eigenvalue,
  type SingularValueRange,
  type SpectrumEstimates,
} from './spectrum.js';
import { joinSolution, splitRequest, splitSystemFor } from './split.js';
import { rightHandSide, systemOf, type LinearSystem } from './system.js';
import { viewOutcome } from './views.js';
import { Workspace } from './workspace.js';

/** What holds for one solve, whatever the settings and the options say. */
export interface KSPOverrides {
  readonly rtol?: number;
  /** Whether this one solve starts from the x that is passed in. The default is the setting `initialGuessNonzero`. */
  readonly fromGuess?: boolean;
}

/** A solver for A x = b: an iterative method with a preconditioner. Its operations are collective. */
export class KSP extends ResolventObject {
  readonly pc: PC;

  #configuration: Configuration;
  #method: KSPMethod | undefined;
  /** The operator that the method was set up for, and the versions of it and of the preconditioner then. */
  #preparedFor: { operator: Mat; version: number; setUpCount: number } | undefined;
  /** The settings, with `initialGuessNonzero` the other way. */
  #otherStart: KSPCommonSettings | undefined;
  /** Whether the method is a real one that serves a complex system. */
  #needsRealView = false;
  #isSolving = false;
  #lastRun: KSPRun | undefined;
  readonly #constants = new ConstantNullSpace(this);
  #innerSolvers: KSP[] = [];
  readonly #workspace = new Workspace();
  readonly #watchers = Watchers.of(this.context);

  /** `depth` counts the solvers around this one. `borrowedPC` is that of the nearest, if the two share it. */
  constructor(
    context: Context,
    identity: ObjectSettings,
    settings: readonly KSPSettings[],
    readonly depth = 0,
    private readonly borrowedPC?: PC,
  ) {
    super(context, 'KSP', identity);
    assertDepth(depth, this.prefix);
    const layers = settings.map(splitLayer);
    this.#configuration = configurationOf(
      this,
      layers.map(([own]) => own),
    );
    const pcLayers = layers.map(([, pc]) => pc);
    this.pc =
      borrowedPC ??
      new PC(
        context,
        { comm: this.comm, prefix: this.prefix, ignoreOptions: this.ignoreOptions },
        pcLayers,
        depth,
      );
  }

  get type(): string {
    return this.#configuration.type.name;
  }

  /** The tolerances and other settings in force that all types share. */
  get settings(): KSPCommonSettings {
    return this.#configuration.common;
  }

  get side(): PCSide {
    return this.#configuration.side;
  }

  get normType(): KSPNormType {
    return this.#configuration.normType;
  }

  get operator(): Mat {
    return this.pc.operator;
  }

  /** Whether the type can start from a given x. */
  get takesGuess(): boolean {
    return !this.#configuration.type.ignoresGuess;
  }

  /** Whether the last solve, or the one under way, gives estimates of the spectrum. */
  get hasEstimates(): boolean {
    return this.#lastRun?.spectrum !== undefined;
  }

  /** Adds to the settings given so far. Options still override them. */
  configure<Type extends string = string, PCTypeName extends string = string>(
    settings: KSPSettings<Type, PCTypeName>,
  ): this {
    this.#assertIdle();
    const [own, pc] = splitLayer(settings as KSPSettings);
    const configuration = configurationOf(this, withLayer(this.#configuration.layers, own));
    if (settings.pc) this.pc.configure(pc);
    if (!sameChoice(configuration, this.#configuration) || configuration.side !== this.side)
      this.#discardMethod();
    this.#configuration = configuration;
    this.#otherStart = undefined;
    return this;
  }

  /** `matrix` is the one that the preconditioner is built from. A change to either is noticed without calling this again. */
  setOperator(operator: Mat, matrix: Mat = operator): this {
    this.#assertIdle();
    const earlier = this.pc.hasOperator ? this.operator : undefined;
    this.pc.setOperator(operator, matrix);
    if (earlier && this.comm.any(!haveSameShape(earlier, operator))) {
      this.#discardMethod();
      this.#workspace.clear();
    }
    return this;
  }

  /** Gives the preconditioner the domain of the unknowns, and a way to discretise on its coarsenings. */
  setDM<Domain extends DM>(dm: Domain | undefined, computeOperator?: ComputeOperator<Domain>): this {
    this.#assertIdle();
    this.pc.setDM(dm, computeOperator);
    return this;
  }

  /** Does the work that solves with one matrix share. `solve` calls it. A numerical failure throws PC_FAILED. */
  setUp(): this {
    this.#assertIdle();
    using _attached = this.#constants.attach();
    this.#prepare();
    return this;
  }

  /** Solves A x = b. Throws a ConvergenceError if it does not converge, unless `errorIfNotConverged` is false. */
  solve(b: Vec, x: Vec, once?: KSPOverrides): KSPResult {
    return this.#checked(this.#solve(b, x, false, once));
  }

  /** Solves A^T x = b, on the same set-up. */
  solveTranspose(b: Vec, x: Vec, once?: KSPOverrides): KSPResult {
    return this.#checked(this.#solve(b, x, true, once));
  }

  /** Solves for each right-hand side, on one set-up. A failure is thrown only when all have been tried. */
  solveMany(bs: readonly Vec[], xs: readonly Vec[]): KSPResult[] {
    assertSeparate(bs, xs);
    this.#assertIdle();
    using _attached = this.#constants.attach();
    const applied = this.#configuration.type.appliesOnce ? applyTogether(this.pc, bs, xs) : undefined;
    const results = bs.map((b, k) => this.#solve(b, xs[k], false, undefined, applied));
    return results.map((result) => this.#checked(result));
  }

  /** The Ritz values of B A that the last solve found, by rising real part. Not collective. */
  estimateEigenvalues(): Eigenvalue[] {
    return inOrder(this.#estimates().eigenvalues());
  }

  /** The extreme singular values of the preconditioned operator, as far as the last solve found them. Not collective. */
  estimateSingularValues(): SingularValueRange {
    return this.#estimates().singularValues();
  }

  /** All the eigenvalues of B A, by rising real part, from a dense copy of it on every rank. */
  computeEigenvalues(): Eigenvalue[] {
    const { operator, pc } = this;
    assertReal(operator, 'eigenvalues');
    operator.assertSquare('Computing eigenvalues');
    using _attached = this.#constants.attach();
    using work = operator.createVec();
    return denseEigenvalues(systemOf(operator, pc, false), work);
  }

  /** Frees the vectors that it keeps for the next solve. The set-up stays. Not collective. */
  releaseWorkVectors(): void {
    this.#workspace.clear();
  }

  /** For KSP types: a solver inside this one, with the same matrices and the same preconditioner. */
  createKSP({ prefix, defaults = {}, settings = {} }: Omit<InnerKSPSettings, 'comm'>): KSP {
    const identity = { comm: this.comm, prefix: this.prefix + prefix, ignoreOptions: this.ignoreOptions };
    const ksp = new KSP(this.context, identity, [defaults, settings].flat(), this.depth + 1, this.pc);
    this.#innerSolvers.push(ksp);
    return ksp;
  }

  protected override details(): string[] {
    const { type, settings, common } = this.#configuration;
    const { rtol, atol, divtol, maxIt } = kspOptions;
    const norm = this.normType === 'none' ? 'no' : this.normType;
    const guess = common.initialGuessNonzero ? 'nonzero' : 'zero';
    return [
      ...describeSettings(type.options, settings),
      ...(this.#method?.describe?.() ?? []),
      ...describeSettings({ rtol, atol, divtol, maxIt }, common),
      `${this.side} preconditioning, ${norm} norm tested, ${guess} initial guess`,
    ];
  }

  protected override parts(): ResolventObject[] {
    return this.borrowedPC ? this.#innerSolvers : [...this.#innerSolvers, this.pc];
  }

  protected release(): void {
    this.#discardMethod();
    this.#workspace.clear();
    this.#constants.dispose();
    if (!this.borrowedPC) this.pc.dispose();
  }

  #assertIdle(): void {
    this.assertUsable();
    if (this.#isSolving)
      throw new ResolventError('WRONG_STATE', 'A KSP cannot be used or changed from inside its own solve.');
  }

  #estimates(): SpectrumEstimates {
    this.assertUsable();
    return estimatesOf(this, this.#lastRun);
  }

  #discardMethod(): void {
    this.#method?.dispose?.();
    for (const ksp of this.#innerSolvers.splice(0)) ksp.dispose();
    this.#method = this.#lastRun = this.#preparedFor = undefined;
  }

  #prepare(): KSPMethod {
    const { type, settings } = this.#configuration;
    const { operator } = this;
    operator.assertAssembled();
    if (!operator.rowLayout.matches(operator.columnLayout) && !type.rectangular)
      operator.assertSquare(`KSP type ${type.name}`);
    const complex =
      operator.scalar === 'complex' ? complexVersionOf(this.context, type, this.prefix) : undefined;
    this.pc.setUp();
    if (!this.#method) {
      const own = complex?.create?.(this, settings);
      this.#needsRealView = complex !== undefined && !own;
      this.#method = own ?? type.create(this, settings);
    }
    const method = this.#method;
    const { version } = operator;
    const { setUpCount } = this.pc;
    const last = this.#preparedFor;
    if (last?.operator !== operator || last.version !== version || last.setUpCount !== setUpCount) {
      this.context.log.time('KSPSetUp', () => method.setUp?.(), this);
      this.#preparedFor = { operator, version, setUpCount };
    }
    return method;
  }

  #settingsFor({ fromGuess = this.settings.initialGuessNonzero }: KSPOverrides = {}): KSPCommonSettings {
    if (fromGuess === this.settings.initialGuessNonzero) return this.settings;
    if (this.takesGuess)
      return (this.#otherStart ??= Object.assign({}, this.settings, {
        initialGuessNonzero: !this.settings.initialGuessNonzero,
      }));
    throw new ResolventError('UNSUPPORTED', `KSP type ${this.type} cannot use an initial guess.`);
  }

  #checked(result: KSPResult): KSPResult {
    if (result.converged || !(this.settings.errorIfNotConverged ?? this.depth === 0)) return result;
    throw new ConvergenceError(result);
  }

  #solve(b: Vec, x: Vec, transposed: boolean, once?: KSPOverrides, given?: LinearSystem): KSPResult {
    this.#assertIdle();
    const { operator, pc } = this;
    const rtol = once?.rtol;
    if (rtol !== undefined && !(rtol >= 0 && rtol < 1))
      throw new ResolventError('INVALID_ARGUMENT', `rtol must be at least 0 and below 1, not ${rtol}.`);
    const settings =
      rtol === undefined ? this.#settingsFor(once) : Object.assign({}, this.#settingsFor(once), { rtol });
    const { rowLayout, columnLayout } = operator;
    Vec.arrayOf(b, transposed ? columnLayout : rowLayout, 'The right-hand side', operator.scalar);
    Vec.arrayOf(x, transposed ? rowLayout : columnLayout, 'The solution vector', operator.scalar);
    const { hasViews } = this.#configuration;
    if (hasViews) {
      operator.viewIfAsked(settings.viewMat);
      pc.matrix.viewIfAsked(settings.viewPmat);
      b.viewIfAsked(settings.viewRhs);
    }

    const workspace = this.#workspace;
    const { lentCount } = workspace;
    const attached = this.#constants.attach();
    try {
      const system = given ?? systemOf(operator, pc, transposed);
      const rhs = rightHandSide(system, b, x, this.normType, workspace);
      const { monitors } = this.#configuration;
      const request = {
        ksp: this,
        system,
        transposed,
        b: rhs,
        x,
        settings,
        monitors,
        watch: undefined,
        workspace,
      };
      const result = this.#watchers.all.size > 0 ? this.#carryOutWatched(request) : this.#carryOut(request);
      if (hasViews) viewOutcome(this, result, request);
      if (!result.converged && this.depth === 0) this.context.viewers.flushPictures(this.comm);
      if (hasViews) x.viewIfAsked(settings.viewSolution);
      return result;
    } finally {
      workspace.takeBack(lentCount);
      attached?.[Symbol.dispose]();
    }
  }

  #carryOutWatched(request: SolveRequest): KSPResult {
    return this.#watchers.around(this, (watch) => this.#carryOut({ ...request, watch }));
  }

  #carryOut(request: SolveRequest): KSPResult {
    let method: KSPMethod | undefined;
    let span: Span | undefined;
    this.#lastRun = undefined;
    this.#isSolving = true;
    try {
      method = this.#prepare();
      span = this.context.log.begin('KSPSolve', this);
      return this.#solveBy(method, this.#needsRealView ? realView(request) : request);
    } catch (error) {
      MissingCapabilityError.nameUser(error, this);
      if (method || codeOf(error) !== 'PC_FAILED') throw error;
      if (!request.settings.initialGuessNonzero) request.x.fill(0);
      return resultOf(this, { iteration: 0, history: [] }, 'DIVERGED_PC_FAILED', messageOf(error));
    } finally {
      this.#isSolving = false;
      span?.end();
    }
  }

  #solveBy(method: KSPMethod, request: SolveRequest): KSPResult {
    const { type } = this.#configuration;
    const split = splitSystemFor(type, request);
    const solve = new Solve(type, split ? splitRequest(request, split) : request);
    const run = (this.#lastRun = solve.run);
    this.pc.takeFailure();
    const reason = solve.by(method);
    if (split) joinSolution(request, split, run, reason);
    // An inner solver passes a failure up on its own rank. Only the outermost pays for all ranks to agree.
    const failure = this.depth === 0 ? this.comm.firstValue(this.pc.takeFailure()) : this.pc.takeFailure();
    return resultOf(this, run, failure === undefined ? reason : 'DIVERGED_PC_FAILED', failure ?? run.detail);
  }
}
