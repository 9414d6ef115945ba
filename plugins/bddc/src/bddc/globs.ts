import { assertNumbers, consecutive, joined, ResolventError, type RowPattern } from '@resolvent/core';
import { listAt, positionsIn } from '../support/lists.js';
import { forEachEntry } from '../support/sparse.js';
import type { Fields } from './fields.js';
import type { BddcSettings } from './options.js';
import type { Subdomain } from './subdomain.js';

/** A `primal` glob is a vertex that the user chose. A `dirichlet` one has a prescribed value, and needs no constraint. */
export type GlobKind = 'vertex' | 'edge' | 'face' | 'primal' | 'dirichlet';

/**
 * A connected piece of the interface, of one field, whose unknowns all belong to the same subdomains. Those all see the
 * same glob, and list its unknowns, and the globs that they share, in the same order.
 */
export interface Glob {
  kind: GlobKind;
  /** Places on the interface. */
  readonly unknowns: Int32Array;
  /** Ranks, ascending. */
  readonly holders: readonly number[];
  readonly field: number;
}

type Graph = (visit: (i: number, j: number) => void) => void;

/** For each node, the least one of its component, where only the edges that `joins` accepts count. */
function components(size: number, graph: Graph, joins: (i: number, j: number) => boolean): Int32Array {
  const parent = consecutive(Int32Array, size);
  const rootOf = (node: number): number => {
    while (parent[node] !== node) node = parent[node] = parent[parent[node]];
    return node;
  };
  graph((i, j) => {
    if (parent[i] === parent[j] || !joins(i, j)) return;
    const [a, b] = [rootOf(i), rootOf(j)];
    parent[Math.max(a, b)] = Math.min(a, b);
  });
  return parent.map((_, node) => rootOf(node));
}

function usersGraph({ whole, origins }: Subdomain, { rowPointers, columns }: RowPattern): Graph {
  const { size } = whole.subdomain.map;
  assertNumbers(rowPointers, 'The rowPointers of "adjacency", for the unknowns of the subdomain,', size + 1);
  assertNumbers(columns, 'The columns of "adjacency"', rowPointers[size]);
  const places = positionsIn(origins, size);
  const edges: number[] = [];
  for (let i = 0; i < size; i++) {
    for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++) {
      if (places[columns[k]] === undefined)
        throw new ResolventError(
          'INDEX_OUT_OF_RANGE',
          `Row ${i} of "adjacency" names unknown ${columns[k]}, but the subdomain has ${size}.`,
        );
      if (places[i] >= 0 && places[columns[k]] >= 0) edges.push(places[i], places[columns[k]]);
    }
  }
  return (visit) => {
    for (let k = 0; k < edges.length; k += 2) visit(edges[k], edges[k + 1]);
  };
}

/** Collective. Names each interface unknown's piece of its class: those that every holder finds connected. */
function piecesOf(subdomain: Subdomain, classes: readonly string[], settings: BddcSettings): string[] {
  const { comm, sharing, size, A } = subdomain;
  const { adjacency, useLocalMatGraph } = settings;
  const first = subdomain.interior.length;
  const graph = comm.agree((): Graph | undefined => {
    if (adjacency) return usersGraph(subdomain, adjacency);
    return useLocalMatGraph ? (visit) => forEachEntry(A, visit) : undefined;
  });
  const isOneClass = (i: number, j: number): boolean =>
    i >= first && j >= first && classes[i - first] === classes[j - first];
  const roots = graph ? components(size, graph, isOneClass) : new Int32Array(size);
  const copies = sharing.copiesOf(new Float64Array(roots.subarray(first)));
  return classes.map(
    (name, k) => `${name} ${copies.subarray(sharing.firstCopy[k], sharing.firstCopy[k + 1])}`,
  );
}

/**
 * Collective. Where faces are not constrained, they count as edges if nothing else would hold the subdomains together:
 * all of them in two dimensions, and otherwise those of a piece of a subdomain that has no edge or vertex.
 */
