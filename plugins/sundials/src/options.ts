import { declareOptions, type Settings } from '@resolvent/core';

export const HIGHEST_ORDERS = { bdf: 5, adams: 12 } as const;

export const sundialsOptions = declareOptions({
  scheme: {
    type: 'choice',
    choices: ['bdf', 'adams'],
    default: 'bdf',
    flag: 'ts_sundials_type',
    help: 'BDF for stiff problems, or Adams-Moulton',
  },
  maxord: {
    type: 'integer',
    min: 1,
    max: 12,
    help: 'The highest order; by default 5 for bdf and 12 for adams',
  },
  absoluteTolerance: {
    type: 'real',
    min: 0,
    flag: 'ts_sundials_atol',
    help: 'Takes the place of -ts_atol, which is 1e-6 for this type',
  },
  relativeTolerance: {
    type: 'real',
    min: 0,
    flag: 'ts_sundials_rtol',
    help: 'Takes the place of -ts_rtol, which is 1e-6 for this type',
  },
  mindt: { type: 'real', min: 0, help: 'Takes the place of -ts_adapt_dt_min' },
  maxdt: { type: 'real', above: 0, help: 'Takes the place of -ts_adapt_dt_max' },
  maxl: {
    type: 'integer',
    default: 5,
    min: 1,
    max: 1000,
    help: 'The most iterations of GMRES in one linear solve',
  },
  gramschmidtType: {
    type: 'choice',
    choices: ['classical', 'modified'],
    default: 'classical',
    synonyms: { unmodified: 'classical' },
    help: 'How GMRES orthogonalises',
  },
  linearTolerance: {
    type: 'real',
    default: 0.05,
    above: 0,
    help: "The tolerance of GMRES, as a part of that of Newton's method",
  },
  useDense: {
    type: 'boolean',
    default: false,
    help: "In place of GMRES and the PC, use CVODE's dense LU and its differences; on one rank",
  },
  monitorSteps: {
    type: 'boolean',
    default: true,
    help: "Monitors see every one of CVODE's steps. It cannot be turned off",
  },
});

export type SundialsSettings = Settings<typeof sundialsOptions>;
