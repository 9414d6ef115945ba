import { ResolventError } from '@resolvent/registry';
import { assertNumber } from '../checks.js';
import type { Layout } from '../comm/layout.js';
import { conjugated } from '../complex/real-view.js';
import { assertReal } from '../complex/scalar.js';
import type { Span } from '../log/span.js';
import { Vec } from '../vec/vec.js';
import type { Viewer } from '../viewer/viewer.js';
import type { RelaxationFactors } from './operations.js';
import { MatStructure } from './structure.js';

/** What an iterative method may ask of its matrix. */
export type Operator = Pick<Mat, 'mult' | 'multTranspose' | 'multDot' | 'residual'>;

/** Two vectors can be views of the same entries. */
const mayOverlap = (x: Vec, y: Vec): boolean => x.array.buffer === y.array.buffer;

/** A distributed matrix, or any other linear operator. Its operations are collective unless they say otherwise. */
export class Mat extends MatStructure {
  #product: Vec | undefined;
  #transposeProduct: Vec | undefined;

  /** A vector of zeros laid out as the rows, like b in A x = b; or as the columns, like x. */
  createVec(like: 'rows' | 'columns' = 'rows'): Vec {
    this.assertUsable();
    if (like !== 'rows' && like !== 'columns')
      throw new ResolventError('INVALID_ARGUMENT', `Expected "rows" or "columns", not "${like}".`);
    return this.context.createVec({
      size: like === 'rows' ? this.rowLayout : this.columnLayout,
      scalar: this.scalar,
      ignoreOptions: this.ignoreOptions,
    });
  }

  /** y = A x */
  mult(x: Vec, y: Vec): void {
    this.#assertProduct(x, this.columnLayout, y, this.rowLayout);
    const span = this.#begin('MatMult', x, y);
    this.operations.mult(x, y);
    if (span) this.#charge(span);
    span?.end();
  }

  /** y = A^T x */
  multTranspose(x: Vec, y: Vec): void {
    if (this.symmetric && this.rowLayout.matches(this.columnLayout)) return this.mult(x, y);
    this.#assertProduct(x, this.rowLayout, y, this.columnLayout);
    const span = this.#begin('MatMultTranspose', x, y);
    this.capability('multTranspose')(x, y);
    if (span) this.#charge(span);
    span?.end();
  }

  /** y = A^H x, with the conjugate of the transpose. */
  multHermitianTranspose(x: Vec, y: Vec): void {
    if (this.scalar === 'real') return this.multTranspose(x, y);
    this.#assertProduct(x, this.rowLayout, y, this.columnLayout);
    if (!this.has('multHermitianTranspose')) return conjugated((u, v) => this.multTranspose(u, v))(x, y);
    const span = this.#begin('MatMultTranspose', x, y);
    this.capability('multHermitianTranspose')(x, y);
    if (span) this.#charge(span);
    span?.end();
  }

  /** y = b + A x, where b may be y. */
  multAdd(x: Vec, b: Vec, y: Vec): void {
    this.#multAdd('MatMultAdd', 1, x, b, y);
  }

