import { Halo, type Layout, type Mat, type Triplets, type Zeroing } from '@resolvent/core';
import type { SparseAlgebra, SparsePattern } from '@resolvent/native';
import { gathering, spread, stored, type Plan } from './plan.js';
import { changeThroughCopy, PlanCache, setRows } from './reuse.js';

const ZEROING_PLANS = Symbol('plans for zeroing rows');

/** Newton's method imposes a few sets of conditions on one matrix, in turn. */
const ZEROING_PLANS_KEPT = 4;

/** It is no larger than the entries that it zeroes, and neither is the cost of using it again. */
interface ZeroingPlan {
  /** The rows that this rank owns, of those that any rank named. */
  readonly rows: Float64Array;
  readonly zeros: Triplets;
}

/** Collective. 1 for each index of this rank's that some rank lists, and 0 for the others. */
function marksOf(layout: Layout, listed: Float64Array): Float64Array {
  const marks = new Float64Array(layout.localSize);
  new Halo(layout, listed).beginReverse(new Float64Array(listed.length).fill(1), marks, 'insert').wait();
  return marks;
}

/** Collective. The entries in the marked rows, and in those columns if asked; or else all the others. */
function mask(A: Plan, marks: Float64Array, columnsToo: boolean, marked: boolean): SparsePattern {
  const columnMarks = new Uint8Array(A.columns.size);
  if (columnsToo) columnMarks.set(spread(A.columns, marks));
  return A.rows.kernels.mask(A.pattern, new Uint8Array(marks), columnMarks, marked).pattern;
}

function planZeroing(A: Plan, { rows: listed, columnsToo }: Zeroing): ZeroingPlan {
  const { kernels, layout } = A.rows;
  const marks = marksOf(layout, listed);
  const { rowPointers, columns } = mask(A, marks, columnsToo, true);
  const rows = new Float64Array(columns.length);
  const owned: number[] = [];
  for (let i = 0; i < marks.length; i++) {
    if (marks[i] === 1) owned.push(layout.start + i);
    for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++) rows[k] = layout.start + i;
  }
  const zeros = {
    rows,
    columns: kernels.gather(A.columns.indices(), columns),
    values: new Float64Array(rows.length),
  };
  return { rows: new Float64Array(owned), zeros };
}

/** Moves the known unknowns' columns to the right-hand side, if they are to go, and sets b in their own rows. */
function correct(A: Mat, rows: Float64Array, { columnsToo, diagonal, system }: Zeroing): void {
  if (!system) return;
  const { x, b } = system;
  const places = rows.map((row) => row - A.ownership.start);
  const known = places.map((i) => x.array[i]);
  if (columnsToo) {
    using boundary = x.duplicate();
    places.forEach((i, k) => (boundary.array[i] = known[k]));
    A.residual(b, boundary, b);
  }
  places.forEach((i, k) => (b.array[i] = diagonal * known[k]));
}

/** Takes the zeros out of the pattern, but for a diagonal that was set. */
function dropZeros(mat: Mat, A: Plan, { rows, columnsToo, diagonal }: Zeroing): void {
  const { kernels, layout } = A.rows;
  const marks = marksOf(layout, rows);
  const rowPointers = new Int32Array(marks.length + 1);
  const columns: number[] = [];
  marks.forEach((mark, i) => {
    if (mark === 1 && diagonal !== 0) columns.push(A.columns.firstOwned + i);
    rowPointers[i + 1] = columns.length;
  });
  const diagonals = { ...A.pattern, rowPointers, columns: new Int32Array(columns) };
  const { pattern } = kernels.unite(mask(A, marks, columnsToo, false), diagonals);
  setRows(
    mat,
    gathering({ pattern, sources: kernels.locate(pattern, A.pattern) }, A.rows, A.columns, A.values),
    'spent',
  );
}

/** The rule for new entries guards the user's insertions. A missing diagonal entry must be made whatever it says. */
function assembleFreely(A: Mat): void {
  const rule = A.newEntries;
  A.newEntries = 'allow';
  try {
    A.assemble();
  } finally {
    A.newEntries = rule;
  }
}

export function zeroRows(kernels: SparseAlgebra, A: Mat, zeroing: Zeroing): void {
  if (A.has('sources')) return changeThroughCopy(A, (copy) => zeroRows(kernels, copy, zeroing));
  const { columnsToo, diagonal, keepPattern } = zeroing;
  const purpose = {
    operation: columnsToo ? 'rows and columns' : 'rows',
    operands: [A],
    lists: [zeroing.rows],
  };
  const plans = PlanCache.of<ZeroingPlan>(A, ZEROING_PLANS, ZEROING_PLANS_KEPT);
  const { rows, zeros } = plans.get(A.comm, purpose, () => planZeroing(stored(kernels, A), zeroing));

  correct(A, rows, zeroing);
  A.setTriplets(zeros, 'insert');
  if (diagonal !== 0) for (const row of rows) A.setValue(row, row, diagonal);
  assembleFreely(A);
  if (!keepPattern) dropZeros(A, stored(kernels, A), zeroing);
}
