import { ResolventError } from '@resolvent/registry';
import type { Traffic } from '../comm/comm.js';
import type { ResolventObject } from '../object.js';
import {
  combine,
  dictionary,
  difference,
  noMeasures,
  noTotals,
  type LogRecord,
  type Measures,
  type ObjectRecord,
  type StageRecord,
  type TypeRecord,
} from './record.js';
import { Span, type Ledger, type LogObserver } from './span.js';

export type { LogRecord, Span };

const MAIN_STAGE = 'Main Stage';

/** The first word of an event's name: `Vec` of `VecAXPY`, `KSP` of `KSPSolve`. */
const classOf = (event: string): string => /^(KSP|PC|SNES|TS|DM|.[a-z\d]*)/.exec(event)?.[0] ?? '';

/** Vectors are left out: nearly all have one type. */
function typeOf(subject: ResolventObject | undefined): string | undefined {
  if (!subject || subject.label === 'Vec') return undefined;
  return subject.prefix ? `${subject.type} (${subject.prefix})` : subject.type;
}

/** Counts time, flops, bytes and messages by stage and event, on this rank. An event includes the events inside it. */
export class EventLog {
  /** Off unless an option needs it, or the program turns it on. */
  enabled = false;
  /** Present under `-info`. Call it as `log.info?.('mat', text)`, and the text is made only if it is wanted. */
  info: ((topic: string, text: string) => void) | undefined;

  /** Seconds on a clock that never goes back. */
  readonly clock = (): number => performance.now() / 1000;

  readonly #ledger: Ledger & { observers: readonly LogObserver[] };
  readonly #origin: Measures;
  readonly #stages = dictionary<StageRecord>();
  readonly #objects = dictionary<ObjectRecord>();
  readonly #types = new Map<string, TypeRecord>();
  readonly #stageStack = [MAIN_STAGE];
  /** By event or class, in lower case. */
  readonly #isExcluded = new Map<string, boolean>();
  #stageEntered: Measures;

  constructor(traffic: Traffic) {
    const { clock } = this;
    this.#ledger = {
      observers: [],
      innermost: undefined,
      flops: 0,
      memoryBytes: 0,
      now() {
        const { flops, memoryBytes } = this;
        const { messages, bytes: messageBytes, reductions } = traffic;
        return { seconds: clock(), flops, memoryBytes, messages, messageBytes, reductions };
      },
    };
    this.#origin = this.#stageEntered = this.#ledger.now();
  }

  /** @experimental The innermost event under way. */
  get current(): Span | undefined {
    return this.#ledger.innermost;
  }

  /** An event needs no registration: its name is enough. Returns nothing while the log is off. */
  begin(event: string, subject?: ResolventObject): Span | undefined {
    return this.enabled ? this.#begin(event, subject) : undefined;
  }

  time<Value>(event: string, work: () => Value, subject?: ResolventObject): Value {
    if (!this.enabled) return work();
    const span = this.#begin(event, subject);
    try {
      return work();
    } finally {
      span.end();
    }
  }

  /** Counts a kernel's arithmetic, and all the bytes that it reads and writes if they are known. */
  addFlops(flops: number, memoryBytes = 0): void {
    if (!this.enabled) return;
    const ledger = this.#ledger;
    ledger.flops += flops;
    ledger.memoryBytes += memoryBytes;
    if (memoryBytes > 0 && ledger.innermost) ledger.innermost.hasCountedBytes = true;
  }

  /** @experimental Tells `-fp_trap` that the events under way report a failure by NaN, on purpose. */
  allowNaN(): void {
    for (const observer of this.#ledger.observers) observer.allowNaN?.();
  }

  /** Takes events, or classes such as `vec`, out of the profile. Their work still counts in the events around them. */
  exclude(...names: string[]): void {
    for (const name of names) this.#isExcluded.set(name.toLowerCase(), true);
  }

  /** Undoes `exclude`. What is said of an event overrides what is said of its class. */
  include(...names: string[]): void {
    for (const name of names) this.#isExcluded.set(name.toLowerCase(), false);
  }

  pushStage(name: string): void {
    this.#chargeStage();
    this.#stageStack.push(name);
    for (const observer of this.#ledger.observers) observer.stage?.(name);
  }

  popStage(): void {
    if (this.#stageStack.length === 1)
      throw new ResolventError('WRONG_STATE', 'popStage was called with no stage pushed.');
    this.#chargeStage();
    this.#stageStack.pop();
    for (const observer of this.#ledger.observers) observer.stage?.(undefined);
  }

  /** Runs `work` in a named stage. */
  stage<Value>(name: string, work: () => Value): Value {
    this.pushStage(name);
    try {
      return work();
    } finally {
      this.popStage();
    }
  }

  /** Adds to a count of an object's class, or of a class of the user's own, by its name. */
  countObject(object: ResolventObject | string, change: keyof ObjectRecord, amount = 1): void {
    if (!this.enabled) return;
    const name = typeof object === 'string' ? object : object.label;
    (this.#objects[name] ??= { created: 0, disposed: 0, bytes: 0 })[change] += amount;
    if (typeof object === 'string') return;
    for (const observer of this.#ledger.observers) observer.object?.(object, change, amount);
  }

  /** @internal */
  noteType(record: TypeRecord): void {
    this.#types.set(`${record.kind} ${record.type}`, record);
  }

  /** Turns the log on, and has it call the observer until the result is disposed. */
  observe(observer: LogObserver): Disposable {
    const ledger = this.#ledger;
    this.enabled = true;
    ledger.observers = [...ledger.observers, observer];
    return {
      [Symbol.dispose]: () => void (ledger.observers = ledger.observers.filter((each) => each !== observer)),
    };
  }

  /** A copy of what has been logged on this rank so far. It may be taken in the middle of a solve. */
  record(): LogRecord {
    this.#chargeStage();
    const now = this.#stageEntered;
    const open: LogRecord['open'] = [];
    for (let span = this.current; span; span = span.parent)
      open.unshift({ event: span.event, type: span.type, seconds: now.seconds - span.start });
    return structuredClone({
      total: difference(now, this.#origin),
      stages: this.#stages,
      objects: this.#objects,
      types: [...this.#types.values()],
      open,
    });
  }

  #currentStage(): StageRecord {
    return (this.#stages[this.#stageStack[this.#stageStack.length - 1]] ??= {
      ...noMeasures(),
      events: dictionary(),
    });
  }

  #chargeStage(): void {
    const [stage, now] = [this.#currentStage(), this.#ledger.now()];
    combine(stage, stage, 1, difference(now, this.#stageEntered));
    this.#stageEntered = now;
  }

  #excludes(event: string): boolean {
    const rules = this.#isExcluded;
    return (
      rules.size > 0 && (rules.get(event.toLowerCase()) ?? rules.get(classOf(event).toLowerCase())) === true
    );
  }

  #begin(event: string, subject: ResolventObject | undefined): Span {
    const type = typeOf(subject);
    if (this.#excludes(event)) return new Span(this.#ledger, event, subject, type, []);
    const record = (this.#currentStage().events[event] ??= { ...noTotals(), types: dictionary() });
    const accounts = type === undefined ? [record] : [record, (record.types[type] ??= noTotals())];
    return new Span(this.#ledger, event, subject, type, accounts);
  }
}
