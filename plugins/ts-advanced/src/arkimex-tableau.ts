import { tableauKind, tableauOf, type TS } from '@resolvent/core';
import { TableauCheck, type Coefficients, type Weights } from './tableau.js';

/** An additive Runge-Kutta pair. The times of the stages are the row sums of each table. */
export interface ARKTableau extends Weights {
  /** The table for F. Row i goes up to the diagonal. */
  readonly A: readonly Coefficients[];
  /** The table for G. Row i has i entries. */
  readonly explicitA: readonly Coefficients[];
  /** The weights for G, if they are not b. The embedded and the dense weights serve both parts. */
  readonly explicitB?: Coefficients;
  /** By default, one less than the order. */
  readonly embeddedOrder?: number;
}

declare module '@resolvent/core' {
  interface Tableaux {
    arkimex: ARKTableau;
  }
}

export const arkimexKind = tableauKind('arkimex', 'Additive Runge-Kutta schemes');

export function arkimexScheme(ts: TS, name: string): ARKTableau {
  const tableau = tableauOf(ts, arkimexKind, name);
  const { A, explicitA, b, explicitB = b, embeddedOrder = 1 } = tableau;
  const check = TableauCheck.of(`arkimex scheme ${name}`, tableau);
  check.triangles(1, { A });
  check.triangles(0, { explicitA });
  check.weights({ explicitB });
  check.that(
    Number.isInteger(embeddedOrder) && embeddedOrder >= 1,
    '"embeddedOrder" must be a whole number >= 1',
  );
  return tableau;
}
