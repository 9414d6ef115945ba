import { ResolventError, type Context, type Mat, type RowPattern } from '@resolvent/core';
import { triple } from '../grid/axis.js';
import { assertGridMat } from '../grid/settings.js';
import { stencilOffsets } from '../grid/stencil-shape.js';
import { RULES } from '../grid/transfer-rules.js';
import type { StagUnknown, StagWriter } from './face.js';
import { isCentred, type StagGrid } from './grid.js';

/** Each unknown is coupled to all those in the cells that the stencil reaches from its own. */
export function patternOf(grid: StagGrid): RowPattern {
  const { ownedBox, ghostedBox, localIndices, layout } = grid;
  const offsets = stencilOffsets(grid.axes, grid.plan.stencil);
  const rowPointers = new Int32Array(layout.localSize + 1);
  const columns = new Float64Array(layout.localSize * offsets.length * ghostedBox.di);
  let row = 0;
  ownedBox.forEach((i, j, k) => {
    const rows = grid.slotsIn(i, j, k).length;
    if (rows === 0) return;
    const first = rowPointers[row];
    let next = first;
    for (const [di, dj, dk] of offsets) {
      if (!ghostedBox.contains(i + di, j + dj, k + dk)) continue;
      const place = ghostedBox.at(i + di, j + dj, k + dk);
      for (let p = place; p < place + ghostedBox.di; p++)
        if (localIndices[p] >= 0) columns[next++] = localIndices[p];
    }
    for (let n = 0; n < rows; n++) {
      if (n > 0) columns.copyWithin(rowPointers[row], first, next);
      rowPointers[row + 1] = rowPointers[row++] + next - first;
    }
  });
  return { rowPointers, columns: columns.subarray(0, rowPointers[row]) };
}

export function fillMat(grid: StagGrid, A: Mat, write: (stencil: StagWriter) => void): Mat {
  const { ghostedBox, localIndices, layout } = grid;
  assertGridMat(A, layout);
  const indexOf = ({ slot, shift }: StagUnknown, i: number, j: number, k: number): number => {
    i += shift[0];
    j += shift[1];
    k += shift[2];
    return ghostedBox.contains(i, j, k)
      ? localIndices[ghostedBox.at(i, j, k) + slot]
      : grid.indexOf(slot, i, j, k);
  };
  let [row, i, j, k] = [NaN, 0, 0, 0];
  const writer: StagWriter = {
    at(unknown, atI, atJ = 0, atK = 0) {
      i = atI;
      j = atJ;
      k = atK;
      row = indexOf(unknown, i, j, k);
      if (row >= 0 && Number.isInteger(i + j + k)) return writer;
      throw new ResolventError(
        'INDEX_OUT_OF_RANGE',
        `The grid has no such unknown in cell (${i}, ${j}, ${k}).`,
      );
    },
    add(value, unknown, di = 0, dj = 0, dk = 0) {
      if (Number.isNaN(row))
        throw new ResolventError('WRONG_STATE', 'Choose an unknown with at() before adding.');
      const column = indexOf(unknown, i + di, j + dj, k + dk);
      if (column >= 0) A.setValue(row, column, value, 'add');
      return writer;
    },
  };
  // Assembling first takes in whatever a fill that failed has left pending.
  if (grid.comm.any(!A.isAssembled)) A.assemble();
  A.zeroEntries();
  grid.comm.agree(() => write(writer));
  return A.assemble();
}

/** Moves each unknown as a `da` would, with vertices along the axes where it lies at the end of a cell. */
export function transfer(context: Context, kind: keyof typeof RULES, coarse: StagGrid, fine: StagGrid): Mat {
  const factors = triple((d) => fine.plan.axes[d].size / coarse.plan.axes[d].size);
  const traits = ({ plan, axes, comm }: StagGrid): string =>
    `${plan.dof} ${axes.map(({ boundary }) => boundary)} ${comm.size}`;
  if (!factors.every(Number.isInteger) || traits(coarse) !== traits(fine))
    throw new ResolventError('SIZE_MISMATCH', 'The second staggered grid is no refinement of the first.');
  const [target, source] = kind === 'interpolation' ? [fine, coarse] : [coarse, fine];
  const rows = { rowPointers: [0], columns: [] as number[], values: [] as number[] };
  target.eachOwned((slot, ...cell) => {
    const [alongX, alongY, alongZ] = triple((d) =>
      RULES[kind][isCentred(target.slots[slot], d) ? 'cell' : 'vertex'](cell[d], factors[d]),
    );
    for (const z of alongZ) {
      for (const y of alongY) {
        for (const x of alongX) {
          rows.columns.push(source.indexOf(slot, x.index, y.index, z.index));
          rows.values.push(x.weight * y.weight * z.weight);
        }
      }
    }
    rows.rowPointers.push(rows.columns.length);
  });
  return context
    .createMat({ rows: target.layout, columns: source.layout, ignoreOptions: true })
    .setRows(rows);
}
