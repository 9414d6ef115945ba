import { extname } from 'node:path';
import {
  declareOptions,
  defineViewer,
  invalidOption,
  ResolventError,
  type DM,
  type Figure,
  type FigureFrame,
  type Mat,
  type Settings,
  type TracePoint,
  type Vec,
  type Viewer,
  type ViewerMethod,
} from '@resolvent/core';
import type { Interval } from './panel.js';
import { Sheet, type Panels, type SheetSettings } from './sheet.js';
import { assertFrame, assertPoint } from './subjects/checks.js';
import { figurePanels } from './subjects/figure.js';
import { gridFieldPanels, gridPanels } from './subjects/grid.js';
import { matrixPanels } from './subjects/matrix.js';
import { meshFieldPanels, meshPanels } from './subjects/mesh.js';
import { entryPanels, type VecLook } from './subjects/vector.js';

const options = declareOptions({
  save: {
    type: 'string',
    flag: 'draw_save',
    aliases: ['draw_save_final_image'],
    bare: 'resolvent',
    default: 'resolvent',
    help: 'The file for pictures that name none',
  },
  imageType: {
    type: 'choice',
    flag: 'draw_type',
    choices: ['svg', 'png', 'null'],
    synonyms: { image: 'png' },
    default: 'svg',
    help: 'The format of a file whose name has no ending; null draws nothing',
  },
  size: {
    type: 'integers',
    flag: 'draw_size',
    length: 2,
    min: 120,
    max: 4000,
    default: [560, 400],
    help: 'The width and the height of each panel',
  },
  zoom: {
    type: 'real',
    flag: 'draw_zoom',
    min: 0.25,
    max: 8,
    default: 2,
    help: 'The pixels of a PNG for each unit of the size',
  },
  columns: { type: 'integer', flag: 'draw_columns', min: 1, help: 'The panels in each row' },
  bounds: {
    type: 'reals',
    flag: 'draw_bounds',
    length: 2,
    help: 'The values at the ends of the colour scale or the vertical axis of a vector',
  },
  movie: {
    type: 'boolean',
    flag: 'draw_save_movie',
    default: false,
    help: 'Keep every frame, and animate the file',
  },
  pause: {
    type: 'real',
    flag: 'draw_pause',
    max: 60,
    help: 'The seconds that each frame of a movie lasts; 0.1 if not positive',
  },
});

type DrawSettings = Settings<typeof options>;

function sheetSettings({ file: named, context }: Viewer, settings: DrawSettings): SheetSettings {
  const { save, imageType, size, zoom, columns, movie, pause = 0 } = settings;
  const { rank } = context.comm;
  const ending = extname(named ?? save).slice(1);
  const format = ending.toLowerCase() || imageType;
  if (format !== 'svg' && format !== 'png')
    invalidOption(
      `A picture is an SVG or a PNG, so it cannot be saved as ${named ?? save}. End the name with .svg or .png.`,
    );
  // Groups of ranks that solve on their own cannot share a file.
  const stem = (ending ? save.slice(0, -ending.length - 1) : save) + (rank === 0 ? '' : `_rank${rank}`);
  const file = named ?? `${stem}.${ending || format}`;
  return {
    file,
    isLasting: named === undefined,
    format,
    size: { width: size[0], height: size[1] },
    zoom,
    columns,
    pause: movie ? (pause > 0 ? pause : 0.1) : undefined,
  };
}

function openSheet(viewer: Viewer, settings: DrawSettings): Sheet {
  const { context, mode } = viewer;
  const wanted = sheetSettings(viewer, settings);
  if (!Sheet.isOpen(context, wanted.file)) {
    if (mode === 'append') invalidOption(`A picture cannot be added to ${wanted.file}, only drawn afresh.`);
    if (settings.pause !== undefined && !settings.movie)
      context.warn(
        '-draw_pause is not needed: pictures go to files. It sets the speed of -draw_save_movie.',
        context.self,
      );
    if (viewer.file === undefined && settings.save === options.save.default)
      context.print(`Drawing to ${wanted.file}`, context.self);
  }
  return Sheet.open(context, wanted);
}

const identities = new WeakMap<object, symbol>();

/** Objects of one name are one subject. One without a name is its own, but is not kept alive by its picture. */
function subjectOf(object: Vec | Mat): unknown {
  if (object.name !== undefined) return `${object.label} ${object.name}`;
  if (!identities.has(object)) identities.set(object, Symbol());
  return identities.get(object);
}

