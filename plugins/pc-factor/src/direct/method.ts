import {
  notForComplex,
  ResolventError,
  type Csr,
  type FactorStatistics,
  type PCMethod,
  type Vec,
} from '@resolvent/core';
import { directKernels, type FrontalSolve, type PivotRule } from '@resolvent/native';
import { assertOneRank } from '../shared.js';
import { describeShift, factorWithShifts } from '../shifts.js';
import { Refinement } from './accuracy.js';
import { Factorizer, type Factorization } from './factorizer.js';
import type { DirectRequest } from './options.js';

/** Mirror images may differ by rounding. Refinement makes up for a gap between these two sizes. */
const ASYMMETRY = { harmless: 1e-14, refused: 1e-8 };
const WORST_BACKWARD_ERROR = 1e-11;

const rounded = (value: number): number => Number(value.toPrecision(3));

/** A direct solve by multifrontal L D U, or L D L^T. Where the factors may be inaccurate, each solve is checked. */
export class DirectMethod implements PCMethod {
  readonly #factorizer: Factorizer;
  #current!: Factorization;
  #rule!: PivotRule;
  #refinement: Refinement | undefined;

  constructor(
    private readonly request: DirectRequest,
    private readonly symmetric: boolean,
  ) {
    assertOneRank(request.pc);
    this.#factorizer = new Factorizer(request, symmetric);
  }

  setUp({ samePattern }: { readonly samePattern: boolean }): void {
    const { pc, settings } = this.request;
    const { shiftType = 'none' } = settings;
    const matrix = pc.matrix.getDiagonalBlock();
    const mirrored = !this.symmetric || this.#asymmetryOf(matrix) <= ASYMMETRY.harmless;
    if (!samePattern) this.#factorizer.forgetPattern();

    // Every attempt must have one pattern, so the first stores the whole diagonal too.
    const raises = shiftType === 'nonzero' || shiftType === 'positive_definite';
    if (raises && pc.matrix.scalar === 'complex')
      throw notForComplex(pc, `-${pc.prefix}pc_factor_shift_type ${shiftType}`, 'Try inblocks.');
    const { factors: current, rule } = factorWithShifts(shiftType, settings, (rule) =>
      this.#factorizer.factor(raises ? directKernels.raiseDiagonal(matrix, rule.shift) : matrix, rule),
    );
    if (current.failedRow >= 0) throw this.#zeroPivot(current.failedRow);
    this.#current = current;
    this.#rule = rule;

    // Factors with mended pivots belong to no matrix that a solve could be checked against.
    const trusted = (current.stable && mirrored) || current.report.zeroPivots > 0;
    this.#refinement = trusted
      ? undefined
      : new Refinement(pc.context.execution, current.matrix, current.analysis.factors);
    if (this.symmetric && !trusted) this.#probe();
  }

  apply(x: Vec, y: Vec): void {
    this.#apply('inverse', x, y);
  }

  applyTranspose(x: Vec, y: Vec): void {
    this.#apply('transpose', x, y);
  }

  applySymmetricLeft(x: Vec, y: Vec): void {
    this.#apply('leftHalf', x, y);
  }

  applySymmetricRight(x: Vec, y: Vec): void {
    this.#apply('rightHalf', x, y);
  }

  factorStatistics(): FactorStatistics {
    const { entries, flops, negativePivots } = this.#current.report;
    return { package: 'builtin', entries, flops, ...(this.symmetric && { negativePivots }) };
  }

