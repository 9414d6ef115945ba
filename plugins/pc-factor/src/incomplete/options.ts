import {
  declareOptions,
  factorOptions,
  ResolventError,
  type FactorRequest,
  type Settings,
} from '@resolvent/core';
import type { Thresholds } from '@resolvent/native';
import { reuseOrdering } from '../shared.js';

export const iccOptions = declareOptions({
  ...factorOptions,
  levels: { type: 'integer', default: 0, min: 0, max: 2 ** 30, help: 'The highest level of fill to keep' },
  fill: {
    type: 'real',
    default: 1,
    min: 0,
    help: 'The expected entries of the factors over those of the matrix. It only sizes the first allocation',
  },
  blocks: {
    type: 'integer',
    default: 1,
    min: 1,
    help: 'Factor only this many equal diagonal blocks, as bjacobi on as many ranks would, so that threads can take one each',
  },
  reuseOrdering,
  reuseFill: {
    type: 'boolean',
    default: false,
    help: 'Keep the pattern that a drop tolerance chose when only values change. A pattern from levels is always kept',
  },
  inPlace: {
    type: 'boolean',
    default: false,
    help: 'Save memory by finding the pattern of the fill anew at each set-up. The matrix is never overwritten',
  },
});

export const iluOptions = declareOptions({
  ...iccOptions,
  diagonalFill: {
    type: 'boolean',
    default: false,
    help: 'Give the factors every diagonal entry, stored or not',
  },
  dropTolerance: {
    type: 'reals',
    min: 0,
    help:
      "dt,dtcol,maxrowcount: ILUT in place of levels. Drop entries under dt times their row's norm, " +
      'exchange columns when the pivot is under dtcol times the largest candidate, ' +
      'and keep at most maxrowcount in each row of L and of U. The last two may be left out',
  },
  nonzerosAlongDiagonal: {
    type: 'real',
    bare: 1e-10,
    min: 0,
    below: 1,
    help: "First exchange columns, to rid the diagonal of entries up to this fraction of their row's largest",
  },
});

export type IncompleteSettings = Settings<typeof iccOptions> & Partial<Settings<typeof iluOptions>>;

/** What the PC types `ilu` and `icc` ask of a package. */
export interface IncompleteRequest extends FactorRequest {
  readonly settings: IncompleteSettings;
}

/** What `dropTolerance` asks for, if it is given. */
export function thresholdsOf({ pc, settings }: IncompleteRequest): Thresholds | undefined {
  if (!settings.dropTolerance) return undefined;
  const [drop, exchange = 0, keep = Infinity, ...extra] = settings.dropTolerance;
  const flag = `-${pc.prefix}pc_factor_drop_tolerance`;
  if (drop === undefined || exchange > 1 || keep !== Math.floor(keep) || extra.length > 0) {
    throw new ResolventError(
      'INVALID_OPTION',
      `${flag} is ${settings.dropTolerance.join()}, but must be dt,dtcol,maxrowcount: a fraction, one up to 1, and a whole number.`,
    );
  }
  if (settings.levels > 0) {
    throw new ResolventError(
      'INVALID_OPTION',
      `${flag} and -${pc.prefix}pc_factor_levels are two ways to choose the fill. Give only one.`,
    );
  }
  return { drop, exchange, keep };
}
