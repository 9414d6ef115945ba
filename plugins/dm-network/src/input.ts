// The user's description of a network, checked on each rank that gives one.
import { assertKeys, assertNumbers, indicesOf, invalid, showValue, type Comm } from '@resolvent/core';
import type { ComponentSettings, SubnetworkSettings } from './face.js';

export interface NetworkSettings extends Partial<SubnetworkSettings> {
  readonly subnetworks?: Readonly<Record<string, SubnetworkSettings>>;
  readonly sharedVertices?: readonly Readonly<Record<string, number>>[];
  readonly components?: readonly ComponentSettings[];
  readonly distributed: boolean;
}

/** A component without its lists. */
export interface ComponentOutline {
  readonly name: string;
  readonly on: 'vertices' | 'edges';
  readonly subnetwork: number;
  readonly fields: readonly string[];
  /** If all items have as many. */
  readonly unknowns?: number;
  readonly isPlaced: boolean;
}

/** What all ranks know of a network. */
export interface Outline {
  readonly subnetworks: readonly { readonly name: string; readonly vertexCount?: number }[];
  /** For each shared vertex, the subnetworks that it is in and its number in each. */
  readonly shared: readonly (readonly (readonly [subnetwork: number, vertex: number])[])[];
  readonly components: readonly ComponentOutline[];
}

/** One rank's items of a component. All lists have one length. */
export interface Items {
  readonly at?: Float64Array;
  readonly unknowns?: Float64Array;
  readonly data: readonly ArrayLike<number>[];
}

export interface Input {
  readonly outline: Outline;
  /** For each subnetwork, the two ends of each of this rank's edges. */
  readonly ends: readonly Float64Array[];
  readonly items: readonly Items[];
}

/** The place of a name among those of the subnetworks or the components. */
export function placeOf(name: unknown, known: readonly { readonly name: string }[], what: string): number {
  const place = known.findIndex((each) => each.name === name);
  if (place >= 0) return place;
  return invalid(
    `The network has no ${what} ${showValue(name)}. It has: ${known.map((each) => each.name).join(', ') || 'none'}.`,
  );
}

function counts(list: ArrayLike<number>, what: string): Float64Array {
  const numbers = indicesOf(list, what);
  const stray = numbers.findIndex((number) => number < 0);
  return stray < 0 ? numbers : invalid(`${what}: entry ${stray} must be >= 0, not ${numbers[stray]}.`);
}

function count(value: unknown, what: string): number {
  if (Number.isSafeInteger(value) && (value as number) >= 0) return value as number;
  return invalid(`${what} must be a whole number >= 0, not ${showValue(value)}.`);
}

function listOf<Entry>(list: readonly Entry[] | undefined, what: string): readonly Entry[] {
  return Array.isArray(list ?? [])
    ? (list ?? [])
    : invalid(`${what} must be an array, not ${showValue(list)}.`);
}

function endsOf(edges: SubnetworkSettings['edges'], name: string): Float64Array {
  const arePairs = Array.isArray(edges) && Array.isArray(edges[0]);
  const stray = arePairs ? edges.findIndex((pair) => !Array.isArray(pair) || pair.length !== 2) : -1;
  if (stray >= 0)
    invalid(`Edge ${stray} of ${name} must be a pair of vertices, not ${showValue(edges[stray])}.`);
  const ends = counts(
    arePairs ? edges.flat() : (edges as ArrayLike<number>),
    `The ends of the edges of ${name}`,
  );
  return ends.length % 2 === 0
    ? ends
    : invalid(`Each edge of ${name} needs two ends, but ${ends.length} are listed.`);
}

