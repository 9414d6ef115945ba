import { Halo, type LocalRows, type Mat } from '@resolvent/core';
import {
  discard,
  type Csr,
  type DerivedPattern,
  type RowView,
  type SparseAlgebra,
  type SparsePattern,
} from '@resolvent/native';
import { Numbering } from './numbering.js';

/**
 * This rank's rows of a distributed matrix, and the way to compute their values. Making a plan is the symbolic
 * phase of an operation, and `values` the numeric one. Plans are built from plans, and both phases are collective.
 */
export interface Plan {
  readonly pattern: SparsePattern;
  /** Ghost rows are copies of other ranks' rows, or else terms that are yet to be added to them. */
  readonly rows: Numbering;
  readonly columns: Numbering;
  /** From the operands as they now are. */
  values(): Float64Array;
}

export const evaluate = (plan: Plan): Csr => ({ ...plan.pattern, values: plan.values() });

/** Gives the values that came with a pattern the first time, without holding on to them, and computes them after that. */
export function startingWith<Value>(first: Value | undefined, compute: () => Value): () => Value {
  return () => {
    const values = first ?? compute();
    first = undefined;
    return values;
  };
}

export function localRows(kernels: SparseAlgebra, A: Mat): LocalRows {
  if (A.comm.size === 1) return { ...A.getDiagonalBlock(), ghosts: new Float64Array(0) };
  const rows = A.getRows();
  const numbering = new Numbering(kernels, A.columnLayout).including(rows.columns);
  const shape = { rowCount: A.rowLayout.localSize, columnCount: numbering.size };
  return { ...rows, ...shape, columns: numbering.placesOf(rows.columns), ghosts: numbering.ghosts };
}

/** The entries that A stores. Each call of `values` gives a new copy. It does not communicate. */
export function stored(kernels: SparseAlgebra, A: Mat): Plan {
  const { values, ghosts, ...pattern } = A.getLocalRows();
  const [rows, columns] = [
    new Numbering(kernels, A.rowLayout),
    new Numbering(kernels, A.columnLayout, ghosts),
  ];
  return { pattern, rows, columns, values: startingWith(values, A.getStoredValues.bind(A)) };
}

/** The rows of a matrix, for an operation that needs no pattern of its own from them. */
export interface Source<Rows = Csr> extends Pick<Plan, 'rows' | 'columns'> {
  /** From the operands as they now are. */
  read(): Rows;
}

export const sourceOf = (plan: Plan): Source => ({ ...plan, read: () => evaluate(plan) });

/** A's own rows, with no copy if its type allows. */
export function inPlace(kernels: SparseAlgebra, A: Mat): Source<RowView> {
  const view = A.viewLocalRows.bind(A);
  const initial = view();
  const columns = new Numbering(kernels, A.columnLayout, initial.ghosts);
  const rows = startingWith(initial, view);
  return {
    rows: new Numbering(kernels, A.rowLayout),
    columns,
    read: () => ({ ...rows(), first: columns.firstOwned }),
  };
}

/** Frees the arrays of a plan that has done its work, and whose values are at hand. */
export const free = ({ pattern, values }: Plan): void => discard(pattern.columns, values());

/** A plan that holds only its pattern: for new values, it makes the rows again. */
export function recomputed(compute: () => Csr, rows: Numbering, columns: Numbering): Plan {
  const { values, ...pattern } = compute();
  return { pattern, rows, columns, values: startingWith(values, () => compute().values) };
}

/** A plan that depends on A alone, whose values are kept until A changes. They must not be changed. */
export function remembered(plan: Plan, A: Mat): Plan {
  let values: Float64Array;
  let version = -1;
  const current = (): Float64Array => {
    if (version !== A.version) values = plan.values();
    version = A.version;
    return values;
  };
  return { ...plan, values: current };
}

/** The same rows, in a numbering of the columns that has all of theirs. */
export function renumbered(plan: Plan, wider: Numbering): Plan {
  if (wider.size === plan.columns.size) return plan;
  const columns = wider.kernels.gatherIndices(wider.placesOf(plan.columns.indices()), plan.pattern.columns);
  return { ...plan, columns: wider, pattern: { ...plan.pattern, columnCount: wider.size, columns } };
}

/** Two plans, in one numbering of the columns. */
export function aligned(x: Plan, y: Plan): [Plan, Plan] {
  const columns = x.columns.including(y.columns.ghosts);
  return [renumbered(x, columns), renumbered(y, columns)];
}

/** A plan with zeros for those entries of another that it lacks. The two are aligned. */
export function widened({ pattern, rows, columns, values }: Plan, other: Plan): Plan {
  return gathering(rows.kernels.unite(pattern, other.pattern), rows, columns, values);
}

/** The transpose of this rank's rows, which has ghost rows where they have ghost columns. */
export function flipped({ pattern, rows, columns, values }: Plan): Plan {
  const { kernels } = rows;
  return gathering(kernels.transpose(pattern), columns, rows, values);
}

/** A plan whose values are drawn from others, by their places. */
export function gathering(
  { pattern, sources }: DerivedPattern,
  rows: Numbering,
  columns: Numbering,
  sourceValues: () => Float64Array,
): Plan {
  return { pattern, rows, columns, values: () => rows.kernels.gather(sourceValues(), sources) };
}

/** Collective. One value for each place of a numbering, from their owners. It may be `owned` itself. */
export function spread(numbering: Numbering, owned: Float64Array): Float64Array {
  const ghostValues = new Float64Array(numbering.ghosts.length);
  new Halo(numbering.layout, numbering.ghosts).beginForward(owned, ghostValues).wait();
  return numbering.around(ghostValues, owned);
}
