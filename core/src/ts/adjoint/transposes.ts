import { ResolventError } from '@resolvent/registry';
import type { Mat } from '../../mat/mat.js';
import { assembleAfterCallback } from '../../snes/system.js';
import { assertWroteInPlace } from '../../vec/callback.js';
import type { Vec } from '../../vec/vec.js';
import { StepFailure } from '../result.js';
import type { RunParts, TSRun } from '../run.js';
import { isSmall } from '../small.js';
import { OVERWHELMING, type StageSolver } from '../stage-solver.js';
import { zeroed, type TimeSystem } from '../system.js';
import { addTo, localDot, type Variables } from './variables.js';

/** Where the equations R = F - G = 0 are differentiated. */
export interface EquationPoint {
  readonly time: number;
  readonly u: Vec;
  readonly rate: Vec;
}

type Derivative = 'G by u' | 'F by u' | 'F by rate';

/** Up to so many parameters, their Jacobian is stored in full. */
const MOST_DENSE_COLUMNS = 8;

/** Refinement ends when it leaves more of a residual than the first of these, and fails above the second. */
const [LEAST_PROGRESS, LOOSEST] = [0.95, 1e-5];

/**
 * Products and solves with the transposed derivatives of R = F - G, for several vectors at once. Products have matrices
 * of their own where they can, so that the set-up of the solves survives them. All of it is collective.
 */
export class Transposes {
  readonly #system: TimeSystem;
  readonly #solver: StageSolver;
  readonly #work: Vec;
  readonly #matrices = new Map<Derivative | 'by parameters', Mat>();
  /** Those that are constant, and have been filled. */
  readonly #current = new Set<Derivative>();
  readonly #hasOwnMatrices: boolean;
  #parameterWork: Vec | undefined;
  #refining: Vec[] | undefined;

  constructor(
    private readonly run: TSRun,
    { system, solver }: RunParts,
    private readonly parameters: Variables,
  ) {
    this.#system = system;
    this.#solver = solver();
    this.#work = run.vector();
    const { operator, matrix } = system.problem;
    this.#hasOwnMatrices = this.#solver.usesCallbacks && !operator && (matrix?.has('getRows') ?? true);
  }

