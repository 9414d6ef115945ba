import { ResolventError, type Selection, type SettingsLayer } from '@resolvent/registry';
import { MissingCapabilityError } from '../capability.js';
import { assertCallback, assertDepth } from '../checks.js';
import { assertReal } from '../complex/scalar.js';
import { sameChoice, withLayer } from '../configuration.js';
import type { Context } from '../context/context.js';
import { describeSettings } from '../description.js';
import { assertDM, type ComputeOperator, type DM } from '../dm/dm.js';
import type { FactorStatistics } from '../factor/phases.js';
import type { InnerKSPSettings } from '../ksp/kind.js';
import type { KSP } from '../ksp/ksp.js';
import type { PCSide } from '../ksp/result.js';
import type { Mat } from '../mat/mat.js';
import { ResolventObject, type ObjectSettings } from '../object.js';
import { Vec } from '../vec/vec.js';
import { applyInner, solveInner } from './inner.js';
import {
  pcKind,
  type PCMethod,
  type pcOptions,
  type PCSettings,
  type PCType,
  type ResidualSums,
  type SplitSystem,
} from './kind.js';
import { assertAllApplicable, assertApplicable } from './operands.js';
import { defaultTypeFor, Operators } from './operators.js';
import { applyPreconditioned } from './preconditioned.js';
import { SetUp } from './set-up.js';

type Application = 'apply' | 'applyTranspose' | 'applySymmetricLeft' | 'applySymmetricRight';

/** A preconditioner B: an operator near the inverse of a matrix. It sets itself up when it needs to. */
export class PC extends ResolventObject {
  #layers: readonly SettingsLayer[] = [];
  #selection: Selection<PCType, typeof pcOptions> | undefined;
  #operators: Operators | undefined;
  #domain: { dm: DM; share: Disposable; computeOperator?: ComputeOperator } | undefined;
  readonly #setUp = new SetUp(this);
  #inner: (KSP | PC)[] = [];
  #failure: string | undefined;
  #failing = false;

  /** `depth` counts the solvers around this one. */
  constructor(
    context: Context,
    identity: ObjectSettings,
    layers: readonly SettingsLayer[],
    readonly depth = 0,
  ) {
    super(context, 'PC', identity);
    assertDepth(depth, this.prefix);
    this.#select(layers);
  }

  /** Until there is a matrix, the default type is not known. */
  get type(): string {
    return this.#selection?.type.name ?? 'unset';
  }

  get operator(): Mat {
    return this.#requireOperators().operator;
  }

  /** The matrix that the preconditioner is built from. */
  get matrix(): Mat {
    return this.#requireOperators().matrix;
  }

  /** The domain of the unknowns, if the solver was given one. */
  get dm(): DM | undefined {
    return this.#domain?.dm;
  }

  /** Discretises the problem on `dm` or a coarsening of it, if the solver was told how. */
  get computeOperator(): ComputeOperator | undefined {
    return this.#domain?.computeOperator;
  }

  get hasOperator(): boolean {
    return this.#operators !== undefined;
  }

  /** @experimental How often it has been set up: B is the same operator until this rises. */
  get setUpCount(): number {
    return this.#setUp.count;
  }

  /** @experimental Whether the matrix has changed since the set-up. After a use, that is so only under `reuse`. */
  get isLagging(): boolean {
    return this.#setUp.lagsBehind(this.#requireOperators());
  }

  /** The solvers inside this one, such as those of the blocks. They exist once it is set up. */
  get innerSolvers(): readonly KSP[] {
    return this.#inner.filter((inner): inner is KSP => !(inner instanceof PC || inner.disposed));
  }

  /** The preconditioners directly inside this one, such as the members of a composite. */
  get innerPCs(): readonly PC[] {
    return this.#inner.filter((inner): inner is PC => inner instanceof PC && !inner.disposed);
  }

  /** Adds to the settings given so far. Options still override them. */
  configure<Type extends string = string>(settings: PCSettings<Type>): this {
    this.assertUsable();
    this.#select(withLayer(this.#layers, settings));
    return this;
  }

