import { showValue } from '@resolvent/registry';
import { assertCallback, invalid } from '../checks.js';
import type { Vec } from '../vec/vec.js';
import type { GradientCallback } from './adjoint/problem.js';

/** What a callback of events is told besides its arrays. */
export interface EventEvaluation {
  /** The state as a vector. */
  readonly u: Vec;
  /** In a problem of second order, u'. The handler may change it too. */
  readonly velocity: Vec | undefined;
  /** Whether an adjoint is calling, to repeat a step or take differences. Nothing should be counted or printed then. */
  readonly isReplay?: boolean;
}

/** Zeros of functions of the state. Each ends a step, and may change the state or end the run. */
export interface TimeEvents {
  /** For each function, the crossings that count: 1 upward, -1 downward, 0 both. */
  readonly directions: readonly number[];
  /** For each function, whether its event ends the run. */
  readonly terminal?: readonly boolean[];
  /** Writes the values of the functions, which start as zeros. u has no ghosts, and the values of all ranks are added. */
  indicators(t: number, u: Float64Array, values: Float64Array, evaluation: EventEvaluation): void;
  /** Is told which events have occurred at t, and may change this rank's entries of u. */
  handler?(t: number, u: Float64Array, indices: readonly number[], evaluation: EventEvaluation): void;
  /** What else the handler switches, for the callbacks to read, alike on all ranks. Snapshots and adjoints restore it. */
  readonly modes?: Float64Array;
  /** For adjoints: that of an indicator. Without it, they take differences. */
  readonly gradient?: GradientCallback;
  /**
   * Likewise for the handler, as a map of the state u before it: multiplies `byState` in place by the transpose of its
   * Jacobian, and writes the product with that by the parameters.
   */
  handlerTranspose?(
    t: number,
    u: Float64Array,
    indices: readonly number[],
    byState: Float64Array,
    byParameters: Float64Array,
    evaluation: EventEvaluation,
  ): void;
}

export function assertEvents(events: TimeEvents): void {
  const { directions, terminal = [] } = events ?? {};
  assertCallback(events?.indicators, 'events.indicators', true);
  for (const name of ['handler', 'gradient', 'handlerTranspose'] as const)
    assertCallback(events[name], `events.${name}`);
  if (events.modes !== undefined && !(events.modes instanceof Float64Array))
    invalid(`"events.modes" must be a Float64Array, not ${showValue(events.modes)}.`);
  if (!Array.isArray(directions) || !directions.every((direction) => [1, 0, -1].includes(direction)))
    invalid(`"events.directions" must hold 1, -1 or 0 for each event, but is ${showValue(directions)}.`);
  const fits = Array.isArray(terminal) && [0, directions.length].includes(terminal.length);
  if (!fits || !terminal.every((flag) => typeof flag === 'boolean'))
    invalid(`"events.terminal" must hold true or false for each of the ${directions.length} events.`);
}
