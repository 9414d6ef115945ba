import { consecutive, type Comm } from '@resolvent/core';
import { compressTriplets, type SparsePattern } from '@resolvent/native';
import { concatenate, Numbering } from './numbering.js';
import { renumbered, type Plan } from './plan.js';

/** The pattern of some rows on their way between ranks. Its columns are global. */
interface Parcel {
  readonly rowPointers: Int32Array;
  readonly columns: Float64Array;
}

function mapValues<From, To>(map: ReadonlyMap<number, From>, change: (value: From) => To): Map<number, To> {
  return new Map([...map].map(([rank, value]) => [rank, change(value)]));
}

/** Returns what arrives, by rising source. Any of its arrays may be empty. */
function exchangeParcels(comm: Comm, parcels: ReadonlyMap<number, Parcel>): Map<number, Parcel> {
  const pointers = comm.exchange(
    Int32Array,
    mapValues(parcels, ({ rowPointers }) => rowPointers),
  );
  const columns = comm.exchange(
    Float64Array,
    mapValues(parcels, ({ columns }) => columns),
  );
  return new Map(
    [...pointers].map(([rank, rowPointers]) => [
      rank,
      { rowPointers, columns: columns.get(rank) ?? new Float64Array(0) },
    ]),
  );
}

function unpack({ rowPointers, columns }: Parcel, numbering: Numbering): SparsePattern {
  const rowCount = rowPointers.length - 1;
  return { rowCount, columnCount: numbering.size, rowPointers, columns: numbering.placesOf(columns) };
}

function rowsBetween(pattern: SparsePattern, begin: number, end: number): SparsePattern {
  const [first, last] = [pattern.rowPointers[begin], pattern.rowPointers[end]];
  const pointers = pattern.rowPointers.subarray(begin, end + 1);
  const rowPointers = first === 0 ? pointers : pointers.map((place) => place - first);
  return { ...pattern, rowCount: end - begin, rowPointers, columns: pattern.columns.subarray(first, last) };
}

/** The rows of the parts, one after another. */
function stack(parts: readonly SparsePattern[], columnCount: number): SparsePattern {
  const rowCount = parts.reduce((count, part) => count + part.rowCount, 0);
  const rowPointers = new Int32Array(rowCount + 1);
  const columns = new Int32Array(parts.reduce((count, part) => count + part.columns.length, 0));
  let row = 0;
  for (const part of parts) {
    const first = rowPointers[row];
    columns.set(part.columns, first);
    for (let i = 1; i <= part.rowCount; i++) rowPointers[++row] = first + part.rowPointers[i];
  }
  return { rowCount, columnCount, rowPointers, columns };
}

/** What came from other ranks, with this rank's own in its place among them. */
function inRankOrder<Part>(arrived: ReadonlyMap<number, Part>, comm: Comm, own: Part): Part[] {
  return [...new Map(arrived).set(comm.rank, own)].sort(([a], [b]) => a - b).map(([, part]) => part);
}

function widenedFor(plan: Plan, arrived: ReadonlyMap<number, Parcel>): Plan {
  return renumbered(plan, plan.columns.including(...[...arrived.values()].map(({ columns }) => columns)));
}

/** A plan's own rows, and copies of those that are the ghosts of `rows`. Only these travel. */
export function fetched(plan: Plan, rows: Numbering): Plan {
  const { kernels, layout } = rows;
  const { comm } = layout;
  if (comm.size === 1) return plan;

  const rowIndices = rows.indices();
  const wanted = new Map(
    rows.ghostShares().map(({ rank, begin, end }) => [rank, rowIndices.slice(begin, end)]),
  );
  const [everyColumn, columnIndices] = [consecutive(Int32Array, plan.columns.size), plan.columns.indices()];
  const served = mapValues(comm.exchange(Float64Array, wanted), (asked) =>
    kernels.select(plan.pattern, plan.rows.placesOf(asked), everyColumn, everyColumn.length),
  );
  const arrived = exchangeParcels(
    comm,
    mapValues(served, ({ pattern }) => ({
      ...pattern,
      columns: kernels.gather(columnIndices, pattern.columns),
    })),
  );
  const { pattern, columns } = widenedFor(plan, arrived);
  const parts = inRankOrder(
    mapValues(arrived, (parcel) => unpack(parcel, columns)),
    comm,
    pattern,
  );
  return {
    pattern: arrived.size === 0 ? pattern : stack(parts, columns.size),
    rows,
    columns,
    values: fetchingValues(
      rows,
      plan.values,
      mapValues(served, ({ sources }) => sources),
    ),
  };
}

