import { assertKeys, ResolventError, showValue } from '@resolvent/registry';
import type { MatCapability, MatOperations } from './operations.js';

/** Operations that replace a matrix's own; or a function from those to these, so that the new can call the old. */
export type MatOverrides = Partial<MatOperations> | ((original: MatOperations) => Partial<MatOperations>);

/** The shortcuts that would bypass an overridden operation. */
const FUSED_WITH = {
  mult: ['multAdd', 'multDot', 'relax'],
  multTranspose: ['multTransposeAdd', 'multHermitianTranspose'],
  getRows: ['getLocalRows', 'viewLocalRows', 'shareDiagonalBlock', 'multAddOffDiagonal'],
  getDiagonalBlock: ['shareDiagonalBlock'],
  getLocalRows: ['viewLocalRows'],
} as const;

/** The operations that a matrix can be given, if its type lacks them. */
const OVERRIDABLE: readonly MatCapability[] = [
  'mult',
  'multTranspose',
  'multAdd',
  'multTransposeAdd',
  'multDot',
  'relax',
  'solve',
  'getDiagonal',
  'getRows',
  'getDiagonalBlock',
  'getRow',
  'getValue',
  'getStoredValues',
  'countEntries',
  'countBytes',
  'zeroEntries',
  'scale',
  'setStoredValues',
  'shift',
  'setDiagonal',
  'diagonalScale',
  'toStored',
  'renew',
  'describe',
  'dispose',
];

/** Callers overwrite or free the arrays that pass through these, and an override may well keep its own. */
const GIVEN_COPIES = ['getRows', 'getDiagonalBlock', 'getLocalRows', 'getStoredValues', 'setStoredValues'];

function onCopies(hook: (...args: unknown[]) => unknown): unknown {
  return function (this: unknown, ...args: unknown[]) {
    return structuredClone(hook.apply(this, structuredClone(args)));
  };
}

export function withOverrides(original: MatOperations, overrides: MatOverrides): MatOperations {
  const given: unknown = typeof overrides === 'function' ? overrides(original) : overrides;
  if (
    typeof given !== 'object' ||
    given === null ||
    Object.values(given).some((hook) => typeof hook !== 'function')
  )
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `Overrides must be an object of functions, not ${showValue(given)}.`,
    );
  assertKeys(
    given,
    [...OVERRIDABLE, ...Object.keys(given).filter((name) => Reflect.get(original, name))],
    'override',
  );
  const replaced = new Map<PropertyKey, unknown>(
    Object.entries(given).map(([name, hook]) => [name, GIVEN_COPIES.includes(name) ? onCopies(hook) : hook]),
  );
  for (const [product, shortcuts] of Object.entries(FUSED_WITH)) {
    if (replaced.has(product)) for (const name of shortcuts) replaced.set(name, replaced.get(name));
  }
  // A type's operations may be getters, or use private fields, so they cannot be copied.
  return new Proxy({} as MatOperations, {
    get(_, name) {
      if (replaced.has(name)) return replaced.get(name);
      const own: unknown = Reflect.get(original, name);
      return typeof own === 'function' ? own.bind(original) : own;
    },
  });
}