function readComponent(
  given: ComponentSettings,
  subnetworks: Outline['subnetworks'],
): [ComponentOutline, Items] {
  assertKeys(given, ['name', 'on', 'subnetwork', 'at', 'unknowns', 'data'], 'A component');
  const { name, on, at, unknowns = 0, data = {} } = given;
  if (typeof name !== 'string' || name === '') invalid(`A component needs a "name", not ${showValue(name)}.`);
  const what = (key: string): string => `"${key}" of component ${name}`;
  if (on !== 'vertices' && on !== 'edges')
    invalid(`${what('on')} must be "vertices" or "edges", not ${showValue(on)}.`);
  if (given.subnetwork === undefined && subnetworks.length > 1)
    invalid(`Component ${name} must name its "subnetwork".`);
  if (typeof data !== 'object' || data === null || Array.isArray(data))
    invalid(`${what('data')} must be an object with a list of numbers for each field.`);
  const items = {
    at: at === undefined ? undefined : counts(at, what('at')),
    unknowns: typeof unknowns === 'number' ? undefined : counts(unknowns, what('unknowns')),
    data: Object.values(data),
  };
  const length = lengthOf(items);
  if (items.unknowns) assertNumbers(items.unknowns, what('unknowns'), length);
  for (const [field, values] of Object.entries(data)) assertNumbers(values, `Field ${what(field)}`, length);
  const outline = {
    name,
    on,
    subnetwork: given.subnetwork === undefined ? 0 : placeOf(given.subnetwork, subnetworks, 'subnetwork'),
    fields: Object.keys(data),
    unknowns: items.unknowns ? undefined : count(unknowns, what('unknowns')),
    isPlaced: at !== undefined,
  };
  return [outline, items];
}

/** The number of items, if there is a list to tell. */
export const lengthOf = ({ at, unknowns, data }: Items): number | undefined =>
  (at ?? unknowns ?? data[0])?.length;

function read({ edges, vertexCount, subnetworks: several, ...settings }: NetworkSettings): Input {
  if (several ? edges || vertexCount !== undefined || Object.keys(several).length === 0 : !edges)
    invalid('A network needs either "edges" or some "subnetworks".');
  const named = Object.entries(several ?? { network: { edges: edges ?? [], vertexCount } });
  const subnetworks = named.map(([name, given]) => {
    assertKeys(given, ['edges', 'vertexCount'], `Subnetwork ${name}`);
    return {
      name,
      vertexCount:
        given.vertexCount === undefined ? undefined : count(given.vertexCount, `"vertexCount" of ${name}`),
    };
  });
  const shared = listOf(settings.sharedVertices, '"sharedVertices"').map((members, k) => {
    if (typeof members !== 'object' || Object.keys(members ?? {}).length < 2)
      invalid(`Shared vertex ${k} must give its number in each of two subnetworks or more, by their names.`);
    return Object.entries(members).map(
      ([name, vertex]) =>
        [placeOf(name, subnetworks, 'subnetwork'), count(vertex, `Shared vertex ${k} of ${name}`)] as const,
    );
  });
  const parsed = listOf(settings.components, '"components"').map((given) =>
    readComponent(given, subnetworks),
  );
  const components = parsed.map(([outline]) => outline);
  const twice = components.find(({ name }, k) => placeOf(name, components, 'component') !== k);
  if (twice) invalid(`Two components have the name "${twice.name}".`);
  return {
    outline: { subnetworks, shared, components },
    ends: named.map(([name, given]) => endsOf(given.edges, name)),
    items: parsed.map(([, items]) => items),
  };
}

/** Collective. */
export function readInput(comm: Comm, settings: NetworkSettings): Input {
  const distributed = comm.broadcastValue(settings.distributed);
  const own = comm.agree(() => (distributed || comm.rank === 0 ? read(settings) : undefined));
  const outline = comm.broadcastValue(own?.outline);
  if (comm.any(own !== undefined && JSON.stringify(own.outline) !== JSON.stringify(outline)))
    invalid(
      'With "distributed", the ranks may differ only in their edges and in the lists of their components.',
    );
  const none = new Float64Array(0);
  return (
    own ?? {
      outline,
      ends: outline.subnetworks.map(() => none),
      items: outline.components.map(({ fields, unknowns, isPlaced }) => ({
        at: isPlaced ? none : undefined,
        unknowns: unknowns === undefined ? none : undefined,
        data: fields.map(() => none),
      })),
    }
  );
}
