import { codeOf, messageOf, ResolventError, type Csr } from '@resolvent/core';
import { directKernels, type FrontalFactors, type FrontalReport, type PivotRule } from '@resolvent/native';
import { magnitudesOf, NULL_VECTOR_RANGE } from '../shared.js';
import { isNoise } from './accuracy.js';
import { analyse, followZeroDiagonal, reanalyse, type Analysis } from './analysis.js';
import type { DirectRequest } from './options.js';

const COLUMN_PIVOT = 0.01;
/** The diagonal is strong if, once it is scaled to between 1 and 4, no entry is larger than this. */
const STRONG_DIAGONAL = 8;
/** A matching can take quadratic time. These passes over the entries nearly always give scales that are good enough. */
const PASSES_TO_SCALE = 8;
const HARMLESS_GROWTH = 4 * STRONG_DIAGONAL;

export interface Factorization {
  /** What was factored, with any shift. */
  readonly matrix: Csr;
  readonly analysis: Analysis;
  readonly report: FrontalReport;
  /** The row of a pivot that will not do, or -1, and that pivot. */
  readonly failedRow: number;
  readonly pivot: number;
  /** Whether the pivots show that a solve has a small backward error. */
  readonly stable: boolean;
}

/** Scales, orders, analyses and factors. It keeps the ordering and the analysis until it is told to forget them. */
export class Factorizer {
  readonly scales: Float64Array;
  #analysis: Analysis | undefined;
  /** The analysis of an earlier pattern, whose ordering is to be used again. */
  #earlier: Analysis | undefined;

  constructor(
    private readonly request: DirectRequest,
    private readonly symmetric: boolean,
  ) {
    this.scales = new Float64Array(2 * request.pc.matrix.rowCount);
  }

  forgetPattern(): void {
    if (this.request.settings.reuseOrdering) this.#earlier = this.#analysis ?? this.#earlier;
    this.#analysis = undefined;
  }

  factor(matrix: Csr, rule: PivotRule): Factorization {
    const { pc } = this.request;
    try {
      return this.#factor(matrix, rule);
    } catch (cause) {
      if (codeOf(cause) !== 'OUT_OF_MEMORY' && !(cause instanceof RangeError)) throw cause;
      throw new ResolventError(
        'OUT_OF_MEMORY',
        `PC type ${pc.type} ran out of memory (${messageOf(cause)}). ` +
          `Try -${pc.prefix}pc_factor_mat_ordering_type nd, or an iterative method.`,
        { cause },
      );
    }
  }

  #factor(matrix: Csr, rule: PivotRule): Factorization {
    const { request, scales, symmetric } = this;
    const sizes = magnitudesOf(matrix);
    const largest = directKernels.scaleByDiagonal(sizes, scales);
    if (Number.isNaN(largest)) throw this.#notFinite(sizes);
    // Positive pivots mean nothing once rows have been exchanged.
    const pivots = !symmetric && !rule.mustBePositive;
    const weak = largest > STRONG_DIAGONAL && (symmetric || pivots);
    this.#analysis ??= this.#earlier
      ? reanalyse(request, sizes, this.#earlier)
      : analyse(request, sizes, { symmetric, weak });
    if (weak && symmetric) this.#analysis = followZeroDiagonal(request, sizes, this.#analysis);
    const analysis = this.#analysis;
    this.#earlier = undefined;

    const rescales = weak && pivots;
    const roughlyScaled = rescales && !directKernels.matchAndScale(sizes, scales, PASSES_TO_SCALE);
    let { report, failedRow } = this.#eliminate(analysis.factors, matrix, rule, pivots);
    // Rough scales can make a good pivot look like zero.
    if (roughlyScaled && (failedRow >= 0 || report.zeroPivots > 0)) {
      directKernels.matchAndScale(sizes, scales);
      ({ report, failedRow } = this.#eliminate(analysis.factors, matrix, rule, pivots));
    }
    const definite = report.negativePivots === 0 || report.negativePivots === matrix.rowCount;
    const stable = symmetric ? definite : !rescales && report.growth <= HARMLESS_GROWTH;
    return { matrix, analysis, report, failedRow, pivot: 0, stable };
  }

  #eliminate(
    factors: FrontalFactors,
    matrix: Csr,
    rule: PivotRule,
    pivots: boolean,
  ): Pick<Factorization, 'report' | 'failedRow'> {
    const { pc, settings } = this.request;
    const threshold = pivots ? (settings.columnPivot ?? COLUMN_PIVOT) : 0;
    const run = (tolerance: number): FrontalReport => {
      const span = pc.context.log.begin('MatFactorNumeric');
      const report = factors.factor(matrix.values, this.scales, {
        threshold,
        tolerance,
        mendedPivot: rule.shift?.absolute,
      });
      // A complex product takes four real ones.
      span?.end(factors.width ** 2 * report.flops);
      return report;
    };
    const report = run(rule.zero);
    const { smallestPivot, smallestPivotRow } = report;
    // In a singular matrix, rounding errors can add up to a pivot that passes the plain test.
    const suspect = rule.zero * matrix.rowCount * Math.max(1, report.growth);
    const hidesZero =
      smallestPivot <= Math.max(suspect, rule.zero * NULL_VECTOR_RANGE) &&
      (!rule.shift || rule.onlyWhereNeeded) &&
      isNoise(matrix, factors, this.scales, smallestPivotRow);

    if (rule.onlyWhereNeeded)
      return { report: hidesZero ? run(Math.max(suspect, 2 * smallestPivot)) : report, failedRow: -1 };
    if (report.zeroPivots > 0) return { report, failedRow: report.firstZeroRow };
    const notPositive = rule.mustBePositive && report.negativePivots + report.exchanges + report.delays > 0;
    return { report, failedRow: hidesZero || notPositive ? smallestPivotRow : -1 };
  }

  #notFinite({ rowPointers, columns, values }: Csr): ResolventError {
    const entry = values.findIndex((value) => !Number.isFinite(value));
    const row = rowPointers.findIndex((start) => start > entry) - 1;
    return new ResolventError(
      'PC_FAILED',
      `PC type ${this.request.pc.type} cannot factor a matrix with ${values[entry]} in row ${row}, column ${columns[entry]}.`,
    );
  }
}
