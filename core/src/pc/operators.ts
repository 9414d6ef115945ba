import { ResolventError, showValue } from '@resolvent/registry';
import { assertSameRanks } from '../checks.js';
import type { Comm } from '../comm/comm.js';
import type { ComputeOperator, DM } from '../dm/dm.js';
import { assertScalar } from '../complex/scalar.js';
import { Mat } from '../mat/mat.js';
import type { PCType } from './kind.js';

export interface OperatorSettings<Domain extends DM = DM> {
  /** The matrix of the system: A in A x = b. */
  readonly operator?: Mat;
  /** The matrix that the preconditioner is built from, if it is not the operator. */
  readonly matrix?: Mat;
  /** The domain of the unknowns, from which preconditioners take coarser grids, fields and subdomains. */
  readonly dm?: Domain;
  /** Discretises the problem on `dm` or a coarsening of it. Without an `operator`, it makes that too. */
  readonly computeOperator?: ComputeOperator<Domain>;
}

type Stamp = Pick<Mat, 'version' | 'patternVersion'>;

export function defaultTypeFor(matrix: Mat): string {
  if (!matrix.has('getRows') || matrix.rowCount !== matrix.columnCount) return 'none';
  if (matrix.comm.size > 1) return 'bjacobi';
  return matrix.symmetric && matrix.scalar === 'real' ? 'icc' : 'ilu';
}

export const haveSameShape = (a: Mat, b: Mat): boolean =>
  a.scalar === b.scalar && a.rowLayout.matches(b.rowLayout) && a.columnLayout.matches(b.columnLayout);

/** The matrices of a solver, kept alive for it, and their versions when it was last set up. */
export class Operators implements Disposable {
  readonly #shares: Disposable[];
  /** Of the matrix and of the operator. */
  #stamps: [Stamp?, Stamp?] = [];

  constructor(
    comm: Comm,
    readonly operator: Mat,
    readonly matrix: Mat,
  ) {
    for (const mat of [operator, matrix]) {
      if (!(mat instanceof Mat))
        throw new ResolventError('INVALID_ARGUMENT', `An operator must be a Mat, not ${showValue(mat)}.`);
      assertSameRanks(comm, mat.comm, 'matrix');
    }
    assertScalar(matrix, operator.scalar, 'The preconditioning matrix');
    if (!matrix.columnLayout.matches(operator.columnLayout)) {
      throw new ResolventError(
        'SIZE_MISMATCH',
        `The operator has ${operator.columnLayout} columns, but the preconditioning matrix has ${matrix.columnLayout}.`,
      );
    }
    this.#shares = [operator.share(), matrix.share()];
  }

  changed(operatorToo: boolean): boolean {
    const stamps = this.#stamps;
    return (
      stamps[0]?.version !== this.matrix.version ||
      (operatorToo && stamps[1]?.version !== this.operator.version)
    );
  }

  samePattern(operatorToo: boolean): boolean {
    const [matrix, operator] = this.#stamps;
    return (
      matrix?.patternVersion === this.matrix.patternVersion &&
      (!operatorToo || operator?.patternVersion === this.operator.patternVersion)
    );
  }

  assertSuits(type: PCType, dm: DM | undefined): void {
    const { matrix } = this;
    matrix.assertAssembled();
    if (!type.rectangular) matrix.assertSquare(`PC type ${type.name}`);
    if (dm && !dm.layout.matches(matrix.columnLayout)) {
      throw new ResolventError(
        'SIZE_MISMATCH',
        `The DM has ${dm.layout} unknowns, but the matrix has ${matrix.columnLayout} columns.`,
      );
    }
  }

  markSetUp(): void {
    const stampOf = ({ version, patternVersion }: Mat): Stamp => ({ version, patternVersion });
    this.#stamps = [stampOf(this.matrix), stampOf(this.operator)];
  }

  /** Carries over what is known of the set-up, for each matrix that is still the same. */
  follow(earlier: Operators): void {
    if (earlier.matrix === this.matrix) this.#stamps[0] = earlier.#stamps[0];
    if (earlier.operator === this.operator) this.#stamps[1] = earlier.#stamps[1];
  }

  sameShapeAs({ operator, matrix }: Operators): boolean {
    return haveSameShape(operator, this.operator) && haveSameShape(matrix, this.matrix);
  }

  [Symbol.dispose](): void {
    for (const share of this.#shares) share[Symbol.dispose]();
  }
}
