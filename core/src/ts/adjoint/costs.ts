import { assertKeys, showValue } from '@resolvent/registry';
import { assertCallback, assertNumber, assertNumbers, invalid } from '../../checks.js';
import { assertWroteInPlace } from '../../vec/callback.js';
import { Vec } from '../../vec/vec.js';
import type { TSRun } from '../run.js';
import type { Cost, Gradient } from './problem.js';
import type { Sensitivity } from './reverse-step.js';
import { addTo, type Variables } from './variables.js';

const KEYS = ['byState', 'byParameters', 'byIntegrals', 'byTime', 'byOutput'];

/** Collective. Checks the costs, and gives their derivatives at the end of a run. */
export function sensitivitiesOf(
  costs: readonly Cost[],
  { u, ts }: TSRun,
  parameters: Variables,
): Sensitivity[] {
  if (!Array.isArray(costs) || costs.length === 0)
    invalid(`An adjoint needs an array of costs, such as [{ byState }], not ${showValue(costs)}.`);
  const sensitivityOf = (cost: Cost): Sensitivity => {
    if (typeof cost !== 'object' || cost === null || cost instanceof Vec)
      invalid('A cost is an object that names its derivatives, such as { byState }.');
    assertKeys(cost, KEYS, 'A cost');
    const { byState, byIntegrals = [], byTime = 0, byOutput } = cost;
    const { length } = parameters.array;
    const given = cost.byParameters instanceof Vec ? cost.byParameters.array : cost.byParameters;
    if (byState !== undefined) Vec.arrayOf(byState, u.layout, '"byState"');
    if (given !== undefined) assertNumbers(given, '"byParameters"', length);
    if (cost.byIntegrals !== undefined)
      assertNumbers(byIntegrals, '"byIntegrals"', ts.problem.integrals?.count ?? 0);
    assertNumber(byTime, '"byTime"');
    assertCallback(byOutput, 'byOutput');
    // What all ranks give alike enters the sums once.
    const isFirst = u.comm.rank === 0;
    const byParameters =
      given && (isFirst || !parameters.isShared) ? Float64Array.from(given) : new Float64Array(length);
    const lambda = byState ? u.duplicate().copyFrom(byState) : u.duplicate();
    return { byState: lambda, byParameters, byIntegrals, byTime: isFirst ? byTime : 0, byStep: 0 };
  };
  return u.comm.agree(() => costs.map(sensitivityOf));
}

/** Adds the derivatives of a cost's term in the state u at the time of an output. */
export function addOutput(cost: Cost, sensitivity: Sensitivity, time: number, u: Vec, work: Vec): void {
  if (!cost.byOutput) return;
  const byParameters = new Float64Array(sensitivity.byParameters.length);
  assertWroteInPlace(cost.byOutput(time, u.array, work.fill(0).array, byParameters), work.array);
  sensitivity.byState.axpy(1, work);
  addTo(sensitivity.byParameters, 1, byParameters);
}

/** Collective. */
export function gradientOf(
  { byState, byParameters }: Sensitivity,
  { isShared, layout }: Variables,
): Gradient {
  const { context, comm } = byState;
  const shape = isShared ? { comm: context.self } : { size: layout };
  const values = isShared && layout.size > 0 ? comm.allreduce(byParameters) : byParameters;
  return { byState, byParameters: context.createVec({ ...shape, values, ignoreOptions: true }) };
}
