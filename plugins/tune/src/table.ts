import type { MatrixTraits } from './traits.js';
import type { Trial } from './trial.js';

const LONGEST_REMARK = 100;

export function traitsInWords({
  size,
  isStored,
  isSymmetric,
  isHermitian,
  mayBeDefinite,
  zerosOnDiagonal,
}: MatrixTraits): string {
  return [
    `${size} rows`,
    isHermitian
      ? 'Hermitian'
      : isSymmetric
        ? 'symmetric'
        : isStored
          ? 'not symmetric'
          : 'not declared symmetric',
    ...(isStored ? [] : ['known only by its products']),
    ...(isStored && mayBeDefinite ? ['positive diagonal'] : []),
    ...(zerosOnDiagonal > 0 ? [`${zerosOnDiagonal} zeros on the diagonal`] : []),
  ].join(', ');
}

/** The first sentence. It may come from a plugin, and must not steer the terminal. */
function brief(remark: string): string {
  const [sentence] = remark.split(/\.\s|\.$|\n/);
  return (sentence.length > LONGEST_REMARK ? `${sentence.slice(0, LONGEST_REMARK)}...` : sentence).replace(
    /\p{C}/gu,
    '?',
  );
}

export function tableOf(trials: readonly Trial[]): string {
  const header = ['Rank', 'Seconds', 'Set-up', 'Iterations', 'Residual'];
  const rows = trials.map(({ outcome, seconds, setUpSeconds, iterations, residual }, k) => [
    outcome === 'solved' ? String(k + 1) : outcome,
    seconds?.toFixed(4) ?? '',
    setUpSeconds?.toFixed(4) ?? '',
    String(iterations ?? ''),
    residual?.toExponential(1) ?? '',
  ]);
  // What every method has in common would only widen the table.
  const solvers = trials.map(
    ({ options, remark }) =>
      options.replace(/ -ksp_norm_type \w+/, '') + (remark ? `  (${brief(remark)})` : ''),
  );
  const widths = header.map((title, column) =>
    Math.max(title.length, ...rows.map((row) => row[column].length)),
  );
  return [header, ...rows]
    .map((row, k) =>
      [...row.map((cell, column) => cell.padStart(widths[column])), solvers[k - 1] ?? 'Solver'].join('  '),
    )
    .join('\n');
}
