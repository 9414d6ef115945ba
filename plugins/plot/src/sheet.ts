import { resolve } from 'node:path';
import { assertWritable, messageOf, type Context, type FigureFrame, type TracePoint } from '@resolvent/core';
import { Trace } from './curve.js';
import { Pace, replaceFile } from './files.js';
import { serialize } from './markup.js';
import type { Panel } from './panel.js';
import type { Size } from './render/chart.js';
import { animated, layOut, svgOf, type Drawing } from './render/layout.js';
import { animatePng } from './render/png.js';
import { rasterize } from './render/rasterize.js';

export interface SheetSettings {
  readonly file: string;
  /** Whether it keeps its pictures for the next viewer, as the file of all that name none does. */
  readonly isLasting: boolean;
  readonly format: 'svg' | 'png';
  readonly size: Size;
  readonly zoom: number;
  readonly columns: number | undefined;
  /** For a movie, the seconds that each frame lasts. */
  readonly pause: number | undefined;
}

/** Makes the panels of a subject. Most are replaced before they are ever needed. */
export type Panels = () => readonly Panel[];

const NUMBER = /%(\d{0,2})d/;
const MOST_SUBJECTS = 12;

/** What one context has drawn to one file. */
interface Shelf {
  sheet?: Sheet;
  /** The number of the next file, where the name has a place for one. */
  number: number;
}

const shelves = new WeakMap<Context, Map<string, Shelf>>();

function shelfOf(context: Context, file: string): Shelf {
  const byPath = shelves.get(context) ?? new Map<string, Shelf>();
  const shelf = byPath.get(resolve(file)) ?? { number: 0 };
  shelves.set(context, byPath.set(resolve(file), shelf));
  return shelf;
}

/**
 * The latest picture of each subject that has been drawn to a file, on the rank that writes it. Drawing a subject
 * again ends a frame, which a movie or a numbered file keeps. The viewers that have the file open share it.
 */
export class Sheet {
  readonly #subjects = new Map<unknown, Panels>();
  readonly #traces = new Map<unknown, Trace>();
  readonly #frames: Drawing[] = [];
  readonly #rasterized = new WeakMap<Drawing, Size & { readonly png: Buffer }>();
  /** A short run draws only at its end. */
  readonly #pace = new Pace(1000);
  #users = 0;
  #isChanged = false;
  /** Whether a change has been flushed, and so must reach the file. */
  #isOwed = false;
  #hasWarned = false;
  #timer: NodeJS.Timeout | undefined;

  private constructor(
    private readonly context: Context,
    private settings: SheetSettings,
    private readonly shelf: Shelf,
  ) {
    assertWritable(context, this.#file, context.self);
  }

  static isOpen(context: Context, file: string): boolean {
    return shelfOf(context, file).sheet !== undefined;
  }

  /** Each call needs one of `close`. */
  static open(context: Context, settings: SheetSettings): Sheet {
    const shelf = shelfOf(context, settings.file);
    const sheet = (shelf.sheet ??= new Sheet(context, settings, shelf));
    if (sheet.#users++ === 0) sheet.settings = settings;
    return sheet;
  }

  draw(subject: unknown, panels: Panels): void {
    if (this.#subjects.has(subject)) this.#endFrame();
    this.#traces.delete(subject);
    this.#show(subject, panels);
  }

  trace(subject: unknown, frame: FigureFrame, { x, y, isFirst }: TracePoint): void {
    const trace = this.#traces.get(subject) ?? new Trace();
    this.#traces.set(subject, trace);
    if (isFirst) trace.beginRun();
    for (const name of Object.keys(y)) trace.add(name, x, y[name]);
    this.#show(subject, () => [trace.chart(frame)]);
  }

  save(): void {
    this.#isOwed = false;
    if (!this.#isChanged) return;
    this.#pace.run(() => replaceFile(this.#file, this.#content()));
    this.#isChanged = false;
  }

  /** Saves now if that is cheap beside the time since the last, or else when the program next waits or closes it. */
  saveSoon(): void {
    this.#isOwed = true;
    if (this.#pace.isDue) return this.save();
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      try {
        if (this.#isOwed) this.save();
      } catch (error) {
        this.context.warn(messageOf(error), this.context.self);
      }
    }, 1000).unref();
  }

  close(keepsAll: boolean): void {
    this.#isOwed ||= keepsAll;
    try {
      if (this.#isOwed) this.save();
    } finally {
      if (--this.#users === 0 && !this.settings.isLasting) {
        clearTimeout(this.#timer);
        this.shelf.sheet = undefined;
        if (this.#subjects.size > 0) this.shelf.number++;
      }
    }
  }

  get #file(): string {
    return this.settings.file.replace(NUMBER, (_, width) =>
      String(this.shelf.number).padStart(Number(width), '0'),
    );
  }

  #show(subject: unknown, panels: Panels): void {
    this.#subjects.set(subject, panels);
    this.#isChanged = true;
    if (this.#subjects.size <= MOST_SUBJECTS) return;
    // Lines that grow would begin again without their past, so they are the last to go.
    const subjects = [...this.#subjects.keys()];
    const oldest = subjects.find((each) => !this.#traces.has(each) && each !== subject) ?? subjects[0];
    for (const kept of [this.#subjects, this.#traces]) kept.delete(oldest);
    if (!this.#hasWarned)
      this.context.warn(
        `${this.settings.file} shows only the last ${MOST_SUBJECTS} things that were drawn to it.`,
        this.context.self,
      );
    this.#hasWarned = true;
  }

  #endFrame(): void {
    if (NUMBER.test(this.settings.file)) {
      this.save();
      this.shelf.number++;
    } else if (this.settings.pause !== undefined) this.#frames.push(this.#drawing());
  }

  #drawing(): Drawing {
    const { size, columns } = this.settings;
    return layOut(
      [...this.#subjects.values()].flatMap((panels) => panels()),
      size,
      columns,
    );
  }

  #content(): string | Buffer {
    const { format, zoom, pause = 0 } = this.settings;
    const frames = [...this.#frames, this.#drawing()];
    const [width, height] = (['width', 'height'] as const).map((side) =>
      frames.reduce((most, frame) => Math.max(most, frame[side]), 0),
    );
    const svg = (content: Drawing['content']): string => `${serialize(svgOf({ content, width, height }))}\n`;
    if (format === 'svg') return svg(frames.length > 1 ? animated(frames, pause) : frames[0].content);
    const pngs = frames.map((frame) => {
      const known = this.#rasterized.get(frame);
      const png =
        known?.width === width && known.height === height ? known.png : rasterize(svg(frame.content), zoom);
      this.#rasterized.set(frame, { width, height, png });
      return png;
    });
    return pngs.length > 1 ? animatePng(pngs, pause) : pngs[0];
  }
}
