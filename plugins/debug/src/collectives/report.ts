import { ResolventError } from '@resolvent/core';

/** A rank of the context, and what it is doing. */
export type Position = readonly [rank: number, activity: string];

const MOST_GROUPS = 8;

/** "0-2, 5" */
function formatRanks(ranks: readonly number[]): string {
  const runs: [number, number][] = [];
  for (const rank of ranks) {
    const run = runs.at(-1);
    if (run?.[1] === rank - 1) run[1] = rank;
    else runs.push([rank, rank]);
  }
  return runs.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(', ');
}

/** Says where each rank is. Ranks that are in one place share an entry. */
export function positionsError(
  code: string,
  heading: string,
  positions: readonly Position[],
): ResolventError {
  const groups = new Map<string, number[]>();
  for (const [rank, activity] of positions.toSorted(([a], [b]) => a - b))
    groups.set(activity, [...(groups.get(activity) ?? []), rank]);
  const lines = [...groups]
    .slice(0, MOST_GROUPS)
    .map(([activity, ranks]) => `  Rank${ranks.length > 1 ? 's' : ''} ${formatRanks(ranks)}: ${activity}`);
  if (groups.size > MOST_GROUPS) lines.push(`  and ${groups.size - MOST_GROUPS} more places`);
  return new ResolventError(code, [heading, ...lines].join('\n'));
}

export const encode = (value: unknown): Uint8Array => new TextEncoder().encode(JSON.stringify(value));
export const decode = <Value>(bytes: Uint8Array): Value => JSON.parse(new TextDecoder().decode(bytes));
