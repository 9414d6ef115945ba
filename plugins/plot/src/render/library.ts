import { createRequire } from 'node:module';
import type * as ObservablePlot from '@observablehq/plot';
import type { Markup } from '@resolvent/core';
import { element } from '../markup.js';

/** Observable Plot. It loads at the first picture, since that takes longer than a small solve. */
export function plotLibrary(): typeof ObservablePlot {
  return createRequire(import.meta.url)('@observablehq/plot');
}

const SVG = 'http://www.w3.org/2000/svg';

/** The little that Plot asks of an element while it makes an SVG. A whole DOM would double the size and the wait. */
class PlainElement {
  readonly namespaceURI = SVG;
  readonly ownerDocument = plainDocument;
  readonly #attributes = new Map<string, string>();
  readonly #children: (PlainElement | string)[] = [];

  constructor(readonly tagName: string) {}

  set textContent(text: string) {
    this.#children.splice(0, Infinity, String(text));
  }

  setAttribute(name: string, value: unknown): void {
    this.#attributes.set(name, String(value));
  }

  removeAttribute(name: string): void {
    this.#attributes.delete(name);
  }

  appendChild(child: PlainElement): PlainElement {
    return this.insertBefore(child, null);
  }

  insertBefore(child: PlainElement, next: PlainElement | null): PlainElement {
    this.#children.splice(next ? this.#children.indexOf(next) : Infinity, 0, child);
    return child;
  }

  /** Plot selects only to join data to new elements, where nothing can match. */
  querySelectorAll(): PlainElement[] {
    return [];
  }

  /** Without Plot's style sheet, and with no more digits than a screen can show. */
  toMarkup(): Markup {
    const attributes = [...this.#attributes].map(([name, value]) => [
      name,
      value.replace(/(\.\d\d)\d+(?![\de])/g, '$1'),
    ]);
    const children = this.#children.map((child) =>
      typeof child === 'string' ? child : child.tagName !== 'style' && child.toMarkup(),
    );
    return element(this.tagName, Object.fromEntries(attributes), children);
  }
}

const plainDocument = {
  createElementNS: (_space: string, tag: string): PlainElement => new PlainElement(tag),
  get documentElement(): PlainElement {
    return new PlainElement('svg');
  },
};

export interface Plotted {
  readonly content: Markup;
  /** From data to pixels. */
  readonly toPixel: Readonly<Record<'x' | 'y', (value: number) => number>>;
}

export function plot(options: ObservablePlot.PlotOptions): Plotted {
  const svg = plotLibrary().plot({ ...options, document: plainDocument as never });
  const { children } = (svg as unknown as PlainElement).toMarkup();
  const [x, y] = (['x', 'y'] as const).map((name) => svg.scale(name)?.apply ?? (() => NaN));
  return { content: element('g', { 'text-anchor': 'middle' }, children), toPixel: { x, y } };
}
