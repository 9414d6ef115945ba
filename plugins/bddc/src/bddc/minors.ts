import { Dense } from '../support/dense.js';
import { pick, placesWhere } from '../support/lists.js';
import { forEachEntry } from '../support/sparse.js';
import type { Glob } from './globs.js';
import type { LocalSolver } from './local-solver.js';
import type { SchurComplement } from './schur.js';
import type { Subdomain } from './subdomain.js';

/** A floating subdomain has a singular S. This share of the interface's diagonal is added, which makes it definite. */
const SHIFT = 1e-10;

/** The diagonal blocks, for some globs, of an operator on the interface. It costs a product for each of their unknowns. */
function minorsOf(
  { context, sharing }: Subdomain,
  globs: readonly Glob[],
  operator: (u: Float64Array, place: number) => Float64Array,
): Dense[] {
  return globs.map(({ unknowns }) => {
    const columns = Array.from(unknowns, (place) => {
      const unit = new Float64Array(sharing.size).fill(1, place, place + 1);
      return pick(operator(unit, place), unknowns);
    });
    return Dense.ofColumns(context.execution, unknowns.length, columns);
  });
}

/** S_F for each glob F: the energy of values on F, with the rest of the interface held at zero. Not collective. */
export function schurMinors(subdomain: Subdomain, globs: readonly Glob[], S: SchurComplement): Dense[] {
  const diagonal = subdomain.onInterface(subdomain.diagonal);
  return minorsOf(subdomain, globs, (unit, place) => {
    const column = S.apply(unit);
    column[place] += SHIFT * diagonal[place];
    return column;
  });
}

/** (S^-1)_F for each glob F. Its inverse gives the energy with the rest of the interface left free. Not collective. */
export function inverseMinors(subdomain: Subdomain, globs: readonly Glob[], solver: LocalSolver): Dense[] {
  const { A, indices, interior, size } = subdomain;
  if (globs.length === 0) return [];
  const values = A.values.slice();
  for (let i = interior.length; i < size; i++)
    for (let k = A.rowPointers[i]; k < A.rowPointers[i + 1]; k++)
      if (A.columns[k] === i) values[k] *= 1 + SHIFT;
  solver.setUp(subdomain, { A: { ...A, values }, indices });
  const load = new Float64Array(size);
  return minorsOf(subdomain, globs, (unit) => {
    subdomain.onInterface(load.fill(0)).set(unit);
    return subdomain.onInterface(solver.solve(load, load));
  });
}

/** The interior unknowns within some steps of the interface; with -1 steps, all of them. */
export function nearInterface({ A, interior, size }: Subdomain, steps: number): Int32Array {
  if (steps < 0) return interior;
  const distance = new Float64Array(size).fill(Infinity, 0, interior.length);
  for (let step = 0; step < Math.min(steps, interior.length); step++)
    forEachEntry(A, (i, j) => distance[i] === step && (distance[j] = Math.min(distance[j], step + 1)));
  return placesWhere(interior.length, (k) => distance[k] <= steps);
}
