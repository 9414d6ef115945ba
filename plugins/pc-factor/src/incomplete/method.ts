import { evenShare, ResolventError, type Csr, type PCMethod, type Vec } from '@resolvent/core';
import {
  discard,
  incompleteKernels as kernels,
  type IncompleteFactors,
  type Pattern,
  type PivotOutcome,
  type PivotRule,
  type Thresholds,
} from '@resolvent/native';
import { assertOneRank } from '../shared.js';
import { describeShift, factorWithShifts, type ShiftType } from '../shifts.js';
import { Numbering, type Axis } from './numbering.js';
import { thresholdsOf, type IncompleteRequest } from './options.js';
import { Solves } from './solves.js';
import { factorFlops } from './work.js';

type Solve = 'solve' | 'solveTransposed' | 'solveLeftHalf' | 'solveRightHalf';

const REMEDIES = {
  ilu: ['pc_factor_nonzeros_along_diagonal', 'pc_factor_shift_type nonzero', 'pc_type lu'],
  icc: ['pc_factor_shift_type positive_definite', 'pc_type lu'],
};

/**
 * Incomplete factorisation (Meijerink and van der Vorst, 1977). ICC is ILU of the symmetric matrix that has the
 * given upper triangle. A set-up repeats only the steps that the change to the matrix has spoilt.
 */
export class IncompleteMethod implements PCMethod {
  updateAndApply?: PCMethod['updateAndApply'];

  readonly #shiftType: ShiftType;
  readonly #thresholds: Thresholds | undefined;
  readonly #sums = new Float64Array(3);
  /** The numbering chosen from the matrix, and that of the factors, which differ if ILUT exchanged columns. */
  #chosen: Numbering | undefined;
  #numbering = new Numbering();
  /** The pattern of the factors, if it is kept and is not that of the matrix. */
  #pattern: Pattern | undefined;
  #solves: Solves | undefined;
  /** Kept from the second set-up on: fresh memory for each Jacobian costs more than its factorisation. */
  #copy: Csr | undefined;
  #description: string[] = [];

  constructor(
    private readonly kind: 'ilu' | 'icc',
    private readonly request: IncompleteRequest,
  ) {
    assertOneRank(request.pc);
    this.#shiftType = request.settings.shiftType ?? (kind === 'icc' ? 'positive_definite' : 'none');
    this.#thresholds = thresholdsOf(request);
  }