function promoteFaces({ comm, sharing, size, interior, A }: Subdomain, globs: readonly Glob[]): void {
  const faces = globs.filter(({ kind }) => kind === 'face');
  if (!comm.any(globs.some(({ kind }) => kind === 'edge'))) {
    for (const face of faces) face.kind = 'edge';
    return;
  }
  const pieces = components(
    size,
    (visit) => forEachEntry(A, visit),
    () => true,
  );
  const pieceOf = ({ unknowns }: Glob): number => pieces[interior.length + unknowns[0]];
  const held = new Set(globs.filter(({ kind }) => kind !== 'face' && kind !== 'dirichlet').map(pieceOf));
  const votes = new Float64Array(sharing.size);
  for (const face of faces) votes[face.unknowns[0]] = +!held.has(pieceOf(face));
  sharing.sum(votes);
  for (const face of faces) if (votes[face.unknowns[0]] > 0) face.kind = 'edge';
}

/** Collective. Divides the interface into vertices, edges and faces, as Klawonn and Widlund (2006) define them. */
export function findGlobs(subdomain: Subdomain, fields: Fields, settings: BddcSettings): Glob[] {
  const { sharing } = subdomain;
  const [isPrimal, isDirichlet, isNeumann] = (
    ['primalVertices', 'dirichletBoundaries', 'neumannBoundaries'] as const
  ).map((name) => subdomain.onInterface(subdomain.marks(settings[name], name)));
  const fieldOf = subdomain.onInterface(fields.ofUnknown);
  // A row with nothing off its diagonal prescribes a value, whether or not the user says so.
  const coupling = sharing.sum(subdomain.onInterface(subdomain.coupling).slice());
  const specialKind = (k: number): GlobKind | undefined =>
    isPrimal[k] ? 'primal' : isDirichlet[k] || coupling[k] === 0 ? 'dirichlet' : undefined;

  const classes = sharing.holders.map((holders, k) =>
    specialKind(k) ? `alone ${k}` : `${holders} ${fieldOf[k]} ${isNeumann[k]}`,
  );
  const pieces = new Map<string, number[]>();
  piecesOf(subdomain, classes, settings).forEach((name, k) => listAt(pieces, name).push(k));

  const globs = [...pieces.values()].flatMap((unknowns): Glob[] => {
    const [first] = unknowns;
    const [holders, field] = [sharing.holders[first], fieldOf[first]];
    const alone = specialKind(first) ?? (unknowns.length <= settings.vertexSize ? 'vertex' : undefined);
    if (alone) return unknowns.map((k) => ({ kind: alone, unknowns: Int32Array.of(k), holders, field }));
    const kind = holders.length > 2 || isNeumann[first] ? 'edge' : 'face';
    return [{ kind, unknowns: Int32Array.from(unknowns), holders, field }];
  });
  promoteFaces(subdomain, globs);
  return globs;
}

/** Whether a rank is the one that speaks for a glob. */
export const leads = (rank: number, { holders }: Glob): boolean => holders[0] === rank;

/** Collective. For each glob, the sum of the arrays that its holders give, which have one length. All get the same bits. */
export function sumOverHolders(
  { comm }: Subdomain,
  globs: readonly Glob[],
  arrays: readonly Float64Array[],
): Float64Array[] {
  const shared = new Map<number, number[]>();
  globs.forEach(({ holders }, g) => holders.forEach((rank) => listAt(shared, rank).push(g)));
  const messageOn = (list: number[]): Float64Array =>
    joined(
      Float64Array,
      list.map((g) => arrays[g]),
    );
  const outgoing = new Map([...shared].map(([rank, list]) => [rank, messageOn(list)]));
  const sums = arrays.map(({ length }) => new Float64Array(length));
  for (const [rank, message] of comm.exchange(Float64Array, outgoing)) {
    let next = 0;
    for (const g of shared.get(rank) ?? [])
      for (let k = 0; k < sums[g].length; k++) sums[g][k] += message[next++];
  }
  return sums;
}
