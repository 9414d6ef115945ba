/** Like C's `%.Ne`: the exponent has at least two digits. */
export function formatExponential(value: number, digits: number): string {
  return value.toExponential(digits).replace(/e([-+])(\d)$/, 'e$10$2');
}

/** Like C's `%g`. */
export function formatGeneral(value: number, digits = 6): string {
  if (value === 0 || !Number.isFinite(value)) return String(value);
  const rounded = Number(value.toPrecision(digits));
  if (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 10 ** digits) return String(rounded);
  return formatExponential(value, digits - 1).replace(/\.?0*e/, 'e');
}

/** Lines with aligned columns: the first to the left, the others to the right. */
export function formatTable(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row
      .map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column])))
      .join('  '),
  );
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** A norm as the short monitors show it. */
export function formatShortNorm(norm: number): string {
  if (norm <= 1e-11) return '< 1.e-11';
  return `${norm > 1e-9 ? formatGeneral(norm) : formatExponential(norm, 3)} `;
}

/** As PETSc prints a real number: a whole one keeps its point. */
export function formatReal(value: number): string {
  return formatGeneral(value).replace(/^-?\d+$/, '$&.');
}
