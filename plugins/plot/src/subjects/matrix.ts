import type { Mat } from '@resolvent/core';
import { counted, grouped } from '../markup.js';
import { BLANK, type Chart, type Image, type Interval, type Points } from '../panel.js';
import type { Panels } from '../sheet.js';

const MOST_BINS = 256;
const MOST_DIVIDED_RANKS = 32;

/** Collective. The lines between the rows of one rank and the next. */
function divisions({ comm, ownership, rowCount, columnCount }: Mat): Points {
  const starts = comm.size > MOST_DIVIDED_RANKS ? [] : comm.gatherValues(ownership.start);
  const inner = starts.filter((start) => start > 0 && start < rowCount).map((start) => start - 0.5);
  return { x: inner.flatMap(() => [-0.5, columnCount - 0.5, NaN]), y: inner.flatMap((y) => [y, y, NaN]) };
}

/**
 * Collective. Each rank sorts its own entries into at most 256 x 256 bins, and only the bins travel. A small matrix
 * shows the sign of each entry, and a large one the entries in each bin; `showsSizes` shows the largest magnitude.
 */
export function matrixPanels(mat: Mat, showsSizes: boolean, bounds: Interval | undefined): Panels {
  const { comm, rowCount, columnCount, ownership, scalar } = mat;
  const { rowPointers, columns, values } = comm.agree(() => mat.getRows());
  const [tall, wide] = [rowCount, columnCount].map((count) => Math.max(1, Math.ceil(count / MOST_BINS)));
  const [height, width] = [rowCount / tall, columnCount / wide].map((count) => Math.max(1, Math.ceil(count)));
  const isBinned = tall * wide > 1;
  const [isComplex, counts] = [scalar === 'complex', isBinned && !showsSizes];
  const meaning = isBinned || showsSizes || isComplex ? 'size' : 'sign';

  const bins = new Float64Array(width * height).fill(counts ? 0 : BLANK);
  for (let row = 0; row + 1 < rowPointers.length; row++) {
    // An image begins at its bottom, and a matrix at its top.
    const first = (height - 1 - Math.floor((ownership.start + row) / tall)) * width;
    for (let k = rowPointers[row]; k < rowPointers[row + 1]; k++) {
      const bin = first + Math.floor(columns[k] / wide);
      const size = isComplex ? Math.hypot(values[2 * k], values[2 * k + 1]) : Math.abs(values[k]);
      if (!Number.isFinite(size)) bins[bin] = NaN;
      else if (counts) bins[bin]++;
      else bins[bin] = Math.max(bins[bin], meaning === 'size' ? size : Math.sign(values[k]));
    }
  }
  comm.allreduce(bins, counts ? 'sum' : 'max');

  const image: Image = {
    width,
    height,
    meaning,
    values: counts ? bins.map((count) => (count === 0 ? BLANK : count)) : bins,
    label: counts ? 'entries in a bin' : isBinned ? 'largest magnitude' : 'magnitude',
    bounds: counts ? undefined : bounds,
  };
  const binning = isBinned ? `, in bins of ${grouped(tall)} × ${grouped(wide)}` : '';
  const chart: Chart = {
    title: mat.name ?? 'Mat',
    note: `${grouped(rowCount)} × ${grouped(columnCount)}, ${counted(comm.sum(columns.length), 'entry', 'entries')}${binning}`,
    x: { label: 'column', limits: [-0.5, width * wide - 0.5] },
    y: { label: 'row', limits: [height * tall - 0.5, -0.5] },
    isIndexed: true,
    aspect: Math.max(1 / 4, Math.min(4, (width * wide) / (height * tall))),
    image,
    edges: divisions(mat),
  };
  return () => [chart];
}
