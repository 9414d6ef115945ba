/** Where compressed sparse rows have entries. The columns of each row strictly ascend. */
export interface CsrPattern {
  readonly rowCount: number;
  readonly columnCount: number;
  readonly rowPointers: Int32Array;
  readonly columns: Int32Array;
}

/** Compressed sparse rows. */
export interface Csr extends CsrPattern {
  readonly values: Float64Array;
}

export type PatternArguments = [
  rowCount: number,
  columnCount: number,
  rowPointers: Int32Array,
  columns: Int32Array,
];

export type CsrArguments = [
  rowCount: number,
  columnCount: number,
  rowPointers: Int32Array,
  columns: Int32Array,
  values: Float64Array,
];

export function patternArguments({
  rowCount,
  columnCount,
  rowPointers,
  columns,
}: CsrPattern): PatternArguments {
  return [rowCount, columnCount, rowPointers, columns];
}

/** The arguments that a kernel's `Csr` parameter takes, and validates. */
export function csrArguments({ rowCount, columnCount, rowPointers, columns, values }: Csr): CsrArguments {
  return [rowCount, columnCount, rowPointers, columns, values];
}
