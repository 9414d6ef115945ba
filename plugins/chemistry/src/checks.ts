import { ResolventError, showValue } from '@resolvent/core';

export const isPositive = (value: unknown): value is number =>
  typeof value === 'number' && value > 0 && value < Infinity;

export function positive(value: unknown, what: string): number {
  if (isPositive(value)) return value;
  throw new ResolventError('INVALID_ARGUMENT', `${what} must be a positive number, not ${showValue(value)}.`);
}
