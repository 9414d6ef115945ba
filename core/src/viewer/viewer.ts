import { assertKeys, optionsOfType, readSettings, ResolventError } from '@resolvent/registry';
import { MissingCapabilityError } from '../capability.js';
import { complexVersionOf } from '../complex/kind.js';
import type { Context } from '../context/context.js';
import { formatDescription } from '../description.js';
import type { DM } from '../dm/dm.js';
import type { MeshData, MeshReadSettings } from '../dm/mesh-data.js';
import { reordered, reorderingOf } from '../dm/natural-order.js';
import type { MatSettings } from '../mat/kind.js';
import type { Mat } from '../mat/mat.js';
import { ResolventObject, splitSettings } from '../object.js';
import type { VecSettings } from '../vec/kind.js';
import type { Vec } from '../vec/vec.js';
import type { Figure, FigureFrame, TracePoint } from './figure.js';
import type { StoredObject, ViewerMethod, ViewerMode, ViewerSettings, ViewerType } from './kind.js';
import { assertTarget, checkedFormat, chooseType, formatByEnding, formatsOf } from './target.js';

/** Where to view an object: standard output, `type:file:format`, a file's name, settings, or an open viewer. */
export type ViewerTarget = true | string | ViewerSettings | Viewer;

const READ_BY: Partial<Record<keyof ViewerMethod, string>> = {
  readVec: 'vector',
  readMat: 'matrix',
  readMesh: 'mesh',
};

/**
 * A place to write objects to, or to read them from. A file takes the place of an older one when the viewer is
 * flushed or disposed. Its operations are collective unless they say otherwise.
 */
export class Viewer extends ResolventObject {
  readonly file: string | undefined;
  readonly mode: ViewerMode;
  readonly #type: ViewerType;
  readonly #formats: string[];
  readonly #method: ViewerMethod;
  readonly #registration: Disposable;

  constructor(context: Context, settings: ViewerSettings) {
    const [identity, layer] = splitSettings(settings);
    super(context, 'Viewer', identity);
    assertTarget(settings);
    this.file = settings.file;
    this.mode = settings.mode ?? 'write';
    const type = (this.#type = chooseType(context, settings));
    assertKeys(
      layer,
      ['file', 'format', 'mode', 'type', ...Object.keys(type.options ?? {})],
      `Viewer type ${type.name}`,
    );
    const implied = settings.type === undefined ? formatByEnding(type, this.file) : undefined;
    this.#formats = [checkedFormat(type, settings.format ?? implied ?? formatsOf(type)[0])];
    const sources = {
      layers: [layer],
      prefix: this.prefix.toLowerCase(),
      database: this.ignoreOptions ? undefined : context.options,
    };
    this.#method = type.create(this, readSettings(optionsOfType(type), sources));
    this.#registration = context.viewers.register(this);
  }

  get type(): string {
    return this.#type.name;
  }

  get format(): string {
    return this.#formats[this.#formats.length - 1];
  }

  /** What a viewer of type `string` has been given. Only rank 0 has it. Not collective. */
  text(): string {
    return this.#capability('text')();
  }

  /** Writes in another format, until `popFormat`. */
  pushFormat(format: string): this {
    this.#formats.push(checkedFormat(this.#type, format));
    return this;
  }

  popFormat(): this {
    if (this.#formats.length === 1)
      throw new ResolventError('WRONG_STATE', 'popFormat() was called more often than pushFormat().');
    this.#formats.pop();
    return this;
  }

  /** Writes a line, or several, once: from rank 0. */
  print(text: string): void {
    this.guard(() => this.#capability('print')(`${text}\n`));
  }

  /** Writes each rank's text, in rank order. A rank with nothing to say gives none. */
  printInOrder(text?: string): void {
    const parts = this.comm.gatherValues(text).map((part) => (part === undefined ? '' : `${part}\n`));
    this.guard(() => this.#capability('print')(parts.join('')));
  }

  writeVec(vec: Vec): void {
    this.#write('VecView', () => {
      const write = this.#capability('writeVec', vec);
      using natural = this.#listsEntries ? reorderingOf(vec.layout)?.fromGlobal(vec) : undefined;
      write(natural ?? vec);
    });
  }

  writeMat(mat: Mat): void {
    this.#write('MatView', () => {
      const write = this.#capability('writeMat', mat);
      using natural = this.#listsEntries
        ? reordered(mat, [mat.rowLayout, mat.columnLayout], 'inverse')
        : undefined;
      write(natural ?? mat);
    });
  }

