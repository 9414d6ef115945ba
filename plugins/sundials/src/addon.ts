import { ResolventError } from '@resolvent/core';
import { loadAddon, type Handle } from '@resolvent/native';

/** The places in the report of a step. The counts follow, and run from the last `startFrom`. */
export const REPORT = { time: 0, nextStep: 1, order: 2, counts: 3 } as const;
export const COUNTS = ['rejections', 'failedSolves', 'nonlinearIterations', 'linearIterations'] as const;

/** The first three read `input`, write `output`, and return whether they succeeded, alike on all ranks. */
export type ProblemArguments = readonly [
  input: Float64Array,
  output: Float64Array,
  rate: (t: number) => boolean,
  prepare: (t: number, gamma: number) => boolean,
  precondition: () => boolean,
  reduce: (values: Float64Array, isMaximum: boolean) => void,
];

/** cpp/cvode.cc describes these. */
export interface SundialsAddon {
  create(
    localSize: number,
    size: number,
    isShared: boolean,
    isAdams: boolean,
    maxOrder: number,
    isDense: boolean,
    atol: Float64Array,
    rtol: Float64Array,
  ): Handle;
  useGmres(cvode: Handle, dimension: number, isClassical: boolean, tolerance: number): void;
  limitSteps(
    cvode: Handle,
    shortest: number,
    longest: number,
    leastRatio: number,
    greatestRatio: number,
    failureRatio: number,
    mostAttempts: number,
  ): void;
  startFrom(cvode: Handle, t: number, u: Float64Array, firstStep: number): void;
  step(cvode: Handle, stop: number, report: Float64Array, ...problem: ProblemArguments): number;
  lastMessage(cvode: Handle): string;
  stateAt(cvode: Handle, t: number, into: Float64Array): boolean;
  localError(cvode: Handle, into: Float64Array): void;
}

export const loadSundials = (): SundialsAddon => loadAddon('sundials', import.meta.url, ResolventError);
