import { ResolventError } from '@resolvent/core';

export type Coefficients = readonly number[];

/** The weights that finish a step from its stages. */
export interface Weights {
  readonly order: number;
  readonly b: Coefficients;
  /** Those of a solution of lower order, for step control. */
  readonly embedded?: Coefficients;
  /**
   * For dense output at the fraction x of a step, the weight of stage i is the sum of dense[i][k] x^(k + 1). Without it,
   * the output is a polynomial through shorter steps.
   */
  readonly dense?: readonly Coefficients[];
}

export const sum = (terms: Coefficients): number => terms.reduce((total, term) => total + term, 0);

export const difference = (a: Coefficients, b: Coefficients): number[] =>
  a.map((entry, j) => entry - (b[j] ?? 0));

/** The row vector times a matrix whose rows may stop short. */
export const times = (row: Coefficients, matrix: readonly Coefficients[]): number[] =>
  row.map((_, j) => sum(row.map((entry, i) => entry * (matrix[i][j] ?? 0))));

export const denseWeights = (dense: readonly Coefficients[], x: number): number[] =>
  dense.map((row) => row.reduceRight((total, coefficient) => (total + coefficient) * x, 0));

const isRow = (row: unknown): row is Coefficients => Array.isArray(row) && row.every(Number.isFinite);

/** The checks of a scheme, which may be a user's. Each throws an error that names the scheme and the field. */
export class TableauCheck {
  readonly #stages: number;

  /** `weights` has an entry for each stage. */
  constructor(
    private readonly label: string,
    order: number,
    weights: Coefficients,
  ) {
    this.that(Number.isInteger(order) && order >= 1, 'its order must be a whole number >= 1');
    this.that(isRow(weights), 'its weights must be numbers');
    this.#stages = weights.length;
  }

  static of(label: string, { order, b, embedded, dense }: Weights): TableauCheck {
    const check = new TableauCheck(label, order, b);
    check.weights({ b, embedded: embedded ?? b });
    const isDense =
      dense === undefined || (Array.isArray(dense) && dense.length === b.length && dense.every(isRow));
    check.that(isDense, '"dense" needs a row of numbers for each stage');
    return check;
  }

  that(holds: boolean, fault: string): void {
    if (!holds) throw new ResolventError('INVALID_PLUGIN', `The ${this.label} is not valid: ${fault}.`);
  }

  /** Each has a number for each stage. */
  rows(rows: Record<string, Coefficients>): void {
    for (const [name, row] of Object.entries(rows))
      this.that(isRow(row) && row.length === this.#stages, `"${name}" needs a number for each stage`);
  }

  /** Each also adds up to 1. */
  weights(rows: Record<string, Coefficients>): void {
    for (const [name, row] of Object.entries(rows)) {
      this.rows({ [name]: row });
      this.that(Math.abs(sum(row) - 1) < 1e-8, `"${name}" must add up to 1`);
    }
  }

  /** Each is lower triangular: with `width` 0 strictly, and with 1 up to the diagonal. */
  triangles(width: 0 | 1, matrices: Record<string, readonly Coefficients[]>): void {
    for (const [name, A] of Object.entries(matrices)) {
      const hasRows = Array.isArray(A) && A.length === this.#stages && A.every(isRow);
      this.that(hasRows, `"${name}" needs a row of numbers for each stage`);
      this.that(
        A.every((row, i) => row.length >= i && row.slice(i + width).every((entry) => entry === 0)),
        `row i of "${name}" must have i entries${width ? ', then that of the diagonal' : ''}, and only zeros after`,
      );
    }
  }
}

/** The option that names the scheme of a TS type. */
export const schemeOption = (family: string, name: string) =>
  ({
    type: 'string',
    default: name,
    flag: `ts_${family}_type`,
    help: `The scheme: a type of the kind ts_${family}`,
  }) as const;
