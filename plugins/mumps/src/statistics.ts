import type { Factored, FactorStatistics } from '@resolvent/core';
import type { Information } from './instance.js';
import type { MumpsSettings } from './options.js';

/** By the values of ICNTL(7). */
export const ORDERINGS = ['amd', 'given', 'amf', 'scotch', 'pord', 'metis', 'qamd'];
const PARALLEL_ORDERINGS = ['', 'ptscotch', 'parmetis'];

/** A count that would not fit 32 bits is given as minus its millions. */
const countOf = (value: number): number => (value < 0 ? -1e6 * value : value);

export const isAnalysedInParallel = ({ infog }: Information): boolean => infog[32] === 2;

export function summarize(information: Information, symmetric: boolean, settings: MumpsSettings): Factored {
  const { infog, rinfog } = information;
  const [staticPivots, nullPivots] = [infog[25], infog[28]];
  const compresses = Boolean(settings.icntl35 && settings.cntl7);
  // An older MUMPS leaves these two at zero, and so has all its factors tested.
  const pivotRatio = rinfog[19] / rinfog[21] || 0;
  return {
    pivotRatio: compresses || staticPivots > 0 || nullPivots > 0 ? undefined : pivotRatio,
    statistics: {
      ordering: (isAnalysedInParallel(information) ? PARALLEL_ORDERINGS : ORDERINGS)[infog[7]],
      entries: countOf(settings.icntl35 ? infog[35] : infog[29]),
      flops: settings.icntl35 ? rinfog[14] : rinfog[3],
      [symmetric ? 'negativePivots' : 'offDiagonalPivots']: infog[12],
      delayedPivots: infog[13],
      staticPivots: staticPivots || undefined,
      nullPivots: nullPivots || undefined,
      megabytes: infog[22],
      ...(settings.icntl33 && { determinantMantissa: rinfog[12], determinantExponent: infog[34] }),
    },
  };
}

export function summarizeSolve(
  { infog, rinfog }: Information,
  settings: MumpsSettings,
): Partial<FactorStatistics> {
  return {
    ...(settings.icntl10 && { refinementSteps: infog[15] }),
    ...(settings.icntl11 && { backwardError: rinfog[7] + rinfog[8] }),
    ...(settings.icntl11 === 1 && { forwardError: rinfog[9], conditionNumber: rinfog[10] }),
    infog,
    rinfog,
  };
}
