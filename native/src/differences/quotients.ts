import { addon } from '../addon.js';
import { encodeExecution, type Execution } from '../execution.js';
import type { LocalPattern } from './coloring.js';

const kernels = addon<
  Record<'stepEntries' | 'mergeByColor' | 'gatherQuotients', (...all: unknown[]) => void>
>;

/** The step of an entry is `absolute`, plus `relative` times the entry or, if that is larger, times `least`. */
export interface StepSizes {
  readonly absolute: number;
  readonly relative: number;
  readonly least: number;
}

/** The columns of a pattern, its ghosts too, with a colour and a step each. */
export interface SteppedColumns {
  readonly pattern: LocalPattern;
  readonly colors: Int32Array;
  readonly inverseSteps: Float64Array;
}

export const quotientKernels = {
  /** Moves every entry by its step. `inverseSteps` gets the reciprocals of the steps as they were rounded. */
  step(
    x: Float64Array,
    { absolute, relative, least }: StepSizes,
    moved: Float64Array,
    inverseSteps: Float64Array,
  ) {
    kernels().stepEntries(x, absolute, relative, least, moved, inverseSteps);
  },
  /** result = `chosen` in the entries of one colour, and `others` elsewhere. */
  merge(
    execution: Execution,
    colors: Int32Array,
    color: number,
    chosen: Float64Array,
    others: Float64Array,
    result: Float64Array,
  ) {
    kernels().mergeByColor(encodeExecution(execution), colors, color, chosen, others, result);
  },
  /** Sets the `values` in the colours from `firstColor` on, for which `moved` holds the function, one after another. */
  gather(
    execution: Execution,
    { pattern, colors, inverseSteps }: SteppedColumns,
    firstColor: number,
    moved: Float64Array,
    base: Float64Array,
    values: Float64Array,
  ) {
    const columns = [pattern.rowPointers, pattern.columns, colors, inverseSteps];
    kernels().gatherQuotients(encodeExecution(execution), ...columns, firstColor, moved, base, values);
  },
};
