import { ResolventError, type PCMethod, type Vec } from '@resolvent/core';
import type { PivotOutcome } from '@resolvent/native';
import { assertOneRank } from '../shared.js';
import { describeShift } from '../shifts.js';
import { Factoring, type Factored } from './factoring.js';
import type { Axis } from './numbering.js';
import type { IncompleteRequest } from './options.js';
import { Solves } from './solves.js';

type Solve = 'solve' | 'solveTransposed' | 'solveLeftHalf' | 'solveRightHalf';

const REMEDIES = {
  ilu: ['pc_factor_nonzeros_along_diagonal', 'pc_factor_shift_type nonzero', 'pc_type lu'],
  icc: ['pc_factor_shift_type positive_definite', 'pc_type lu'],
};

/** ILU and ICC as preconditioners. */
export class IncompleteMethod implements PCMethod {
  updateAndApply?: PCMethod['updateAndApply'];

  readonly #factoring: Factoring;
  readonly #sums = new Float64Array(3);
  #factored: Factored | undefined;
  #solves!: Solves;

  constructor(
    private readonly kind: 'ilu' | 'icc',
    private readonly request: IncompleteRequest,
  ) {
    assertOneRank(request.pc);
    this.#factoring = new Factoring(kind, request);
  }

  setUp({ samePattern }: { readonly samePattern: boolean }): void {
    const factored = this.#factoring.factor(samePattern);
    if (factored.failedRow >= 0) throw this.#errorFor(factored);
    const { triangles, inversePivots, numbering } = this.#factoring;
    this.#factored = factored;
    this.#solves = new Solves(
      this.request.pc.context.execution,
      triangles,
      inversePivots,
      this.kind === 'icc',
    );
    this.updateAndApply = numbering.isNatural ? this.#updateAndApply : undefined;
  }

  apply(x: Vec, y: Vec): void {
    if (!this.#factoring.numbering.isNatural) return this.#solve('solve', ['rows', 'columns'], x, y, 1);
    this.#solves.solve(x.array, y.array);
    this.request.pc.context.log.addFlops(this.#solves.flops, this.#solves.bytes);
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
    if (!this.#factored) return [];
    const { fillRatio, rule } = this.#factored;
    const ratio = Number((fillRatio || 1).toPrecision(4));
    return [`fill ratio: ${ratio}, storage: ${this.#factoring.triangles.storage}`, ...describeShift(rule)];
  }

  dispose(): void {
    this.#factoring.discard();
  }

  #errorFor({ failedRow, pivot }: PivotOutcome): ResolventError {
    const row = this.#factoring.numbering.rows?.[failedRow] ?? failedRow;
    const remedies = REMEDIES[this.kind].map((remedy) => `-${this.request.pc.prefix}${remedy}`);
    return new ResolventError(
      'PC_FAILED',
      Number.isFinite(pivot)
        ? `PC type ${this.kind} met a zero pivot in row ${row}. Try ${remedies.join(', or ')}.`
        : `PC type ${this.kind} met the pivot ${pivot} in row ${row}. Check the matrix for entries that are NaN, infinite or huge.`,
    );
  }

  #updateAndApply(r: Vec, alpha: number, q: Vec, z: Vec): Float64Array {
    const solves = this.#solves;
    solves.updateAndSolve(alpha, q.array, z.array, { sums: this.#sums, r: r.array });
    this.request.pc.context.log.addFlops(solves.flops, solves.bytes + 3 * r.localBytes);
    return this.#sums;
  }

  /** `share` is the part of a whole solve's work that this one does. */
  #solve(solve: Solve, axes: readonly [Axis, Axis], b: Vec, x: Vec, share: number): void {
    const solves = this.#solves;
    this.#factoring.numbering.around(axes, b, x, (from, to) => solves[solve](from, to));
    this.request.pc.context.log.addFlops(share * solves.flops, share * solves.bytes);
  }
}
