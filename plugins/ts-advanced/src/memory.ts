/** For the orders and counts in a method's memory, which may come from a file. */
export const isWholeIn = (value: number, least: number, most: number): boolean =>
  Number.isInteger(value) && value >= least && value <= most;
