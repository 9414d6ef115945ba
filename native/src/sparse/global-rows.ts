import { addon } from '../addon.js';

/** Rows whose columns are global indices. */
export interface GlobalRows<Columns = Float64Array> {
  readonly rowPointers: Int32Array;
  readonly columns: Columns;
  readonly values: Float64Array;
}

/** As a user gives them: columns are in any order, and repeats add up. */
export type GivenRows = GlobalRows<Int32Array | Float64Array>;

export type GivenPattern = Omit<GivenRows, 'values'>;

/** Calls the version of a kernel that suits the type of the columns. */
export function onGlobalRows<Returned>(
  kernel: string,
  before: readonly unknown[],
  rows: GivenRows | GivenPattern,
  ...after: unknown[]
): Returned {
  const kernels = addon<Record<string, (...args: unknown[]) => Returned>>();
  const { rowPointers, columns } = rows;
  const version = columns instanceof Int32Array ? 'Narrow' : 'Wide';
  return kernels[kernel + version](
    ...before,
    rowPointers,
    columns,
    ...('values' in rows ? [rows.values] : []),
    ...after,
  );
}
