import {
  defineTableau,
  defineTS,
  indicesOf,
  ResolventError,
  tableauKind,
  tableauOf,
  type TSMethod,
  type TSRun,
  type Vec,
} from '@resolvent/core';
import { outputBySideSteps } from './polynomial.js';
import { schemeOption, TableauCheck, type Coefficients } from './tableau.js';

/** A splitting scheme. Stage i advances the momenta by kick[i] h, and then the positions by drift[i] h. */
export interface SymplecticTableau {
  readonly order: number;
  readonly kick: Coefficients;
  readonly drift: Coefficients;
}

declare module '@resolvent/core' {
  interface Tableaux {
    basicsymplectic: SymplecticTableau;
  }
}

export const symplecticKind = tableauKind('basicsymplectic', 'Symplectic splitting schemes');

/** The outer weight of three steps of order 2 that make one of order 4. */
const OUTER = 1 / (2 - Math.cbrt(2));

export const symplecticSchemes = [
  { name: '1', summary: 'The semi-implicit Euler method', order: 1, kick: [1], drift: [1] },
  { name: '2', summary: 'The method of Stormer and Verlet', order: 2, kick: [0, 1], drift: [1 / 2, 1 / 2] },
  {
    name: '3',
    summary: 'The scheme of Ruth (1983)',
    order: 3,
    kick: [1, -2 / 3, 2 / 3],
    drift: [-1 / 24, 3 / 4, 7 / 24],
  },
  {
    name: '4',
    summary: 'The scheme of Forest and Ruth (1990)',
    order: 4,
    kick: [OUTER / 2, (1 - OUTER) / 2, (1 - OUTER) / 2, OUTER / 2],
    drift: [OUTER, 1 - 2 * OUTER, OUTER, 0],
  },
].map((scheme) => defineTableau('basicsymplectic', scheme));

function refuse(message: string): never {
  throw new ResolventError('INVALID_ARGUMENT', `TS type basicsymplectic ${message}.`);
}

/** Adds to some entries of y their rates at time t, times h. */
type Advance = (t: number, h: number, y: Vec) => void;

/** Collective. What advances the momenta, and what the positions. */
function halvesOf(run: TSRun): Advance[] {
  const { splits, rhs, rhsMatrix, residual, mass } = run.ts.problem;
  const { comm, ownership, localSize } = run.u;
  const halves = comm.agree(() => {
    const found = [splits?.momentum, splits?.position].map((split) => {
      if (!split) return refuse('needs the splits "position" and "momentum"');
      if (split.rhs && (residual ?? mass))
        refuse('takes the "rhs" of a split for its rate, so F must be left out');
      if (!(split.rhs ?? rhs ?? rhsMatrix ?? residual))
        refuse('needs an "rhs" for each split, or for the whole');
      return { rhs: split.rhs, places: indicesOf(split.indices).map((index) => index - ownership.start) };
    });
    const all = Float64Array.from(found.flatMap(({ places }) => [...places])).sort();
    if (all.length !== localSize || all.some((place, k) => place !== k))
      refuse("needs each of a rank's own unknowns in just one of its two splits");
    return found;
  });
  const whole = run.vector();
  return halves.map(({ rhs, places: found }): Advance => {
    const places = Int32Array.from(found);
    const own = new Float64Array(rhs ? places.length : 0);
    return (t, h, y) => {
      if (rhs) run.evaluate(rhs, t, y, own);
      const rates = rhs ? own : run.rate(t, y, whole).array;
      const { array } = y;
      for (let k = 0; k < places.length; k++) array[places[k]] += h * rates[rhs ? k : places[k]];
    };
  });
}

/** Splitting for q' = g(t, p), p' = f(t, q) (Hairer, Lubich and Wanner, Geometric Numerical Integration, II.5). */
function splitting(run: TSRun, { order, kick, drift }: SymplecticTableau): TSMethod {
  const [advanceMomenta, advancePositions] = halvesOf(run);
  const solve = (h: number, y: Vec): void => {
    y.copyFrom(run.start);
    // Each half is at a time of its own, which is that of the rate of the other.
    let [kicked, drifted] = [0, 0];
    for (let i = 0; i < kick.length; i++) {
      if (kick[i] !== 0) advanceMomenta(run.t + drifted * h, kick[i] * h, y);
      kicked += kick[i];
      if (drift[i] !== 0) advancePositions(run.t + kicked * h, drift[i] * h, y);
      drifted += drift[i];
    }
  };
  return {
    order,
    step: () => solve(run.h, run.end),
    interpolate: outputBySideSteps(run, order, () => solve),
  };
}

export const basicsymplectic = defineTS({
  name: 'basicsymplectic',
  summary: 'Symplectic splitting methods for separable Hamiltonian systems',
  options: { scheme: schemeOption('basicsymplectic', '1') },
  create(run, { scheme }) {
    const tableau = tableauOf(run.ts, symplecticKind, scheme);
    const { order, kick, drift } = tableau;
    new TableauCheck(`basicsymplectic scheme ${scheme}`, order, kick).weights({ kick, drift });
    return splitting(run, tableau);
  },
});
