import { ResolventError } from '@resolvent/registry';
import type { Layout } from '../comm/layout.js';
import type { Context } from '../context/context.js';
import type { DM } from '../dm/dm.js';
import type { Mat } from '../mat/mat.js';
import { assertWroteInPlace } from '../vec/callback.js';
import { Vec } from '../vec/vec.js';
import {
  assertProblem,
  domainErrorText,
  type Bound,
  type Evaluation,
  type NonlinearProblem,
} from './problem.js';
import { SolveFailure } from './result.js';

/** A callback may write into a dense array, or change what a shell does, out of the matrix's sight. */
export function assembleAfterCallback(A: Mat, versionBefore: number): void {
  const mayHaveChanged = A.version === versionBefore && (A.has('array') || !A.has('assembly'));
  if (mayHaveChanged || A.comm.any(!A.isAssembled)) A.assemble();
}

/** A problem's callbacks on one DM or layout, as operations on vectors. They are collective. */
export class NonlinearSystem {
  readonly dm: DM | undefined;
  /** Why the last evaluation was outside the domain, if this rank said so. */
  domainError: string | undefined;

  #local: Vec | undefined;
  #localAuxiliary: Vec[] | undefined;
  #zeros: Float64Array | undefined;
  #picardMatrix: Mat | undefined;
  /** The matrix that a callback was filling when it threw. */
  #unfinished: Mat | undefined;

  /** `transfer` takes the auxiliary vectors of `source` to this system's. */
  constructor(
    readonly context: Context,
    readonly problem: NonlinearProblem,
    readonly layout: Layout,
    private readonly origin?: { readonly source: NonlinearSystem; readonly transfer?: Pick<Mat, 'mult'> },
  ) {
    assertProblem(problem);
    this.dm = problem.dm;
    for (const mat of [problem.matrix, problem.operator]) {
      if (mat && !mat.rowLayout.matches(layout))
        throw new ResolventError(
          'SIZE_MISMATCH',
          `The Jacobian has ${mat.rowLayout} rows, but the problem has ${layout} unknowns.`,
        );
    }
  }

