import type { SettingsLayer } from '@resolvent/registry';
import { DIFFERENCE_STEP } from '../differences/kinds.js';
import { kspKind } from '../ksp/kind.js';
import type { Mat } from '../mat/mat.js';
import { pcKind } from '../pc/kind.js';
import type { SNESCommonSettings } from '../snes/options.js';
import type { SNES } from '../snes/snes.js';
import { assertWroteInPlace } from '../vec/callback.js';
import type { Vec } from '../vec/vec.js';
import type { StageEquation } from './stage.js';
import type { TimeSystem } from './system.js';

/** The name under which a plugin provides `SmallSolvers`. */
export const SMALL_SOLVERS = 'small_solvers';

/** Equations in a few unknowns, on plain arrays. */
export interface SmallEquations {
  residual(x: Float64Array, f: Float64Array): void;
  /** Fills J, column by column. `f` is the residual at x, if that is at hand. */
  jacobian(x: Float64Array, J: Float64Array, f?: Float64Array): void;
}

/** Newton's method with a dense LU. It takes only full steps, and leaves every difficulty to a SNES. */
export interface SmallSolver {
  /** Returns false if the Jacobian at x is singular or not finite. */
  factor(x: Float64Array): boolean;
  /** With the last factors. x may be b. */
  solveLinear(b: Float64Array, x: Float64Array, transpose: boolean): void;
  /** Returns the iterations that it took. If it gives up it returns nothing, and x is as it was. */
  solve(x: Float64Array, settings: SNESCommonSettings, isLinear: boolean): number | undefined;
}

export type SmallSolvers = (size: number, equations: SmallEquations) => SmallSolver;

/** Up to here, the objects of a SNES cost more than a dense factorisation in JavaScript. */
const MOST_SMALL_UNKNOWNS = 32;

export function isSmall({ like, dm, problem }: TimeSystem): boolean {
  return like.comm.size === 1 && like.size <= MOST_SMALL_UNKNOWNS && !dm && !problem.operator;
}

/** The settings and options whose effect the light path has too. Any other calls for the SNES itself. */
const HONOURED_SETTINGS = ['type', 'rtol', 'atol', 'stol', 'maxIt', 'ksp'];
const HONOURED_OPTIONS = /^(snes_(type|rtol|atol|stol|max_it)|(ksp|pc)_type)$/;
const SOLVER_OPTIONS = /^(snes|npc|ksp|pc|mat)_/;

const hasOnly = (layer: SettingsLayer, keys: readonly string[]): boolean =>
  Object.entries(layer).every(([key, value]) => value === undefined || keys.includes(key));

/** Whether all that was asked of the SNES is Newton's method with a direct solve. */
function isPlainNewton(
  { context, prefix, ignoreOptions, type }: SNES,
  layers: readonly SettingsLayer[],
): boolean {
  const ksps = layers.map(({ ksp }) => (ksp ?? {}) as SettingsLayer);
  const pcs = ksps.map(({ pc }) => (pc ?? {}) as SettingsLayer);
  const names = ignoreOptions ? [] : context.options.list().map(({ name }) => name);
  const options = names
    .filter((name) => name.startsWith(prefix.toLowerCase()))
    .map((name) => name.slice(prefix.length));
  const isPlain =
    (type === 'newtonls' || type === 'ksponly') &&
    layers.every((layer) => hasOnly(layer, HONOURED_SETTINGS)) &&
    ksps.every((layer) => hasOnly(layer, ['type', 'pc'])) &&
    pcs.every((layer) => hasOnly(layer, ['type'])) &&
    options.every((name) => !SOLVER_OPTIONS.test(name) || HONOURED_OPTIONS.test(name));
  if (!isPlain) return false;
  const ksp = context.requestedType(kspKind, { prefix, ignoreOptions, layers: ksps })?.name;
  const pc = context.requestedType(pcKind, { prefix, ignoreOptions, layers: pcs })?.name;
  return pc === undefined ? ksp === undefined : pc === 'lu' && (ksp ?? 'preonly') === 'preonly';
}

/** J += factor A, column by column. */
function addTo(J: Float64Array, factor: number, A: Mat): void {
  if (A.has('array')) {
    const { array } = A;
    for (let k = 0; k < J.length; k++) J[k] += factor * array[k];
    return;
  }
  const { rowPointers, columns, values } = A.getRows();
  for (let i = 0, n = A.rowCount; i < n; i++)
    for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++) J[i + n * columns[k]] += factor * values[k];
}

/** The light path: a stage's equation on plain arrays, with no SNES, KSP or PC in the way. */
export class SmallStages implements SmallEquations {
  readonly #solver: SmallSolver;
  readonly #offsets: Float64Array[];
  /** The point that the callbacks are given, and two residuals for differences. */
  readonly #x: Vec;
  readonly #value: Float64Array;
  readonly #moved: Float64Array;
  readonly #hasJacobian: boolean;
  #rhs: Float64Array | undefined;

