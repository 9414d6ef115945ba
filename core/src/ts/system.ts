import { ResolventError } from '@resolvent/registry';
import type { DM } from '../dm/dm.js';
import type { Mat } from '../mat/mat.js';
import { domainErrorText } from '../snes/problem.js';
import { assembleAfterCallback } from '../snes/system.js';
import { assertWroteInPlace } from '../vec/callback.js';
import type { VecKernels } from '../vec/kernels.js';
import { Vec } from '../vec/vec.js';
import { PrescribedValues } from './prescribed.js';
import type { RHSCallback, TimeEvaluation, TimeProblem } from './problem.js';
import { noCounts, type TSCounts } from './result.js';

const NOWHERE: Float64Array = new Float64Array(0);

/** A problem's callbacks on one DM or layout. They are evaluated at a point that is set beforehand, and are collective. */
export class TimeSystem {
  readonly kernels: VecKernels;
  readonly hasRhs: boolean;
  /** These two are of the run under way. The tolerance has one entry, or one for each unknown. */
  counts: TSCounts = noCounts();
  atol: Float64Array = NOWHERE;
  /** The length of its present step. */
  step = (): number => 1;
  /** Why an evaluation was outside the domain, if this rank has said so since the point was set. */
  domainError: string | undefined;
  /** The same, kept until somebody takes it. */
  lastDomainError: string | undefined;

  /** The point. Its arrays have their ghosts. */
  t = 0;
  u = NOWHERE;
  rate = NOWHERE;
  acceleration = NOWHERE;
  readonly evaluation: { -readonly [Key in keyof TimeEvaluation]: TimeEvaluation[Key] };

  /** The rate without ghosts, where that is at hand. */
  #ownedRate: Vec | undefined;
  readonly #ghosted: DM | undefined;
  readonly #prescribed: PrescribedValues | undefined;
  readonly #locals: Vec[] = [];
  readonly #globals: Vec[] = [];
  /** The time for which the matrix of a linear G was last filled. */
  #rhsMatrixTime = NaN;

  /** `like` is a global vector that the system keeps. `isFinest` says that the problem's matrices fit it. */
  constructor(
    readonly problem: TimeProblem,
    readonly like: Vec,
    readonly dm: DM | undefined,
    readonly isFinest = true,
  ) {
    this.kernels = Vec.familyOf(like).kernels;
    this.hasRhs = (problem.rhs ?? problem.rhsMatrix) !== undefined;
    this.#ghosted = dm?.has('ghostedSize') ? dm : undefined;
    this.#prescribed = dm?.has('prescribe') ? new PrescribedValues(dm) : undefined;
    const domainError = (message?: string): void => {
      like.context.log.allowNaN();
      this.domainError ??= domainErrorText(message);
      this.lastDomainError = this.domainError;
    };
    this.evaluation = { dm: dm as DM, u: like, auxiliary: [], domainError };
  }

