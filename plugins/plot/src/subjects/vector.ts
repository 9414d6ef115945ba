import { widthOf, type Comm, type FigureFrame, type Vec } from '@resolvent/core';
import { Curve } from '../curve.js';
import { counted } from '../markup.js';
import { colorAt, type Chart, type Image, type Interval, type Points, type Series } from '../panel.js';
import type { Panels } from '../sheet.js';

/** What the user has said of a vector's picture. */
export interface VecLook extends FigureFrame {
  readonly bounds: Interval | undefined;
}

const MOST_COMPONENTS = 10;
const BUCKETS = 1000;

/** Collective. On rank 0, a line of `total` points of which each rank has a stretch, thinned before it is gathered. */
export function gatherLine(
  comm: Comm,
  count: number,
  total: number,
  xAt: (k: number) => number,
  yAt: (k: number) => number,
): Points {
  const curve = new Curve(2 * Math.max(1, Math.ceil((BUCKETS * count) / (2 * total || 1))));
  for (let k = 0; k < count; k++) curve.add(xAt(k), yAt(k));
  const own = curve.points();
  const [x, y] = [own.x, own.y].map((list) =>
    comm.gather(Float64Array.from(list)).flatMap((part) => [...part]),
  );
  return { x, y };
}

export function lineChart(
  { title, x, y, bounds }: VecLook,
  label: string,
  lines: readonly Omit<Series, 'color'>[],
): Chart {
  return {
    title,
    x: { label, ...x },
    y: { limits: bounds, ...y },
    lines: lines.map((line, k) => ({
      ...line,
      name: lines.length > 1 ? line.name : undefined,
      color: colorAt(k),
    })),
  };
}

/** One field of a vector, in colours over a chart of its domain. */
export function fieldChart(
  look: VecLook,
  domain: Chart,
  image: Omit<Image, 'meaning'>,
  name: string,
  fieldCount: number,
): Chart {
  return {
    ...domain,
    title: fieldCount > 1 ? [look.title, name].filter(Boolean).join(': ') : (look.title ?? 'Vec'),
    x: { ...domain.x, label: look.x?.label ?? domain.x?.label },
    y: { ...domain.y, label: look.y?.label ?? domain.y?.label },
    image: { ...image, meaning: 'field', bounds: look.bounds },
  };
}

/** Collective. The entries against their indices, with a line for each component of a block. */
export function entryPanels({ comm, layout, array, scalar, size }: Vec, look: VecLook): Panels {
  const isComplex = scalar === 'complex';
  const block = isComplex || layout.blockSize > MOST_COMPONENTS ? 1 : layout.blockSize;
  const stride = block * widthOf(scalar);
  const lines = Array.from({ length: stride }, (_, part) => ({
    name: isComplex ? ['real part', 'imaginary part'][part] : `component ${part}`,
    ...gatherLine(
      comm,
      array.length / stride,
      size / block,
      (k) => layout.start / block + k,
      (k) => array[k * stride + part],
    ),
  }));
  const chart = lineChart({ ...look, title: look.title ?? 'Vec' }, block > 1 ? 'block' : 'index', lines);
  return () => [{ ...chart, note: counted(size, 'entry', 'entries') }];
}
