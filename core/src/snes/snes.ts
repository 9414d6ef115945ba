import { ResolventError, showValue, type SettingsLayer } from '@resolvent/registry';
import { MissingCapabilityError } from '../capability.js';
import { assertDepth, assertSameRanks } from '../checks.js';
import { sameChoice } from '../configuration.js';
import type { Context } from '../context/context.js';
import { Watchers, type SolveWatch } from '../context/watchers.js';
import { describeSettings } from '../description.js';
import type { DM } from '../dm/dm.js';
import type { KSP } from '../ksp/ksp.js';
import { ConvergenceError } from '../ksp/result.js';
import { Workspace } from '../ksp/workspace.js';
import { ResolventObject, type ObjectSettings } from '../object.js';
import { Vec } from '../vec/vec.js';
import { configurationOf, layersOf, withSettings, type Configuration, type Layers } from './configuration.js';
import type { Linearization } from './jacobian.js';
import { ONE_ITERATION, type InnerSNESSettings, type SNESMethod, type SNESSettings } from './kind.js';
import { lineSearchOf, type LineSearch } from './line-search.js';
import { Linearizer } from './linear.js';
import { viewOutcome } from './monitors.js';
import { snesOptions, type SNESCommonSettings } from './options.js';
import { Point } from './point.js';
import { assertProblem, type NonlinearProblem } from './problem.js';
import { resultOf, SolveFailure, type SNESResult } from './result.js';
import { checkedReason, SNESRun } from './run.js';
import { NonlinearSystem } from './system.js';

/** The settings that the Jacobians are made from. */
const JACOBIAN_SETTINGS = ['fd', 'fdColor', 'coloring', 'mf', 'mfOperator'] as const;

/** A solver for F(x) = b. Its operations are collective. */
export class SNES extends ResolventObject {
  readonly #problem: NonlinearProblem;
  #layers: Layers;
  #configuration: Configuration;
  #lineSearch: LineSearch | undefined;
  #ksp: KSP | undefined;
  #solution: Vec | undefined;
  #isSolving = false;
  readonly #shares: Disposable[];
  readonly #workspace = new Workspace();
  readonly #watchers = Watchers.of(this.context);

  /** The problem as it was given, and the same on the grid that is being solved on. */
  #givenSystem: NonlinearSystem | undefined;
  #system: NonlinearSystem | undefined;
  /** These are made for `#system`. */
  #method: SNESMethod | undefined;
  #linearizer: Linearizer | undefined;
  #npc: SNES | undefined;
  #innerSolvers: SNES[] = [];

  /** `depth` counts the solvers around this one. */
  constructor(
    context: Context,
    identity: ObjectSettings,
    equations: NonlinearProblem | NonlinearSystem,
    settings: readonly SettingsLayer[],
    readonly depth = 0,
  ) {
    const problem = equations instanceof NonlinearSystem ? equations.problem : equations;
    assertProblem(problem);
    const { dm, matrix, operator } = problem;
    const layout =
      equations instanceof NonlinearSystem ? equations.layout : (dm?.layout ?? matrix?.rowLayout);
    super(context, 'SNES', { ...identity, comm: layout?.comm ?? identity.comm });
    assertDepth(depth, this.prefix);
    this.#problem = problem;
    this.#system = this.#givenSystem =
      equations instanceof NonlinearSystem
        ? equations
        : layout && new NonlinearSystem(context, problem, layout);
    this.#layers = layersOf(settings);
    this.#configuration = configurationOf(this, this.#layers, problem);
    this.#lineSearch = lineSearchOf(this, this.#configuration);
    this.#shares = [dm, matrix, operator].flatMap((part) => part?.share() ?? []);
  }

  get type(): string {
    return this.#configuration.type.name;
  }

  /** The tolerances and other settings in force that all types share. */
  get settings(): SNESCommonSettings {
    return this.#configuration.common;
  }

