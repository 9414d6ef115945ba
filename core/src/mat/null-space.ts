import { assertKeys, ResolventError, showValue } from '@resolvent/registry';
import type { Layout } from '../comm/layout.js';
import type { Context } from '../context/context.js';
import { ResolventObject, type ObjectSettings } from '../object.js';
import { Vec } from '../vec/vec.js';
import { MAT_ALGEBRA, type MatAlgebra } from './algebra.js';
import type { Mat } from './mat.js';

export interface NullSpaceSettings extends ObjectSettings {
  /** Whether it holds the vector whose entries are all equal. */
  readonly constant?: boolean;
  /** Vectors that span the rest of it. They are copied, and need be neither orthogonal nor independent. */
  readonly vectors?: readonly Vec[];
  /** Adds the rigid-body modes of points, whose 1, 2 or 3 coordinates are the blocks of this vector. */
  readonly coordinates?: Vec;
}

/** A unit vector lies in the span of others if no more of it than this is left once they are removed. */
const DEPENDENT = 1e-12;

function projectOut(basis: readonly Vec[], v: Vec): void {
  if (basis.length === 0) return;
  const components = v.mdot(basis);
  v.maxpy(
    components.map((component) => -component),
    basis,
  );
}

function assertSettings(constant: unknown, vectors: unknown, coordinates: Vec | undefined): void {
  if (typeof constant !== 'boolean')
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `"constant" must be true or false, not ${showValue(constant)}.`,
    );
  if (!Array.isArray(vectors))
    throw new ResolventError('INVALID_ARGUMENT', `"vectors" must be an array, not ${showValue(vectors)}.`);
  const layout = (coordinates ?? vectors[0])?.layout;
  if (coordinates !== undefined) Vec.arrayOf(coordinates, layout, 'The coordinates');
  vectors.forEach((v, k) => Vec.arrayOf(v, layout, `Vector ${k} of a null space`));
}

/** A subspace that a matrix maps to zero, or nearly. It never changes, and its operations are collective. */
export class NullSpace extends ResolventObject {
  readonly type = 'basis';
  readonly constant: boolean;
  /** Orthonormal, and orthogonal to the constant if the space holds that. They must not be changed. */
  readonly vectors: readonly Vec[];

  /** The unit constant, if held, and then `vectors`. A space of the constant alone follows the last layout used. */
  #basis: Vec[] = [];

  constructor(context: Context, settings: NullSpaceSettings = {}) {
    assertKeys(
      settings,
      ['constant', 'vectors', 'coordinates', 'name', 'prefix', 'comm', 'ignoreOptions'],
      'A NullSpace',
    );
    const { constant = false, vectors: given = [], coordinates, ...identity } = settings;
    assertSettings(constant, given, coordinates);
    const modes = coordinates ? context.service<MatAlgebra>(MAT_ALGEBRA).rigidBodyModes(coordinates) : [];
    const vectors = [...modes, ...given];
    super(context, 'NullSpace', { ...identity, comm: vectors[0]?.comm ?? identity.comm });
    this.constant = constant;
    if (constant && vectors.length > 0) this.#basis.push(this.#unitConstant(vectors[0].layout));
    vectors.forEach((v, k) => this.#extend(v, k));
    for (const mode of modes) mode.dispose();
    this.vectors = this.#basis.slice(constant ? 1 : 0);
  }

  get dimension(): number {
    return this.vectors.length + (this.constant ? 1 : 0);
  }

  /** An orthonormal basis of the whole space, the constant first. It must not be changed. */
  basis(layout: Layout): readonly Vec[] {
    this.assertFits(layout);
    if (this.constant && !this.#basis[0]?.layout.matches(layout)) this.#basis = [this.#unitConstant(layout)];
    return this.#basis;
  }

  /** Leaves of v what is orthogonal to the space, and returns v. */
  remove(v: Vec): Vec {
    Vec.arrayOf(v, v?.layout, 'The vector to remove a null space from');
    const span = this.context.log.begin('MatNullSpaceRemove');
    projectOut(this.basis(v.layout), v);
    span?.end();
    return v;
  }

  /** Whether A shrinks each vector of the basis to `tolerance` times what it makes of a rough unit vector. */
  test(A: Mat, tolerance = 1e-7): boolean {
    using rough = A.createVec('columns');
    using image = A.createVec();
    const imageNorm = (v: Vec): number => {
      A.mult(v, image);
      return image.norm();
    };
    rough.array.forEach((_, k, entries) => (entries[k] = Math.cos((rough.ownership.start + k) ** 2)));
    const scale = imageNorm(rough) / (rough.norm() || 1);
    return this.basis(A.columnLayout).every((v) => imageNorm(v) <= tolerance * scale);
  }

  /** @internal Throws unless it is a space of vectors with this layout. Not collective. */
  assertFits(layout: Layout): void {
    this.assertUsable();
    if (this.vectors.length > 0) Vec.arrayOf(this.vectors[0], layout, 'A vector of the null space');
  }

  protected override details(): string[] {
    return [`dimension=${this.dimension}${this.constant ? ', with the constant' : ''}`];
  }

  protected release(): void {
    for (const v of this.#basis) v.dispose();
  }

  #unitConstant(layout: Layout): Vec {
    return this.context.createVec({ size: layout, ignoreOptions: true }).fill(1 / Math.sqrt(layout.size));
  }

  /** Gram-Schmidt, twice, which is enough for orthogonality to rounding. */
  #extend(given: Vec, place: number): void {
    const norm = given.norm();
    if (!Number.isFinite(norm))
      throw new ResolventError('INVALID_ARGUMENT', `Vector ${place} of a null space has the norm ${norm}.`);
    if (norm === 0) return;
    const v = given.duplicate().scale(1 / norm, given);
    projectOut(this.#basis, v);
    projectOut(this.#basis, v);
    const left = v.norm();
    if (left > DEPENDENT) this.#basis.push(v.scale(1 / left));
    else v.dispose();
  }
}
