/** What to do about small pivots. The size of a row is its largest magnitude. */
export interface PivotRule {
  /** A pivot counts as zero up to this fraction of its row's size. */
  readonly zero: number;
  readonly mustBePositive?: boolean;
  /** What is added to the diagonal: a number, a fraction of each row's size, and a fraction of the entry's magnitude. */
  readonly shift?: { readonly absolute?: number; readonly ofRow?: number; readonly ofDiagonal?: number };
  /** Shift only the pivots that fail, away from zero. */
  readonly onlyWhereNeeded?: boolean;
}

export interface PivotOutcome {
  /** The row whose pivot stopped the work, or -1. */
  readonly failedRow: number;
  readonly pivot: number;
}

export type RuleArguments = [number, boolean, number, number, number, boolean];

export function ruleArguments({
  zero,
  mustBePositive,
  shift = {},
  onlyWhereNeeded,
}: PivotRule): RuleArguments {
  const { absolute = 0, ofRow = 0, ofDiagonal = 0 } = shift;
  return [zero, mustBePositive ?? false, absolute, ofRow, ofDiagonal, onlyWhereNeeded ?? false];
}
