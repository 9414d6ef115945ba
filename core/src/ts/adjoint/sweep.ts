import { ResolventError } from '@resolvent/registry';
import { invalid } from '../../checks.js';
import { formatReal } from '../../format.js';
import { print } from '../../reporting.js';
import { StepFailure } from '../result.js';
import type { RunParts, TSRun } from '../run.js';
import { addOutput, gradientOf, sensitivitiesOf } from './costs.js';
import { reverseHandler, reverseToEvent } from './crossing.js';
import type { AdjointResult, Cost } from './problem.js';
import type { Recording } from './recording.js';
import { Replay } from './replay.js';
import { ReverseStep } from './reverse-step.js';
import { Transposes } from './transposes.js';
import { Variables } from './variables.js';

/** Differences in time take this fraction of the mean step. */
const TIME_STEP = 1e-4;

function assertOutputs({ steps, startsWithOutput, interpolatedOutput }: Recording): void {
  if (interpolatedOutput !== undefined)
    invalid(`"byOutput" needs a step to end at time ${interpolatedOutput}. Give the times as "timeSpan".`);
  if (!startsWithOutput && !steps.some(({ isOutput }) => isOutput))
    invalid('"byOutput" is called at the times of "timeSpan", and this run had none.');
}

/** Takes the derivatives in `back` from the end of a run to its start. */
function sweep(recording: Recording, replay: Replay, back: ReverseStep, costs: readonly Cost[]): void {
  const { steps } = recording;
  const { run } = replay;
  const { ts, method, settings } = run;
  const firstEvent = steps.findIndex(({ events }) => events);
  const hasOutputs = costs.some(({ byOutput }) => byOutput);
  const addOutputs = (time: number, u = run.end): void =>
    costs.forEach((cost, k) => addOutput(cost, back.costs[k], time, u, back.work(0)[0]));
  const reverse = (): void => {
    for (const cost of back.costs) cost.byStep = cost.byTime;
    method.reverse?.(back);
  };

  for (let index = steps.length - 1; index >= 0; index--) {
    const span = ts.context.log.begin('TSAdjointStep');
    const step = steps[index];
    const isOutput = hasOutputs && step.isOutput;
    back.stages = replay.recall(index, isOutput);
    back.isMovable = firstEvent >= 0 && index >= firstEvent;

    if (step.events) reverseHandler(replay, back, step);
    if (isOutput) addOutputs(step.time);
    if (step.events) reverseToEvent(replay, back, step, reverse);
    else {
      reverse();
      // Where chosen steps happen to end says nothing of the costs, so that time is held fixed.
      const catchUp = index === steps.length - 1 && ts.isAdaptive ? 1 : step.catchUp;
      for (const cost of back.costs) cost.byTime -= catchUp * cost.byStep;
    }
    span?.end();
    run.report(
      settings.adjointMonitor,
      () => `${index} TS dt ${formatReal(-step.h)} time ${formatReal(step.t)}`,
    );
  }
  if (hasOutputs && recording.startsWithOutput) addOutputs(steps[0]?.t ?? settings.initTime, run.u);
}

/** Collective. The gradients of costs of a run, by the transposes of its steps, from the last to the first. */
export function adjointOf(
  parts: RunParts,
  forward: TSRun,
  recording: Recording,
  costs: readonly Cost[],
): AdjointResult {
  const { ts } = forward;
  const { steps } = recording;
  if (!forward.method.reverse)
    throw new ResolventError(
      'UNSUPPORTED',
      `TS type ${ts.type} has no adjoint. Use rk, beuler, cn or theta.`,
    );
  recording.assertWhole();
  const parameters = Variables.ofParameters(ts);
  const sensitivities = sensitivitiesOf(costs, forward, parameters);
  if (costs.some(({ byOutput }) => byOutput)) assertOutputs(recording);

  using replay = new Replay(parts, forward, recording);
  using transposes = new Transposes(replay.run, parts, parameters);
  replay.onSwitch = () => transposes.forget();
  replay.run.u.copyFrom(forward.u);
  const meanStep = steps.reduce((sum, { h }) => sum + Math.abs(h), 0) / steps.length;
  const back = new ReverseStep(replay.run, transposes, parameters, TIME_STEP * meanStep);
  back.costs = sensitivities;
  try {
    sweep(recording, replay, back, costs);
  } catch (error) {
    if (!(error instanceof StepFailure)) throw error;
    const message = `The adjoint failed in the step from time ${replay.run.t}. ${error.message}`;
    throw new ResolventError('NOT_CONVERGED', message, { cause: error });
  }

  const gradients = sensitivities.map((sensitivity) => gradientOf(sensitivity, parameters));
  const norms = gradients.flatMap(({ byState, byParameters }) => [byState.norm(), byParameters.norm()]);
  if (!norms.every(Number.isFinite))
    throw new ResolventError(
      'NOT_CONVERGED',
      'A gradient is not finite. A derivative that was given or differenced is NaN, or the adjoint has overflowed.',
    );
  const { rhsJacobian, jacobian } = ts.problem.parameters ?? {};
  if (parameters.hasEffect === false && !rhsJacobian && !jacobian)
    ts.context.warn(
      'No callback answers to a change of "parameters.values". They must read it at each call, and not a copy.',
      ts.comm,
    );
  const { recomputations } = replay;
  const { view } = recording.selection.common;
  if (view) print(ts, view, recording.describe(recomputations));
  return { gradients, steps: steps.length, recomputations };
}
