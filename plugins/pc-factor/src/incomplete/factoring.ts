import { evenShare, type Csr } from '@resolvent/core';
import {
  allocate,
  discard,
  incompleteKernels as kernels,
  PackedMatrix,
  Triangles,
  type Pattern,
  type PivotOutcome,
  type PivotRule,
  type Thresholds,
} from '@resolvent/native';
import { factorWithShifts, firstPivotRule, type ShiftType } from '../shifts.js';
import { Numbering } from './numbering.js';
import { thresholdsOf, type IncompleteRequest } from './options.js';
import { factorFlops } from './work.js';

/** What one set-up found. */
export interface Factored extends PivotOutcome {
  readonly rule: PivotRule;
  readonly fillRatio: number;
}

/**
 * Makes incomplete factors (Meijerink and van der Vorst, 1977). ICC is ILU of the symmetric matrix that has the given
 * upper triangle, and ILU(k) is ILU(0) on a pattern with fill. Only the steps that a change has spoilt are repeated.
 */
export class Factoring {
  /** That of the factors. It differs from the one that was chosen if ILUT exchanged columns. */
  numbering = new Numbering();
  triangles!: Triangles;
  inversePivots!: Float64Array;

  readonly #isSymmetric: boolean;
  readonly #shiftType: ShiftType;
  readonly #thresholds: Thresholds | undefined;
  readonly #keepsOrder: boolean;
  /** Of the diagonal blocks that are kept. */
  #ends: number[] = [];
  #chosen: Numbering | undefined;
  /** The pattern of the factors, if it is kept and is not that of the matrix. */
  #pattern: Pattern | undefined;

  constructor(
    kind: 'ilu' | 'icc',
    private readonly request: IncompleteRequest,
  ) {
    const { shiftType, matOrderingType = 'natural', nonzerosAlongDiagonal } = request.settings;
    this.#isSymmetric = kind === 'icc';
    this.#shiftType = shiftType ?? (kind === 'icc' ? 'positive_definite' : 'none');
    this.#thresholds = thresholdsOf(request);
    this.#keepsOrder =
      !this.#thresholds && matOrderingType === 'natural' && nonzerosAlongDiagonal === undefined;
  }

