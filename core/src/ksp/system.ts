import { ResolventError } from '@resolvent/registry';
import type { Mat, Operator } from '../mat/mat.js';
import type { NullSpace } from '../mat/null-space.js';
import type { PC } from '../pc/pc.js';
import type { Preconditioner } from '../pc/preconditioned.js';
import { Vec } from '../vec/vec.js';
import type { KSPNormType } from './result.js';
import type { Workspace } from './workspace.js';

/** The operator and preconditioner of a solve, as its method sees them. */
export interface LinearSystem {
  readonly A: Operator;
  readonly B: Preconditioner;
  /** The part of b that no x can account for. */
  readonly unreachable?: NullSpace;
}

type Applications = Omit<Preconditioner, 'updateAndApply'>;

export function unfused(B: Applications): Preconditioner {
  return {
    ...B,
    updateAndApply(r, alpha, q, z) {
      B.apply(r.axpy(alpha, q), z);
      const [rr, rz, zz] = Vec.dots([r, r], [r, z], [z, z]);
      return { rr, rz, zz };
    },
  };
}

function transposedOperator(A: Mat): Operator {
  return {
    mult: (x, y) => A.multTranspose(x, y),
    multTranspose: (x, y) => A.mult(x, y),
    multDot(x, y) {
      A.multTranspose(x, y);
      return x.dot(y);
    },
    residual(b, x, r) {
      A.multTranspose(x, r);
      r.aypx(-1, b);
    },
  };
}

/** B, with the null space of A removed from its results and that of A^T from those of B^T. */
function projected(B: Applications, nullSpace?: NullSpace, transposeNullSpace?: NullSpace): Preconditioner {
  const without = (space: NullSpace | undefined, application: keyof Applications) => (x: Vec, y: Vec) => {
    B[application](x, y);
    space?.remove(y);
  };
  return unfused({
    apply: without(nullSpace, 'apply'),
    applyTranspose: without(transposeNullSpace, 'applyTranspose'),
    applySymmetricLeft: without(undefined, 'applySymmetricLeft'),
    applySymmetricRight: without(nullSpace, 'applySymmetricRight'),
  });
}

function transposedPreconditioner(pc: PC, isSquare: boolean): Applications {
  if (isSquare) {
    return {
      apply: (x, y) => pc.applyTranspose(x, y),
      applyTranspose: (x, y) => pc.apply(x, y),
      // The halves of a symmetric split are each other's transposes.
      applySymmetricLeft: (x, y) => pc.applySymmetricLeft(x, y),
      applySymmetricRight: (x, y) => pc.applySymmetricRight(x, y),
    };
  }
  if (pc.type !== 'none') {
    throw new ResolventError(
      'UNSUPPORTED',
      `PC type ${pc.type} has the size of the columns, ` +
        `so it cannot serve the transpose of a rectangular matrix. Use -${pc.prefix}pc_type none.`,
    );
  }
  const copy = (x: Vec, y: Vec): void => void y.copyFrom(x);
  return { apply: copy, applyTranspose: copy, applySymmetricLeft: copy, applySymmetricRight: copy };
}

/** A and B, dressed so that every method solves singular and transposed systems without knowing it. */
export function systemOf(A: Mat, pc: PC, transposed: boolean): LinearSystem {
  const nullSpace = transposed ? A.transposeNullSpace : A.nullSpace;
  const unreachable = transposed ? A.nullSpace : A.transposeNullSpace;
  if (!transposed && !nullSpace) return { A, B: pc, unreachable };
  const isSquare = A.rowCount === A.columnCount;
  const B = transposed ? transposedPreconditioner(pc, isSquare) : pc;
  // B^T of a rectangular system acts on vectors like x, where the transposed null space does not lie.
  return {
    A: transposed ? transposedOperator(A) : A,
    B: projected(B, nullSpace, isSquare ? unreachable : undefined),
    unreachable,
  };
}

/** b, or a copy of it if x is about to overwrite it or the system must be made consistent. */
export function rightHandSide(
  { unreachable }: LinearSystem,
  b: Vec,
  x: Vec,
  normType: KSPNormType,
  workspace: Workspace,
): Vec {
  if (!unreachable && b.array !== x.array) return b;
  const copy = workspace.take(b).copyFrom(b);
  unreachable?.remove(copy);
  if (!unreachable || normType === 'none') return copy;
  // The first removal leaves rounding errors of the size of b, which matter if little else is left.
  return unreachable.remove(copy).norm() <= 4 * Number.EPSILON * b.norm() ? copy.fill(0) : copy;
}
