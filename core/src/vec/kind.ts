import {
  declareOptions,
  type GivenSettings,
  type Kind,
  type OptionDeclarations,
  type Settings,
  type TypeDefinition,
} from '@resolvent/registry';
import type { Layout, LayoutSpec } from '../comm/layout.js';
import type { ComplexArithmetic } from '../complex/arithmetic.js';
import type { Scalar } from '../complex/scalar.js';
import type { Context } from '../context/context.js';
import type { IndexList } from '../is/is.js';
import type { LocalToGlobalMap } from '../is/local-to-global.js';
import type { ObjectSettings } from '../object.js';
import type { NoOptions, SettingsOfType } from '../typed-settings.js';
import type { GivenVecKernels } from './kernels.js';
import type { Vec } from './vec.js';

/** What a Vec type supplies. A vector and all its duplicates share one. */
export interface VecImplementation {
  /** An array of zeros. */
  allocate(length: number): Float64Array;
  /** The same, for a scratch vector. `discard` gets the array back when the vector is disposed. @experimental */
  allocateScratch?(length: number): Float64Array;
  /** Takes back the memory of an array that nobody will read again, where the garbage collector would wait. */
  discard?(array: Float64Array): void;
  /** Plain functions, which do not use `this`. */
  readonly kernels: GivenVecKernels;
  /** In the complex version of a type. */
  readonly complex?: (vec: Vec) => ComplexArithmetic;
}

export interface VecType<Options extends OptionDeclarations = OptionDeclarations> extends TypeDefinition {
  readonly kind: 'vec';
  readonly options?: Options;
  /** For a type whose vectors are several in a row: the size of each, or a vector to copy. */
  parts?(settings: Settings<Options>): readonly (Vec | LayoutSpec)[];
  create(context: Context, layout: Layout, settings: Settings<Options>): VecImplementation;
}

const vecOptions = declareOptions({
  view: { type: 'viewer', help: 'View the vector after each assembly' },
});

export const vecKind: Kind<VecType, typeof vecOptions> = {
  name: 'vec',
  label: 'Vec',
  summary: 'Vectors',
  options: vecOptions,
  requires: ['create'],
};

export function defineVec<const Options extends OptionDeclarations = NoOptions>(
  type: Omit<VecType<Options>, 'kind'>,
): VecType<Options> {
  return { kind: 'vec', ...type };
}

/** The settings of each Vec type, by name. Plugins add to it by declaration merging. */
export interface VecTypes {}

export interface VecShape {
  /** May be left out when `values` or `array` gives each rank's size. */
  readonly size?: LayoutSpec;
  readonly blockSize?: number;
  /** By default real. The arrays of a complex vector hold the real part, then the imaginary, of each entry. */
  readonly scalar?: Scalar;
  /** This rank's entries, copied. */
  readonly values?: ArrayLike<number>;
  /** This rank's entries, followed by its ghosts, used in place. */
  readonly array?: Float64Array;
  /** The global indices of the entries that this rank keeps copies of. Every rank must give a list, or none. */
  readonly ghosts?: IndexList;
  readonly localToGlobalMap?: LocalToGlobalMap;
  /** Whether it is like those of `Vec.scratch`. @experimental */
  readonly scratch?: boolean;
}

export type VecSettings<Type extends string = string> = ObjectSettings &
  VecShape &
  GivenSettings<typeof vecOptions> &
  SettingsOfType<VecTypes, Type>;
