import { declareOptions, functionOption, objectOption, type Settings } from '@resolvent/registry';
import type { DifferenceSettings } from '../differences/service.js';
import type { SNESMonitor, SNESStoppingRule } from './monitors.js';

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

const lag = (what: string) =>
  ({
    type: 'integer',
    default: 1,
    min: -2,
    help: `Rebuild the ${what} at every so many iterations; with -1 or -2, only once`,
  }) as const;

const persists = (what: string) =>
  ({ type: 'boolean', default: false, help: `Count the lag of the ${what} across solves` }) as const;

const off = (help: string) => ({ type: 'boolean', default: false, help }) as const;

export const snesOptions = declareOptions({
  atol: { type: 'real', default: 1e-50, min: 0, help: 'Stop when the residual norm is this small' },
  rtol: {
    type: 'real',
    default: 1e-8,
    min: 0,
    below: 1,
    help: 'Stop when the residual norm is this fraction of the first',
  },
  stol: { type: 'real', default: 1e-8, min: 0, help: 'Stop when a step is this fraction of the norm of x' },
  divergenceTolerance: {
    type: 'real',
    default: 1e4,
    help: 'Give up when the residual norm has grown by this factor; negative for never',
  },
  maxIt: { type: 'integer', default: 50, min: 0, help: 'The most iterations to take' },
  maxFuncs: { type: 'integer', default: 10000, min: -1, help: 'The most residuals to evaluate; -1 for any' },
  maxLinearSolveFail: {
    type: 'integer',
    default: 1,
    min: 0,
    help: 'Give up at this many failed linear solves',
  },
  forceIteration: off('Take one iteration even if the guess meets the tolerance'),
  convergenceTest: {
    type: 'choice',
    choices: ['default', 'skip'],
    default: 'default',
    help: 'With skip, take all the iterations and call that CONVERGED_ITS',
  },
  stoppingRule: functionOption<SNESStoppingRule>('Decides when to stop, in place of the tolerances'),
  errorIfNotConverged: {
    type: 'boolean',
    help: 'Throw when a solve does not converge; on by default, except in an inner solver',
  },

  npcSide: { type: 'choice', choices: ['left', 'right'], help: 'The side of the nonlinear preconditioner' },
  functionType: {
    type: 'choice',
    choices: ['unpreconditioned', 'preconditioned'],
    help: 'Whether, with a preconditioner M on the left, F(x) or x - M(x) is searched along and tested',
  },
  gridSequence: {
    type: 'integer',
    default: 0,
    min: 0,
    help: 'Refine the DM and solve again, this many times',
  },

  fd: off('Find the Jacobian by differences, one column at a time'),
  fdColor: off('Find the Jacobian by differences, one colour of columns at a time'),
  coloring: objectOption<NonNullable<DifferenceSettings['coloring']>>('The settings of those differences'),
  mf: off('Apply the Jacobian by differences, and store none'),
  mfOperator: off('Apply the Jacobian by differences, and precondition with the stored one'),
  testJacobian: {
    type: 'real',
    min: 0,
    bare: 1e-5,
    help: 'Compare each Jacobian with differences, and name the worst entries; a value is the threshold of the view',
  },
  testJacobianView: {
    type: 'viewer',
    aliases: ['snes_test_jacobian_display'],
    help: 'Do so, and list every entry that differs by more than the threshold',
  },
  lagJacobian: lag('Jacobian'),
  lagJacobianPersists: persists('Jacobian'),
  lagPreconditioner: lag('preconditioner'),
  lagPreconditionerPersists: persists('preconditioner'),

  kspEw: off('Choose the tolerance of each linear solve as Eisenstat and Walker do'),
  kspEwVersion: { type: 'integer', default: 2, min: 1, max: 3, help: "Their choice 1 or 2, or Kelley's, 3" },
  kspEwRtol0: { type: 'real', default: 0.3, min: 0, below: 1, help: 'The first tolerance' },
  kspEwRtolmax: { type: 'real', default: 0.9, min: 0, below: 1, help: 'The largest tolerance' },
  kspEwGamma: { type: 'real', default: 1, min: 0, max: 1, help: 'The factor in versions 2 and 3' },
  kspEwAlpha: {
    type: 'real',
    default: GOLDEN_RATIO,
    above: 1,
    max: 2,
    help: 'The power in versions 2 and 3',
  },
  kspEwAlpha2: { type: 'real', default: GOLDEN_RATIO, above: 0, help: "The power in version 1's safeguard" },
  kspEwThreshold: {
    type: 'real',
    default: 0.1,
    above: 0,
    below: 1,
    help: 'Above this, the safeguard keeps the tolerance from falling fast',
  },

  monitors: objectOption<readonly SNESMonitor[]>('Functions to call at every iteration'),
  monitor: { type: 'viewer', help: 'Print the residual norm at every iteration' },
  monitorShort: { type: 'viewer', help: 'Print it with fewer digits' },
  monitorLgResidualnorm: { type: 'viewer', help: 'Draw it against the iteration' },
  monitorSolution: { type: 'viewer', help: 'View x at every iteration' },
  monitorResidual: { type: 'viewer', help: 'View the residual at every iteration' },
  monitorCancel: off('Turn off the monitors that code has set'),
  convergedReason: { type: 'viewer', help: 'Print why each solve stopped' },
  view: { type: 'viewer', help: 'Describe the solver after each solve' },
  viewSolution: { type: 'viewer', help: 'View the solution after each solve' },
});

export type SNESCommonSettings = Settings<typeof snesOptions>;
