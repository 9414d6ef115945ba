// The solvers that are worth a try, likeliest first, as option strings.
import { factorPackageKind, type Mat, type TypeDefinition } from '@resolvent/core';
import type { MatrixTraits } from './traits.js';

export interface Candidate {
  /** Ways to ask for it. The first that is not refused is raced. */
  readonly spellings: readonly string[];
  /** Whether it needs no iteration. */
  readonly isDirect?: boolean;
  /** Whether its set-up may cost far more than a few passes over the matrix. */
  readonly mayBeCostly?: boolean;
}

/** Every method is to stop on the same test. */
const TRUE_NORM = '-ksp_norm_type unpreconditioned';

/** Up to this size a factorisation is quick even if it fills in completely, and its time bounds all other trials. */
const FACTOR_FIRST_UP_TO = 1000;

export const prefixed = (prefix: string, options: string): string =>
  options.replace(/(?<=^| )-(?=[a-z])/g, `-${prefix}`);

/** The types of a kind that come from other people. Of our own we know which suit. */
function thirdParty({ context: { registry } }: Mat, kind: string): TypeDefinition[] {
  const isOurs = (type: TypeDefinition): boolean => /^@resolvent\//.test(registry.providerOf(type) ?? '');
  return registry.types(registry.kind(kind)).filter((type) => !isOurs(type));
}

const inBlocks = (options: string, type = 'bjacobi'): string =>
  `-pc_type ${type} ${prefixed('sub_', options)}`;

function factorisations(A: Mat, { isSymmetric }: MatrixTraits): Candidate[] {
  const packages = A.context.registry.types(factorPackageKind).filter((each) => each.isAvailable?.() ?? true);
  packages.sort((a, b) => Number(b.name === 'builtin') - Number(a.name === 'builtin'));
  return packages.flatMap((each) =>
    (isSymmetric ? (['cholesky', 'lu'] as const) : (['lu'] as const))
      .filter((kind) => each[kind])
      .map((kind) => {
        const whole = `-pc_type ${kind} -pc_factor_mat_solver_type ${each.name}`;
        const copied = A.comm.size > 1 ? [`-pc_type redundant ${prefixed('redundant_', whole)}`] : [];
        return { spellings: [whole, ...copied], isDirect: true, mayBeCostly: true };
      }),
  );
}

function incompleteFactorisations({ isSymmetric, mayBeDefinite, zerosOnDiagonal }: MatrixTraits): string[] {
  if (isSymmetric && mayBeDefinite) return ['-pc_type icc', '-pc_type icc -pc_factor_levels 1'];
  const ilu = `-pc_type ilu${zerosOnDiagonal > 0 ? ' -pc_factor_nonzeros_along_diagonal -pc_factor_shift_type nonzero' : ''}`;
  return [ilu, `${ilu} -pc_factor_levels 1`, `${ilu} -pc_factor_drop_tolerance 1e-4,0.1,100`];
}

function approximations(A: Mat, traits: MatrixTraits): Candidate[] {
  const isSplit = A.comm.size > 1;
  const incomplete = incompleteFactorisations(traits);
  const [plain, ...filled] = isSplit ? incomplete.map((each) => inBlocks(each)) : incomplete;
  const onDiagonal = ['gamg', 'jacobi', 'sor', 'hypre', ...(A.rowLayout.blockSize > 1 ? ['pbjacobi'] : [])];
  const cheap = [
    plain,
    ...(traits.zerosOnDiagonal > 0 ? [] : onDiagonal.map((type) => `-pc_type ${type}`)),
    // Restricted overlap is not symmetric.
    ...(isSplit && !traits.mayBeDefinite ? [inBlocks(incomplete[0], 'asm')] : []),
  ];
  return [
    ...cheap.map((options) => ({ spellings: [options] })),
    ...filled.map((options) => ({ spellings: [options], mayBeCostly: true })),
  ];
}

export function preconditionersFor(A: Mat, traits: MatrixTraits): Candidate[] {
  const others = thirdParty(A, 'pc').map(({ name }) => ({
    spellings: [`-pc_type ${name}`, ...(A.comm.size > 1 ? [inBlocks(`-pc_type ${name}`)] : [])],
    mayBeCostly: true,
  }));
  const none = { spellings: ['-pc_type none'] };
  if (!traits.isStored)
    return [none, ...(A.has('getDiagonal') ? [{ spellings: ['-pc_type jacobi'] }] : []), ...others];
  const [direct, approximate] = [factorisations(A, traits), [...approximations(A, traits), ...others, none]];
  return traits.size <= FACTOR_FIRST_UP_TO ? [...direct, ...approximate] : [...approximate, ...direct];
}

/** The first is the one that tries all the preconditioners. */
export function methodsFor(A: Mat, { isSymmetric, isHermitian, mayBeDefinite }: MatrixTraits): Candidate[] {
  const ours = [
    ...(mayBeDefinite ? ['cg'] : []),
    'gmres',
    'bcgs',
    ...(isSymmetric || isHermitian ? ['minres'] : ['bcgsl']),
    ...(mayBeDefinite ? [] : ['gmres -ksp_gmres_restart 100']),
  ];
  return [...ours, ...thirdParty(A, 'ksp').map(({ name }) => name)].map((type) => ({
    spellings: [`-ksp_type ${type} ${TRUE_NORM}`, `-ksp_type ${type}`],
  }));
}
