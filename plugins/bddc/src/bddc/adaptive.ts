import { ResolventError } from '@resolvent/core';
import { orthonormalBasis, projectOut, type Dense } from '../support/dense.js';
import type { ConstrainedGlob } from './constraints.js';
import { leads, sumOverHolders } from './globs.js';
import type { BddcSettings } from './options.js';
import type { Subdomain } from './subdomain.js';

function definite(matrix: Dense | undefined): Dense {
  if (matrix) return matrix;
  throw new ResolventError(
    'PC_FAILED',
    'Adaptive constraints need positive semidefinite subdomain matrices.',
  );
}

/**
 * Solves held^-1 u = lambda free^-1 u among the u that satisfy the known constraints. Each lambda is at least 1, and is
 * the factor by which averaging may raise the energy of u. Returns the constraints held^-1 u that rule out the worst.
 */
function worstModes(
  held: Dense,
  free: Dense,
  known: readonly Float64Array[],
  settings: BddcSettings,
): Float64Array[] {
  const { adaptiveThreshold, adaptiveNmin, adaptiveNmax } = settings;
  // With held = L L^T and u = L y, the eigenvalues of L^T free^-1 L are 1 / lambda.
  const L = definite(held.symmetrize().cholesky());
  const Q = orthonormalBasis(known.map((weights) => L.apply(weights, true)));
  const identity = L.with(L.values.map((_, k) => +(k % (L.width + 1) === 0)));
  const projector = L.withColumns(identity.columns.map((unit) => projectOut(Q, unit.slice())));
  const U = L.times(projector);
  const K = U.times(definite(free.inverse()).times(U), true);
  // What the known constraints forbid gets the eigenvalue 2, which puts it last.
  K.values.forEach((_, k) => (K.values[k] += 2 * (identity.values[k] - projector.values[k])));
  const pairs = K.symmetrize()
    .eigenpairs()
    .slice(0, K.width - Q.length);

  const above = pairs.filter(({ value }) => adaptiveThreshold > 0 && value * adaptiveThreshold < 1).length;
  const count = Math.min(Math.max(above, adaptiveNmin), adaptiveNmax || Infinity);
  const inverse = definite(L.inverse());
  return pairs.slice(0, count).map(({ vector }) => {
    const weights = inverse.apply(vector, true);
    const length = Math.hypot(...weights);
    return weights.map((weight) => weight / length);
  });
}

/**
 * Collective. Adds to each glob the constraints that bound the condition number of deluxe BDDC by a multiple of the
 * threshold, whatever the coefficients (Pechstein and Dohrmann, 2017). The eigenproblem sets the parallel sum of the
 * holders' S_F, with the rest of each interface held, against that with the rest left free.
 */
export function enrich(
  subdomain: Subdomain,
  globs: readonly ConstrainedGlob[],
  minors: { readonly ofSchur: readonly Dense[]; readonly ofInverse: readonly Dense[] },
  settings: BddcSettings,
): ConstrainedGlob[] {
  const { comm } = subdomain;
  const sum = (terms: readonly Dense[]): Dense[] =>
    sumOverHolders(
      subdomain,
      globs,
      terms.map(({ values }) => values),
    ).map((values, g) => terms[g].with(values));
  const held = sum(comm.agree(() => minors.ofSchur.map((minor) => definite(minor.inverse()))));
  const free = sum(minors.ofInverse);

  // One holder decides, so that rounding cannot make two disagree.
  const chosen = comm.agree(() =>
    globs.map((glob, g) => {
      if (!leads(comm.rank, glob)) return [];
      return orthonormalBasis(worstModes(held[g], free[g], glob.weights, settings), glob.weights);
    }),
  );
  const counts = sumOverHolders(
    subdomain,
    globs,
    chosen.map(({ length }) => Float64Array.of(length)),
  );
  const none = (g: number): Float64Array[] => Array.from({ length: counts[g][0] }, () => new Float64Array(0));
  return sum(chosen.map((weights, g) => held[g].withColumns(weights.length > 0 ? weights : none(g)))).map(
    ({ columns }, g) => ({ ...globs[g], weights: columns }),
  );
}
