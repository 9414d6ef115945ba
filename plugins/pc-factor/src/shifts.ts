import type { FactorRequest } from '@resolvent/core';
import type { PivotOutcome, PivotRule } from '@resolvent/native';

type FactorSettings = FactorRequest['settings'];
export type ShiftType = NonNullable<FactorSettings['shiftType']>;

const DEFAULT_SHIFT_OF_ROW = 100 * Number.EPSILON;
const FIRST_SHIFT_OF_DIAGONAL = 1e-3;
/** Enough to take any default shift far past diagonal dominance. */
const MOST_DOUBLINGS = 100;

/** The rules to try, in turn. A given amount is absolute, and the default ones follow the scale of each row. */
function* pivotRules(type: ShiftType, { zeropivot: zero, shiftAmount }: FactorSettings): Iterable<PivotRule> {
  const mustBePositive = type === 'positive_definite';
  const shiftOf = (factor: number): PivotRule['shift'] => {
    if (shiftAmount) return { absolute: factor * shiftAmount };
    // Manteuffel (1980) factors A + alpha diag(A).
    if (mustBePositive) return { ofDiagonal: factor * FIRST_SHIFT_OF_DIAGONAL };
    return { ofRow: factor * Math.max(DEFAULT_SHIFT_OF_ROW, zero) };
  };
  if (type === 'inblocks') return yield { zero, shift: shiftOf(1), onlyWhereNeeded: true };
  yield { zero, mustBePositive };
  for (let doublings = 0; type !== 'none' && doublings <= MOST_DOUBLINGS; doublings++)
    yield { zero, mustBePositive, shift: shiftOf(2 ** doublings) };
}

export function firstPivotRule(type: ShiftType, settings: FactorSettings): PivotRule {
  const [first] = pivotRules(type, settings);
  return first;
}

/** Factors with ever larger shifts until the pivots will do. Returns the last attempt, which may have failed. */
export function factorWithShifts<Factors extends PivotOutcome>(
  type: ShiftType,
  settings: FactorSettings,
  factor: (rule: PivotRule) => Factors,
): { factors: Factors; rule: PivotRule } {
  let attempt;
  for (const rule of pivotRules(type, settings)) {
    attempt = { factors: factor(rule), rule };
    if (attempt.factors.failedRow < 0 || !Number.isFinite(attempt.factors.pivot)) break;
  }
  return attempt as NonNullable<typeof attempt>;
}

export function describeShift({ shift, onlyWhereNeeded }: PivotRule): string[] {
  if (!shift || onlyWhereNeeded) return [];
  const [amount, unit] = shift.absolute
    ? [shift.absolute, '']
    : shift.ofRow
      ? [shift.ofRow, ' of the largest entry in each row']
      : [shift.ofDiagonal, ' of itself'];
  return [`diagonal raised by ${Number(amount?.toPrecision(3))}${unit}`];
}
