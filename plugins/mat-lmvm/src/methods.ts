import { Vec } from '@resolvent/core';
import {
  broydenClass,
  Corrected,
  dualPhi,
  leastChange,
  leastInverseChange,
  symmetricRankOne,
  twoLoop,
  type Formula,
  type Product,
  type Secant,
} from './formulas.js';
import type { Pair } from './history.js';

/** The approximation B, or its inverse H. */
export type Side = 'B' | 'H';

/** What a product is built from. */
export interface Materials {
  /** Oldest first. */
  readonly pairs: readonly Pair[];
  readonly initial: Readonly<Record<Side, Product>>;
  /** A vector that is the product's until the next change. */
  borrow(): Vec;
}

export interface Method {
  readonly symmetric: boolean;
  /** Whether a run of rejected updates shows that the pairs are out of date. */
  readonly restarts?: boolean;
  /** Whether the update is safe. `B` is the present product. */
  accepts(pair: Pair, eps: number, B: Product): boolean;
  build(side: Side, materials: Materials): Product;
}

const secantOn = (side: Side, { s, y, sy }: Pair): Secant =>
  side === 'B' ? { a: s, b: y, ab: sy } : { a: y, b: s, ab: sy };

function byFormulas(formulas: Record<Side, Formula>): Method['build'] {
  return (side, { pairs, initial, borrow }) => {
    const M = new Corrected(initial[side]);
    for (const pair of pairs) {
      const secant = secantOn(side, pair);
      M.corrections.push(formulas[side](secant, M.apply(secant.a, borrow())));
    }
    return M.apply;
  };
}

export const goodBroyden: Method = {
  symmetric: false,
  accepts: ({ ss }) => ss > 0,
  build: byFormulas({ B: leastChange, H: leastInverseChange }),
};

export const badBroyden: Method = {
  symmetric: false,
  accepts: ({ yy }) => yy > 0,
  build: byFormulas({ B: leastInverseChange, H: leastChange }),
};

export const sr1: Method = {
  symmetric: true,
  accepts({ s, y, ss }, eps, B) {
    using r = s.duplicate();
    B(s, r);
    const [rs, norm] = Vec.reduce([r.aypx(-1, y), s], [r, 2]);
    return Math.abs(rs) > eps * norm * Math.sqrt(ss);
  },
  build: byFormulas({ B: symmetricRankOne, H: symmetricRankOne }),
};

/** Positive curvature keeps a matrix of Broyden's class positive definite. */
const hasCurvature = ({ sy, ss }: Pair, eps: number): boolean => sy > eps * ss;

/** The member of Broyden's class that updates the side `given` with this phi. */
export function convexBroyden(given: Side, phi: number): Method {
  return {
    symmetric: true,
    restarts: true,
    accepts: hasCurvature,
    build(side, { pairs, initial, borrow }) {
      if (phi === (side === given ? 1 : 0))
        return twoLoop(
          pairs.map((pair) => secantOn(side, pair)),
          initial[side],
          borrow(),
        );
      const matrices = { B: new Corrected(initial.B), H: new Corrected(initial.H) };
      /** Updates one side, with a phi that may depend on a . M a, which it returns. */
      const update = (on: Side, pair: Pair, phiFor: (aMa: number) => number): number => {
        const secant = secantOn(on, pair);
        const Ma = matrices[on].apply(secant.a, borrow());
        const aMa = secant.a.dot(Ma);
        matrices[on].corrections.push(broydenClass(secant, Ma, aMa, phiFor(aMa)));
        return aMa;
      };
      for (const pair of pairs) {
        if (side !== given && phi === 1) {
          update(side, pair, () => 0);
          continue;
        }
        const aMa = update(given, pair, () => phi);
        if (side !== given) update(side, pair, (bNb) => dualPhi(phi, pair.sy, aMa, bNb));
      }
      return matrices[side].apply;
    },
  };
}

/** No low-rank terms: the updates go into the diagonal that the others start from. */
export const diagonalOnly: Method = {
  symmetric: true,
  accepts: hasCurvature,
  build: (side, { initial }) => initial[side],
};
