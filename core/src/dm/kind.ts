import {
  declareOptions,
  type GivenSettings,
  type Kind,
  type OptionDeclarations,
  type Settings,
  type TypeDefinition,
} from '@resolvent/registry';
import type { Request } from '../comm/comm.js';
import type { Layout } from '../comm/layout.js';
import type { InsertMode } from '../insertion.js';
import type { IS } from '../is/is.js';
import type { LocalToGlobalMap } from '../is/local-to-global.js';
import type { MatSettings } from '../mat/kind.js';
import type { Mat } from '../mat/mat.js';
import type { RowPattern } from '../mat/rows.js';
import type { ObjectSettings } from '../object.js';
import type { NoOptions, SettingsOfType } from '../typed-settings.js';
import type { Vec } from '../vec/vec.js';
import type { DM } from './dm.js';
import type { MeshField, MeshPiece } from './mesh-data.js';

/** Which vector's entries a colouring lists: a global one's on this rank, or a local one's. */
export type ColoringScope = 'global' | 'ghosted';

/** No row of the DM's matrix has two columns of one colour. */
export interface Coloring {
  /** The same on all ranks. */
  readonly count: number;
  /** From 0. A ghost that copies no unknown has -1. */
  readonly colors: Int32Array;
}

/** The unknowns of one physical quantity. */
export interface DMField {
  readonly name: string;
  readonly indices: IS;
}

/** A piece of the domain, on one rank. Its lists hold global indices of the whole DM. */
export interface DMSubdomain {
  readonly dm: DM;
  /** The unknowns without the overlap. Each belongs to one subdomain. */
  readonly inner: Float64Array;
  /** What each entry of a global vector of `dm` stands for. */
  readonly outer: Float64Array;
  /** What each entry of a local vector of `dm` stands for, or -1. */
  readonly ghosted: Float64Array;
}

/** A vector as values at the points of a structured grid, for drawing. Each rank has a share, in natural order. */
export interface Lattice {
  /** The points along x, y and z. */
  readonly sizes: readonly number[];
  /** Their coordinates along each of the three axes, if the grid is rectilinear. */
  readonly axes?: readonly Float64Array[];
  readonly fields: readonly { readonly name: string; readonly values: Float64Array }[];
  /** Collective. Three coordinates for each point. */
  points(): Float64Array;
}

/**
 * What a DM type does. Only `layout` is required. Core checks arguments and logs. All are collective unless they
 * say otherwise. A type makes the DMs that it returns with `dm.derive`.
 */
export interface DMMethod {
  /** Of global vectors. */
  readonly layout: Layout;
  /** The length of a local vector: this rank's unknowns and its ghosts. Without it, there are no ghosts. */
  readonly ghostedSize?: number;
  /** The members that this type adds to the DM. List their types in `DMFaces`. */
  readonly face?: object;

  /** These two come with `ghostedSize`. The source may change once they return. */
  beginGlobalToLocal?(global: Float64Array, local: Float64Array, mode: InsertMode): Request;
  /** `insert` takes only the entries that this rank owns. `add` takes its ghosts too. */
  beginLocalToGlobal?(local: Float64Array, global: Float64Array, mode: InsertMode): Request;
  /**
   * Writes the values that are prescribed at a time into the entries of a local vector that copy no unknown, and leaves
   * the others. `beginGlobalToLocal` does so for `dm.time`. Not collective.
   */
  prescribe?(local: Float64Array, time: number): void;
  /** Called at most once. Not collective. */
  localToGlobalMap?(): LocalToGlobalMap;
  /**
   * The number that each of this rank's unknowns has whatever the rank count. A type whose global numbering is
   * that one leaves this out, on all ranks. Not collective.
   */
  naturalIndices?(): Float64Array;

  /** Where this rank's rows of an operator may have entries. */
  pattern?(): RowPattern;
  /** An assembled matrix of zeros. It has a default, from `pattern`. */
  createMat?(settings: MatSettings): Mat;
  coloring?(type: ColoringScope): Coloring;

  /** How often the type itself has refined the domain that the user described. */
  readonly refinements?: number;
  refine?(): DM;
  coarsen?(): DM;
  /** From this DM to a finer one. */
  interpolation?(fine: DM): Mat;
  /** From a finer DM to this one. */
  injection?(fine: DM): Mat;

  /** A new vector, with one block for each point. */
  coordinates?(): Vec;
  /** The same for the points of a local vector. */
  localCoordinates?(): Vec;
  fields?(): DMField[];
  /** A DM for the unknowns of some fields, in rising global order. */
  fieldDM?(fields: readonly number[]): DM;
  subdomains?(): DMSubdomain[];
  lattice?(global: Vec): Lattice;
  /** The cells that this rank owns. */
  mesh?(): MeshPiece;
  /** The fields of a global vector, on the vertices or the cells of `mesh`. */
  meshFields?(global: Vec): MeshField[];

  /** Lines for the description. Not collective. */
  describe?(): string[];
  /** Must not wait for another rank. */
  dispose?(): void;
}

export interface DMType<Options extends OptionDeclarations = OptionDeclarations> extends TypeDefinition {
  readonly kind: 'dm';
  readonly options?: Options;
  /** Collective. Until it returns, `dm` has only its context, communicator and prefix. */
  create(dm: DM, settings: Settings<Options>): DMMethod;
}

export const dmOptions = declareOptions({
  matType: { type: 'string', default: 'aij', help: 'The type of the matrices that it makes' },
  vecType: { type: 'string', default: 'standard', help: 'The type of the vectors that it makes' },
  vecView: { type: 'viewer', flag: 'vec_view', help: 'View a global vector after each assembly' },
  coloringType: {
    type: 'choice',
    choices: ['global', 'ghosted'],
    default: 'global',
    flag: 'dm_is_coloring_type',
    help: "Whether a colouring covers a rank's own unknowns, or its ghosts too",
  },
  view: { type: 'viewer', help: 'Describe the DM when it is made, refined or coarsened' },
});

export const dmKind: Kind<DMType, typeof dmOptions> = {
  name: 'dm',
  label: 'DM',
  summary: 'Grids, meshes and other domains that lay out unknowns',
  options: dmOptions,
  requires: ['create'],
};

export function defineDM<const Options extends OptionDeclarations = NoOptions>(
  type: Omit<DMType<Options>, 'kind'>,
): DMType<Options> {
  return { kind: 'dm', ...type };
}

/** The settings of each DM type, by name. Plugins add to it by declaration merging. */
export interface DMTypes {}

/** The members that each DM type adds to a DM, by name. Plugins add to it by declaration merging. */
export interface DMFaces {}

/** A DM of a known type: `DMOf<'da'>`. */
export type DMOf<Type extends string> = Type extends keyof DMFaces ? DM & DMFaces[Type] : DM;

export type DMSettings<Type extends string = string> = ObjectSettings &
  GivenSettings<typeof dmOptions> &
  SettingsOfType<DMTypes, Type>;
