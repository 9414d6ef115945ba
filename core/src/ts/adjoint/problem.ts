import { showValue } from '@resolvent/registry';
import { assertCallback, invalid } from '../../checks.js';
import type { DM } from '../../dm/dm.js';
import { Mat } from '../../mat/mat.js';
import { Vec } from '../../vec/vec.js';
import type { EventEvaluation } from '../events.js';
import type { RHSJacobianCallback, TimeEvaluation } from '../problem.js';

/** What an adjoint differentiates by, besides the initial state. */
export interface TimeParameters<Domain extends DM = DM> {
  /** An array that all ranks hold alike, or a distributed vector. */
  readonly values: Float64Array | Vec;
  /** Fills J, which starts as zeros and has a column for each parameter, with dG/dp. */
  readonly rhsJacobian?: RHSJacobianCallback<Domain>;
  /** Likewise for dF/dp. With neither of the two, `values` is changed in place to take differences. */
  jacobian?(t: number, u: Float64Array, rate: Float64Array, J: Mat, evaluation: TimeEvaluation<Domain>): void;
  /** The matrix that they are given. */
  readonly matrix?: Mat;
}

/**
 * Writes the derivatives of function `index` into zeros, by this rank's entries of u and of the parameters. For
 * parameters that all ranks hold alike, what the ranks write is added.
 */
export type GradientCallback = (
  t: number,
  u: Float64Array,
  index: number,
  byState: Float64Array,
  byParameters: Float64Array,
  evaluation: EventEvaluation,
) => void;

/** A number that depends on a run, given by its partial derivatives. Those left out are zero. */
export interface Cost {
  /** By the final state. */
  readonly byState?: Vec;
  /** Laid out like their `values`. */
  readonly byParameters?: ArrayLike<number> | Vec;
  readonly byIntegrals?: ArrayLike<number>;
  /** By the final time, which a terminal event can move. */
  readonly byTime?: number;
  /** For a term in the state at each time of `timeSpan`: writes its derivatives, as a `GradientCallback` does. */
  byOutput?(t: number, u: Float64Array, byState: Float64Array, byParameters: Float64Array): void;
}

export interface Gradient {
  /** By the initial state. */
  readonly byState: Vec;
  /** With the initial state held fixed. For parameters in an array, every rank has all of it. */
  readonly byParameters: Vec;
}

export interface AdjointResult {
  /** One for each cost. */
  readonly gradients: readonly Gradient[];
  readonly steps: number;
  /** The steps that were taken again, to find a state or stages that the trajectory does not hold. */
  readonly recomputations: number;
}

export function assertParameters(parameters: TimeParameters): void {
  const { values, rhsJacobian, jacobian, matrix } = parameters ?? {};
  if (!(values instanceof Float64Array || values instanceof Vec))
    invalid(`"parameters.values" must be a Float64Array or a Vec, not ${showValue(values)}.`);
  assertCallback(rhsJacobian, 'parameters.rhsJacobian');
  assertCallback(jacobian, 'parameters.jacobian');
  if (matrix !== undefined && !(matrix instanceof Mat && (rhsJacobian ?? jacobian)))
    invalid(
      '"parameters.matrix" must be a Mat, with "parameters.rhsJacobian" or "parameters.jacobian" to fill it.',
    );
}
