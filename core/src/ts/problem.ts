import { showValue, type SettingsLayer } from '@resolvent/registry';
import { assertCallback, assertSameRanks, invalid } from '../checks.js';
import { assertDM, type DM } from '../dm/dm.js';
import type { IndexList } from '../is/is.js';
import { Mat } from '../mat/mat.js';
import type { Evaluation } from '../snes/problem.js';
import { splitByKeys } from '../split-by-keys.js';
import { Vec } from '../vec/vec.js';
import { assertParameters, type TimeParameters } from './adjoint/problem.js';
import { assertEvents, type TimeEvents } from './events.js';
import { assertIntegrals, type TimeIntegrals } from './integrals.js';
import type { TS } from './ts.js';

/** What a callback is told besides its arrays. A domain error has the step tried again, shorter. */
export interface TimeEvaluation<Domain extends DM = DM> extends Omit<Evaluation<Domain>, 'x'> {
  /** The state as a vector, without ghosts. */
  readonly u: Vec;
}

/** Writes this rank's part of G(t, u) into g, which starts as zeros. On a DM, u has its ghosts and g has none. */
export type RHSCallback<Domain extends DM = DM> = (
  t: number,
  u: Float64Array,
  g: Float64Array,
  evaluation: TimeEvaluation<Domain>,
) => void;

/** Fills J, which starts as zeros, with dG/du. It is assembled afterwards, if the callback has not done so. */
export type RHSJacobianCallback<Domain extends DM = DM> = (
  t: number,
  u: Float64Array,
  J: Mat,
  evaluation: TimeEvaluation<Domain>,
) => void;

/** Likewise for F(t, u, u'). The rate u' has its ghosts too. */
export type TimeResidualCallback<Domain extends DM = DM> = (
  t: number,
  u: Float64Array,
  rate: Float64Array,
  f: Float64Array,
  evaluation: TimeEvaluation<Domain>,
) => void;

/** Likewise for shift dF/du' + dF/du. */
export type TimeJacobianCallback<Domain extends DM = DM> = (
  t: number,
  u: Float64Array,
  rate: Float64Array,
  shift: number,
  J: Mat,
  evaluation: TimeEvaluation<Domain>,
) => void;

/** F(t, u, u', u''), in place of a first-order F. */
export interface SecondOrderProblem<Domain extends DM = DM> {
  residual(
    t: number,
    u: Float64Array,
    rate: Float64Array,
    acceleration: Float64Array,
    f: Float64Array,
    evaluation: TimeEvaluation<Domain>,
  ): void;
  /** Fills J with accelerationShift dF/du'' + shift dF/du' + dF/du. */
  jacobian?(
    t: number,
    u: Float64Array,
    rate: Float64Array,
    acceleration: Float64Array,
    shift: number,
    accelerationShift: number,
    J: Mat,
    evaluation: TimeEvaluation<Domain>,
  ): void;
}

/** Some of the unknowns, for the methods that advance them in turn. */
export interface TimeSplit<Domain extends DM = DM> {
  /** Those that this rank owns, by global index. */
  readonly indices: IndexList;
  /** Reads the whole state, and writes G at `indices` alone, in their order. Without it, the whole G is evaluated. */
  readonly rhs?: RHSCallback<Domain>;
}

/** The equations F(t, u, u') = G(t, u). All callbacks are called on every rank. */
export interface TimeProblem<Domain extends DM = DM> {
  readonly dm?: Domain;
  /** G. An IMEX method takes it explicitly. */
  readonly rhs?: RHSCallback<Domain>;
  readonly rhsJacobian?: RHSJacobianCallback<Domain>;
  /** Holds dG/du, which is constant if there is no `rhsJacobian` to fill it. With no `rhs`, G is this matrix times u. */
  readonly rhsMatrix?: Mat;
  /** F. Without it, F = u'. */
  readonly residual?: TimeResidualCallback<Domain>;
  readonly jacobian?: TimeJacobianCallback<Domain>;
  /** In place of those two: F = M u'. It may be singular. */
  readonly mass?: Mat;
  readonly secondOrder?: SecondOrderProblem<Domain>;
  /** Holds the Jacobian of a stage, or what its preconditioner is built from. If a callback is missing, its pattern is coloured. */
  readonly matrix?: Mat;
  /** The Jacobian of the linear systems, if it is not `matrix`. The callback `jacobian` keeps it current too. */
  readonly operator?: Mat;
  /** Vectors like u that the callbacks read. They are taken to every level and subdomain. */
  readonly auxiliary?: readonly Vec[];
  readonly splits?: Readonly<Record<string, TimeSplit<Domain>>>;
  readonly events?: TimeEvents;
  readonly integrals?: TimeIntegrals;
  readonly parameters?: TimeParameters<Domain>;
}

