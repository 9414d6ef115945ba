import type { EventLog, Mat, MatProductKind } from '@resolvent/core';
import { discard, type SparseAlgebra } from '@resolvent/native';
import { delivered, fetched } from './exchange.js';
import { evaluate, flipped, remembered, startingWith, stored, type Plan } from './plan.js';
import { bytesOf, productFlops } from './work.js';

export const transposed = (A: Plan): Plan => delivered(flipped(A));

/** The product of factors on this rank, where the columns of each are numbered as the rows of the next. */
function localProduct(log: EventLog, factors: readonly Plan[], sorted = true): Plan {
  const [{ rows }, { columns }] = [factors[0], factors[factors.length - 1]];
  const { values, ...pattern } = rows.kernels.multiply(factors.map(evaluate), sorted);
  const count = (): void => {
    const patterns = factors.map((factor) => factor.pattern);
    if (log.enabled) log.addFlops(productFlops(patterns), bytesOf([...patterns, pattern]));
  };
  const again = (): Float64Array => {
    count();
    return rows.kernels.multiplyValues(pattern, factors.map(evaluate));
  };
  count();
  return { pattern, rows, columns, values: startingWith(values, again) };
}

/** Storing A P takes memory, but its pattern makes the next product quicker. */
function tripleProduct(log: EventLog, R: Plan, A: Plan, P: Plan, forReuse: boolean): Plan {
  return localProduct(log, forReuse ? [R, localProduct(log, [A, P], false)] : [R, A, P]);
}

/** Plans each kind of product. Transfer operators often stay as they are while A changes, so their values are kept. */
export function planProduct(
  kernels: SparseAlgebra,
  kind: MatProductKind,
  operands: readonly Mat[],
  forReuse: boolean,
): Plan {
  const [first, second, third] = operands.map((operand) => stored(kernels, operand));
  const { log } = operands[0].context;
  const times = (A: Plan, B: Plan): Plan => localProduct(log, [A, fetched(B, A.columns)]);
  switch (kind) {
    case 'AB':
      return times(first, second);
    case 'ABt':
      return times(first, transposed(second));
    case 'AtB':
      return delivered(localProduct(log, [flipped(first), second]));
    case 'PtAP': {
      const P = remembered(second, operands[1]);
      const keep = (plan: Plan): Plan => remembered(plan, operands[1]);
      const R = keep(flipped(P));
      const product = tripleProduct(log, R, first, keep(fetched(P, first.columns)), forReuse);
      if (!forReuse) discard(R.pattern.columns, R.values());
      return delivered(product);
    }
    case 'RAP': {
      const A = fetched(second, first.columns);
      return tripleProduct(
        log,
        remembered(first, operands[0]),
        A,
        remembered(fetched(third, A.columns), operands[2]),
        forReuse,
      );
    }
  }
}
