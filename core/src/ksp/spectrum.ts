import { ResolventError } from '@resolvent/registry';
import type { Complex } from '../complex/scalar.js';
import type { Vec } from '../vec/vec.js';
import type { KSP } from './ksp.js';
import type { KSPRun } from './run.js';
import type { LinearSystem } from './system.js';

export type Eigenvalue = Complex;

export interface SingularValueRange {
  readonly min: number;
  readonly max: number;
}

/** What a method has learned of the preconditioned operator so far. Neither call is collective. */
export interface SpectrumEstimates {
  eigenvalues(): Eigenvalue[];
  singularValues(): SingularValueRange;
}

/** The name under which a plugin provides a `DenseEigensolver`. */
export const DENSE_EIGENSOLVER = 'dense_eigensolver';

/** The eigenvalues of a matrix given by rows. */
export type DenseEigensolver = (rows: number[][]) => Eigenvalue[];

/** Dense eigenvalues cost the cube of the size: minutes, at this one. */
const LARGEST_DENSE_SIZE = 2000;

export function inOrder(values: Eigenvalue[]): Eigenvalue[] {
  return values.sort((a, b) => a.real - b.real || a.imaginary - b.imaginary);
}

/** Collective. All the eigenvalues of B A, on every rank. `unit` is a vector to work in. */
export function denseEigenvalues({ A, B }: LinearSystem, unit: Vec): Eigenvalue[] {
  if (unit.size > LARGEST_DENSE_SIZE) {
    throw new ResolventError(
      'UNSUPPORTED',
      `Eigenvalues are computed from a dense copy for at most ${LARGEST_DENSE_SIZE} unknowns, ` +
        `not ${unit.size}. -ksp_view_eigenvalues gives estimates.`,
    );
  }
  using product = unit.duplicate();
  const columns = Array.from({ length: unit.size }, (_, j) => {
    unit.fill(0);
    if (unit.layout.owns(j)) unit.array[j - unit.ownership.start] = 1;
    A.mult(unit, product);
    B.apply(product, unit);
    return unit.comm.allgather(unit.array).flatMap((part) => [...part]);
  });
  // A matrix and its transpose have the same eigenvalues.
  return inOrder(unit.context.service<DenseEigensolver>(DENSE_EIGENSOLVER)(columns));
}

/** Those of a solver's last run. Throws, with the reason, if there are none. */
export function estimatesOf(ksp: KSP, run: KSPRun | undefined): SpectrumEstimates {
  if (!run?.iteration)
    throw new ResolventError(
      'WRONG_STATE',
      'Estimates of the spectrum need a solve of at least one iteration.',
    );
  if (run.spectrum) return run.spectrum;
  const rest = ksp.operator.scalar === 'real' ? '. Try cg or gmres' : ' of a complex matrix';
  throw new ResolventError('UNSUPPORTED', `KSP type ${ksp.type} makes no estimates of the spectrum${rest}.`);
}
