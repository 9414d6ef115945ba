// What the one-call forms have in common.
import {
  invalid,
  showValue,
  type Context,
  type ContextSettings,
  type Mat,
  type RowPattern,
} from '@resolvent/core';
import { initialize } from './initialize.js';

export interface OneCallSettings extends Pick<ContextSettings, 'plugins' | 'threads' | 'output'> {
  /** An option string, which overrides the settings beside it. */
  readonly options?: string;
}

export const isList = (value: unknown): value is ArrayLike<number> =>
  typeof value === 'object' && typeof (value as ArrayLike<number> | null)?.length === 'number';

/** Runs `work` in a context of this process alone, with the settings that are left for the solver. */
export function inOwnContext<Settings extends OneCallSettings, Result>(
  given: string | Settings,
  work: (context: Context, settings: Settings) => Result,
): Result {
  if (typeof given !== 'string' && Object(given) !== given)
    invalid(`Expected settings or an option string, not ${showValue(given)}.`);
  const all = (typeof given === 'string' ? { options: given } : given) as Settings;
  const { options, plugins, threads, output, ...rest } = all;
  using context = initialize({ options, plugins, threads, output, comm: 'self' });
  return work(context, rest as Settings);
}

export const denseMatrix = (context: Context, rows: number): Mat =>
  context.createMat({ type: 'dense', rows, ignoreOptions: true });

/** Zeros, in the pattern of a Jacobian. */
export function patternMatrix(context: Context, rows: number, pattern: RowPattern): Mat {
  const values = new Float64Array(pattern.columns?.length);
  return context.createMat({ rows }).setRows({ ...pattern, values });
}

export function assertJacobian(jacobian: unknown, pattern: unknown): void {
  if (jacobian !== undefined && (typeof jacobian !== 'function' || pattern))
    invalid('"jacobian" must be a function, and takes the place of "pattern".');
}
