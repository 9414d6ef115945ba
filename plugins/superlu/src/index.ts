import {
  defineFactorPackage,
  definePlugin,
  formatGeneral,
  ResolventError,
  type Csr,
  type FactorPhases,
  type FactorRequest,
  type Settings,
} from '@resolvent/core';
import { csrArguments, encodeExecution, loadAddon, type Handle } from '@resolvent/native';
import { LargeDiagonal } from './diagonal.js';
import { needless, options, ORDERINGS } from './options.js';

type CsrArguments = ReturnType<typeof csrArguments>;
type Figure =
  'failedRow' | 'pivotRatio' | 'entries' | 'flops' | 'bytes' | 'inverseGrowth' | 'inverseCondition';

interface SuperLu {
  create(
    ordering: number,
    pivotThreshold: number,
    equilibrates: boolean,
    prefersDiagonal: boolean,
    refines: boolean,
    findsGrowth: boolean,
    findsCondition: boolean,
    mostBytes: number,
  ): Handle;
  analyse(solver: Handle, ...matrixAndOrder: [...CsrArguments, Int32Array]): void;
  factor(solver: Handle, execution: number, ...matrix: CsrArguments): Record<Figure, number>;
  solve(solver: Handle, execution: number, transposed: boolean, b: Float64Array, x: Float64Array): number;
}

function lu(
  { pc, settings: { columnPivot } }: FactorRequest,
  settings: Settings<typeof options>,
): FactorPhases {
  const { context } = pc;
  const { pivotgrowth, conditionnumber, printstat } = settings;
  const library = loadAddon<SuperLu>('superlu', import.meta.url, ResolventError);
  const execution = encodeExecution(context.execution);
  const refines = settings.iterrefine !== 'norefine';
  const handle = library.create(
    ORDERINGS.indexOf(settings.colperm),
    settings.diagpivotthresh ?? columnPivot ?? 1,
    settings.equil,
    settings.symmetricmode,
    refines,
    pivotgrowth,
    conditionnumber,
    settings.lwork,
  );
  let largeDiagonal: LargeDiagonal | undefined;
  let [ordering, refinementSteps] = ['', 0];
  const argumentsOf = (rows: Csr): CsrArguments => csrArguments(largeDiagonal?.permute(rows) ?? rows);

  function print({ entries, flops, bytes, inverseGrowth, inverseCondition }: Record<Figure, number>): void {
    if (printstat) context.print(`SuperLU: ${entries} entries in ${bytes} bytes, for ${flops} flops`);
    if (pivotgrowth) context.print(`SuperLU: reciprocal pivot growth ${formatGeneral(inverseGrowth, 6)}`);
    if (conditionnumber)
      context.print(`SuperLU: reciprocal condition number ${formatGeneral(inverseCondition, 6)}`);
  }

  return {
    handle,
    needsFullPattern: true,
    analyse(matrix, order) {
      const rows = matrix.getDiagonalBlock();
      if (settings.rowperm === 'largediag') largeDiagonal = new LargeDiagonal(rows);
      ordering = order ? 'given' : settings.colperm;
      library.analyse(handle, ...argumentsOf(rows), order ?? new Int32Array(0));
    },
    factor(matrix) {
      const rows = matrix.getDiagonalBlock();
      const report = library.factor(handle, execution, ...argumentsOf(rows));
      if (report.failedRow >= 0) return { cause: 'singular', row: report.failedRow };
      print(report);
      return {
        pivotRatio: report.pivotRatio,
        statistics: {
          ordering,
          entries: report.entries,
          flops: report.flops,
          ...(pivotgrowth && { reciprocalPivotGrowth: report.inverseGrowth }),
          ...(conditionnumber && { reciprocalCondition: report.inverseCondition }),
        },
      };
    },
    solve(which, b, x) {
      const transposed = which === 'transpose';
      const rhs = transposed && largeDiagonal ? largeDiagonal.gather(b) : b;
      refinementSteps = library.solve(handle, execution, transposed, rhs, x);
      if (!transposed) largeDiagonal?.scatterInPlace(x);
    },
    solveStatistics: () => (refines ? { refinementSteps } : {}),
  };
}

const superlu = defineFactorPackage({
  name: 'superlu',
  summary: 'Supernodal LU with partial pivoting from SuperLU, for a matrix on one rank',
  optionStem: 'mat_superlu',
  options,
  needless,
  lu,
});

export default definePlugin({ name: '@resolvent/superlu', types: [superlu] });