  /** Collective. A change to the entries of either matrix is noticed without calling this again. */
  setOperator(operator: Mat, matrix: Mat = operator): this {
    this.assertUsable();
    const [earlier, operators] = [this.#operators, new Operators(this.comm, operator, matrix)];
    if (earlier && this.comm.any(!operators.sameShapeAs(earlier))) this.#discardMethod();
    else if (earlier) operators.follow(earlier);
    earlier?.[Symbol.dispose]();
    this.#operators = operators;
    if (earlier?.matrix !== matrix) this.#select(this.#layers);
    return this;
  }

  /** Collective. Gives the domain of the unknowns, or with `undefined` takes it away. The matrices stay. */
  setDM<Domain extends DM>(dm: Domain | undefined, computeOperator?: ComputeOperator<Domain>): this {
    this.assertUsable();
    if (dm !== undefined || computeOperator !== undefined) assertDM(dm, '"dm"');
    assertCallback(computeOperator, 'computeOperator');
    const earlier = this.#domain;
    this.#domain = dm && { dm, share: dm.share(), computeOperator: computeOperator as ComputeOperator };
    if (dm !== earlier?.dm || computeOperator !== earlier?.computeOperator) this.#discardMethod();
    earlier?.share[Symbol.dispose]();
    return this;
  }

  /** Collective. Does nothing if the set-up is current. A numerical failure throws PC_FAILED on every rank. */
  setUp(): this {
    this.#current();
    return this;
  }

  /** Whether the type supplies an operation itself. Collective, since it sets the preconditioner up. */
  has(capability: keyof PCMethod): boolean {
    return this.#current()[capability] !== undefined;
  }

  /** y = B x */
  apply(x: Vec, y: Vec): void {
    this.#apply('apply', 'PCApply', x, y);
  }

  /** y = B^T x */
  applyTranspose(x: Vec, y: Vec): void {
    this.#apply('applyTranspose', 'PCApplyTranspose', x, y);
  }

  /** ys[k] = B xs[k]. A direct solver may take them all in one pass over its factors. */
  applyMany(xs: readonly Vec[], ys: readonly Vec[]): void {
    const method = this.#current();
    assertAllApplicable(this.matrix, xs, ys);
    if (!method.applyMany || xs.length < 2) return xs.forEach((x, k) => this.apply(x, ys[k]));
    this.#failing = false;
    this.context.log.time('PCApplyMany', () => method.applyMany?.(xs, ys));
    if (this.#failing) for (const y of ys) y.fill(NaN);
  }

  /** y = L x, where B = R L. */
  applySymmetricLeft(x: Vec, y: Vec): void {
    this.#apply('applySymmetricLeft', 'PCApplySymmetric', x, y);
  }

  /** y = R x, where B = R L. */
  applySymmetricRight(x: Vec, y: Vec): void {
    this.#apply('applySymmetricRight', 'PCApplySymmetric', x, y);
  }

  /** y = B A x on the left, A B x on the right, and L A R x for the symmetric side. */
  applyBAorAB(side: PCSide, x: Vec, y: Vec): void {
    applyPreconditioned(this, side, x, y, false);
  }

  /** The transpose of `applyBAorAB`. */
  applyBAorABTranspose(side: PCSide, x: Vec, y: Vec): void {
    applyPreconditioned(this, side, x, y, true);
  }

  /** r += alpha q, then z = B r, in one pass where the type can. z may be q. One reduction gives the three sums. */
  updateAndApply(r: Vec, alpha: number, q: Vec, z: Vec): ResidualSums {
    assertReal(this.matrix, 'updateAndApply');
    const method = this.#current();
    let sums: Float64Array;
    if (method.updateAndApply) {
      assertApplicable(this.matrix, r, z);
      Vec.arrayOf(q, r.layout, 'The update');
      const span = this.context.log.begin('PCApply', this)?.reads(r, alpha, q).writes(r, z);
      this.#failing = false;
      const own = method.updateAndApply(r, alpha, q, z);
      if (this.#failing) z.fill(NaN);
      sums = this.comm.allreduce(this.#failing ? own.fill(NaN) : own);
      span?.end(8 * r.localSize);
    } else {
      this.apply(r.axpy(alpha, q), z);
      sums = Vec.dots([r, r], [r, z], [z, z]);
    }
    return { rr: sums[0], rz: sums[1], zz: sums[2] };
  }

  /** Takes `steps` of x += B (b - A x), where A is the preconditioning matrix. */
  applyRichardson(b: Vec, x: Vec, steps: number, zeroGuess = false): void {
    const method = this.#current();
    if (!method.applyRichardson) throw new MissingCapabilityError(this, 'applyRichardson');
    assertApplicable(this.matrix, b, x);
    const span = this.context.log.begin('PCApplyRichardson', this)?.reads(b, ...(zeroGuess ? [] : [x]));
    this.#failing = false;
    method.applyRichardson(b, x, steps, zeroGuess);
    span?.writes(x).end();
    if (this.#failing) x.fill(NaN);
  }

  /** Of `lu` and `cholesky`: the size of the factors, and what else their package reports. Collective. */
  factorStatistics(): FactorStatistics {
    const statistics = this.#current().factorStatistics?.();
    if (!statistics) throw new MissingCapabilityError(this, 'factorStatistics');
    return statistics;
  }

  /** @experimental For solvers: whether `updateAndApply` costs less than its steps apart. */
  fusesUpdate(): boolean {
    return this.#current().updateAndApply !== undefined;
  }

  /** For solvers: the entries of B, if it is diagonal. They must not be changed. */
  diagonal(): Vec | undefined {
    return this.#current().diagonal;
  }

  /** @experimental For solvers: an equivalent system that is cheaper to iterate on, if the type offers one. */
  splitSystem(): SplitSystem | undefined {
    return this.#current().splitSystem?.();
  }

  /** For PC types: a solver inside this one. Its prefix extends this one's, and it reports failure by reason. */
  createKSP({ prefix, comm, defaults = {}, settings = {} }: InnerKSPSettings): KSP {
    const layers = [defaults, settings].flat();
    return this.#adopt(
      this.context.createInnerKSP(this.#innerIdentity(prefix, comm), layers, this.depth + 1),
    );
  }

  /** For PC types: a preconditioner inside this one. Of its settings, the later override the earlier. */
  createPC(prefix: string, ...settings: PCSettings[]): PC {
    return this.#adopt(new PC(this.context, this.#innerIdentity(prefix), settings, this.depth + 1));
  }

  /**
   * For PC types: applies an inner solver or preconditioner, and takes on its failure. Running out of iterations
   * is none. What x held before is no guess, unless `fromGuess` says so.
   */
  innerSolve(inner: KSP | PC, b: Vec, x: Vec, { transpose = false, fromGuess = false } = {}): void {
    const failure =
      inner instanceof PC
        ? applyInner(inner, b, x, transpose)
        : solveInner(inner, b, x, transpose, fromGuess);
    if (failure !== undefined) this.fail(failure);
  }

  /** For PC types: reports that the application under way has failed on this rank. Its result becomes NaN. */
  fail(message: string): void {
    this.context.log.allowNaN();
    this.#failure ??= message;
    this.#failing = true;
  }

  /** Why an application first failed on this rank, if one has since this was last called. */
  takeFailure(): string | undefined {
    const failure = this.#failure;
    this.#failure = undefined;
    return failure;
  }

  protected override details(): string[] {
    const { type, settings } = this.#selection ?? {};
    return [...describeSettings(type?.options, settings ?? {}), ...(this.#setUp.method?.describe?.() ?? [])];
  }

  protected override parts(): ResolventObject[] {
    const oneForEachPrefix = new Map(this.innerSolvers.toReversed().map((ksp) => [ksp.prefix, ksp]));
    const matrices = this.#operators ? new Set([this.operator, this.matrix]) : [];
    return [...[...oneForEachPrefix.values()].reverse(), ...this.innerPCs, ...matrices];
  }

  protected release(): void {
    this.#discardMethod();
    this.#operators?.[Symbol.dispose]();
    this.#domain?.share[Symbol.dispose]();
    this.#operators = this.#domain = undefined;
  }

  #innerIdentity(prefix: string, comm = this.comm): ObjectSettings {
    return { comm, prefix: this.prefix + prefix, ignoreOptions: this.ignoreOptions };
  }

  #adopt<Inner extends KSP | PC>(inner: Inner): Inner {
    this.#inner = [...this.#inner.filter(({ disposed }) => !disposed), inner];
    return inner;
  }

  #requireOperators(): Operators {
    // Disposal takes the operators away.
    return this.#operators && !this.context.disposed ? this.#operators : this.#refuseUse();
  }

  #refuseUse(): never {
    this.assertUsable();
    throw new ResolventError(
      'WRONG_STATE',
      'This solver has no matrix. Give it an "operator", or call setOperator.',
    );
  }

  #select(layers: readonly SettingsLayer[]): void {
    const request = { prefix: this.prefix, ignoreOptions: this.ignoreOptions, layers };
    const defaultType = this.#operators
      ? defaultTypeFor(this.matrix)
      : this.context.requestedType(pcKind, request)?.name;
    const earlier = this.#selection;
    const selection =
      defaultType === undefined ? undefined : this.context.select(pcKind, { defaultType, ...request });
    this.#layers = layers;
    this.#selection = selection;
    if (!sameChoice(earlier, selection)) this.#discardMethod();
  }

  #discardMethod(): void {
    this.#setUp.discard();
    for (const inner of this.#inner.splice(0)) inner.dispose();
  }

  /** The method, set up for the matrix as it now is. */
  #current(): PCMethod {
    const operators = this.#requireOperators();
    const selection = this.#selection as Selection<PCType, typeof pcOptions>;
    const { method } = this.#setUp;
    if (method && (!this.#setUp.lagsBehind(operators) || selection.common.reuse)) return method;
    return this.#setUp.renew(operators, selection);
  }

  #apply(application: Application, event: string, x: Vec, y: Vec): void {
    const method = this.#current();
    const apply = application === 'apply' ? method.apply : method[application];
    if (!apply) throw new MissingCapabilityError(this, application);
    assertApplicable(this.matrix, x, y);
    this.#failing = false;
    const span = this.context.log.begin(event, this)?.reads(x).writes(y);
    apply.call(method, x, y);
    span?.end();
    // The other ranks learn of a failure here from the next norm, with no communication of its own.
    if (this.#failing) y.fill(NaN);
  }
}
