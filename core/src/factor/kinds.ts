import {
  declareOptions,
  objectOption,
  type Kind,
  type OptionDeclarations,
  type Settings,
  type SettingsLayer,
  type TypeDefinition,
} from '@resolvent/registry';
import type { Context } from '../context/context.js';
import type { Execution } from '../context/execution.js';
import type { Csr } from '../mat/rows.js';
import type { PCMethod } from '../pc/kind.js';
import type { PC } from '../pc/pc.js';
import type { NoOptions } from '../typed-settings.js';
import type { FactorPhases } from './phases.js';

/** A way to renumber the unknowns of a square matrix on one rank. */
export interface OrderingType extends TypeDefinition {
  readonly kind: 'mat_ordering';
  /** The old index of each new one. It may depend on the pattern alone, which need not be symmetric. */
  order(matrix: Csr, context: Context): Int32Array;
}

export const orderingKind: Kind<OrderingType> = {
  name: 'mat_ordering',
  label: 'MatOrdering',
  summary: 'Orderings for factorisation',
  typeFlag: 'pc_factor_mat_ordering_type',
  requires: ['order'],
};

export function defineOrdering(type: Omit<OrderingType, 'kind'>): OrderingType {
  return { kind: 'mat_ordering', ...type };
}

export type FactorKind = 'lu' | 'cholesky' | 'ilu' | 'icc';

/** The options that all four factorisations share. */
export const factorOptions = declareOptions({
  matSolverType: {
    type: 'string',
    help: 'The package that factors; by default builtin, or for a dense matrix lapack if it is there',
  },
  matSolver: objectOption<SettingsLayer>('The settings of that package'),
  matOrderingType: {
    type: 'string',
    help: 'The ordering; by default natural for ilu and icc, and a fill-reducing one for lu and cholesky',
  },
  shiftType: {
    type: 'choice',
    choices: ['none', 'nonzero', 'positive_definite', 'inblocks'],
    help: 'How to mend a bad pivot; by default positive_definite for icc, and none otherwise',
  },
  shiftAmount: { type: 'real', min: 0, help: 'What to add to the diagonal at first' },
  zeropivot: {
    type: 'real',
    default: 100 * Number.EPSILON,
    min: 0,
    help: 'A pivot counts as zero when it is this small, relative to its row',
  },
});

/** What a package is asked to do. */
export interface FactorRequest {
  /** It holds the matrix, as `pc.matrix`. */
  readonly pc: PC;
  /** Those of `factorOptions`, and any others that the PC type declares, such as `levels`. */
  readonly settings: Settings<typeof factorOptions> &
    Settings<OptionDeclarations> & { readonly columnPivot?: number };
  /** The ordering that the user chose, or else the one named. Its result has been checked to be a permutation. */
  order(matrix: Csr, fallback: string): Int32Array;
}

/** A = U diag(values) V^T. The values descend, and U and V^T are stored column by column. */
export interface SingularValueDecomposition {
  readonly values: Float64Array;
  readonly left: Float64Array;
  readonly rightTransposed: Float64Array;
}

/**
 * A package of factorisations. Each gives either the whole preconditioner, whose `setUp` factors and whose `apply`
 * solves, or only the phases of a direct solver.
 */
export type FactorPackage<Options extends OptionDeclarations = OptionDeclarations> = TypeDefinition & {
  readonly kind: 'mat_solver';
  readonly options?: Options;
  /** Whether its library is there. It is asked before the package is taken by default, and must be quick. */
  isAvailable?(): boolean;
  /** Of a square matrix that is stored column by column, and which it may overwrite. */
  svd?(entries: Float64Array, size: number, execution: Execution): SingularValueDecomposition;
} & {
  [Name in FactorKind]?: (request: FactorRequest, settings: Settings<Options>) => PCMethod | FactorPhases;
};

export function defineFactorPackage<const Options extends OptionDeclarations = NoOptions>(
  type: Omit<FactorPackage<Options>, 'kind'>,
): FactorPackage<Options> {
  return { kind: 'mat_solver', ...type };
}

export const factorPackageKind: Kind<FactorPackage> = {
  name: 'mat_solver',
  label: 'MatSolver',
  summary: 'Factorisation packages',
  typeFlag: 'pc_factor_mat_solver_type',
};
