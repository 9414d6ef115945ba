import {
  version,
  type Context,
  type EventTotals,
  type LogRecord,
  type Measures,
  type ObjectRecord,
  type TypeRecord,
} from '@resolvent/core';

/** One quantity over all ranks. A rank that lacks it counts as 0. */
export interface Spread {
  readonly max: number;
  readonly min: number;
  readonly total: number;
}

export type Spreads<Record> = { readonly [Field in keyof Record]: Spread };
type Named<Record> = Spreads<Record> & { readonly name: string };

export type EventSummary = Named<EventTotals>;

export interface StageSummary extends Named<Measures> {
  readonly events: readonly (EventSummary & { readonly types: readonly EventSummary[] })[];
}

/** The bytes of one process. */
export interface Memory {
  resident: number;
  peakResident: number;
  /** Those of typed arrays, which hold vectors and matrices. */
  arrays: number;
  heap: number;
}

export type RankProfile = LogRecord & { readonly memory: Memory };

/** What `-log_view` shows, and writes as JSON. */
export interface ProfileSummary {
  readonly resolvent: string;
  readonly threads: number;
  readonly total: Spreads<Measures>;
  readonly stages: readonly StageSummary[];
  readonly objects: readonly Named<ObjectRecord>[];
  readonly types: readonly TypeRecord[];
  readonly memory: Spreads<Memory>;
  readonly ranks: readonly RankProfile[];
}

const MEASURES = ['seconds', 'flops', 'memoryBytes', 'messages', 'messageBytes', 'reductions'] as const;
const TOTALS = ['count', ...MEASURES, 'ownSeconds'] as const;

function spreads<Field extends string>(
  fields: readonly Field[],
  byRank: readonly (Readonly<Record<Field, number>> | undefined)[],
): Record<Field, Spread> {
  const spreadOf = (field: Field): Spread => {
    const values = byRank.map((record) => record?.[field] ?? 0);
    return {
      max: values.reduce((a, b) => Math.max(a, b)),
      min: values.reduce((a, b) => Math.min(a, b)),
      total: values.reduce((a, b) => a + b),
    };
  };
  return Object.fromEntries(fields.map((field) => [field, spreadOf(field)])) as Record<Field, Spread>;
}

/** Each name that some rank has, with what every rank has under it. */
function byName<Value>(
  tables: readonly (Record<string, Value> | undefined)[],
): [string, (Value | undefined)[]][] {
  const maps = tables.map((table) => new Map(Object.entries(table ?? {})));
  const names = new Set(maps.flatMap((map) => [...map.keys()]));
  return [...names].map((name) => [name, maps.map((map) => map.get(name))]);
}

const alphabetical = ([a]: [string, unknown], [b]: [string, unknown]): number => (a < b ? -1 : 1);

export function rankProfile({ log }: Context): RankProfile {
  const { rss: resident, arrayBuffers: arrays, heapUsed: heap } = process.memoryUsage();
  // The system brings its peak up to date only now and then.
  const peakResident = Math.max(resident, 1024 * process.resourceUsage().maxRSS);
  return { ...log.record(), memory: { resident, peakResident, arrays, heap } };
}

function stagesOf(ranks: readonly RankProfile[]): StageSummary[] {
  return byName(ranks.map(({ stages }) => stages)).map(([name, stages]) => ({
    name,
    ...spreads(MEASURES, stages),
    events: byName(stages.map((stage) => stage?.events))
      .sort(alphabetical)
      .map(([name, events]) => ({
        name,
        ...spreads(TOTALS, events),
        types: byName(events.map((event) => event?.types))
          .sort(alphabetical)
          .map(([name, types]) => ({ name, ...spreads(TOTALS, types) })),
      })),
  }));
}

/** Collective. Only rank 0 gets it. */
export function summarize(context: Context): ProfileSummary | undefined {
  const ranks = context.comm.gatherValues(rankProfile(context));
  if (context.comm.rank !== 0) return undefined;
  const types = ranks.flatMap((rank) =>
    rank.types.map((each) => [`${each.kind} ${each.type}`, each] as const),
  );
  return {
    resolvent: version(),
    threads: context.execution.threads,
    total: spreads(
      MEASURES,
      ranks.map(({ total }) => total),
    ),
    stages: stagesOf(ranks),
    objects: byName(ranks.map(({ objects }) => objects))
      .sort(alphabetical)
      .map(([name, counts]) => ({ name, ...spreads(['created', 'disposed', 'bytes'], counts) })),
    types: [...new Map(types)].sort(alphabetical).map(([, type]) => type),
    memory: spreads(
      ['resident', 'peakResident', 'arrays', 'heap'],
      ranks.map(({ memory }) => memory),
    ),
    ranks,
  };
}