  /** The system's own vectors with ghosts: for u, u' and u'', and then for the auxiliary vectors. */
  local(index: number): Vec {
    return (this.#locals[index] ??= this.#ghosted?.createLocalVec() ?? this.like.duplicate());
  }

  /** Sets the point from vectors. */
  moveTo(t: number, u: Vec, rate?: Vec, acceleration?: Vec): this {
    this.t = t;
    this.u = this.#withGhosts(u, 0);
    if (rate) this.rate = this.problem.residual || acceleration ? this.#withGhosts(rate, 1) : rate.array;
    if (acceleration) this.acceleration = this.#withGhosts(acceleration, 2);
    const { evaluation, problem } = this;
    this.#prescribe(rate !== undefined && (problem.residual ?? acceleration) !== undefined);
    if (problem.auxiliary)
      evaluation.auxiliary = problem.auxiliary.map((vec, k) => this.#withGhosts(vec, 3 + k));
    evaluation.u = u;
    this.#ownedRate = rate;
    this.domainError = undefined;
    return this;
  }

  /** Sets the point from an array with ghosts, which `owned` has without them. The rates are those in `local`. */
  moveToLocal(t: number, u: Float64Array, owned: Vec | undefined): this {
    this.t = t;
    this.rate = this.local(1).array;
    if (this.problem.secondOrder) this.acceleration = this.local(2).array;
    if (!owned) this.kernels.copy(this.local(0).array, u);
    this.u = u;
    this.#prescribe((this.problem.residual ?? this.problem.secondOrder) !== undefined);
    this.evaluation.u = owned ?? this.#withoutGhosts(0);
    this.#ownedRate = this.domainError = undefined;
    return this;
  }

  /** Has a callback like `rhs` write into zeros. Outside the domain they become NaN, which tells the other ranks. */
  call(callback: RHSCallback, g: Float64Array): void {
    const span = this.like.context.log
      .begin('TSFunctionEval', this.like)
      ?.reads(this.u, ...this.evaluation.auxiliary);
    this.kernels.fill(g, 0);
    this.#check(callback(this.t, this.u, g, this.evaluation), g);
    span?.writes(g).end();
  }

  /** g = G */
  rhs(g: Vec): void {
    const { rhs, rhsMatrix } = this.problem;
    if (rhs) return this.call(rhs, g.array);
    if (!rhsMatrix) return void g.fill(0);
    this.counts.evaluations++;
    this.rhsJacobian(this.given('rhsMatrix')).mult(this.evaluation.u, g);
  }

  /** f = F, or F - G. It must hold zeros. */
  residual(f: Float64Array, subtractsRhs: boolean): void {
    const { t, u, rate, evaluation, kernels } = this;
    const { residual, secondOrder, mass } = this.problem;
    const span = this.like.context.log.begin('TSFunctionEval', this.like);
    span?.reads(u, rate, this.acceleration, ...evaluation.auxiliary);
    if (residual) this.#check(residual(t, u, rate, f, evaluation), f);
    else if (secondOrder) this.#check(secondOrder.residual(t, u, rate, this.acceleration, f, evaluation), f);
    else {
      const owned = this.#ownedRate ?? this.#withoutGhosts(1);
      if (mass) this.given('mass').mult(owned, this.#global(2));
      kernels.copy(f, (mass ? this.#global(2) : owned).array);
    }
    span?.writes(f).end();
    if (!subtractsRhs || !this.hasRhs) return;
    const g = this.#global(2);
    this.rhs(g);
    kernels.waxpy(f, -1, g.array, f);
  }

  /** Has the callback of F fill J, which must hold zeros. It is not assembled. */
  jacobian(J: Mat, shift: number, accelerationShift: number): void {
    const { t, u, rate, acceleration, evaluation } = this;
    const { jacobian, secondOrder } = this.problem;
    const returned = secondOrder
      ? secondOrder.jacobian?.(t, u, rate, acceleration, shift, accelerationShift, J, evaluation)
      : jacobian?.(t, u, rate, shift, J, evaluation);
    if (returned !== undefined) assertWroteInPlace(returned, u);
  }

  /** Fills J with dG/du and assembles it, unless it is constant or current. */
  rhsJacobian(J: Mat): Mat {
    const { rhs, rhsJacobian } = this.problem;
    if (!rhsJacobian || (!rhs && this.t === this.#rhsMatrixTime)) return J;
    this.#rhsMatrixTime = NaN;
    const { version } = zeroed(J);
    assertWroteInPlace(rhsJacobian(this.t, this.u, J, this.evaluation), this.u);
    assembleAfterCallback(J, version);
    this.#rhsMatrixTime = this.t;
    return J;
  }

  /** What the callbacks depend on may have changed. */
  forget(): void {
    this.#rhsMatrixTime = NaN;
    this.lastDomainError = undefined;
  }

  /** One of the matrices that define the problem. */
  given(name: 'mass' | 'rhsMatrix'): Mat {
    if (this.isFinest) return this.problem[name] as Mat;
    throw new ResolventError(
      'UNSUPPORTED',
      `"${name}" fits no coarser grid or subdomain. State the problem by callbacks, or use -pc_mg_galerkin.`,
    );
  }

  dispose(): void {
    for (const vec of [this.like, ...this.#locals, ...this.#globals]) vec?.dispose();
  }

  #check(returned: unknown, output: Float64Array): void {
    this.counts.evaluations++;
    if (returned !== undefined) assertWroteInPlace(returned, output);
    if (this.domainError !== undefined) output.fill(NaN);
  }

  /** Ghost updates put the values of `dm.time` in every vector, the rates too. */
  #prescribe(withRates: boolean): void {
    if (!this.#prescribed) return;
    const rates = withRates ? [this.rate, this.problem.secondOrder && this.local(2).array] : [];
    this.#prescribed.write(this.t, this.step(), this.u, ...rates);
  }

  #global(index: number): Vec {
    return (this.#globals[index] ??= this.like.duplicate());
  }

  #withGhosts(vec: Vec, index: number): Float64Array {
    if (!this.#ghosted) return vec.array;
    const local = this.local(index);
    this.#ghosted.globalToLocal(vec, local);
    return local.array;
  }

  #withoutGhosts(index: number): Vec {
    if (!this.#ghosted) return this.local(index);
    this.#ghosted.localToGlobal(this.local(index), this.#global(index));
    return this.#global(index);
  }
}

/** Collective. Readies a matrix for a callback, even if the last one threw. A shell is left alone. */
export function zeroed(J: Mat): Mat {
  if (!J.has('assembly')) return J;
  return (J.comm.any(!J.isAssembled) ? J.assemble() : J).zeroEntries();
}