  /** Draws a grid or a mesh; or, if this type draws none, prints its description. */
  writeDM(dm: DM): void {
    if (this.#method.writeDM) this.#write('DMView', () => this.#capability('writeDM', dm)(dm));
    else this.print(formatDescription(dm.describe()));
  }

  /** Whether its type makes pictures. Not collective. */
  get draws(): boolean {
    return this.#method.draw !== undefined;
  }

  /** Draws lines, points, a histogram or shapes. */
  draw(figure: Figure): void {
    this.#capability('draw')(figure);
  }

  /** Draws a vector as `vec.view` does, under a title and a subject of the caller's. */
  drawVec(vec: Vec, frame: FigureFrame): void {
    this.#write('VecView', () => this.#capability('drawVec', vec)(vec, frame));
  }

  /** Adds rank 0's point to the lines of a figure, which it begins if the subject is new. */
  trace(frame: FigureFrame, point: TracePoint): void {
    this.#capability('trace')(frame, point);
  }

  /** @internal Like `flush`, for a caller that writes often: a picture, which is slow to make, may show later. */
  flushSoon(): void {
    this.assertUsable();
    this.guard(() => (this.#method.flushSoon ? this.#method.flushSoon() : this.#method.flush?.()));
  }

  /** Makes what has been written final, and visible to other programs. */
  flush(): void {
    this.assertUsable();
    this.guard(() => this.#method.flush?.());
  }

  /** @experimental Runs work that writes to this viewer. If it fails, a viewer with a file is discarded. */
  guard(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (this.file !== undefined && this.mode !== 'read') this.discard();
      throw error;
    }
  }

  /** Disposes of the viewer, and leaves its file as it was at the last flush, or before. Not collective. */
  discard(): void {
    if (!this.disposed) this.#method.discard?.();
    this.dispose();
  }

  /** The kind and name of the next object in the file, if there is one. */
  peek(): StoredObject | undefined {
    return this.#capability('peek')();
  }

  /** Reads the next vector; or, from a file that names its objects, the one called `settings.name`. */
  readVec(settings: VecSettings = {}): Vec {
    return this.context.log.time('VecLoad', () => {
      const vec = this.#capability('readVec')({ ...settings, comm: this.comm });
      return reorderingOf(settings.size)?.toGlobal(vec, vec) ?? vec;
    });
  }

  /** Reads the next matrix; or, from a file that names its objects, the one called `settings.name`. */
  readMat(settings: MatSettings = {}): Mat {
    return this.context.log.time('MatLoad', () => {
      const stored = this.#capability('readMat')({ ...settings, comm: this.comm });
      const global = reordered(stored, [settings.rows, settings.columns ?? settings.rows], 'indices');
      if (global) stored.dispose();
      return global ?? stored;
    });
  }

  /** Reads a mesh. Rank 0 gets all of it. The others get its dimensions and its strata, with nothing in them. */
  readMesh(settings: MeshReadSettings = {}): MeshData {
    return this.context.log.time('MeshLoad', () => this.#capability('readMesh')(settings));
  }

  protected override details(): string[] {
    return [`file=${this.file ?? 'stdout'}, format=${this.format}, mode=${this.mode}`];
  }

  protected release(): void {
    this.#registration[Symbol.dispose]();
    this.#method.dispose?.();
  }

  /** Whether what it writes shows the order of the entries. */
  get #listsEntries(): boolean {
    return !this.#type.drawsOnDM && !this.format.startsWith('ascii_info');
  }

  #write(event: string, work: () => void): void {
    this.guard(() => this.context.log.time(event, work));
  }

  #capability<Name extends keyof ViewerMethod>(
    name: Name,
    object?: DM | Mat | Vec,
  ): NonNullable<ViewerMethod[Name]> {
    this.assertUsable();
    if ((this.mode === 'read') !== /^(read|peek)/.test(name))
      throw new ResolventError(
        'WRONG_STATE',
        `This Viewer has the mode "${this.mode}", so it cannot ${name}.`,
      );
    if (object && object.comm.size !== this.comm.size) {
      throw new ResolventError(
        'INVALID_ARGUMENT',
        `This ${object.label} and this Viewer live on different ranks. Give the viewer the same "comm".`,
      );
    }
    if (object && 'scalar' in object && object.scalar === 'complex')
      complexVersionOf(this.context, this.#type);
    const operation = this.#method[name];
    if (!operation && READ_BY[name])
      throw new ResolventError(
        'FILE_FORMAT',
        `${this.file} is a file of type ${this.type}, which holds no ${READ_BY[name]}.`,
      );
    if (!operation) throw new MissingCapabilityError(this, name);
    return operation.bind(this.#method) as NonNullable<ViewerMethod[Name]>;
  }
}
