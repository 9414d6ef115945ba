/** What the log counts, on one rank. */
export interface Measures {
  seconds: number;
  flops: number;
  /** Read from memory and written to it, as if no cache kept anything from one event to the next. */
  memoryBytes: number;
  messages: number;
  messageBytes: number;
  reductions: number;
}

/** The measures include those of the events inside. */
export interface EventTotals extends Measures {
  count: number;
  /** The time outside all inner events. These add up, where `seconds` overlap. */
  ownSeconds: number;
}

export interface EventRecord extends EventTotals {
  /** The same, by the type and prefix of the matrix or solver: `gamg`, `ilu (sub_)`. */
  types: Record<string, EventTotals>;
}

export interface StageRecord extends Measures {
  events: Record<string, EventRecord>;
}

export interface ObjectRecord {
  created: number;
  disposed: number;
  /** Allocated over the whole run. */
  bytes: number;
}

/** A type that some object has chosen, and the plugin that gave it. */
export interface TypeRecord {
  kind: string;
  type: string;
  plugin: string;
}

/** All that one rank has logged, as plain data. */
export interface LogRecord {
  total: Measures;
  stages: Record<string, StageRecord>;
  objects: Record<string, ObjectRecord>;
  types: TypeRecord[];
  /** The events under way, outermost first. They count in `stages` only once they end. */
  open: { event: string; type?: string; seconds: number }[];
}

export const noMeasures = (): Measures => ({
  seconds: 0,
  flops: 0,
  memoryBytes: 0,
  messages: 0,
  messageBytes: 0,
  reductions: 0,
});

export const noTotals = (): EventTotals => ({ ...noMeasures(), count: 0, ownSeconds: 0 });

/** into = a + sign b. It is spelt out since every event runs it. */
export function combine(into: Measures, a: Measures, sign: 1 | -1, b: Measures): Measures {
  into.seconds = a.seconds + sign * b.seconds;
  into.flops = a.flops + sign * b.flops;
  into.memoryBytes = a.memoryBytes + sign * b.memoryBytes;
  into.messages = a.messages + sign * b.messages;
  into.messageBytes = a.messageBytes + sign * b.messageBytes;
  into.reductions = a.reductions + sign * b.reductions;
  return into;
}

export const difference = (a: Measures, b: Measures): Measures => combine(noMeasures(), a, -1, b);

/** Names come from users, so none may collide with a property of Object. */
export const dictionary = <Value>(): Record<string, Value> => Object.create(null);
