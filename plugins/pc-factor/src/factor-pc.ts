import {
  complexVersionOf,
  factorPackageKind,
  orderingKind,
  ResolventError,
  type Csr,
  type FactorKind,
  type FactorRequest,
  type PC,
  type PCMethod,
} from '@resolvent/core';
import { phasedMethod, withHalvesFrom } from './phased/method.js';
import { findLapack } from './shared.js';

function assertPermutation(order: Int32Array, size: number, name: string): void {
  const seen = new Uint8Array(size);
  let isPermutation = order instanceof Int32Array && order.length === size;
  for (let i = 0; isPermutation && i < size; i++) isPermutation = seen[order[i]]++ === 0;
  if (!isPermutation)
    throw new ResolventError(
      'INVALID_PLUGIN',
      `The ordering "${name}" must return an Int32Array that holds each of 0 to ${size - 1} once.`,
    );
}

/** LAPACK serves a dense matrix, unless a setting asks for what only the sparse code does. */
function suitsLapack(
  kind: FactorKind,
  { matrix, context }: PC,
  settings: FactorRequest['settings'],
): boolean {
  if (!matrix.has('array') || matrix.comm.size > 1 || matrix.scalar !== 'real') return false;
  const { matOrderingType, columnPivot, nonzerosAlongDiagonal, shiftType = 'none' } = settings;
  if ((matOrderingType ?? columnPivot ?? nonzerosAlongDiagonal) !== undefined || shiftType !== 'none')
    return false;
  if (kind !== 'lu' && kind !== 'cholesky') return false;
  return findLapack(context) !== undefined;
}

/** Hands a factorisation to the package that the settings name. */
export function createFactorization(kind: FactorKind, pc: PC, settings: FactorRequest['settings']): PCMethod {
  const { context, prefix, ignoreOptions } = pc;
  const { matSolverType, matSolver = {}, matOrderingType } = settings;
  const chosen = context.select(factorPackageKind, {
    prefix,
    ignoreOptions,
    layers: [matSolver],
    defaultType: matSolverType ?? (suitsLapack(kind, pc, settings) ? 'lapack' : 'builtin'),
  });
  if (pc.matrix.scalar === 'complex') complexVersionOf(context, chosen.type, prefix);
  const create = chosen.type[kind];
  if (!create) {
    const able = context.registry.types(factorPackageKind).filter((type) => type[kind]);
    throw new ResolventError(
      'MISSING_CAPABILITY',
      `The package ${chosen.type.name} has no ${kind}. Those that do: ${able.map(({ name }) => name).join(', ') || 'none'}.`,
    );
  }
  const order = (matrix: Csr, fallback: string): Int32Array => {
    const ordering = context.registry.get(
      orderingKind,
      matOrderingType ?? fallback,
      `-${prefix}pc_factor_mat_ordering_type`,
    );
    const permutation = context.log.time('MatGetOrdering', () => ordering.order(matrix, context));
    assertPermutation(permutation, matrix.rowCount, ordering.name);
    return permutation;
  };
  const request = { pc, settings, order };
  const made = create(request, chosen.settings);
  if ('apply' in made) return made;
  const method = phasedMethod(chosen.type.name, request, made, kind === 'cholesky' || kind === 'icc');
  if (matSolverType !== undefined) return method;
  return withHalvesFrom(pc, method, () =>
    createFactorization(kind, pc, { ...settings, matSolverType: 'builtin' }),
  );
}