  private constructor(
    private readonly snes: SNES,
    private readonly equation: StageEquation,
    private readonly matrix: Mat,
  ) {
    const { like } = equation.system;
    this.#solver = snes.context.service<SmallSolvers>(SMALL_SOLVERS)(like.size, this);
    this.#offsets = equation.offsets.map(({ array }) => array);
    this.#x = like.duplicate();
    this.#value = new Float64Array(like.size);
    this.#moved = new Float64Array(like.size);
    this.#hasJacobian = equation.hasJacobian;
  }

  static ifFitting(
    snes: SNES,
    layers: readonly SettingsLayer[],
    equation: StageEquation,
    matrix: Mat | undefined,
  ): SmallStages | undefined {
    const isProvided = snes.context.registry.hasService(SMALL_SOLVERS);
    const fits =
      isProvided && isSmall(equation.system) && matrix?.has('getRows') && isPlainNewton(snes, layers);
    return fits ? new SmallStages(snes, equation, matrix as Mat) : undefined;
  }

  /** Returns false if it is a case for the SNES. */
  solve(x: Vec, rhs: Vec | undefined): boolean {
    const { snes, equation } = this;
    this.#rhs = rhs?.array;
    const iterations = this.#solver.solve(x.array, snes.settings, snes.type === 'ksponly');
    if (iterations === undefined) return false;
    equation.system.counts.nonlinearIterations += iterations;
    equation.system.counts.linearIterations += iterations;
    return true;
  }

  /** Likewise. */
  linearize(x: Vec): boolean {
    this.#rhs = undefined;
    return this.#solver.factor(x.array);
  }

  solveLinear(b: Vec, x: Vec, transpose: boolean): void {
    this.equation.system.counts.linearIterations++;
    this.#solver.solveLinear(b.array, x.array, transpose);
  }

  residual(x: Float64Array, f: Float64Array): void {
    const system = this.#moveTo(x);
    system.kernels.fill(f, 0);
    system.residual(f, this.equation.subtractsRhs);
    if (this.#rhs) system.kernels.waxpy(f, -1, this.#rhs, f);
  }

  jacobian(x: Float64Array, J: Float64Array, f?: Float64Array): void {
    const span = this.snes.context.log.begin('TSJacobianEval', this.equation.system.like)?.reads(x);
    this.equation.system.counts.jacobianEvaluations++;
    if (this.#hasJacobian) this.#fill(x, J);
    else this.#difference(x, J, f);
    span?.writes(J).end();
  }

  #fill(x: Float64Array, J: Float64Array): void {
    const { shift, accelerationShift, subtractsRhs } = this.equation;
    const system = this.#moveTo(x);
    const { residual, secondOrder, mass, rhsJacobian, rhsMatrix } = system.problem;
    system.kernels.fill(J, 0);
    if (residual ?? secondOrder) {
      system.jacobian(this.#cleared(), shift, accelerationShift);
      addTo(J, 1, this.#assembled());
    } else if (mass) addTo(J, shift, mass);
    else for (let k = 0; k < J.length; k += x.length + 1) J[k] = shift;

    if (subtractsRhs && rhsMatrix) addTo(J, -1, system.rhsJacobian(rhsMatrix));
    else if (subtractsRhs) {
      assertWroteInPlace(rhsJacobian?.(system.t, system.u, this.#cleared(), system.evaluation), system.u);
      addTo(J, -1, this.#assembled());
    }
    if (system.domainError !== undefined) J.fill(NaN);
  }

  #moveTo(x: Float64Array): TimeSystem {
    const { system } = this.equation;
    const { array } = this.#x;
    const { auxiliary } = system.problem;
    system.kernels.copy(array, x);
    if (auxiliary) system.evaluation.auxiliary = auxiliary.map((vec) => vec.array);
    return this.equation.move(system, array, this.#x, this.#offsets);
  }

  #cleared(): Mat {
    const matrix = this.#assembled();
    if (matrix.has('array')) this.equation.system.kernels.fill(matrix.array, 0);
    else matrix.zeroEntries();
    return matrix;
  }

  #assembled(): Mat {
    return this.matrix.isAssembled ? this.matrix : this.matrix.assemble();
  }

  /**
   * Each step is relative to its entry, or to what a stage may change it by. Species of a reaction can differ by many
   * orders, so the least step follows the tolerance. A constraint may add them up, so F then needs a larger one.
   */
  #difference(x: Float64Array, J: Float64Array, known: Float64Array | undefined): void {
    const [n, f, moved] = [x.length, known ?? this.#value, this.#moved];
    const { shift, isForDerivative, system } = this.equation;
    const { atol, problem } = system;
    const share = isForDerivative
      ? Infinity
      : (problem.residual ?? problem.mass ?? problem.secondOrder)
        ? 1
        : 1e-4;
    if (!known) this.residual(x, f);
    for (let j = 0; j < n; j++) {
      const entry = x[j];
      const size = Math.max(Math.abs(entry), Math.min(Math.abs(f[j] / shift) || 0, 1));
      const least = Math.min(share * atol[atol.length > 1 ? j : 0] || Infinity, DIFFERENCE_STEP);
      x[j] += (entry < 0 ? -1 : 1) * Math.max(DIFFERENCE_STEP * size, least);
      const step = x[j] - entry;
      this.residual(x, moved);
      x[j] = entry;
      for (let i = 0; i < n; i++) J[i + n * j] = (moved[i] - f[i]) / step;
    }
  }
}