const CALLBACKS = ['rhs', 'rhsJacobian', 'residual', 'jacobian'] as const;

export const MATRICES = ['rhsMatrix', 'mass', 'matrix', 'operator'] as const;

const KEYS: readonly string[] = [
  'dm',
  'secondOrder',
  'auxiliary',
  'splits',
  'events',
  'integrals',
  'parameters',
  ...CALLBACKS,
  ...MATRICES,
];

/** Separates the problem from the settings of the solver. */
export const splitTimeProblem = (all: object): [TimeProblem, SettingsLayer] => splitByKeys(all, KEYS);

export function assertTimeProblem(problem: TimeProblem): void {
  const { dm, rhs, rhsJacobian, rhsMatrix, residual, jacobian, mass, secondOrder, operator } = problem;
  const { auxiliary = [], splits, events, integrals, parameters } = problem;
  if (dm !== undefined) assertDM(dm, '"dm"');
  for (const name of CALLBACKS) assertCallback(problem[name], name);
  for (const name of MATRICES) {
    const mat = problem[name];
    if (mat !== undefined && !(mat instanceof Mat))
      invalid(`"${name}" must be a Mat, not ${showValue(mat)}.`);
    mat?.assertSquare('A time stepper');
  }
  if (secondOrder !== undefined) {
    assertCallback(secondOrder?.residual, 'secondOrder.residual', true);
    assertCallback(secondOrder.jacobian, 'secondOrder.jacobian');
  }
  if (!(rhs ?? rhsMatrix ?? residual ?? secondOrder ?? splits))
    invalid('A time-dependent problem needs an "rhs" function, a "residual" function, or both.');
  if ([residual, mass, secondOrder].filter(Boolean).length > 1)
    invalid('Each of "residual", "mass" and "secondOrder" defines F: give only one.');
  if (jacobian && !residual)
    invalid('"jacobian" is that of "residual". The Jacobian of "rhs" is "rhsJacobian".');
  if (rhsJacobian && !(rhs ?? rhsMatrix))
    invalid('"rhsJacobian" needs "rhs", or "rhsMatrix" if G is linear.');
  if (operator && !(jacobian ?? secondOrder?.jacobian))
    invalid('"operator" needs a "jacobian" to keep it current.');
  if (problem.matrix && [mass, rhsMatrix].includes(problem.matrix))
    invalid(
      '"matrix" is overwritten with the Jacobian of each stage, so it cannot be "mass" or "rhsMatrix" too.',
    );
  if (!Array.isArray(auxiliary) || !auxiliary.every((vec) => vec instanceof Vec))
    invalid('"auxiliary" must be an array of vectors.');
  if (events !== undefined) assertEvents(events);
  if (integrals !== undefined) assertIntegrals(integrals);
  if (parameters !== undefined) assertParameters(parameters);
}

export function assertInitialValues({ problem, comm }: TS, u: Vec, velocity: Vec | undefined): void {
  if (!(u instanceof Vec)) invalid(`The state must be a Vec, not ${showValue(u)}.`);
  assertSameRanks(comm, u.comm, 'vector');
  const layouts = [u.layout, problem.dm?.layout, ...MATRICES.map((name) => problem[name]?.rowLayout)];
  for (const layout of layouts) if (layout) Vec.arrayOf(u, layout, 'The state');
  for (const vec of problem.auxiliary ?? []) Vec.arrayOf(vec, u.layout, 'An auxiliary vector');
  if (!problem.secondOrder !== !velocity)
    invalid('A problem of second order, and no other, starts with a velocity: solve(u, { velocity }).');
  if (velocity && Vec.arrayOf(velocity, u.layout, 'The velocity') === u.array)
    invalid('The velocity cannot be the state.');
}