  /** into -= (dR/du)^T x */
  subtractByState(point: EquationPoint, xs: readonly Vec[], into: readonly Vec[]): void {
    const { hasRhs, problem } = this.#system;
    const add = (factor: number, A: Mat): void =>
      xs.forEach((x, k) => {
        A.multTranspose(x, this.#work);
        into[k].axpy(factor, this.#work);
      });
    if (!this.#hasOwnMatrices) return add(-1, this.#transposable(this.run.jacobian({ ...point, shift: 0 })));
    if (hasRhs) add(1, this.#filled('G by u', point));
    if (problem.residual) add(-1, this.#filled('F by u', point));
  }

  /** into = factor (dR/du')^T x */
  multiplyByMass(point: EquationPoint, factor: number, xs: readonly Vec[], into: readonly Vec[]): void {
    const { residual, mass } = this.#system.problem;
    let M = mass;
    if (residual && this.run.ts.settings.equationType !== 'explicit') {
      M = this.#hasOwnMatrices
        ? this.#filled('F by rate', point)
        : this.#solver.jacobian(this.#forRate(point));
      factor /= this.#rateScale;
    }
    xs.forEach((x, k) => {
      M?.multTranspose(x, into[k]);
      into[k].scale(factor, M ? into[k] : x);
    });
  }

  /** Solves (shift dR/du' + dR/du)^T x = b in place. */
  solveStage(point: EquationPoint, shift: number, xs: readonly Vec[]): void {
    this.run.linearize({ ...point, shift });
    this.#solve(xs, 1);
  }

  /** Solves (dR/du')^T x = b in place. */
  solveMass(point: EquationPoint, xs: readonly Vec[]): void {
    if (this.run.equationType === 'explicit') return;
    this.#solver.linearize(this.#forRate(point));
    this.#solve(xs, this.#rateScale);
  }

  /** into -= (dR/dp)^T x */
  subtractByParameters(point: EquationPoint, xs: readonly Vec[], into: readonly Float64Array[]): void {
    const system = this.#system;
    const { rhsJacobian, jacobian } = system.problem.parameters ?? {};
    if (!rhsJacobian && !jacobian) {
      this.parameters.differentiate(() => this.defects(point, xs), into, 'parameters.rhsJacobian');
      return system.forget();
    }
    const J = this.#parameterMatrix();
    const product = (this.#parameterWork ??= J.createVec('columns'));
    const { t, u, rate, evaluation } = system.moveTo(point.time, point.u, point.rate);
    const add = (factor: number, fill: () => unknown): void => {
      const { version } = zeroed(J);
      assertWroteInPlace(fill(), u);
      assembleAfterCallback(J, version);
      xs.forEach((x, k) => {
        J.multTranspose(x, product);
        addTo(into[k].subarray(this.parameters.offset), factor, product.array);
      });
    };
    if (rhsJacobian) add(1, () => rhsJacobian(t, u, J, evaluation));
    if (jacobian) add(-1, () => jacobian(t, u, rate, J, evaluation));
  }

  /** This rank's terms of -x . R */
  defects({ time, u, rate }: EquationPoint, xs: readonly Vec[]): Float64Array {
    this.#system.forget();
    const R = this.run.residual(time, u, rate, this.#work);
    return Float64Array.from(xs, (x) => -localDot(x, R));
  }

  /** What the callbacks depend on has changed. */
  forget(): void {
    this.#current.clear();
  }

  [Symbol.dispose](): void {
    for (const part of [...this.#matrices.values(), this.#parameterWork]) part?.dispose();
  }

  /** The Jacobian of the equation for u' is dF/du' times this. */
  get #rateScale(): number {
    return this.#solver.usesCallbacks ? OVERWHELMING : 1;
  }

  #transposable(J: Mat): Mat {
    if (this.#solver.usesCallbacks || J.has('multTranspose')) return J;
    throw new ResolventError(
      'UNSUPPORTED',
      'An adjoint needs the transpose of the Jacobian, which matrix-free differences cannot give. ' +
        'Give "rhsJacobian" or "jacobian", or a "matrix" or "dm" to colour, and no -snes_mf.',
    );
  }

  /** Sets the solver to the equation for u', and returns its unknown. */
  #forRate({ time, u, rate }: EquationPoint): Vec {
    this.#solver.equation.setDerivative(time, [u], this.#rateScale);
    return this.#work.scale(1 / this.#rateScale, rate);
  }

  /** No Newton iteration corrects these solves, so they are held to its tolerance. */
  #solve(xs: readonly Vec[], scale: number): void {
    const { ksp, snes } = this.#solver;
    const { rtol } = snes.settings;
    if (ksp) this.#transposable(ksp.operator);
    for (const x of xs) {
      this.#solver.solveLinear(x, this.#work, true, rtol);
      if (ksp?.type === 'preonly') this.#refine(ksp.operator, x, this.#work, rtol);
      x.scale(scale, this.#work);
    }
  }

  /** One application of a preconditioner need not solve J^T x = b, so it is repeated while that helps. */
  #refine(J: Mat, b: Vec, x: Vec, rtol: number): void {
    const [residual, correction] = (this.#refining ??= this.run.vectors(2));
    const size = b.norm();
    let norm = Infinity;
    for (let before = norm; ; before = norm) {
      J.multTranspose(x, residual);
      norm = residual.aypx(-1, b).norm();
      if (!(norm > rtol * size && norm < LEAST_PROGRESS * before)) break;
      this.#solver.solveLinear(residual, correction, true);
      x.axpy(1, correction);
    }
    if (norm > Math.max(rtol, LOOSEST) * size)
      throw new StepFailure(
        'DIVERGED_NONLINEAR_SOLVE',
        'This preconditioner alone does not solve its system. Choose a Krylov method.',
      );
  }

  #filled(which: Derivative, { time, u, rate }: EquationPoint): Mat {
    const system = this.#system;
    const J = (which === 'G by u' && system.problem.rhsMatrix) || this.#stateMatrix(which);
    if (this.#current.has(which)) return J;
    if (this.run.settings.constantJacobian) this.#current.add(which);
    if (which === 'G by u') return system.moveTo(time, u).rhsJacobian(J);
    const { version } = zeroed(J);
    system.moveTo(time, u, rate).jacobian(J, which === 'F by u' ? 0 : OVERWHELMING, 0);
    assembleAfterCallback(J, version);
    return J;
  }

  #stateMatrix(which: Derivative): Mat {
    const { problem, dm, like } = this.#system;
    const { matrix } = problem;
    const type = isSmall(this.#system) ? 'dense' : 'aij';
    if (!this.#matrices.has(which)) {
      const model = matrix && like.comm.any(!matrix.isAssembled) ? matrix.assemble() : matrix;
      const plain = (): Mat =>
        like.context.createMat<string>({ type, rows: like.layout, ignoreOptions: true });
      this.#matrices.set(which, model?.duplicate() ?? dm?.createMat() ?? plain());
    }
    return this.#matrices.get(which) as Mat;
  }

  #parameterMatrix(): Mat {
    const { problem, like } = this.#system;
    const [rows, columns] = [like.layout, this.parameters.layout];
    let J = problem.parameters?.matrix ?? this.#matrices.get('by parameters');
    if (!J) {
      const type = columns.size <= MOST_DENSE_COLUMNS ? 'dense' : 'aij';
      J = like.context.createMat<string>({ type, rows, columns, ignoreOptions: true });
      this.#matrices.set('by parameters', J);
    }
    if (J.rowLayout.matches(rows) && J.columnLayout.matches(columns)) return J;
    throw new ResolventError(
      'SIZE_MISMATCH',
      `"parameters.matrix" must have ${rows} rows and ${columns} columns, not ${J.rowLayout} and ${J.columnLayout}.`,
    );
  }
}