  /** The solver of the linear systems. */
  get ksp(): KSP {
    this.assertUsable();
    const { context, comm, prefix, ignoreOptions } = this;
    const layers = this.#configuration.layers.ksp;
    return (this.#ksp ??= context.createInnerKSP({ comm, prefix, ignoreOptions }, layers, this.depth + 1));
  }

  /** The nonlinear preconditioner, if there is one. */
  get npc(): SNES | undefined {
    const { npcSide, layers } = this.#configuration;
    return (
      npcSide && (this.#npc ??= this.createSNES({ prefix: 'npc_', settings: [ONE_ITERATION, ...layers.npc] }))
    );
  }

  /** The nonlinear solvers inside this one. They exist once it has solved. */
  get innerSolvers(): readonly SNES[] {
    return this.#innerSolvers;
  }

  /** The x of the last solve. After grid sequencing it is a new vector, on `dm`. */
  get solution(): Vec {
    if (this.#solution) return this.#solution;
    throw new ResolventError('WRONG_STATE', 'There is no solution before the first solve.');
  }

  /** The problem's DM or, after grid sequencing, the last of its refinements. */
  get dm(): DM | undefined {
    return this.#system?.dm;
  }

  /** For SNES types: the equations. */
  get system(): NonlinearSystem {
    if (this.#system) return this.#system;
    throw new ResolventError(
      'WRONG_STATE',
      'With no "dm" or "matrix", the size is not known before the first solve.',
    );
  }

  /** Adds to the settings given so far. Options still override them. */
  configure<Type extends string = string>(settings: SNESSettings<Type>): this {
    this.#assertIdle();
    const layers = withSettings(this.#layers, settings);
    const [before, after] = [this.#configuration, configurationOf(this, layers, this.#problem)];
    const lineSearch = lineSearchOf(this, after);
    if (settings.ksp) this.#ksp?.configure(settings.ksp);
    if (!sameChoice(before, after) || settings.npc || JACOBIAN_SETTINGS.some((key) => key in settings))
      this.#discardMethod();
    [this.#layers, this.#configuration, this.#lineSearch] = [layers, after, lineSearch];
    return this;
  }

  /**
   * Solves F(x) = rhs, or F(x) = 0, from the guess in x. Throws a ConvergenceError if it does not converge, unless
   * `errorIfNotConverged` is false.
   */
  solve(x: Vec, settings: { readonly rhs?: Vec } = {}): SNESResult {
    if (settings instanceof Vec)
      throw new ResolventError(
        'INVALID_ARGUMENT',
        'The guess comes first, and the right-hand side is named: solve(x, { rhs }).',
      );
    const { rhs } = settings;
    const { gridSequence } = this.settings;
    this.#enter(x);
    if (rhs !== undefined && Vec.arrayOf(rhs, x.layout, 'The right-hand side') === x.array)
      throw new ResolventError('INVALID_ARGUMENT', 'The solution cannot overwrite the right-hand side.');
    if (gridSequence > 0) this.system.requireDM('Grid sequencing');
    if (gridSequence > 0 && rhs)
      throw new ResolventError(
        'UNSUPPORTED',
        'Grid sequencing cannot refine a right-hand side: put it in the residual.',
      );

    let result = this.#solve(x, rhs);
    for (let grid = 0; grid < gridSequence && result.converged; grid++) result = this.#solve(this.#refine());
    return this.#checked(result);
  }

  /** f = F(x) */
  computeResidual(x: Vec, f: Vec): void {
    if (!this.#isSolving) this.#enter(x);
    if (Vec.arrayOf(f, this.system.layout, 'The vector for the residual') === x.array)
      throw new ResolventError('INVALID_ARGUMENT', 'The residual cannot overwrite x.');
    this.system.residual(x, f);
  }

  /** The solver's own stored Jacobian, filled at x: by the callback, or by differences. */
  computeJacobian(x: Vec): Linearization {
    if (!this.#isSolving) this.#enter(x);
    return this.#linear().fill(x);
  }

  /** @internal For the solvers that hold a SNES: its KSP, set for the Jacobian at x whatever the lag. x must stay as it is. */
  linearize(x: Vec): KSP {
    this.#enter(x);
    return this.#linear().kspAt(x);
  }

  /** For SNES types: a nonlinear solver inside this one. Its prefix extends this one's, and it reports by reason. */
  createSNES({ prefix, system = this.system, settings = [] }: InnerSNESSettings): SNES {
    const identity = { prefix: this.prefix + prefix, ignoreOptions: this.ignoreOptions };
    const layers = settings.filter((layer) => layer !== undefined);
    const inner = new SNES(this.context, identity, system, layers, this.depth + 1);
    this.#innerSolvers.push(inner);
    return inner;
  }

  /** @internal For SNES types: solves in place from a point of this solver's system, and shares its residual both ways. */
  solveFrom(point: Point): SNESResult {
    this.#assertIdle();
    return this.#checked(this.#solve(point, point.equation.rhs));
  }

  protected override details(): string[] {
    const { type, settings, common, npcSide } = this.#configuration;
    const { rtol, atol, stol, maxIt, maxFuncs, lagJacobian, lagPreconditioner, kspEw } = snesOptions;
    return [
      ...describeSettings(type.options, settings),
      ...(this.#method?.describe?.() ?? []),
      ...describeSettings({ rtol, atol, stol, maxIt, maxFuncs }, common),
      ...(this.#lineSearch ? [this.#lineSearch.description] : []),
      ...(this.#linearizer?.describe() ?? []),
      ...(this.#ksp ? describeSettings({ lagJacobian, lagPreconditioner, kspEw }, common) : []),
      ...(npcSide ? [`${npcSide} nonlinear preconditioning`] : []),
    ];
  }

  protected override parts(): ResolventObject[] {
    const oneForEachPrefix = new Map(this.#innerSolvers.map((inner) => [inner.prefix, inner]));
    return [...oneForEachPrefix.values(), ...(this.#ksp ? [this.#ksp] : [])];
  }

  protected release(): void {
    this.#discardMethod();
    this.#ksp?.dispose();
    for (const share of this.#shares) share[Symbol.dispose]();
  }

  #assertIdle(): void {
    this.assertUsable();
    if (this.#isSolving)
      throw new ResolventError('WRONG_STATE', 'A SNES cannot be used or changed from inside its own solve.');
  }

  /** Gets ready for a user's x. With no DM and no matrix, the problem takes its size from x. */
  #enter(x: Vec): void {
    this.#assertIdle();
    if (!(x instanceof Vec))
      throw new ResolventError('INVALID_ARGUMENT', `x must be a Vec, not ${showValue(x)}.`);
    assertSameRanks(this.comm, x.comm, 'vector');
    const { dm, matrix } = this.#problem;
    if (!dm && !matrix && !this.#givenSystem?.layout.matches(x.layout))
      this.#givenSystem = new NonlinearSystem(this.context, this.#problem, x.layout);
    this.#turnTo(this.#givenSystem as NonlinearSystem);
    Vec.arrayOf(x, this.system.layout, 'x');
  }

  #turnTo(system: NonlinearSystem): void {
    if (system !== this.#system) this.#discardMethod();
    this.#system = system;
    system.refresh();
  }

  /** Turns to a refinement of the DM, and returns the solution interpolated to it. */
  #refine(): Vec {
    const coarse = this.system.requireDM('Grid sequencing');
    const fine = coarse.refine();
    const [interpolation, x] = [coarse.createInterpolation(fine), fine.createGlobalVec()];
    interpolation.mult(this.solution, x);
    this.#turnTo(this.system.on(fine, interpolation));
    return x;
  }

  #linear(): Linearizer {
    return (this.#linearizer ??= new Linearizer(this, this.system));
  }

  #discardMethod(): void {
    this.#method?.dispose?.();
    this.#linearizer?.dispose();
    for (const inner of this.#innerSolvers.splice(0)) inner.dispose();
    this.#workspace.clear();
    this.#method = this.#linearizer = this.#npc = undefined;
  }

  #checked(result: SNESResult): SNESResult {
    if (result.converged || !(this.settings.errorIfNotConverged ?? this.depth === 0)) return result;
    throw new ConvergenceError(result);
  }

  #solve(start: Vec | Point, rhs?: Vec): SNESResult {
    const [configuration, workspace, linearizer] = [this.#configuration, this.#workspace, this.#linear()];
    const x = (this.#solution = start instanceof Point ? start.x : start);
    const span = this.context.log.begin('SNESSolve', this);
    let run!: SNESRun, result: SNESResult;
    this.#isSolving = true;
    try {
      const method = (this.#method ??= configuration.type.create(this, configuration.settings));
      linearizer.beginSolve();
      const lineSearch = this.#lineSearch;
      result = this.#watchers.around(this, (watch) => {
        const parts = { snes: this, configuration, method, linearizer, lineSearch, workspace, rhs, watch };
        const { equation } = (run = new SNESRun(parts));
        const solveFrom = (point: Point): SNESResult => this.#solveBy(method, run, point, watch);
        return workspace.lend(() =>
          start instanceof Point
            ? start.lend(equation, solveFrom)
            : solveFrom(new Point(equation, x, workspace.take(x))),
        );
      });
    } catch (error) {
      MissingCapabilityError.nameUser(error, this);
      throw error;
    } finally {
      this.#isSolving = false;
      span?.end();
    }
    viewOutcome(this, result, x, run.stepNorm);
    return result;
  }

  #solveBy(method: SNESMethod, run: SNESRun, start: Point, watch?: Required<SolveWatch>): SNESResult {
    run.current = start;
    try {
      return resultOf(run, checkedReason(method.solve(run) ?? 'nothing', this));
    } catch (error) {
      if (!(error instanceof SolveFailure)) throw error;
      // An inner solver that was stopped looks like one that failed.
      return watch?.stops() ? resultOf(run, 'DIVERGED_USER') : resultOf(run, error.reason, error);
    }
  }
}
