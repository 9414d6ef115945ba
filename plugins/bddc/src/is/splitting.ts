import type { Csr, InsertMode, Mat } from '@resolvent/core';
import { listAt, pick, placesWhere } from '../support/lists.js';
import { exchangeLists } from '../support/sharing.js';
import { forEachEntry } from '../support/sparse.js';
import type { Term } from './term.js';

/** The entries of an assembled matrix that lie in one subdomain. */
interface Window {
  /** The place in the subdomain of each row and column of `entries`. */
  readonly places: Int32Array;
  readonly entries: Csr;
  /** The subdomains that hold two of these places, ascending. None is listed if this one alone does. */
  holdersOf(i: number, j: number): readonly number[];
}

function windowOn(whole: Mat, { indices, sharing }: Term): Window {
  const places = placesWhere(indices.length, (place) => indices[place] >= 0);
  const [block] = whole.gatherSubMatrices([{ rows: pick(indices, places) }], { keepPlan: false });
  const entries = block.getDiagonalBlock();
  block.dispose();
  const none: readonly number[] = [];
  const holders = new Array<readonly number[]>(indices.length).fill(none);
  sharing.places.forEach((place, k) => (holders[place] = sharing.holders[k]));
  const holdersOf = (i: number, j: number): readonly number[] => {
    const [ofRow, ofColumn] = [holders[places[i]], holders[places[j]]];
    return ofRow === none || ofColumn === none ? none : ofRow.filter((rank) => ofColumn.includes(rank));
  };
  return { places, entries, holdersOf };
}

/** Collective. Whether every entry lies in some subdomain. The lowest of its holders counts it. */
function isCovered(whole: Mat, { entries, holdersOf }: Window): boolean {
  const { comm } = whole;
  let count = 0;
  forEachEntry(entries, (i, j) => (count += +((holdersOf(i, j)[0] ?? comm.rank) === comm.rank)));
  return comm.sum(count) === whole.entryCount;
}

/** Collective. The indices that this rank must hold if an entry goes to the higher of its row's and column's owners. */
function indicesToHold(whole: Mat): Float64Array[] {
  const { comm, rowLayout: layout } = whole;
  const { rowPointers, columns } = whole.getRows();
  const wanted = new Map<number, number[]>();
  for (let row = layout.start, k = 0; row < layout.end; row++) {
    for (; k < rowPointers[row - layout.start + 1]; k++) {
      const list = listAt(wanted, columns[k] < layout.end ? comm.rank : layout.ownerOf(columns[k]));
      list.push(row, columns[k]);
    }
  }
  return [...exchangeLists(comm, wanted).values()];
}

/**
 * Collective. Divides the entries of an assembled matrix among the subdomains. One off the diagonal goes in equal parts
 * to those that hold its row and its column, and the diagonal follows. So a Laplacian becomes a sum of Neumann problems.
 */
export function splitInto(term: Term, whole: Mat, mode: InsertMode): void {
  let window = windowOn(whole, term);
  if (!isCovered(whole, window)) {
    term.assemble(...indicesToHold(whole));
    window = windowOn(whole, term);
  }
  const { places, entries, holdersOf } = window;
  const { matrix } = term;
  const diagonal: [place: number, value: number][] = [];
  forEachEntry(entries, (i, j, value) => {
    if (i === j) diagonal.push([places[i], value]);
    // The diagonal's zero keeps its place, so that the pattern is made once.
    matrix.setValue(places[i], places[j], i === j ? 0 : value / (holdersOf(i, j).length || 1), mode);
  });
  matrix.assemble();
  const fractions = term.diagonalFractions({ countsDiagonal: false });
  for (const [place, value] of diagonal) matrix.setValue(place, place, fractions[place] * value, 'add');
  matrix.assemble();
}
