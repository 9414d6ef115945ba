import type { Markup } from '@resolvent/core';
import { element } from '../markup.js';
import type { Panel } from '../panel.js';
import { renderChart, type Size } from './chart.js';
import { FONT_SIZE, INK, shortened, textAt } from './text.js';

/** Elements, and the room that they take. */
export interface Drawing extends Size {
  readonly content: readonly Markup[];
}

const LINE = 16;

function renderText(lines: readonly string[], { width }: Size): Drawing {
  const content = lines.map((line, k) => {
    const x = LINE + 7 * (line.length - line.trimStart().length);
    const weight = / Object: /.test(line) ? 'bold' : 'normal';
    return textAt(x, LINE * (k + 1.5), shortened(line.trim(), width - x - LINE), { 'font-weight': weight });
  });
  return { content, width, height: LINE * (lines.length + 2) };
}

/** Panels of one size, in rows. */
export function layOut(panels: readonly Panel[], size: Size, columns?: number): Drawing {
  const across = Math.max(
    1,
    Math.min(panels.length, columns ?? (panels.length === 3 ? 3 : Math.ceil(Math.sqrt(panels.length)))),
  );
  const content: Markup[] = [];
  let [top, bottom] = [0, 0];
  panels.forEach((panel, k) => {
    if (k % across === 0) top = bottom;
    const drawing =
      'text' in panel ? renderText(panel.text, size) : { ...size, content: renderChart(panel, size) };
    content.push(
      element(
        'g',
        { class: 'panel', transform: `translate(${(k % across) * size.width},${top})` },
        drawing.content,
      ),
    );
    bottom = Math.max(bottom, top + drawing.height);
  });
  return { content, width: across * size.width, height: bottom || size.height };
}

export function svgOf({ content, width, height }: Drawing): Markup {
  const attributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    'font-family': 'DejaVu Sans, Verdana, sans-serif',
    'font-size': FONT_SIZE,
    color: INK,
    fill: 'currentColor',
  };
  return element('svg', attributes, element('rect', { width, height, fill: 'white' }), content);
}

/** Shows the frames in turn, for ever. A reader that does not animate shows the last. */
export function animated(frames: readonly Drawing[], seconds: number): Markup[] {
  const { length } = frames;
  return frames.map(({ content }, k) =>
    element(
      'g',
      { class: 'frame', display: k === length - 1 ? 'inline' : 'none' },
      element('animate', {
        attributeName: 'display',
        calcMode: 'discrete',
        values: 'none;inline;none',
        keyTimes: `0;${k / length};${(k + 1) / length}`,
        dur: `${length * seconds}s`,
        repeatCount: 'indefinite',
      }),
      content,
    ),
  );
}
