import type { Kind, OptionDeclarations, Settings, TypeDefinition } from '@resolvent/registry';
import type { Context } from '../context/context.js';
import type { DM } from '../dm/dm.js';
import type { MeshData, MeshReadSettings } from '../dm/mesh-data.js';
import type { MatSettings } from '../mat/kind.js';
import type { Mat } from '../mat/mat.js';
import type { ObjectSettings } from '../object.js';
import type { NoOptions, SettingsOfType } from '../typed-settings.js';
import type { VecSettings } from '../vec/kind.js';
import type { Vec } from '../vec/vec.js';
import type { Figure, FigureFrame, TracePoint } from './figure.js';
import type { Viewer } from './viewer.js';

/** An object in a file. */
export interface StoredObject {
  readonly kind: 'mat' | 'vec' | 'mesh';
  readonly name?: string;
}

/** What a viewer type can write and read. All are collective, but for `text`, `discard` and `dispose`. */
export interface ViewerMethod {
  /** Writes the whole lines that rank 0 gives. */
  print?(text: string): void;
  writeVec?(vec: Vec): void;
  writeMat?(mat: Mat): void;
  /** Draws a grid or a mesh. Without it, a DM's description is printed. */
  writeDM?(dm: DM): void;
  /** These three make a type one that draws: monitors and spectra then come as figures, and not as lines of text. */
  draw?(figure: Figure): void;
  drawVec?(vec: Vec, frame: FigureFrame): void;
  trace?(frame: FigureFrame, point: TracePoint): void;
  /** Makes what has been written final, and visible to other programs. */
  flush?(): void;
  /** In place of `flush` after each write that an option asks for. What has been written is final, but may show later. */
  flushSoon?(): void;
  /** What has been written, for a type that keeps it in memory. */
  text?(): string;

  /** The next object, if there is one. */
  peek?(): StoredObject | undefined;
  /** Reads the next vector. `settings` are for `createVec`; a size among them must be the file's. */
  readVec?(settings: VecSettings): Vec;
  /** Reads the next matrix. `settings` are for `createMat`; sizes among them must be the file's. */
  readMat?(settings: MatSettings): Mat;
  /** Rank 0 gets the whole mesh. The others get its dimensions and its strata, with nothing in them. */
  readMesh?(settings: MeshReadSettings): MeshData;

  /** Takes back what was written since the last flush. `dispose` follows. */
  discard?(): void;
  /** Keeps what was written. It must not wait for another rank. */
  dispose?(): void;
}

export interface ViewerType<Options extends OptionDeclarations = OptionDeclarations> extends TypeDefinition {
  readonly kind: 'viewer';
  readonly options?: Options;
  /** The formats that it can write. The first is the default. */
  readonly formats?: readonly string[];
  /** The file name endings that choose this type for writing, each with its format: `{ '.m': 'ascii_matlab' }`. */
  readonly extensions?: Readonly<Record<string, string>>;
  /** Whether it draws a vector on its DM. Any other type is handed a copy in the DM's natural order. */
  readonly drawsOnDM?: boolean;
  /** Whether other programs expect just one object in such a file. */
  readonly holdsOne?: boolean;
  /** Whether a file's content is of this type. `perhaps` yields to a type that is sure. Called on one rank. */
  recognizes?(file: string, context: Context): boolean | 'perhaps';
  /** Collective. */
  create(viewer: Viewer, settings: Settings<Options>): ViewerMethod;
}

export const viewerKind: Kind<ViewerType> = {
  name: 'viewer',
  label: 'Viewer',
  summary: 'Ways to show, save and load objects',
  requires: ['create'],
};

export function defineViewer<const Options extends OptionDeclarations = NoOptions>(
  type: Omit<ViewerType<Options>, 'kind'>,
): ViewerType<Options> {
  return { kind: 'viewer', ...type };
}

/** The settings of each Viewer type, by name. Plugins add to it by declaration merging. */
export interface ViewerTypes {}

export type ViewerMode = 'read' | 'write' | 'append';

/** Without a `type`, a file's content decides when reading, and its name when writing. */
export type ViewerSettings<Type extends string = string> = ObjectSettings &
  SettingsOfType<ViewerTypes, Type> & {
    /** Without one, standard output. */
    readonly file?: string;
    readonly format?: string;
    readonly mode?: ViewerMode;
  };
