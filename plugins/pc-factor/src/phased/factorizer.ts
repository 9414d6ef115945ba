import {
  ResolventError,
  type Factored,
  type FactorPhases,
  type FactorRequest,
  type Mat,
  type PivotFailure,
  type Vec,
} from '@resolvent/core';
import type { PivotRule } from '@resolvent/native';
import { NULL_VECTOR_RANGE } from '../shared.js';
import { describeShift, factorWithShifts } from '../shifts.js';
import { hiddenZeroPivot, unmatchedRow } from './checks.js';

/** Each costs a factorisation. */
const MOST_PINS = 100;

type Outcome = Factored | PivotFailure;

/** Takes a library through its analysis and factorisation, and through them again for each shift that is needed. */
export class PhasedFactorizer {
  /** What was done to the diagonal, for the description. */
  remedies: string[] = [];
  /** The entries of the matrix that was analysed. A shift changes its pattern only by adding to them. */
  #analysedEntries: number | undefined;
  #order: Int32Array | undefined;

  constructor(
    private readonly request: FactorRequest,
    private readonly phases: FactorPhases,
  ) {}

  forgetPattern(): void {
    this.#analysedEntries = undefined;
    if (!this.request.settings.reuseOrdering) this.#order = undefined;
  }

  factor(): Outcome {
    const { pc, settings } = this.request;
    const { shiftType = 'none' } = settings;
    this.remedies = [];
    const { factors, rule } = factorWithShifts(shiftType, settings, (rule) => {
      const outcome = rule.onlyWhereNeeded
        ? this.#pinZeroPivots(rule)
        : rule.shift
          ? this.#shiftAll(rule)
          : this.#attempt(pc.matrix, rule);
      return { outcome, failedRow: 'cause' in outcome ? (outcome.row ?? 0) : -1, pivot: 0 };
    });
    this.remedies.push(...describeShift(rule));
    return factors.outcome;
  }

  #shiftAll(rule: PivotRule): Outcome {
    const { matrix } = this.request.pc;
    const { absolute = 0, ofRow = 0, ofDiagonal = 0 } = rule.shift ?? {};
    using rowSizes = this.#rowSizes();
    using shifts = matrix.getDiagonal();
    shifts.abs().axpby(ofRow, rowSizes, ofDiagonal).shift(absolute);
    using shifted = this.#raised(shifts);
    return this.#attempt(shifted, rule);
  }

  /** Raising the diagonal where a null vector is not zero pins that unknown, and keeps a consistent system's solution exact. */
  #pinZeroPivots(rule: PivotRule): Outcome {
    const { matrix } = this.request.pc;
    const { start, end } = matrix.ownership;
    let outcome = this.#attempt(matrix, rule);
    if (!('cause' in outcome)) return outcome;
    using rowSizes = this.#rowSizes();
    using shifts = matrix.createVec();
    const pinned = new Set<number>();
    while ('cause' in outcome && pinned.size < MOST_PINS) {
      const { row } = outcome;
      if (row === undefined || pinned.has(row)) break;
      pinned.add(row);
      if (row >= start && row < end)
        shifts.array[row - start] = rule.shift?.absolute ?? rowSizes.getValue(row);
      using shifted = this.#raised(shifts);
      outcome = this.#attempt(shifted, rule);
    }
    this.remedies.push(`zero pivots replaced: ${pinned.size}`);
    return outcome;
  }

  #rowSizes(): Vec {
    const sizes = this.request.pc.matrix.getRowNorms('infinity');
    sizes.array.set(sizes.array.map((size) => size || 1));
    return sizes;
  }

  #raised(shifts: Vec): Mat {
    const { matrix } = this.request.pc;
    const type = matrix.has('array') ? 'dense' : 'aij';
    return matrix.convert(type, { ignoreOptions: true }).setDiagonal(shifts, 'add');
  }

  #attempt(matrix: Mat, { zero, mustBePositive, shift, onlyWhereNeeded }: PivotRule): Outcome {
    const { phases } = this;
    const entries = matrix.entryCount ?? matrix.comm.sum(matrix.getStoredValues().length);
    if (entries === 0) return { cause: 'singular', row: 0 };
    const unmatched = phases.needsFullPattern ? unmatchedRow(matrix.getDiagonalBlock()) : undefined;
    if (unmatched !== undefined) return { cause: 'singular', row: unmatched };
    if (entries !== this.#analysedEntries) {
      this.#analysedEntries = undefined;
      this.#analyse(matrix);
      this.#analysedEntries = entries;
    }
    const span = matrix.context.log.begin('MatFactorNumeric');
    const outcome = phases.factor(matrix);
    span?.end('cause' in outcome ? 0 : outcome.statistics.flops / matrix.comm.size);
    if ('cause' in outcome) return outcome;
    if (mustBePositive && outcome.statistics.negativePivots !== 0) return { cause: 'indefinite' };

    const { pivotRatio = Infinity } = outcome;
    if (pivotRatio >= zero * NULL_VECTOR_RANGE || (shift && !onlyWhereNeeded)) return outcome;
    const row = hiddenZeroPivot(matrix, (b, x) => phases.solve('inverse', b.array, x.array, 1));
    return row === undefined ? outcome : { cause: 'singular', row };
  }

  #analyse(matrix: Mat): void {
    const { request, phases } = this;
    const { context, comm, prefix } = request.pc;
    // PETSc's name for the package's own ordering.
    const { matOrderingType = 'external' } = request.settings;
    if (matOrderingType !== 'external') {
      if (comm.size > 1 || !phases.analyse)
        throw new ResolventError(
          'UNSUPPORTED',
          `This package cannot take an ordering${comm.size > 1 ? ' on several ranks' : ''}. ` +
            `Leave out -${prefix}pc_factor_mat_ordering_type.`,
        );
      this.#order ??= request.order(matrix.getDiagonalBlock(), matOrderingType);
    }
    if (phases.analyse) context.log.time('MatFactorSymbolic', () => phases.analyse?.(matrix, this.#order));
  }
}