  describe(): string[] {
    const { matrix, analysis, report } = this.#current;
    const { name, shape, factors } = analysis;
    const stored = this.symmetric ? (matrix.values.length + matrix.rowCount) / 2 : matrix.columns.length;
    return [
      `ordering: ${name}${shape.columnOf ? ', after moving large entries to the diagonal' : ''}`,
      `fill ratio: ${rounded(report.entries / stored || 1)}, with ${report.entries} entries in ${factors.frontCount} fronts`,
      `flops to factor: ${report.flops}`,
      this.symmetric
        ? `negative pivots: ${report.negativePivots}`
        : `row exchanges: ${report.exchanges}, delayed pivots: ${report.delays}`,
      ...(report.zeroPivots > 0 ? [`zero pivots replaced: ${report.zeroPivots}`] : []),
      ...describeShift(this.#rule),
      ...(this.#refinement ? ['each solve is checked, and refined if need be'] : []),
    ];
  }

  dispose(): void {
    // A set-up that failed may have left none.
    this.#current?.analysis.factors.discard();
  }

  #apply(which: FrontalSolve, b: Vec, x: Vec): void {
    const failure = this.#solve(which, b.array, x.array);
    if (failure) this.request.pc.fail(failure);
  }

  /** Returns why x is no solution, if it is not. */
  #solve(which: FrontalSolve, b: Float64Array, x: Float64Array): string | undefined {
    const { pc } = this.request;
    const { matrix, analysis, report } = this.#current;
    const flops = (pc.matrix.scalar === 'complex' ? 8 : this.symmetric ? 4 : 2) * report.entries;
    const isHalf = which === 'leftHalf' || which === 'rightHalf';
    if (isHalf && pc.matrix.scalar === 'complex') throw notForComplex(pc, 'symmetric application');
    const finite = analysis.factors.solve(which, b, x);
    // Each real number of the factors that is read takes two flops, and a complex one eight.
    const bytes = (pc.matrix.scalar === 'complex' ? 2 : 4) * flops + 4 * x.byteLength;
    pc.context.log.addFlops(isHalf ? flops / 2 : flops, isHalf ? bytes / 2 : bytes);
    // A right-hand side that is not finite is no fault of the factors.
    if (!finite) return b.every(Number.isFinite) ? this.#unstable('a solve has overflowed') : undefined;
    if (isHalf || !this.#refinement) return undefined;

    const { error, steps } = this.#refinement.improve(which, b, x);
    pc.context.log.addFlops(steps * flops + (steps + 1) * 2 * matrix.values.length);
    if (error <= WORST_BACKWARD_ERROR) return undefined;
    return this.#unstable(`a solve has a backward error of ${rounded(error)}`);
  }

  #unstable(symptom: string): string {
    const { type, prefix } = this.request.pc;
    const remedy = this.symmetric ? 'pc_type lu' : 'pc_factor_column_pivot 1';
    return `PC type ${type} has failed: ${symptom}. The matrix is nearly singular, or needs the pivoting of -${prefix}${remedy}.`;
  }

  /** Tries one solve, so that useless factors fail at once, and are never used by halves. */
  #probe(): void {
    const { scales } = this.#factorizer;
    const b = scales.slice(scales.length / 2).map((scale, i) => (2 + Math.sin(i)) / scale);
    const failure = this.#solve('inverse', b, new Float64Array(b.length));
    if (failure) throw new ResolventError('PC_FAILED', failure);
  }

  #asymmetryOf(matrix: Csr): number {
    const { scales } = this.#factorizer;
    // The factorisation reports an entry that is not finite.
    if (Number.isNaN(directKernels.scaleByDiagonal(matrix, scales))) return 0;
    const { gap, row, column } = directKernels.measureAsymmetry(matrix, scales);
    if (gap <= ASYMMETRY.refused) return gap;
    throw new ResolventError(
      'PC_FAILED',
      `PC type cholesky needs a symmetric matrix, but entry (${row}, ${column}) differs from entry (${column}, ${row}). ` +
        `Use -${this.request.pc.prefix}pc_type lu, or set both triangles.`,
    );
  }

  #zeroPivot(row: number): ResolventError {
    const { type, prefix } = this.request.pc;
    const cause = this.symmetric
      ? `The matrix is singular, or needs the row exchanges of -${prefix}pc_type lu.`
      : 'The matrix is singular to working precision.';
    return new ResolventError(
      'PC_FAILED',
      `PC type ${type} met a zero pivot in row ${row}. ${cause} ` +
        `For a singular system that has solutions, try -${prefix}pc_factor_shift_type inblocks.`,
    );
  }
}