  /** The vector in which callbacks get x with its ghosts. On a subdomain, its user fills in the surroundings. */
  get local(): Vec {
    return (this.#local ??= this.requireDM('A local vector').createLocalVec());
  }

  /** Likewise for the auxiliary vectors. */
  get localAuxiliary(): readonly Vec[] {
    const { dm, problem } = this;
    return (this.#localAuxiliary ??= (problem.auxiliary ?? []).map((vec) => dm?.createLocalVec() ?? vec));
  }

  /** `user` names what needs it. */
  requireDM(user: string): DM {
    if (this.dm) return this.dm;
    throw new ResolventError('UNSUPPORTED', `${user} needs a problem with a "dm".`);
  }

  createVec(): Vec {
    return this.dm?.createGlobalVec() ?? this.context.createVec({ size: this.layout, ignoreOptions: true });
  }

  /** The same callbacks on another DM. `transfer` takes a state to it; without one, the caller fills `localAuxiliary`. */
  on(dm: DM, transfer?: Pick<Mat, 'mult'>): NonlinearSystem {
    const auxiliary = this.problem.auxiliary?.map(() => dm.createGlobalVec());
    const problem = { ...this.problem, dm, auxiliary, matrix: undefined, operator: undefined };
    return new NonlinearSystem(this.context, problem, dm.layout, { source: this, transfer });
  }

  /** Takes in the present values of the auxiliary vectors. A system made by `on` must follow its source in this. */
  refresh(): void {
    const { dm, origin } = this;
    if (origin && !origin.transfer) return;
    this.problem.auxiliary?.forEach((vec, k) => {
      Vec.arrayOf(vec, this.layout, 'An auxiliary vector');
      origin?.transfer?.mult(origin.source.problem.auxiliary?.[k] as Vec, vec);
      dm?.globalToLocal(vec, this.localAuxiliary[k]);
    });
  }

  /** f = F(x). Outside the domain it is NaN, which tells the other ranks at the next norm. */
  readonly residual = (x: Vec, f: Vec): void => {
    const { residual, picard } = this.problem;
    const span = this.context.log.begin('SNESFunctionEval', f)?.reads(x, ...(this.problem.auxiliary ?? []));
    const [entries, evaluation, output] = [this.#withGhosts(x), this.#evaluationAt(x), f.fill(0).array];
    assertWroteInPlace((residual ?? picard?.rhs)?.(entries, output, evaluation), output);
    if (picard) {
      const A = (this.#picardMatrix ??= this.problem.matrix?.assemble().duplicate() ?? this.createMat());
      this.#fill(A, entries, evaluation);
      A.multAdd(x, f.scale(-1), f);
    }
    if (this.domainError !== undefined) f.fill(NaN);
    span?.writes(f).end();
  };

  get hasJacobian(): boolean {
    return (this.problem.jacobian ?? this.problem.picard) !== undefined;
  }

  /** An empty matrix, with the pattern of the DM if there is one. */
  createMat(): Mat {
    return this.dm?.createMat() ?? this.context.createMat({ rows: this.layout }).assemble();
  }

  /** Has the user's callback fill J. */
  jacobian(x: Vec, J: Mat): void {
    const { operator = J } = this.problem;
    const { version } = operator;
    this.#fill(J, this.#withGhosts(x), this.#evaluationAt(x));
    if (operator !== J) assembleAfterCallback(operator, version);
    const message = x.comm.firstValue(this.domainError);
    if (message !== undefined) throw new SolveFailure('DIVERGED_JACOBIAN_DOMAIN', message);
  }

  /** The user's sweep for F(x) = b. */
  sweep(x: Vec, b: Vec | undefined): void {
    const entries = this.#withGhosts(x);
    const rhs = b?.array ?? (this.#zeros ??= new Float64Array(x.localSize));
    const span = this.context.log.begin('SNESNGSEval', x)?.reads(entries, rhs);
    assertWroteInPlace(this.problem.sweep?.(entries, rhs, this.#evaluationAt(x)), entries);
    span?.writes(entries).end();
    if (entries !== x.array) this.dm?.localToGlobal(this.local, x);
    const message = x.comm.firstValue(this.domainError);
    if (message !== undefined) throw new SolveFailure('DIVERGED_FUNCTION_DOMAIN', message);
  }

  /** Fills two vectors with the bounds on x, which are infinite where there are none. */
  bounds(lower: Vec, upper: Vec): void {
    const fill = (vec: Vec, none: number, bound: Bound = none): void => {
      if (typeof bound === 'number') vec.fill(bound);
      else if (typeof bound === 'function') bound(vec.fill(none).array, this.dm as DM);
      else vec.array.set(Vec.arrayOf(bound, this.layout, 'A vector of bounds'));
    };
    fill(lower, -Infinity, this.problem.lower);
    fill(upper, Infinity, this.problem.upper);
    lower.comm.agree(() => {
      const [low, high] = [lower.array, upper.array];
      const k = low.findIndex((limit, i) => !(limit <= high[i] && limit < Infinity && high[i] > -Infinity));
      if (k < 0) return;
      throw new ResolventError(
        'INVALID_ARGUMENT',
        `Entry ${this.layout.start + k} cannot lie between its bounds, ${low[k]} and ${high[k]}.`,
      );
    });
  }

  #withGhosts(x: Vec): Float64Array {
    if (!this.dm?.has('ghostedSize')) return x.array;
    this.dm.globalToLocal(x, this.local);
    return this.local.array;
  }

  #evaluationAt(x: Vec): Evaluation {
    this.domainError = undefined;
    const auxiliary = this.localAuxiliary.map(({ array }) => array);
    return { dm: this.dm as DM, x, auxiliary, domainError: this.#signal };
  }

  readonly #signal = (message?: string): void => {
    this.context.log.allowNaN();
    this.domainError ??= domainErrorText(message);
  };

  #fill(A: Mat, entries: Float64Array, evaluation: Evaluation): void {
    const { jacobian, picard } = this.problem;
    if (this.#unfinished === A) A.assemble();
    const { version } = (this.#unfinished = A);
    assertWroteInPlace((jacobian ?? picard?.matrix)?.(entries, A, evaluation), entries);
    this.#unfinished = undefined;
    assembleAfterCallback(A, version);
  }
}