  setUp({ samePattern }: { readonly samePattern: boolean }): void {
    const { pc, settings } = this.request;
    const { log, execution } = pc.context;
    const given = this.#read(samePattern ? this.#copy : undefined);
    this.#copy = samePattern && !settings.inPlace && settings.blocks === 1 ? given : undefined;
    if (!this.#chosen || !(samePattern || settings.reuseOrdering))
      this.#chosen = this.#chooseNumbering(given);
    if (!samePattern || (this.#thresholds && !this.#pattern)) {
      this.dispose();
      this.#pattern = this.#solves = undefined;
      this.#numbering = this.#chosen;
    }
    const matrix = this.#prepare(given);
    const pattern = this.#pattern ?? log.time('MatFactorSymbolic', () => this.#analyse(matrix));

    log.time('MatFactorNumeric', () => {
      const { factors, rule } = this.#factor(matrix, pattern);
      if (factors.failedRow >= 0) throw this.#errorFor(factors);
      if (log.enabled) log.addFlops(factorFlops(factors.entries));
      const { values, ...found } = factors.entries;
      if (factors.columnOrder) this.#numbering = this.#numbering.followedBy(undefined, factors.columnOrder);
      if (this.#thresholds) this.#pattern = settings.reuseFill ? found : undefined;
      else this.#pattern = settings.inPlace ? undefined : pattern;
      this.#solves = new Solves(execution, factors, this.kind === 'icc', this.#solves);
      const ratio = Number((values.length / matrix.values.length || 1).toPrecision(4));
      this.#description = [`fill ratio: ${ratio}, storage: ${this.#solves.storage}`, ...describeShift(rule)];
    });
    if (!this.#copy) discard(given.columns, given.values);
    this.updateAndApply = this.#numbering.isNatural ? this.#updateAndApply : undefined;
  }

  apply(x: Vec, y: Vec): void {
    this.#solve('solve', ['rows', 'columns'], x, y, 1);
  }

  applyTranspose(x: Vec, y: Vec): void {
    this.#solve('solveTransposed', ['columns', 'rows'], x, y, 1);
  }

  applySymmetricLeft(x: Vec, y: Vec): void {
    this.#solve('solveLeftHalf', ['rows', 'rows'], x, y, 0.5);
  }

  applySymmetricRight(x: Vec, y: Vec): void {
    this.#solve('solveRightHalf', ['rows', 'columns'], x, y, 0.5);
  }

  describe(): string[] {
    return this.#description;
  }

  dispose(): void {
    this.#solves?.discard();
  }

  /** A copy of what is to be factored, in the arrays of an earlier one if that is given. */
  #read(earlier?: Csr): Csr {
    const { pc, settings } = this.request;
    const whole = pc.matrix.getDiagonalBlock(earlier);
    const { blockSize } = pc.matrix.rowLayout;
    const nodes = whole.rowCount / blockSize;
    const length = Math.min(settings.blocks, nodes);
    if (length <= 1) return whole;
    const ends = Int32Array.from({ length }, (_, k) => blockSize * evenShare(nodes, length, k).end);
    return kernels.keepDiagonalBlocks(whole, ends);
  }

  #chooseNumbering(matrix: Csr): Numbering {
    const tolerance = this.request.settings.nonzerosAlongDiagonal;
    const columns = tolerance === undefined ? undefined : kernels.largeDiagonalOrder(matrix, tolerance);
    const exchanged = new Numbering().followedBy(undefined, columns);
    const order = this.request.order(exchanged.renumber(matrix), 'natural');
    return exchanged.followedBy(order, order);
  }

  #prepare(given: Csr): Csr {
    const matrix = this.#numbering.renumber(given);
    return this.kind === 'icc' ? kernels.mirrorUpper(matrix) : matrix;
  }

  /** The pattern of the factors, unless it is that of the matrix, or is left to the thresholds. */
  #analyse(matrix: Csr): Pattern | undefined {
    const { levels, fill, diagonalFill } = this.request.settings;
    const addDiagonal = this.kind === 'ilu' && (diagonalFill || this.#shiftType !== 'none');
    if (this.#thresholds || (levels === 0 && !addDiagonal)) return undefined;
    return kernels.levelPattern(matrix, levels, addDiagonal, fill);
  }

  #factor(matrix: Csr, pattern: Pattern | undefined): { factors: IncompleteFactors; rule: PivotRule } {
    const { pc, settings } = this.request;
    const { execution } = pc.context;
    let attempts = 0;
    return factorWithShifts(this.#shiftType, settings, (rule) => {
      if (pattern) return kernels.factorOnPattern(execution, matrix, pattern, rule);
      if (this.#thresholds) return kernels.factorByThreshold(matrix, this.#thresholds, rule);
      // Without fill the factors overwrite this copy of the matrix, so another attempt needs another.
      const copy = attempts++ === 0 ? matrix : this.#prepare(this.#read());
      return kernels.factorOnPattern(execution, copy, undefined, rule);
    });
  }

  #errorFor({ failedRow, pivot }: PivotOutcome): ResolventError {
    const row = this.#numbering.rows?.[failedRow] ?? failedRow;
    const remedies = REMEDIES[this.kind].map((remedy) => `-${this.request.pc.prefix}${remedy}`);
    return new ResolventError(
      'PC_FAILED',
      Number.isFinite(pivot)
        ? `PC type ${this.kind} met a zero pivot in row ${row}. Try ${remedies.join(', or ')}.`
        : `PC type ${this.kind} met the pivot ${pivot} in row ${row}. Check the matrix for entries that are NaN, infinite or huge.`,
    );
  }

  #updateAndApply(r: Vec, alpha: number, q: Vec, z: Vec): Float64Array {
    const solves = this.#solves as Solves;
    solves.updateAndSolve(alpha, q.array, z.array, { sums: this.#sums, r: r.array });
    this.request.pc.context.log.addFlops(solves.flops, solves.bytes + 3 * r.localBytes);
    return this.#sums;
  }

  /** `share` is the part of a whole solve's work that this one does. */
  #solve(solve: Solve, axes: readonly [Axis, Axis], b: Vec, x: Vec, share: number): void {
    const solves = this.#solves as Solves;
    this.#numbering.around(axes, b.array, x.array, (from, to) => solves[solve](from, to));
    this.request.pc.context.log.addFlops(share * solves.flops, share * solves.bytes);
  }
}
