import { declareOptions, functionOption, objectOption, type Settings } from '@resolvent/registry';
import type { Vec } from '../vec/vec.js';
import type { TSMonitor, TSObserver } from './monitors.js';

const off = (help: string) => ({ type: 'boolean', default: false, help }) as const;

export const tsOptions = declareOptions({
  dt: { type: 'real', default: 0.1, help: 'The first step, or every step; negative to go back in time' },
  estimateDt: off('Under step control, choose the first step from the problem and the tolerances'),
  initTime: { type: 'real', default: 0, help: 'The time of the initial state' },
  maxTime: { type: 'real', aliases: ['ts_final_time'], help: 'The time to end at' },
  maxSteps: { type: 'integer', min: 0, help: 'The most steps to take' },
  exactFinalTime: {
    type: 'choice',
    choices: ['stepover', 'interpolate', 'matchstep'],
    default: 'matchstep',
    help: 'Whether the last step passes the end, is interpolated back to it, or lands on it',
  },
  stopTimes: { type: 'reals', help: 'Times to land on and start afresh from, where the problem may jump' },
  outputTimes: { type: 'reals', help: 'Times at which to give the state, by interpolation' },
  timeSpan: {
    type: 'reals',
    help: 'The first time, times to land on and give the state at, and the last time',
  },
  onOutput: functionOption<(time: number, u: Vec) => void>(
    'Takes those states, which the result then does not keep',
  ),

  atol: { type: 'real', default: 1e-4, min: 0, help: 'The absolute tolerance on the error of a step' },
  rtol: { type: 'real', default: 1e-4, min: 0, help: 'The relative tolerance on the error of a step' },
  atols: objectOption<Vec>('An absolute tolerance for each unknown, in place of atol'),
  rtols: objectOption<Vec>('A relative tolerance for each unknown, in place of rtol'),
  maxReject: { type: 'integer', default: 10, min: -1, help: 'The most times to retry one step; -1 for any' },
  maxSnesFailures: {
    type: 'integer',
    default: 1,
    min: -1,
    help: 'Give up at this many failed solves; -1 for never',
  },
  errorIfStepFails: { type: 'boolean', default: true, help: 'Throw when a run cannot go on' },

  equationType: {
    type: 'choice',
    choices: ['explicit', 'implicit', 'dae'],
    help: "Whether dF/du' is the identity, another regular matrix, or singular; by default F is probed",
  },
  problemType: {
    type: 'choice',
    choices: ['linear', 'nonlinear'],
    help: 'With linear, a stage is one linear solve; the default where only matrices define the problem',
  },
  constantJacobian: off(
    "A promise that the Jacobians depend on neither t, u nor u', so that set-ups are reused",
  ),
  fullyImplicit: off('Have an IMEX method take G implicitly too'),
  fdColor: off('Find the Jacobian by differences, one colour of columns at a time'),
  rhsJacobianTestMult: off('Compare the products of the Jacobian of G with differences, at every step'),
  rhsJacobianTestMultTranspose: off('Likewise for its transposed products'),

  eventTol: {
    type: 'real',
    default: 1e-6,
    min: 0,
    help: 'An event is located when its function is this small',
  },
  eventSamples: {
    type: 'integer',
    default: 4,
    min: 1,
    help: 'Look for changes of sign at this many points of each step',
  },
  eventMonitor: { type: 'viewer', help: 'Print each event' },

  saveTrajectory: {
    type: 'boolean',
    help: 'Keep the run for an adjoint; by default, if a trajectory is chosen',
  },
  adjointMonitor: { type: 'viewer', help: 'Print each step of an adjoint' },

  checkpoint: { type: 'string', help: 'The file to save the run to as it goes, and at its end' },
  checkpointInterval: { type: 'integer', min: 1, help: 'Save it at every multiple of this many steps' },
  checkpointSeconds: {
    type: 'real',
    min: 0,
    help: 'Save it after this many seconds; 60 if there is no interval',
  },
  checkpointResume: off('Go on from that file, if it exists'),
  checkpointOverwrite: off('Start afresh, even though that file exists'),
  restart: { type: 'string', help: 'A checkpoint to go on from, in place of the initial state' },

  observers: objectOption<readonly TSObserver[]>('Objects whose hooks are called around each step'),
  monitors: objectOption<readonly TSMonitor[]>('Functions to call before each step, and after the last'),
  exactSolution: functionOption<(t: number, u: Float64Array) => void>(
    "Writes this rank's part of the true solution",
  ),
  monitor: { type: 'viewer', help: 'Print the step number, the next step and the time' },
  monitorError: { type: 'viewer', help: 'Print the distance from the exact solution' },
  monitorExtreme: { type: 'viewer', help: 'Print the least and the greatest entry' },
  monitorSolution: { type: 'viewer', help: 'View the state at every step' },
  monitorSolutionVtk: {
    type: 'string',
    help: 'Write the state at every step to files named like u-%03d.vts',
  },
  monitorLgTimestep: { type: 'viewer', help: 'Draw the step against the time' },
  monitorLgSolution: { type: 'viewer', help: 'Draw up to ten entries of the state against the time' },
  monitorLgError: { type: 'viewer', help: 'Draw their errors against the time' },
  monitorDrawSolution: { type: 'viewer', help: 'Draw the state at every step' },
  monitorDrawError: { type: 'viewer', help: 'Draw its error at every step' },
  monitorCancel: off('Turn off the monitors that code has set'),
  convergedReason: { type: 'viewer', help: 'Print why each run stopped' },
  view: { type: 'viewer', help: 'Describe the solver after each run' },
  viewSolution: { type: 'viewer', help: 'View the state after each run' },
});

export type TSCommonSettings = Settings<typeof tsOptions>;
