import { ResolventError, showValue, type SettingsLayer } from '@resolvent/registry';
import { assertCallback, invalid } from '../checks.js';
import { assertDM, type DM } from '../dm/dm.js';
import { Mat } from '../mat/mat.js';
import { splitByKeys } from '../split-by-keys.js';
import { Vec } from '../vec/vec.js';

/** What a callback is told besides its arrays. */
export interface Evaluation<Domain extends DM = DM> {
  /** The DM to work on, if the problem has one: the user's, or a coarser grid, a finer one or a subdomain. */
  readonly dm: Domain;
  /** The point as a vector, without ghosts. */
  readonly x: Vec;
  /** The problem's `auxiliary` vectors on this DM, with their ghosts. */
  readonly auxiliary: readonly Float64Array[];
  /** Says that x is outside the function's domain. One rank's word is enough. The callback should then return. */
  domainError(message?: string): void;
}

/** Writes this rank's part of F(x) into f, which starts as zeros. On a DM, x has its ghosts and f has none. */
export type ResidualCallback<Domain extends DM = DM> = (
  x: Float64Array,
  f: Float64Array,
  evaluation: Evaluation<Domain>,
) => void;

/** Fills J, which holds what it held before. It is assembled afterwards, if the callback has not done so. */
export type JacobianCallback<Domain extends DM = DM> = (
  x: Float64Array,
  J: Mat,
  evaluation: Evaluation<Domain>,
) => void;

/** Improves this rank's own entries of x in place, towards F(x) = b. On a DM, x has its ghosts and b has none. */
export type SweepCallback<Domain extends DM = DM> = (
  x: Float64Array,
  b: Float64Array,
  evaluation: Evaluation<Domain>,
) => void;

/** One limit for all entries, a vector of them, or a function that writes this rank's on any DM. */
export type Bound<Domain extends DM = DM> = number | Vec | ((bound: Float64Array, dm: Domain) => void);

/** The equations F(x) = b. All callbacks are called on every rank. */
export interface NonlinearProblem<Domain extends DM = DM> {
  readonly dm?: Domain;
  readonly residual?: ResidualCallback<Domain>;
  /** Fills `matrix`. Without it, the Jacobian is found by differences. */
  readonly jacobian?: JacobianCallback<Domain>;
  /** In place of those two: F(x) = A(x) x - b(x), with A(x) standing in for the Jacobian. */
  readonly picard?: { readonly matrix: JacobianCallback<Domain>; readonly rhs?: ResidualCallback<Domain> };
  /** Holds the Jacobian, or what the preconditioner is built from. With no `jacobian`, its pattern is coloured. */
  readonly matrix?: Mat;
  /** The Jacobian of the linear systems, if it is not `matrix`. The callback `jacobian` keeps it current too. */
  readonly operator?: Mat;
  /** A nonlinear Gauss-Seidel sweep, for the type ngs. */
  readonly sweep?: SweepCallback<Domain>;
  readonly lower?: Bound<Domain>;
  readonly upper?: Bound<Domain>;
  /** Vectors like x that the callbacks read, such as an earlier state. Each solve takes them to every level and subdomain. */
  readonly auxiliary?: readonly Vec[];
}

export const domainErrorText = (message?: string): string =>
  `The callback reported a domain error${message ? `: ${message}` : ''}.`;

const KEYS = [
  'dm',
  'residual',
  'jacobian',
  'picard',
  'matrix',
  'operator',
  'sweep',
  'lower',
  'upper',
  'auxiliary',
] as const;

/** Separates the problem from the settings of the solver. */
export const splitProblem = (all: object): [NonlinearProblem, SettingsLayer] => splitByKeys(all, KEYS);

export function assertProblem(problem: NonlinearProblem): void {
  const { dm, residual, jacobian, picard, matrix, operator, sweep, lower, upper, auxiliary = [] } = problem;
  if (dm !== undefined) assertDM(dm, '"dm"');
  if (dm?.settings.coloringType === 'ghosted')
    throw new ResolventError(
      'UNSUPPORTED',
      `A solver colours the global unknowns, so it cannot take -${dm.prefix}dm_is_coloring_type ghosted. ` +
        "Leave that out: the Jacobian is the same. For a colouring of your own, call createColoring('ghosted').",
    );
  if (picard === undefined ? residual === undefined : residual || jacobian || !picard?.matrix)
    invalid('A nonlinear problem needs a "residual" function, or else "picard" with a "matrix" function.');
  const callbacks = { residual, jacobian, sweep, 'picard.matrix': picard?.matrix, 'picard.rhs': picard?.rhs };
  for (const [name, callback] of Object.entries(callbacks)) assertCallback(callback, name);
  for (const [name, mat] of Object.entries({ matrix, operator })) {
    if (mat !== undefined && !(mat instanceof Mat))
      invalid(`"${name}" must be a Mat, not ${showValue(mat)}.`);
    mat?.assertSquare('A nonlinear solver');
  }
  for (const [name, bound] of Object.entries({ lower, upper })) {
    if (!(bound instanceof Vec) && !['undefined', 'number', 'function'].includes(typeof bound))
      invalid(`"${name}" must be a number, a Vec or a function, not ${showValue(bound)}.`);
  }
  if (!Array.isArray(auxiliary) || !auxiliary.every((vec) => vec instanceof Vec))
    invalid('"auxiliary" must be an array of vectors.');
}
