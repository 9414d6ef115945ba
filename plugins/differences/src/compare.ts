import { formatGeneral, type Mat, type Vec, type VecFunction } from '@resolvent/core';
import { byColumns } from './by-columns.js';

const WORST = 5;

interface Entry {
  readonly row: number;
  readonly column: number;
  readonly size: number;
  readonly text: string;
}

/** The entries of the error above a size, or else the largest few. Only rank 0 gets them. */
function worstEntries(J: Mat, differences: Mat, error: Mat, above: number | undefined): Entry[] {
  const { rowPointers, columns, values } = error.getRows();
  const largest = <Item extends { size: number }>(list: Item[]): Item[] =>
    list.sort((a, b) => b.size - a.size || 0).slice(0, above === undefined ? WORST : undefined);
  const candidates = [];
  for (let i = 0; i < rowPointers.length - 1; i++) {
    for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++) {
      const size = Number.isFinite(values[k]) ? Math.abs(values[k]) : Number.MAX_VALUE;
      if (size > (above ?? 0)) candidates.push({ row: error.ownership.start + i, column: columns[k], size });
    }
  }
  const own = largest(candidates).map((entry) => {
    const [given, found] = [J, differences].map((A) => formatGeneral(A.getValue(entry.row, entry.column), 9));
    return { ...entry, text: `given ${given}, by differences ${found}` };
  });
  return largest(J.comm.gatherValues(own).flat());
}

export function compare(operator: Mat, F: VecFunction, x: Vec, f: Vec, listAbove?: number): string[] {
  using J = operator.convert('aij', { ignoreOptions: true });
  using differences = J.context.createMat({
    rows: J.rowLayout,
    columns: J.columnLayout,
    ignoreOptions: true,
  });
  byColumns(differences)(F, x, f);
  using error = differences.clone().axpy(-1, J);
  const [size, norm] = [error.norm(), J.norm()];
  const entries = worstEntries(J, differences, error, listAbove);
  const howMuch = listAbove === undefined ? 'most' : `by more than ${listAbove}`;
  return [
    `||J - Jfd||_F/||J||_F = ${formatGeneral(size && size / norm)}, ||J - Jfd||_F = ${formatGeneral(size)}`,
    'A ratio near 1e-8 means that the Jacobian is probably right.',
    `The entries that differ ${howMuch}:${entries.length > 0 ? '' : ' none'}`,
    ...entries.map(({ row, column, text }) => `  row ${row}, column ${column}: ${text}`),
  ];
}
