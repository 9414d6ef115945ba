import { ResolventError, showValue } from '@resolvent/registry';
import type { PCSide } from '../ksp/result.js';
import type { Vec } from '../vec/vec.js';
import type { PC } from './pc.js';

/** What an iterative method may ask of its preconditioner. */
export type Preconditioner = Pick<
  PC,
  'apply' | 'applyTranspose' | 'applySymmetricLeft' | 'applySymmetricRight' | 'updateAndApply'
>;

/** y = M x or M^T x, where M is the operator with B on the given side. */
export function applyPreconditioned(pc: PC, side: PCSide, x: Vec, y: Vec, transpose: boolean): void {
  if (!['left', 'right', 'symmetric'].includes(side))
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `A side is left, right or symmetric, not ${showValue(side)}.`,
    );
  const { operator } = pc;
  const [mult, apply] = transpose
    ? (['multTranspose', 'applyTranspose'] as const)
    : (['mult', 'apply'] as const);
  using between = operator.createVec('columns');
  if (side === 'symmetric') {
    // The halves of a symmetric split are each other's transposes.
    pc.applySymmetricRight(x, y);
    operator[mult](y, between);
    pc.applySymmetricLeft(between, y);
  } else if (side === (transpose ? 'right' : 'left')) {
    operator[mult](x, between);
    pc[apply](between, y);
  } else {
    pc[apply](x, between);
    operator[mult](between, y);
  }
}
