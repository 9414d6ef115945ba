import { declareOptions, type Settings, type Vec } from '@resolvent/core';
import { length } from '../support/norms.js';

export const gramSchmidtOptions = declareOptions({
  orthogonalization: {
    type: 'choice',
    choices: ['classical', 'modified'],
    default: 'classical',
    switches: { ksp_gmres_classicalgramschmidt: 'classical', ksp_gmres_modifiedgramschmidt: 'modified' },
    help: 'The kind of Gram-Schmidt: classical is faster, modified more stable',
  },
  cgsRefinementType: {
    type: 'choice',
    choices: ['refine_never', 'refine_ifneeded', 'refine_always'],
    synonyms: { none: 'refine_never', ifneeded: 'refine_ifneeded', always: 'refine_always' },
    default: 'refine_never',
    help: 'When classical Gram-Schmidt makes a second pass',
  },
});

export type GramSchmidt = Settings<typeof gramSchmidtOptions>;

export const TWICE: GramSchmidt = { orthogonalization: 'classical', cgsRefinementType: 'refine_always' };

/** Orthogonal vectors and their lengths. Leaving them unscaled saves a pass over each. */
export interface Basis {
  readonly vectors: readonly Vec[];
  readonly lengths: readonly number[];
}

export interface Projection {
  /** The components that were removed, along the unit vectors of the basis. */
  readonly components: number[];
  /** The norm of what is left. */
  readonly norm: number;
}

/** Kept between steps, since a typed array is slow to make. */
let products = new Float64Array(0);

function classical(w: Vec, { vectors, lengths }: Basis): Projection {
  if (products.length < vectors.length) products = new Float64Array(2 * vectors.length);
  w.mdot(vectors, products);
  const components = vectors.map((_, k) => products[k] / lengths[k]);
  const multiples = components.map((h, k) => -h / lengths[k]);
  return { components, norm: w.maxpyNorm(multiples, vectors) };
}

function modified(w: Vec, { vectors, lengths }: Basis): Projection {
  const components = vectors.map((v, k) => {
    const h = w.dot(v) / lengths[k];
    w.axpy(-h / lengths[k], v);
    return h;
  });
  return { components, norm: w.norm() };
}

/** Makes w orthogonal to a basis. */
export function orthogonalize(
  w: Vec,
  basis: Basis,
  { orthogonalization, cgsRefinementType }: GramSchmidt,
): Projection {
  if (orthogonalization === 'modified') return modified(w, basis);
  const first = classical(w, basis);
  // Cancellation has cost accuracy if more was removed than is left (Daniel, Gragg, Kaufman and Stewart, 1976).
  const refine =
    cgsRefinementType === 'refine_always' ||
    (cgsRefinementType === 'refine_ifneeded' && first.norm < length(first.components));
  if (!refine) return first;
  const second = classical(w, basis);
  return { components: first.components.map((h, i) => h + second.components[i]), norm: second.norm };
}

/** Whether enough is left of a vector to point in a direction of its own. */
export function isIndependent({ components, norm }: Projection, tolerance: number): boolean {
  return norm > tolerance * length(components) && norm < Infinity;
}
