import { defineFactorPackage, definePlugin, type FactorPhases, type FactorRequest } from '@resolvent/core';
import { assertSupported, safeOrdering, setControls, warnOfSerialControls } from './controls.js';
import { failureOf, isSingular, isWorkspaceShort } from './failures.js';
import { Instance } from './instance.js';
import { needless, options, type MumpsSettings } from './options.js';
import { Solves } from './solves.js';
import { isAnalysedInParallel, ORDERINGS, summarize, summarizeSolve } from './statistics.js';

/** Percentages for ICNTL(14), to try in turn when the user has given none. */
const MORE_WORKSPACE = [100, 400, 1600, 6400];

function phasesOf(request: FactorRequest, settings: MumpsSettings, symmetric: boolean): FactorPhases {
  const { context, comm, prefix } = request.pc;
  assertSupported(request, settings);
  warnOfSerialControls(request.pc, settings);
  const instance = new Instance(request.pc, symmetric);
  setControls(instance, request, settings);
  const solves = new Solves(instance, settings);
  const moreWorkspace = settings.icntl14 === undefined ? [...MORE_WORKSPACE] : [];
  /** The analysis looks at the values, so what it found singular is analysed again. */
  let isAnalysed = false;

  function analyse(): void {
    const status = instance.run('analyse');
    isAnalysed = status >= 0;
    if (!isAnalysed && !isSingular(status)) throw failureOf(instance);
  }

  function warnOfOtherOrdering(): void {
    const information = instance.information();
    const [asked, used] = [ORDERINGS[settings.icntl7 ?? -1], ORDERINGS[information.infog[7]]];
    if (isAnalysed && asked && asked !== used && !isAnalysedInParallel(information))
      context.warn(`MUMPS ordered by ${used}, not by the ${asked} of -${prefix}mat_mumps_icntl_7.`, comm);
  }

  function factor(): number {
    const status = instance.run('factor');
    const percentage = isWorkspaceShort(status) && moreWorkspace.shift();
    if (!percentage) return status;
    instance.setControl(14, percentage);
    return factor();
  }

  return {
    distributed: true,
    // Compressing the graph of any other overruns MUMPS's arrays.
    needsFullPattern: symmetric && comm.size === 1 && settings.icntl12 !== 1,
    handle: instance.handle,
    analyse(matrix, order) {
      instance.setMatrix(matrix);
      if (order) instance.kernels.setOrdering(instance.handle, order);
      else instance.setControl(7, safeOrdering(matrix, settings));
      analyse();
      warnOfOtherOrdering();
    },
    factor(matrix) {
      instance.setMatrix(matrix);
      solves.forgetPivots();
      if (!isAnalysed) analyse();
      if (!isAnalysed) return { cause: 'singular' };
      const status = factor();
      if (isSingular(status)) return { cause: 'singular' };
      if (status < 0) throw failureOf(instance);
      return summarize(instance.information(), symmetric, settings);
    },
    solve: (which, b, x, count) => solves.solve(which === 'transpose' && !symmetric, b, x, count),
    solveStatistics: () => summarizeSolve(instance.information(), settings),
  };
}

const mumps = defineFactorPackage({
  name: 'mumps',
  summary: 'Multifrontal LU, and L D L^T with pivoting, from MUMPS, on any number of ranks',
  optionStem: 'mat_mumps',
  options,
  needless,
  lu: (request, settings) => phasesOf(request, settings, false),
  cholesky: (request, settings) => phasesOf(request, settings, true),
});

export default definePlugin({ name: '@resolvent/mumps', types: [mumps] });
