import { ResolventError, typeFlagOf, type Kind, type TypeDefinition } from '@resolvent/registry';
import type { Layout } from '../comm/layout.js';
import type { Context } from '../context/context.js';
import type { KSPMethod } from '../ksp/kind.js';
import type { KSP } from '../ksp/ksp.js';
import type { MatFrame, MatType } from '../mat/kind.js';
import type { MatOperations } from '../mat/operations.js';
import type { PCMethod } from '../pc/kind.js';
import type { PC } from '../pc/pc.js';
import type { VecImplementation } from '../vec/kind.js';

/** Each takes the place of a type's `create`, and gets the settings that the type declares. */
interface Creators<Settings> {
  /** `real` is what the type gives a real vector of twice the length. */
  vec(context: Context, layout: Layout, real: VecImplementation): VecImplementation;
  mat(frame: MatFrame, settings: Settings, real: MatType): MatOperations;
  pc(pc: PC, settings: Settings): PCMethod;
  /** With `undefined`, the type's own method serves these settings. */
  ksp(ksp: KSP, settings: Settings): KSPMethod | undefined;
  mat_solver: never;
  viewer: never;
}

type ComplexKindName = keyof Creators<unknown>;

/** Lets a type take complex objects, which it otherwise refuses. Any plugin may supply it. Its name is `ksp_gmres`. */
export interface ComplexVersion<Of extends ComplexKindName = ComplexKindName> extends TypeDefinition {
  readonly kind: 'complex';
  /** The kind of the type. */
  readonly of: Of;
  /** Without it the type's own code serves. A KSP type then sees real vectors of twice the length. */
  readonly create?: Creators<unknown>[Of];
}

export const complexKind: Kind<ComplexVersion> = {
  name: 'complex',
  label: 'Complex',
  summary: 'The types that take complex scalars',
};

export function defineComplex<Of extends ComplexKindName, Settings>(
  kind: Of,
  {
    name,
    summary,
    create,
  }: Pick<TypeDefinition, 'name' | 'summary'> & { readonly create?: Creators<Settings>[Of] },
): ComplexVersion<Of> {
  return {
    kind: 'complex',
    of: kind,
    name: `${kind}_${name}`,
    summary,
    create: create as Creators<unknown>[Of],
  };
}

/** Throws if the type has none. `prefix` is that of the object's options. */
export function complexVersionOf<Of extends ComplexKindName>(
  { registry }: Context,
  { kind, name }: { readonly kind: Of; readonly name: string },
  prefix = '',
): ComplexVersion<Of> {
  const version = registry.find(complexKind, `${kind}_${name}`);
  if (version) return version as ComplexVersion<Of>;
  const able = registry
    .types(complexKind)
    .flatMap((each) => (each.of === kind ? each.name.slice(kind.length + 1) : []));
  const choice = kind === 'viewer' ? '' : `, for -${prefix}${typeFlagOf(registry.kind(kind))}`;
  throw new ResolventError(
    'UNSUPPORTED',
    `${registry.kind(kind).label} type ${name} does not take complex scalars. Those that do${choice}: ${able.join(', ') || 'none'}.`,
  );
}