/** Turns objects into panels, with all ranks. The first of them keeps the sheet. */
class Painter implements ViewerMethod {
  readonly #sheet: Sheet | undefined;
  readonly #bounds: Interval | undefined;
  #isDiscarded = false;

  constructor(
    private readonly viewer: Viewer,
    settings: DrawSettings,
  ) {
    const { comm } = viewer;
    const { bounds } = settings;
    if (bounds && !(bounds[0] < bounds[1] && Number.isFinite(bounds[1] - bounds[0])))
      invalidOption(`The bounds of a picture must be finite and rise, but are ${bounds.join(', ')}.`);
    this.#bounds = bounds && [bounds[0], bounds[1]];
    this.#sheet = comm.agree(() => (comm.rank === 0 ? openSheet(viewer, settings) : undefined));
  }

  print(text: string): void {
    const lines = text.trimEnd().split('\n');
    // A line that differs from an earlier one only in its numbers takes its place.
    this.#draw(lines[0].replace(/(?<!\w)-?\d[\d.e+-]*|\s/g, ''), () => [{ text: lines }]);
  }

  writeVec(vec: Vec): void {
    this.drawVec(vec, {});
  }

  drawVec(vec: Vec, frame: FigureFrame): void {
    this.viewer.comm.agree(() => assertFrame(frame));
    const { dm } = vec.layout;
    const look: VecLook = { ...frame, title: frame.title ?? vec.name, bounds: this.#bounds };
    const isOnDomain = vec.scalar === 'real' && this.viewer.format !== 'draw_lg';
    const panels =
      isOnDomain && dm?.has('lattice')
        ? gridFieldPanels(dm, vec, look)
        : isOnDomain && dm?.has('mesh')
          ? meshFieldPanels(dm, vec, look)
          : entryPanels(vec, look);
    this.#draw(frame.subject ?? frame.title ?? subjectOf(vec), panels);
  }

  writeMat(mat: Mat): void {
    this.#draw(subjectOf(mat), matrixPanels(mat, this.viewer.format === 'draw_contour', this.#bounds));
  }

  writeDM(dm: DM): void {
    if (!dm.has('lattice') && !dm.has('mesh'))
      throw new ResolventError('UNSUPPORTED', `A DM of type ${dm.type} has no grid or mesh to draw.`);
    // Refinements of one domain take each other's place.
    this.#draw(`DM ${dm.name ?? dm.prefix}`, dm.has('lattice') ? gridPanels(dm) : meshPanels(dm));
  }

  draw(figure: Figure): void {
    const panels = figurePanels(this.viewer, figure);
    this.#draw(figure?.subject ?? figure?.title ?? Symbol(), panels);
  }

  trace(frame: FigureFrame, point: TracePoint): void {
    this.#onSheet((sheet) => {
      assertFrame(frame);
      assertPoint(point);
      sheet.trace(frame.subject ?? frame.title, frame, point);
    });
  }

  flush(): void {
    this.#onSheet((sheet) => sheet.save());
  }

  flushSoon(): void {
    this.#onSheet((sheet) => sheet.saveSoon());
  }

  discard(): void {
    this.#isDiscarded = true;
  }

  dispose(): void {
    this.#sheet?.close(!this.#isDiscarded);
  }

  #draw(subject: unknown, panels: Panels): void {
    this.#onSheet((sheet) => sheet.draw(subject, panels));
  }

  #onSheet(work: (sheet: Sheet) => void): void {
    this.viewer.comm.agree(() => this.#sheet && work(this.#sheet));
  }
}

const nothing = (): void => undefined;
const NO_PICTURES: ViewerMethod = {
  print: nothing,
  writeVec: nothing,
  writeMat: nothing,
  writeDM: nothing,
  draw: nothing,
  drawVec: nothing,
  trace: nothing,
};

export const draw = defineViewer({
  name: 'draw',
  summary: 'Pictures of vectors, matrices, domains and solves, as SVG or PNG',
  options,
  formats: ['default', 'draw_lg', 'draw_contour'],
  extensions: { '.svg': 'default', '.png': 'default' },
  drawsOnDM: true,
  create(viewer, settings) {
    if (viewer.mode === 'read') invalidOption('A picture cannot be read.');
    for (const name of ['nox', 'draw_x_shared_colormap'])
      viewer.context.options.markNeedless(name, 'pictures go to files, and no window opens');
    return settings.imageType === 'null' ? NO_PICTURES : new Painter(viewer, settings);
  },
});
