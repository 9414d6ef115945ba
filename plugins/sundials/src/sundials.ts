import { defineController, defineTS, ResolventError, type TSRun } from '@resolvent/core';
import { loadSundials } from './addon.js';
import { Cvode } from './cvode.js';
import { HIGHEST_ORDERS, sundialsOptions, type SundialsSettings } from './options.js';

function refuse(what: string): never {
  throw new ResolventError('UNSUPPORTED', `TS type sundials ${what}`);
}

function assertPossible(run: TSRun, { scheme, maxord = 1, useDense, monitorSteps }: SundialsSettings): void {
  const { prefix, comm, controllerType } = run.ts;
  if (maxord > HIGHEST_ORDERS[scheme])
    throw new ResolventError(
      'INVALID_OPTION',
      `-${prefix}ts_sundials_maxord is ${maxord}, but ${scheme} ends at order ${HIGHEST_ORDERS[scheme]}.`,
    );
  if (controllerType !== 'cvode')
    refuse(`controls its own steps, so it cannot have -${prefix}ts_adapt_type ${controllerType}.`);
  if (useDense && comm.size > 1) refuse(`can have -${prefix}ts_sundials_use_dense on one rank only.`);
  if (!monitorSteps) refuse('shows every step to the monitors. For chosen times, use "outputTimes".');
  if (run.equationType !== 'explicit')
    refuse(
      `solves u' = G(t, u) alone, and these equations ${run.equationType === 'dae' ? 'are a DAE' : 'have a mass matrix'}. Use bdf.`,
    );
}

export const sundials = defineTS({
  name: 'sundials',
  summary: 'CVODE, if SUNDIALS is installed: BDF or Adams-Moulton, of variable order and step',
  options: sundialsOptions,
  defaults: ({ absoluteTolerance = 1e-6, relativeTolerance = 1e-6 }) => ({
    atol: absoluteTolerance,
    rtol: relativeTolerance,
    // At order 1, a first step may have to shrink by many powers of ten.
    maxReject: 30,
    maxSnesFailures: -1,
    adapt: { type: 'cvode' },
    // The SNES only builds the Jacobians and holds the PC.
    snes: { ksp: { type: 'preonly' } },
  }),
  create(run, settings) {
    assertPossible(run, settings);
    return new Cvode(run.ts.comm.agree(loadSundials), run, settings);
  },
});

/** The common settings of controllers that CVODE has nothing for. */
const FIXED = {
  safety: 0.9,
  rejectSafety: 0.5,
  wnormtype: '2',
  alwaysAccept: false,
  timeStepIncreaseDelay: 0,
} as const;

export const cvode = defineController({
  name: 'cvode',
  summary: "CVODE's own control of the step and the order, for the TS type sundials",
  defaults: FIXED,
  needsEstimate: true,
  create({ method, ts }, _, common) {
    if (!(method instanceof Cvode))
      throw new ResolventError(
        'UNSUPPORTED',
        `The controller cvode is for the TS type sundials, not ${ts.type}.`,
      );
    for (const [key, value] of Object.entries(FIXED))
      if (common[key as keyof typeof FIXED] !== value)
        refuse(`cannot follow the controller's setting "${key}".`);
    method.limitSteps(common);
    return { isBinding: true, judge: () => ({ accept: true, dt: method.nextStep }) };
  },
});