  /** y = b + A^T x, where b may be y. */
  multTransposeAdd(x: Vec, b: Vec, y: Vec): void {
    this.#assertProduct(x, this.rowLayout, y, this.columnLayout);
    Vec.arrayOf(b, this.columnLayout, 'The vector to add', this.scalar);
    const { operations } = this;
    const span = this.#begin('MatMultTransposeAdd', x, y)?.reads(b);
    if (operations.multTransposeAdd) {
      operations.multTransposeAdd(x, b, y);
      if (span) this.#charge(span);
    } else {
      const product = mayOverlap(b, y) ? (this.#transposeProduct ??= y.duplicate()) : y;
      this.multTranspose(x, product);
      y.waxpy(1, product, b);
    }
    span?.end();
  }

  /** r = b - A x, where b may be r. */
  residual(b: Vec, x: Vec, r: Vec): void {
    this.#multAdd('MatResidual', -1, x, b, r);
  }

  /**
   * y = b + alpha O x, where O has the entries that join a rank's rows to other ranks' columns, and b may be y.
   * @experimental
   */
  multAddOffDiagonal(alpha: number, x: Vec, b: Vec, y: Vec): void {
    assertReal(this, 'multAddOffDiagonal');
    assertNumber(alpha, 'A coefficient');
    this.#assertProduct(x, this.columnLayout, y, this.rowLayout);
    Vec.arrayOf(b, this.rowLayout, 'The vector to add');
    this.capability('multAddOffDiagonal')(alpha, x, b, y);
  }

  /** y = A x. Returns x . y, from the same pass where the type can. */
  multDot(x: Vec, y: Vec): number {
    assertReal(this, 'multDot');
    const { operations } = this;
    if (!operations.multDot || !this.rowLayout.matches(this.columnLayout)) {
      this.mult(x, y);
      return x.dot(y);
    }
    this.#assertProduct(x, this.columnLayout, y, this.rowLayout);
    const span = this.#begin('MatMult', x, y);
    const sum = this.comm.sum(operations.multDot(x, y));
    if (span) this.#charge(span);
    span?.end(2 * x.localSize);
    return sum;
  }

  /** y = keep x + step diag(weights) (b - A x) + carry y, in one pass where the type can. y is not read if `carry` is 0. */
  relax(weights: Vec, b: Vec, x: Vec, y: Vec, factors: RelaxationFactors): void {
    const { operations } = this;
    this.assertSquare('relax');
    this.#assertProduct(x, this.columnLayout, y, this.rowLayout);
    Vec.arrayOf(b, this.rowLayout, 'The right-hand side', this.scalar);
    Vec.arrayOf(weights, this.rowLayout, 'The weights', this.scalar);
    if (b.array === y.array || weights.array === y.array)
      throw new ResolventError(
        'INVALID_ARGUMENT',
        'A relaxation cannot overwrite its right-hand side or its weights.',
      );
    if (operations.relax) {
      const span = this.#begin('MatRelax', x, y)?.reads(weights, b, ...factors);
      if (factors[2] !== 0) span?.reads(y);
      operations.relax(weights, b, x, y, factors);
      if (span) this.#charge(span);
      span?.end(6 * y.localSize);
      return;
    }
    const [keep, step, carry] = factors;
    const z = (this.#product ??= y.duplicate());
    this.residual(b, x, z);
    (carry === 0 ? y.fill(0) : y).axpbypcz(keep, x, step, z.pointwiseMult(weights, z), carry);
  }

  /** Throws unless the rows and columns are laid out alike. `user` names what needs that. */
  assertSquare(user: string): void {
    if (this.rowLayout.matches(this.columnLayout)) return;
    throw new ResolventError(
      'SIZE_MISMATCH',
      `${user} needs a square matrix, but this one has ${this.rowLayout} rows and ${this.columnLayout} columns.`,
    );
  }

  protected override writeTo(viewer: Viewer): void {
    this.assertAssembled();
    viewer.writeMat(this);
  }

  protected override release(): void {
    this.#product?.dispose();
    this.#transposeProduct?.dispose();
    super.release();
  }

  #begin(event: string, x: Vec, y: Vec): Span | undefined {
    return this.context.log.begin(event, this)?.reads(this, x).writes(y);
  }

  /** A type that has counted no flops for its product is charged a multiplication and an addition for each entry. */
  #charge(span: Span): void {
    if (span.measures().flops > 0) return;
    this.context.log.addFlops((this.scalar === 'real' ? 2 : 8) * (this.operations.countEntries?.() ?? 0));
  }

  #assertProduct(x: Vec, from: Layout, y: Vec, to: Layout): void {
    this.assertAssembled();
    const [input, output] = [
      Vec.arrayOf(x, from, 'The vector to multiply', this.scalar),
      Vec.arrayOf(y, to, 'The vector for the product', this.scalar),
    ];
    if (input === output)
      throw new ResolventError(
        'INVALID_ARGUMENT',
        'A product cannot overwrite the vector that it multiplies.',
      );
  }

  #multAdd(event: string, alpha: number, x: Vec, b: Vec, y: Vec): void {
    this.#assertProduct(x, this.columnLayout, y, this.rowLayout);
    Vec.arrayOf(b, this.rowLayout, 'The vector to add', this.scalar);
    const { operations } = this;
    const span = this.#begin(event, x, y)?.reads(b);
    if (operations.multAdd) {
      operations.multAdd(alpha, x, b, y);
      if (span) this.#charge(span);
    } else {
      const product = mayOverlap(b, y) ? (this.#product ??= y.duplicate()) : y;
      operations.mult(x, product);
      if (span) this.#charge(span);
      y.waxpy(alpha, product, b);
    }
    span?.end();
  }
}
