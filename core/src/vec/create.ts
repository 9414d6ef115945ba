import { ResolventError, showValue } from '@resolvent/registry';
import { assertNumbers } from '../checks.js';
import type { Comm } from '../comm/comm.js';
import { Halo } from '../comm/halo.js';
import { Layout, type LayoutSpec } from '../comm/layout.js';
import { complexVersionOf } from '../complex/kind.js';
import { assertScalar, checkedScalar, widthOf, type Scalar } from '../complex/scalar.js';
import type { Context } from '../context/context.js';
import { indicesOf } from '../is/is.js';
import { splitSettings } from '../object.js';
import type { VecFamily } from './family.js';
import { withDefaultKernels } from './kernels.js';
import { vecKind, type VecImplementation, type VecSettings, type VecShape } from './kind.js';
import { Vec } from './vec.js';

const SHAPE = [
  'size',
  'blockSize',
  'values',
  'array',
  'ghosts',
  'localToGlobalMap',
  'scalar',
  'scratch',
] as const;

type FamilyMaker = (layout: Layout) => VecFamily;

function familyMaker(
  type: string,
  implement: (layout: Layout) => VecImplementation,
  scalar: Scalar = 'real',
): FamilyMaker {
  return function withLayout(layout) {
    const implementation = implement(layout);
    const kernels = withDefaultKernels(implementation.kernels);
    const { complex } = implementation;
    return {
      type,
      scalar,
      layout,
      kernels,
      complex,
      withLayout,
      allocate: (length) => implementation.allocate(length),
      allocateScratch: (length) =>
        implementation.allocateScratch?.(length) ?? implementation.allocate(length),
      discard: (array) => implementation.discard?.(array),
    };
  };
}

function layoutFor(
  comm: Comm,
  { size, blockSize, scalar, values, array }: VecShape,
  ghostCount: number,
): Layout {
  if (size !== undefined) return Layout.create(comm, size, blockSize);
  if (values === undefined && array === undefined)
    throw new ResolventError('INVALID_ARGUMENT', 'A Vec needs a "size", "values" or an "array".');
  const length = array ? array.length - ghostCount : (values as number[]).length;
  return Layout.create(comm, { local: scalar === 'complex' ? Math.ceil(length / 2) : length }, blockSize);
}

function assertEntries({ values, array }: VecShape): void {
  if (values !== undefined) assertNumbers(values, '"values"');
  if (array !== undefined && (!(array instanceof Float64Array) || values !== undefined)) {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `"array" must be a Float64Array, and given without "values". It is ${showValue(array)}.`,
    );
  }
}

function partFamily(context: Context, comm: Comm, part: Vec | LayoutSpec): VecFamily {
  if (part instanceof Vec) {
    assertScalar(part, 'real', 'A part');
    return { ...Vec.familyOf(part), ghosts: undefined };
  }
  const layout = Layout.create(comm, part);
  const { type, settings } = context.select(vecKind, { ignoreOptions: true, defaultType: 'standard' });
  return familyMaker(type.name, (of) => type.create(context, of, settings))(layout);
}

/** The communicator that a shape brings with it, if any. */
const commOf = (shape: unknown): Comm | undefined =>
  shape instanceof Layout || shape instanceof Vec ? shape.comm : undefined;

export function createVec(context: Context, all: VecSettings): Vec {
  const { size, blockSize, values, array, ghosts, localToGlobalMap, scalar: given } = all;
  const scalar = checkedScalar(given);
  const [identity, layer] = splitSettings(all, SHAPE);
  const { type, common, settings } = context.select(vecKind, {
    prefix: identity.prefix,
    ignoreOptions: identity.ignoreOptions,
    layers: [layer],
    defaultType: 'standard',
  });
  const complex = scalar === 'complex' ? complexVersionOf(context, type, identity.prefix) : undefined;
  if (complex && ghosts !== undefined)
    throw new ResolventError('UNSUPPORTED', `Vec type ${type.name} has no ghosts for complex scalars.`);
  const givenParts = type.parts?.(settings);
  const comm = commOf(size) ?? givenParts?.map(commOf).find(Boolean) ?? identity.comm ?? context.comm;

  const hasLocalData = (values ?? array ?? ghosts) !== undefined;
  const indices = hasLocalData
    ? comm.agree(
        () => (assertEntries(all), ghosts === undefined ? undefined : indicesOf(ghosts, '"ghosts"').slice()),
      )
    : undefined;
  const ghostCount = indices?.length ?? 0;

  const parts = givenParts?.map((part) => partFamily(context, comm, part));
  if (parts && size !== undefined)
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `Vec type ${type.name} takes its size from its parts: leave out "size".`,
    );
  const layout = parts
    ? Layout.create(comm, Layout.stack(parts.map((part) => part.layout)), blockSize)
    : layoutFor(comm, { size, blockSize, scalar, values, array }, ghostCount);
  if ((values ?? array) !== undefined)
    comm.agree(() =>
      assertNumbers(
        values ?? array,
        complex ? "This rank's entries, at two numbers each," : "This rank's entries",
        widthOf(scalar) * layout.localSize + (array ? ghostCount : 0),
      ),
    );

  const implement = (of: Layout): VecImplementation => {
    const real = type.create(context, complex ? of.times(2) : of, settings);
    return complex?.create?.(context, of, real) ?? real;
  };
  let family = familyMaker(type.name, implement, scalar)(layout);
  if (parts) family = { ...family, parts, withLayout: parts[0].withLayout };
  if (indices) family = { ...family, ghosts: { indices, halo: new Halo(layout, indices) } };
  const vec = new Vec(context, identity, family, array ?? (all.scratch ? 'scratch' : undefined), common.view);
  if (localToGlobalMap) vec.setLocalToGlobalMap(localToGlobalMap);
  if (values) vec.array.set(values);
  else if (!array) givenParts?.forEach((part, k) => part instanceof Vec && vec.part(k).copyFrom(part));
  return vec;
}
