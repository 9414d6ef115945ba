import { BLANK, colorAt, extremes, type Image, type Interval } from '../panel.js';
import { plotLibrary } from './library.js';
import { encodePng } from './png.js';
import { roundStep, widened } from './scale.js';

type Rgb = readonly number[];

export interface Key {
  readonly name: string;
  readonly color: string;
}

/** An image in colours, with what explains them: a bar, keys, or both. */
export interface Painting {
  readonly url: string;
  readonly keys: readonly Key[];
  readonly bar?: { readonly url: string; readonly limits: Interval; readonly log: boolean };
}

const NOT_FINITE: Key = { name: 'not finite', color: '#ff00c8' };
const SIGNS: readonly Key[] = [
  { name: 'negative', color: '#2f62c9' },
  { name: 'stored zero', color: '#9fd8e3' },
  { name: 'positive', color: '#d6455d' },
];
const SHADES = 256;
const CONTOURS = 14;
/** Tiles are enlarged to about this many pixels in all, since viewers blur what they enlarge themselves. */
const SHARP_SIZE = 800;
const MOST_RANK_KEYS = 10;

/** Reads `#rrggbb` and `rgb(r, g, b)`. */
function rgbOf(color: string): Rgb {
  const isHex = color.startsWith('#');
  return (color.match(isHex ? /\w\w/g : /\d+/g) ?? []).map((part) => Number.parseInt(part, isHex ? 16 : 10));
}

/** `colorOf` counts rows from the bottom, and gives nothing for a pixel that is to stay clear. */
function pngUrl(width: number, height: number, colorOf: (i: number, j: number) => Rgb | undefined): string {
  const pixels = new Uint8Array(4 * width * height);
  for (let j = height - 1, p = 0; j >= 0; j--) {
    for (let i = 0; i < width; i++, p += 4) {
      const rgb = colorOf(i, j);
      if (!rgb) continue;
      for (let channel = 0; channel < 3; channel++) pixels[p + channel] = rgb[channel];
      pixels[p + 3] = 255;
    }
  }
  return `data:image/png;base64,${encodePng(width, height, pixels).toString('base64')}`;
}

function shadesOf(scheme: 'viridis' | 'burd' | 'ylgnbu', lightest = 0): Rgb[] {
  const { apply } = plotLibrary().scale({ color: { type: 'sequential', scheme, domain: [0, 1] } });
  return Array.from({ length: SHADES }, (_, k) =>
    rgbOf(apply(lightest + ((1 - lightest) * k) / (SHADES - 1))),
  );
}

const shadeAt = (fraction: number): number =>
  Math.max(0, Math.min(SHADES - 1, Math.floor(fraction * SHADES)));

const barOf = (shades: Rgb[], limits: Interval, log = false): Painting['bar'] => ({
  url: pngUrl(4, SHADES, (_, j) => shades[j]),
  limits,
  log,
});

function paintField({ width, height, values, bounds, range, isStepped }: Image): Painting {
  const [least, greatest] = bounds ?? widened(range ?? extremes([values]));
  // Where both signs matter, zero is white.
  const isSigned = !bounds && Math.min(-least, greatest) > 0.1 * (greatest - least);
  const reach = Math.max(-least, greatest);
  const [from, to] = isSigned ? [-reach, reach] : [least, greatest];
  const shades = shadesOf(isSigned ? 'burd' : 'viridis');
  const inked = shades.map((rgb) => rgb.map((part) => (isSigned ? 0.6 * part : part + 0.5 * (255 - part))));
  const step = roundStep((to - from) / CONTOURS);
  // The clipping and the offset keep noise from drawing contours where the field is flat at an end or a round value.
  const [low, high] = [from + step / 4, to - step / 4];
  const bands = values.map((value) =>
    Number.isFinite(value) && !isStepped
      ? Math.floor(Math.max(low, Math.min(high, value)) / step + 1e-6)
      : NaN,
  );
  const differs = (band: number, other: number): boolean => Number.isFinite(other) && other !== band;
  const notFinite = rgbOf(NOT_FINITE.color);
  const url = pngUrl(width, height, (i, j) => {
    const p = j * width + i;
    if (!Number.isFinite(values[p])) return values[p] === BLANK ? undefined : notFinite;
    const isContour =
      (i > 0 && differs(bands[p], bands[p - 1])) || (j > 0 && differs(bands[p], bands[p - width]));
    return (isContour ? inked : shades)[shadeAt((values[p] - from) / (to - from))];
  });
  return { url, keys: [], bar: barOf(shades, [from, to]) };
}

function tilesUrl({ width, height, values, meaning }: Image, colorOf: (value: number) => Rgb): string {
  const [across, up] = [width, height].map((size) => Math.ceil(SHARP_SIZE / Math.max(size, SHARP_SIZE / 64)));
  const gap = meaning !== 'rank' && Math.min(across, up) >= 8 ? 1 : 0;
  const notFinite = rgbOf(NOT_FINITE.color);
  return pngUrl(width * across, height * up, (i, j) => {
    const value = values[Math.floor(j / up) * width + Math.floor(i / across)];
    if (value === BLANK || i % across < gap || j % up < gap) return undefined;
    return Number.isFinite(value) ? colorOf(value) : notFinite;
  });
}

function paintSigns(image: Image): Painting {
  const colors = SIGNS.map(({ color }) => rgbOf(color));
  const keys = SIGNS.filter((_, k) => image.values.includes(k - 1));
  return { url: tilesUrl(image, (sign) => colors[sign + 1]), keys };
}

function paintSizes(image: Image): Painting {
  const [least, greatest] = extremes([image.values], (value) => value > 0 && value < Infinity);
  const usual: Interval =
    least < greatest ? [least, greatest] : least > greatest ? [0.1, 10] : [least / 2, least * 2];
  const limits = image.bounds?.every((bound) => bound > 0) ? image.bounds : usual;
  const [from, to] = limits.map(Math.log);
  const shades = shadesOf('ylgnbu', 0.3);
  const url = tilesUrl(image, (size) => shades[shadeAt((Math.log(size) - from) / (to - from))]);
  return { url, keys: [], bar: barOf(shades, limits, true) };
}

function paintRanks(image: Image): Painting {
  const count = Math.max(0, extremes([image.values])[1] + 1);
  const colors = Array.from({ length: count }, (_, rank) =>
    rgbOf(colorAt(rank)).map((part) => ((part + 2 * 255) / 3) | 0),
  );
  const keys = colors.map((rgb, rank) => ({ name: `rank ${rank}`, color: `rgb(${rgb})` }));
  return {
    url: tilesUrl(image, (rank) => colors[rank]),
    keys: count > 1 && count <= MOST_RANK_KEYS ? keys : [],
  };
}

const PAINTERS = { field: paintField, sign: paintSigns, size: paintSizes, rank: paintRanks };

export function paint(image: Image): Painting {
  const painting = PAINTERS[image.meaning](image);
  const isFinite = image.values.every((value) => value < Infinity);
  return isFinite ? painting : { ...painting, keys: [...painting.keys, NOT_FINITE] };
}
