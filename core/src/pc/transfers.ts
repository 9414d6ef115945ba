// What multigrid asks of other plugins, to make its interpolations.
import { declareOptions, objectOption, type Settings } from '@resolvent/registry';
import type { Mat } from '../mat/mat.js';
import type { Vec } from '../vec/vec.js';
import type { PC } from './pc.js';

export const adaptationOptions = declareOptions({
  adaptInterp: {
    type: 'boolean',
    default: false,
    help: 'Fit the interpolations to test vectors; by default, to polynomials',
  },
  adaptInterpCoarseSpace: {
    type: 'choice',
    choices: ['none', 'polynomial', 'harmonic', 'eigenvector', 'generalized_eigenvector'],
    help: 'Fit them to these test vectors',
  },
  adaptInterpN: { type: 'integer', min: 1, max: 200, help: 'The number of test vectors' },
  adaptInterpVectors: objectOption<readonly Vec[]>('Fit them to your own test vectors, on the finest level'),
  mespMonitor: {
    type: 'boolean',
    default: false,
    help: 'Print the eigenvalues as the test vectors are found',
  },
});

export type AdaptationSettings = Settings<typeof adaptationOptions>;

/** The fitting of one hierarchy's interpolations. All of it is collective. */
export interface Adaptation {
  /** Improves the test vectors with the cycle as it now is. Returns whether the levels should be built again. */
  improve(cycle: (b: Vec, x: Vec) => void): boolean;
  /** A new interpolation of the same pattern. Levels come from the finest down. */
  fit(interpolation: Mat, isFinest: boolean): Mat;
  dispose(): void;
}

/** The service `interpolations`. */
export interface Interpolations {
  adaptation(pc: PC, settings: AdaptationSettings): Adaptation;
  /**
   * Collective. Linear interpolation between points, where row i may draw on the columns that `candidates` has in it.
   * Each list has one vector for each axis. The weights of a point outside all simplices add up to its entry of `outside`.
   */
  onSimplices(candidates: Mat, fine: readonly Vec[], coarse: readonly Vec[], outside: Vec): Mat;
}
