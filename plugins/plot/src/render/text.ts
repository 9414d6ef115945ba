import type { Markup } from '@resolvent/core';
import { element } from '../markup.js';

export const FONT_SIZE = 11;
export const INK = '#1f2937';
export const FAINT_INK = '#6b7280';

/** An estimate for DejaVu Sans. The fonts that stand in for it are narrower. */
export function widthOf(text: string, size = FONT_SIZE): number {
  const narrow = text.match(/[ .,:;!|()[\]fijlrtI⁻⁰¹²³⁴-⁹-]/g)?.length ?? 0;
  return size * (0.65 * (text.length - narrow) + 0.37 * narrow);
}

export function shortened(text: string, room: number, size = FONT_SIZE): string {
  if (widthOf(text, size) <= room) return text;
  return `${[...text].slice(0, Math.max(1, (text.length * room) / widthOf(text, size) - 2)).join('')}…`;
}

export const textAt = (
  x: number,
  y: number,
  text: string,
  attributes: Record<string, string | number> = {},
): Markup => element('text', { x, y, ...attributes }, text);

export const verticalText = (x: number, y: number, text: string): Markup =>
  element('text', { transform: `translate(${x},${y}) rotate(-90)`, 'text-anchor': 'middle' }, text);
