import {
  codeOf,
  messageOf,
  ResolventError,
  type Factored,
  type FactorPhases,
  type FactorRequest,
  type FactorSolve,
  type FactorStatistics,
  type PC,
  type PCMethod,
  type PivotFailure,
  type Vec,
} from '@resolvent/core';
import { assertOneRank } from '../shared.js';
import { assertFactorable } from './checks.js';
import { PhasedFactorizer } from './factorizer.js';
import { keepHandle } from './lifetime.js';

/** More vectors in a block would take more memory, and save no more time. */
const BLOCK_WIDTH = 32;

function pivotError({ type, prefix }: PC, name: string, { cause, row }: PivotFailure): ResolventError {
  const where = row === undefined ? '' : ` in row ${row}`;
  const singular = `For a singular system that has solutions, try -${prefix}pc_factor_shift_type inblocks.`;
  return new ResolventError(
    'PC_FAILED',
    cause === 'singular'
      ? `PC type ${type} (${name}) met a zero pivot${where}. The matrix is singular to working precision. ${singular}`
      : `PC type ${type} (${name}) met a pivot${where} that is not positive. The matrix is not positive definite: ` +
          `use -${prefix}pc_type lu, or -${prefix}pc_factor_mat_solver_type builtin or mumps. ${singular}`,
  );
}

/** Lack of memory counts as a failure of the PC, as in PETSc: that is what reaches the ranks which had enough. */
function asOurs({ type }: PC, name: string, cause: unknown): unknown {
  if (codeOf(cause) !== 'OUT_OF_MEMORY' && !(cause instanceof RangeError)) return cause;
  return new ResolventError('PC_FAILED', `PC type ${type} (${name}) ran out of memory: ${messageOf(cause)}`, {
    cause,
  });
}

function describeStatistics(statistics: FactorStatistics): string[] {
  const inWords = (key: string): string => key.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  const shown = (value: unknown): unknown =>
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(6)) : value;
  return Object.entries(statistics)
    .filter(([, value]) => value !== undefined && !Array.isArray(value))
    .map(([key, value]) => `${inWords(key)}: ${shown(value)}`);
}

/** Makes a preconditioner of a library's phases. */
export function phasedMethod(
  name: string,
  request: FactorRequest,
  phases: FactorPhases,
  symmetric: boolean,
): PCMethod {
  const { pc, settings } = request;
  const { context, prefix } = pc;
  const factorizer = new PhasedFactorizer(request, phases);
  const dispose = phases.handle && keepHandle(context, factorizer, phases.handle);
  let found: Factored['statistics'] = { entries: 0, flops: 0 };
  const factorStatistics = (): FactorStatistics => ({
    package: name,
    ...found,
    ...phases.solveStatistics?.(),
  });

  function setUp({ samePattern }: { readonly samePattern: boolean }): void {
    if (!phases.distributed) assertOneRank(pc);
    if (settings.shiftType === 'positive_definite' && !symmetric)
      throw new ResolventError(
        'UNSUPPORTED',
        `The lu of ${name} exchanges rows, so its pivots have no sign. Use -${prefix}pc_factor_shift_type nonzero.`,
      );
    if (!samePattern) factorizer.forgetPattern();
    if (pc.matrix.rowCount === 0) return;
    try {
      assertFactorable(pc, symmetric);
      const outcome = factorizer.factor();
      if ('cause' in outcome) throw pivotError(pc, name, outcome);
      found = outcome.statistics;
    } catch (error) {
      throw asOurs(pc, name, error);
    }
  }

  function solve(which: FactorSolve, b: Float64Array, x: Float64Array, count: number): void {
    if (pc.matrix.rowCount === 0) return;
    try {
      phases.solve(which, b, x, count);
    } catch (cause) {
      const error = asOurs(pc, name, cause);
      if (codeOf(error) !== 'PC_FAILED') throw error;
      return pc.fail(messageOf(error));
    }
    const passes = symmetric && (which === 'inverse' || which === 'transpose') ? 2 : 1;
    context.log.addFlops((2 * passes * found.entries * count) / pc.comm.size);
  }

  function applyMany(bs: readonly Vec[], xs: readonly Vec[]): void {
    const { localSize } = bs[0];
    for (let first = 0; first < bs.length; first += BLOCK_WIDTH) {
      const count = Math.min(BLOCK_WIDTH, bs.length - first);
      const [b, x] = [new Float64Array(count * localSize), new Float64Array(count * localSize)];
      for (let k = 0; k < count; k++) b.set(bs[first + k].array, k * localSize);
      solve('inverse', b, x, count);
      for (let k = 0; k < count; k++) xs[first + k].array.set(x.subarray(k * localSize, (k + 1) * localSize));
    }
  }

  const applying = (which: FactorSolve) => (b: Vec, x: Vec) => solve(which, b.array, x.array, 1);
  return {
    setUp,
    apply: applying('inverse'),
    applyTranspose: applying('transpose'),
    ...(phases.hasHalves && {
      applySymmetricLeft: applying('leftHalf'),
      applySymmetricRight: applying('rightHalf'),
    }),
    applyMany,
    factorStatistics,
    describe: () => [...describeStatistics(factorStatistics()), ...factorizer.remedies],
    dispose,
  };
}

/** A package that nobody asked for must take nothing away: another factorisation gives the halves, if they are used. */
export function withHalvesFrom(pc: PC, method: PCMethod, createOther: () => PCMethod): PCMethod {
  let other: PCMethod | undefined;
  const current = (): PCMethod => {
    if (other) return other;
    const made = createOther();
    made.setUp?.({ samePattern: false });
    return (other = made);
  };
  const applying = (half: 'applySymmetricLeft' | 'applySymmetricRight') => (x: Vec, y: Vec) => {
    try {
      current()[half]?.(x, y);
    } catch (error) {
      // This set-up comes in the middle of a solve, where a failure travels as NaN.
      if (codeOf(error) !== 'PC_FAILED') throw error;
      pc.fail(messageOf(error));
    }
  };
  return {
    ...method,
    setUp(change) {
      other = undefined;
      method.setUp?.(change);
    },
    applySymmetricLeft: applying('applySymmetricLeft'),
    applySymmetricRight: applying('applySymmetricRight'),
  };
}
