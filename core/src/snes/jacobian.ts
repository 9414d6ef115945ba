import { ResolventError } from '@resolvent/registry';
import {
  DIFFERENCES,
  type Differences,
  type JacobianFiller,
  type VecFunction,
} from '../differences/service.js';
import type { Mat } from '../mat/mat.js';
import { print } from '../reporting.js';
import type { Vec } from '../vec/vec.js';
import type { SNES } from './snes.js';
import type { NonlinearSystem } from './system.js';

/** A Jacobian, and the matrix that its preconditioner is built from. */
export interface Linearization {
  readonly operator: Mat;
  readonly matrix: Mat;
}

/** With no Jacobian and no pattern, up to so many unknowns get a dense matrix, and more get matrix-free products. */
const MOST_DENSE_UNKNOWNS = 500;

function hasPattern({ dm, problem }: NonlinearSystem): boolean {
  return problem.matrix !== undefined || (dm !== undefined && (dm.has('pattern') || dm.has('createMat')));
}

/** Whether a Jacobian can be stored for a reasonable cost. */
export function isStorable(system: NonlinearSystem): boolean {
  return system.hasJacobian || hasPattern(system) || system.layout.size <= MOST_DENSE_UNKNOWNS;
}

/** The stored Jacobian of one system: the user's, or one by differences. */
export class StoredJacobian implements Linearization {
  readonly matrix: Mat;
  readonly operator: Mat;
  readonly source: 'callback' | 'colours' | 'columns';
  /** Whether the matrix is dense because nothing was known of its pattern. */
  readonly isDenseByDefault: boolean;
  readonly #shares: Disposable[];
  #filler: JacobianFiller | undefined;
  #value: Vec | undefined;

  constructor(
    private readonly snes: SNES,
    private readonly system: NonlinearSystem,
    matrix = system.problem.matrix,
  ) {
    const { context, settings } = snes;
    const { fd, fdColor } = settings;
    const isGiven = system.hasJacobian && !fd && !fdColor;
    if (fdColor && !matrix && !hasPattern(system))
      throw new ResolventError(
        'UNSUPPORTED',
        'Colouring needs a pattern: give the problem a "dm" or a "matrix".',
      );
    this.isDenseByDefault = !matrix && !isGiven && !hasPattern(system);
    this.matrix =
      matrix ??
      (this.isDenseByDefault
        ? context.createMat<string>({ type: 'dense', rows: system.layout, ignoreOptions: true })
        : system.createMat());
    this.operator = (isGiven && system.problem.operator) || this.matrix;
    this.source = isGiven ? 'callback' : fd || this.matrix.has('array') ? 'columns' : 'colours';
    this.#shares = [matrix ? matrix.share() : this.matrix, this.operator.share()];
  }

  /** Collective. `value` is F(x), if that is at hand. */
  fill(x: Vec, value?: Vec): void {
    const { snes, system, matrix } = this;
    const span = snes.context.log.begin('SNESJacobianEval', x)?.reads(x);
    if (this.source === 'callback') system.jacobian(x, matrix);
    else (this.#filler ??= this.#createFiller())(system.residual, x, value ?? this.#valueAt(x));
    span?.writes(matrix).end();
  }

  /** Collective. Compares the matrices with differences, if the settings ask for that. */
  testIfAsked(x: Vec): void {
    const { snes, system, operator, matrix } = this;
    const { testJacobian, testJacobianView } = snes.settings;
    if (testJacobian === undefined && !testJacobianView) return;
    const listAbove = testJacobianView ? (testJacobian ?? 1e-5) : undefined;
    for (const J of new Set([operator, matrix])) {
      const title = `---------- Testing Jacobian ${J === operator ? '' : 'for preconditioner '}-------------`;
      const lines = this.#differences.compare(J, system.residual, x, this.#valueAt(x), listAbove);
      for (const line of [title, ...lines]) print(snes, testJacobianView || true, `  ${line}`);
    }
  }

  dispose(): void {
    for (const share of this.#shares) share[Symbol.dispose]();
    this.#value?.dispose();
  }

  get #differences(): Differences {
    return this.snes.context.service<Differences>(DIFFERENCES);
  }

  #createFiller(): JacobianFiller {
    if (this.source === 'columns') return this.#differences.byColumns(this.matrix);
    const { prefix, ignoreOptions, settings } = this.snes;
    const request = { prefix, ignoreOptions, dm: this.system.dm, coloring: settings.coloring };
    return this.#differences.byColors(this.matrix, request);
  }

  #valueAt(x: Vec): Vec {
    this.system.residual(x, (this.#value ??= x.duplicate()));
    return this.#value;
  }
}

/** A Jacobian that is applied by differences, about a point that it keeps a copy of. */
export class MatrixFreeJacobian {
  readonly operator: Mat;
  readonly #at: Vec;
  readonly #value: Vec;
  #function: VecFunction | undefined;

  constructor({ context, prefix, ignoreOptions }: SNES, like: Vec) {
    [this.#at, this.#value] = like.duplicates(2);
    this.operator = context.createMat<string>({
      type: 'mffd',
      prefix,
      ignoreOptions,
      of: (_x: Float64Array, _y: Float64Array, { x, y }: { x: Vec; y: Vec }) => this.#function?.(x, y),
      at: this.#at,
      value: this.#value,
    });
  }

  /** Collective. Makes it the Jacobian of F at x, where F has the given value. */
  moveTo(F: VecFunction, x: Vec, value?: Vec): Mat {
    this.#function = F;
    this.#at.copyFrom(x);
    if (value) this.#value.copyFrom(value);
    else F(x, this.#value);
    return this.operator.assemble();
  }

  dispose(): void {
    for (const part of [this.operator, this.#at, this.#value]) part.dispose();
  }
}