  factor(samePattern: boolean): Factored {
    if (!samePattern || !this.triangles) this.#startOver();
    const isPlain = this.#keepsOrder && this.request.settings.levels === 0;
    return (isPlain ? this.#factorAsStored() : undefined) ?? this.#factorCopy();
  }

  discard(): void {
    this.triangles?.discard();
  }

  #startOver(): void {
    const { pc, settings } = this.request;
    const { blockSize, localSize } = pc.matrix.rowLayout;
    const nodes = localSize / blockSize;
    const count = Math.max(1, Math.min(settings.blocks, nodes));
    this.#ends = [];
    for (let k = 0; k < count; k++) this.#ends.push(blockSize * evenShare(nodes, count, k).end);
    this.discard();
    this.triangles = new Triangles(pc.context.execution, this.#keepsOrder ? this.#ends : [localSize]);
    this.inversePivots = allocate(Float64Array, localSize);
    this.#pattern = undefined;
    if (!settings.reuseOrdering) this.#chosen = undefined;
  }

  /** The usual case reads the matrix where it lies. It gives nothing if the pattern or the pivots need mending. */
  #factorAsStored(): Factored | undefined {
    const { pc, settings } = this.request;
    const stored = pc.matrix.shareDiagonalBlock();
    if (!(stored instanceof PackedMatrix)) return undefined;
    const rule = firstPivotRule(this.#shiftType, settings);
    const { failedRow, pivot } = pc.context.log.time('MatFactorNumeric', () => this.#eliminate(stored, rule));
    return failedRow < 0 ? { failedRow, pivot, rule, fillRatio: 1 } : undefined;
  }

  #factorCopy(): Factored {
    const { pc, settings } = this.request;
    const whole = pc.matrix.getDiagonalBlock();
    const given =
      this.#ends.length > 1 ? kernels.keepDiagonalBlocks(whole, new Int32Array(this.#ends)) : whole;
    this.#chosen ??= this.#chooseNumbering(given);
    if (!this.#pattern) this.numbering = this.#chosen;
    const renumbered = this.numbering.renumber(given);
    const matrix = this.#isSymmetric ? kernels.mirrorUpper(renumbered) : renumbered;
    const pattern = this.#pattern ?? pc.context.log.time('MatFactorSymbolic', () => this.#analyse(matrix));
    if (!this.#thresholds && !settings.inPlace) this.#pattern = pattern;

    const factored = pc.context.log.time('MatFactorNumeric', () =>
      this.#thresholds && !pattern
        ? this.#factorByThreshold(matrix, this.#thresholds)
        : this.#factorOnPattern(matrix, pattern),
    );
    for (const copy of [given, renumbered, matrix]) discard(copy.columns, copy.values);
    return factored;
  }

  #chooseNumbering(matrix: Csr): Numbering {
    const tolerance = this.request.settings.nonzerosAlongDiagonal;
    const columns = tolerance === undefined ? undefined : kernels.largeDiagonalOrder(matrix, tolerance);
    const exchanged = new Numbering().followedBy(undefined, columns);
    const order = this.request.order(exchanged.renumber(matrix), 'natural');
    return exchanged.followedBy(order, order);
  }

  /** The pattern of the factors, unless it is that of the matrix, or is left to the thresholds. */
  #analyse(matrix: Csr): Pattern | undefined {
    const { levels, fill, diagonalFill } = this.request.settings;
    const addDiagonal = !this.#isSymmetric && (diagonalFill || this.#shiftType !== 'none');
    if (this.#thresholds || (levels === 0 && !addDiagonal)) return undefined;
    return kernels.levelPattern(matrix, levels, addDiagonal, fill);
  }

  #factorOnPattern(matrix: Csr, pattern: Pattern | undefined): Factored {
    const { pc, settings } = this.request;
    const filled = pattern ? kernels.spreadOnPattern(matrix, pattern) : matrix;
    const packed = new PackedMatrix(pc.context.execution, filled);
    discard(filled.values);
    const { factors, rule } = factorWithShifts(this.#shiftType, settings, (rule) =>
      this.#eliminate(packed, rule),
    );
    packed.discard();
    return {
      failedRow: factors.failedRow,
      pivot: factors.pivot,
      rule,
      fillRatio: packed.entryCount / matrix.values.length,
    };
  }

  #eliminate(matrix: PackedMatrix, rule: PivotRule): PivotOutcome {
    const { log } = this.request.pc.context;
    const outcome = this.triangles.factor(matrix, this.#isSymmetric, rule, this.inversePivots);
    if (log.enabled && outcome.failedRow < 0) log.addFlops(factorFlops(matrix.toCsr()));
    return outcome;
  }

  #factorByThreshold(matrix: Csr, thresholds: Thresholds): Factored {
    const { pc, settings } = this.request;
    const { log, execution } = pc.context;
    const { factors, rule } = factorWithShifts(this.#shiftType, settings, (rule) =>
      kernels.factorByThreshold(matrix, thresholds, rule),
    );
    const { values, ...pattern } = factors.entries;
    if (factors.failedRow < 0) {
      if (log.enabled) log.addFlops(factorFlops(factors.entries));
      this.numbering = this.numbering.followedBy(undefined, factors.columnOrder);
      this.#pattern = settings.reuseFill ? pattern : undefined;
      this.inversePivots = factors.inversePivots;
      const packed = new PackedMatrix(execution, factors.entries);
      discard(values);
      this.triangles.take(packed, undefined, this.inversePivots);
      packed.discard();
    }
    return {
      failedRow: factors.failedRow,
      pivot: factors.pivot,
      rule,
      fillRatio: values.length / matrix.values.length,
    };
  }
}