// Made apart from the plan, as is `deliveringValues`, so that it holds none of the symbolic phase's arrays.
function fetchingValues(
  { kernels, layout: { comm } }: Numbering,
  ownValues: Plan['values'],
  served: ReadonlyMap<number, Int32Array>,
): Plan['values'] {
  return () => {
    const own = ownValues();
    const arrived = comm.exchange(
      Float64Array,
      mapValues(served, (sources) => kernels.gather(own, sources)),
    );
    return arrived.size === 0 ? own : concatenate(inRankOrder(arrived, comm, own));
  };
}

/** The pattern of all the entries that the parts have for this rank's rows. */
function patternOfAll(
  parts: readonly { rows: Int32Array; pattern: SparsePattern }[],
  like: SparsePattern,
): SparsePattern {
  const chunks = parts.map(({ rows, pattern: { rowPointers, columns } }) => {
    const entryRows = new Int32Array(columns.length);
    rows.forEach((row, i) => entryRows.fill(row, rowPointers[i], rowPointers[i + 1]));
    return { rows: entryRows, columns, values: new Float64Array(columns.length) };
  });
  return compressTriplets(like.rowCount, like.columnCount, chunks, true);
}

/** Sends a plan's ghost rows to their owners, who add them to their own in rank order. */
export function delivered(plan: Plan): Plan {
  const { kernels, layout, firstOwned } = plan.rows;
  const { comm } = layout;
  if (comm.size === 1) return plan;

  const rows = new Numbering(kernels, layout);
  const shares = new Map(plan.rows.ghostShares().map((share) => [share.rank, share]));
  const [rowIndices, columnIndices] = [plan.rows.indices(), plan.columns.indices()];
  const arrivedRows = comm.exchange(
    Float64Array,
    mapValues(shares, ({ begin, end }) => rowIndices.slice(begin, end)),
  );
  const arrived = exchangeParcels(
    comm,
    mapValues(shares, ({ begin, end }) => {
      const { rowPointers, columns } = rowsBetween(plan.pattern, begin, end);
      return { rowPointers, columns: kernels.gather(columnIndices, columns) };
    }),
  );

  const { pattern: widened, columns } = widenedFor(plan, arrived);
  const own = rowsBetween(widened, firstOwned, firstOwned + rows.size);
  const parts = [...arrived].map(([rank, parcel]) => ({
    rank,
    rows: rows.placesOf(arrivedRows.get(rank) as Float64Array),
    pattern: unpack(parcel, columns),
  }));
  const { pattern, sources } = kernels.unite(own, patternOfAll(parts, own));
  const everyColumn = consecutive(Int32Array, columns.size);
  const placesOf = (part: (typeof parts)[number]): Int32Array => {
    const same = kernels.select(pattern, part.rows, everyColumn, columns.size);
    return kernels.gatherIndices(same.sources, kernels.locate(part.pattern, same.pattern));
  };

  const { rowPointers } = plan.pattern;
  const routes = {
    outgoing: mapValues(shares, ({ begin, end }): [number, number] => [rowPointers[begin], rowPointers[end]]),
    firstOwn: rowPointers[firstOwned],
    sources,
    incoming: new Map(parts.map((part) => [part.rank, placesOf(part)])),
  };
  return { pattern, rows, columns, values: deliveringValues(rows, plan.values, routes) };
}

interface Routes {
  /** The run of entries that goes to each rank. */
  readonly outgoing: ReadonlyMap<number, [begin: number, end: number]>;
  /** Where the entries that stay begin, and the place among them of each entry of the result, or -1. */
  readonly firstOwn: number;
  readonly sources: Int32Array;
  /** The places in the result of the entries from each rank. */
  readonly incoming: ReadonlyMap<number, Int32Array>;
}

function deliveringValues(
  { kernels, layout: { comm } }: Numbering,
  termValues: Plan['values'],
  { outgoing, firstOwn, sources, incoming }: Routes,
): Plan['values'] {
  return () => {
    const terms = termValues();
    const arrived = comm.exchange(
      Float64Array,
      mapValues(outgoing, (run) => terms.subarray(...run)),
    );
    const sums = kernels.gather(terms.subarray(firstOwn), sources);
    for (const [rank, values] of arrived) kernels.addAt(sums, incoming.get(rank) as Int32Array, values);
    return sums;
  };
}
