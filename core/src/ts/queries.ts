// What a user may ask of a run, beyond its state.
import { ResolventError } from '@resolvent/registry';
import { assertNumber, invalid } from '../checks.js';
import { Vec } from '../vec/vec.js';
import type { TSMethod } from './kind.js';
import type { TSRun } from './run.js';
import type { Stepper } from './stepper.js';

/** Collective. The state at a time within the last step. */
export function stateAt(stepper: Stepper, time: number, into: Vec): Vec {
  const { t, u, time: end } = stepper.run;
  assertNumber(time, 'The time');
  if (Vec.arrayOf(into, u.layout, 'The vector for the state') === u.array)
    invalid('It cannot overwrite the state.');
  if (time === end) return into.copyFrom(u);
  if (stepper.hasStep && (time - t) * (time - end) <= 0) return stepper.interpolate(time, into);
  const known = stepper.hasStep ? `from time ${t} to ${end}` : `only at time ${end}`;
  return invalid(`The state is known ${known}, not at ${time}.`);
}

export function globalErrorOf({ ts, method }: TSRun): NonNullable<TSMethod['globalError']> {
  if (method.globalError) return method.globalError;
  throw new ResolventError('UNSUPPORTED', `TS type ${ts.type} does not estimate its global error. Use glee.`);
}
