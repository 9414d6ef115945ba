import { tableauKind, tableauOf, type TS } from '@resolvent/core';
import { sum, TableauCheck, times, type Coefficients, type Weights } from './tableau.js';

/**
 * A Rosenbrock scheme. For M u' = f with J near df/du, stage i is at u + sum A[i][j] K[j], and solves
 * M K[i] = h f + h J sum Gamma[i][j] K[j].
 */
export interface RosenbrockTableau extends Weights {
  /** Row i has i entries. */
  readonly A: readonly Coefficients[];
  /** Row i goes up to the diagonal. */
  readonly Gamma: readonly Coefficients[];
  /** Whether it has its order for any J. */
  readonly isW?: boolean;
}

declare module '@resolvent/core' {
  interface Tableaux {
    rosw: RosenbrockTableau;
  }
}

export const roswKind = tableauKind('rosw', 'Rosenbrock and W schemes');

export interface TransformedStage {
  readonly c: number;
  readonly gamma: number;
  /** The row sum of Gamma, which weighs df/dt. */
  readonly gammaSum: number;
  /** The weights of the earlier unknowns in the stage, and in h times its rate. */
  readonly state: Coefficients;
  readonly rate: Coefficients;
  /** In an explicit stage, their weights in the product with J. */
  readonly product: Coefficients;
}

/** A scheme in the unknowns U = Gamma K, which spare the products with J (Hairer and Wanner, Solving ODEs II, IV.7). */
export interface TransformedTableau extends Weights {
  readonly stages: readonly TransformedStage[];
  readonly isW: boolean;
}

/** The scheme of that name. The unknown of an explicit stage, whose gamma is 0, stays K. */
export function roswScheme(ts: TS, name: string): TransformedTableau {
  const tableau = tableauOf(ts, roswKind, name);
  const { order, A, Gamma, b, embedded, dense, isW = false } = tableau;
  const check = TableauCheck.of(`rosw scheme ${name}`, tableau);
  check.triangles(0, { A });
  check.triangles(1, { Gamma });

  /** K in terms of U. */
  const inverse: Coefficients[] = [];
  const stages = Gamma.map((row, i): TransformedStage => {
    const gamma = row[i] ?? 0;
    const earlier = times(row.slice(0, i), inverse);
    const rate = earlier.map((weight) => (gamma === 0 ? 0 : -weight / gamma));
    const product = gamma === 0 ? earlier : [];
    check.that(
      product.every((weight, j) => weight === 0 || Gamma[j][j]),
      'in "Gamma", an explicit stage may draw only on implicit ones',
    );
    inverse.push([...rate, 1 / (gamma || 1)]);
    return {
      c: sum(A[i]),
      gamma,
      gammaSum: sum(row),
      state: times(A[i].slice(0, i), inverse),
      rate,
      product,
    };
  });
  const transformed = (weights: Coefficients): Coefficients => times(weights, inverse);
  const powers = Array.from({ length: Math.max(0, ...(dense ?? []).map((row) => row.length)) }, (_, k) =>
    transformed((dense ?? []).map((row) => row[k] ?? 0)),
  );
  return {
    order,
    isW,
    stages,
    b: transformed(b),
    embedded: embedded && transformed(embedded),
    dense: dense?.map((_, i) => powers.map((power) => power[i])),
  };
}
