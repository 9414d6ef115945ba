import type { Mat } from '../mat/mat.js';
import type { ResolventObject } from '../object.js';
import type { Vec } from '../vec/vec.js';
import { combine, difference, type EventTotals, type Measures, type ObjectRecord } from './record.js';

/** What an event reads or writes. */
export type Operand = Pick<Vec | Mat, 'comm' | 'localBytes'> | Float64Array | number;

/** Is told of what happens on this rank, as it happens. */
export interface LogObserver {
  begin?(span: Span): void;
  /** Comes before the event can have overwritten the operand. */
  reads?(span: Span, operand: Operand): void;
  end?(span: Span, measures: Measures): void;
  /** The name of the stage that was pushed, or nothing if one was popped. */
  stage?(name: string | undefined): void;
  object?(object: ResolventObject, change: keyof ObjectRecord, amount: number): void;
  /** @experimental See `EventLog.allowNaN`. */
  allowNaN?(): void;
}

/** The running state of a log, which its spans share. */
export interface Ledger {
  readonly observers: readonly LogObserver[];
  innermost: Span | undefined;
  flops: number;
  memoryBytes: number;
  now(): Measures;
}

function bytesOf(operands: readonly Operand[]): number {
  let bytes = 0;
  for (const operand of operands) {
    if (typeof operand !== 'object') continue;
    bytes += operand instanceof Float64Array ? operand.byteLength : (operand.localBytes ?? 0);
  }
  return bytes;
}

/** One occurrence of an event. If an exception skips `end`, only that occurrence is lost. */
export class Span {
  /** The event that this one is inside. */
  readonly parent: Span | undefined;
  readonly inputs: Operand[] = [];
  readonly outputs: Operand[] = [];
  /** @internal Whether its kernel has counted the bytes that it moved. */
  hasCountedBytes = false;

  readonly #ledger: Ledger;
  readonly #began: Measures;
  readonly #accounts: readonly EventTotals[];
  readonly #before: readonly Measures[];
  #innerSeconds = 0;
  #hasEnded = false;

  /** @internal `accounts` are the totals that it adds to. */
  constructor(
    ledger: Ledger,
    readonly event: string,
    /** The object whose operation it is. */
    readonly subject: ResolventObject | undefined,
    /** The type and prefix of a subject that is a matrix or a solver. */
    readonly type: string | undefined,
    accounts: readonly EventTotals[],
  ) {
    this.#ledger = ledger;
    this.#accounts = accounts;
    this.#before = accounts.map((totals) => ({ ...totals }));
    this.parent = ledger.innermost;
    for (const observer of ledger.observers) observer.begin?.(this);
    ledger.innermost = this;
    this.#began = ledger.now();
  }

  /** When it began, on the log's clock. */
  get start(): number {
    return this.#began.seconds;
  }

  /** Whether `exclude` has taken its event out of the profile. */
  get isExcluded(): boolean {
    return this.#accounts.length === 0;
  }

  /** Names inputs, before the work. An event is taken to move each operand at least once, and `-fp_trap` checks them. */
  reads(...operands: readonly Operand[]): this {
    for (const operand of operands) {
      if (this.inputs.includes(operand)) continue;
      this.inputs.push(operand);
      for (const observer of this.#ledger.observers) observer.reads?.(this, operand);
    }
    return this;
  }

  /** Names outputs, at any time before `end`. */
  writes(...operands: readonly Operand[]): this {
    this.outputs.push(...operands);
    return this;
  }

  /** What it has taken so far. */
  measures(): Measures {
    return difference(this.#ledger.now(), this.#began);
  }

  /** `flops` are those done directly, not in the events inside this one. */
  end(flops = 0): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    const ledger = this.#ledger;
    ledger.flops += flops;
    if (!this.hasCountedBytes) {
      const least = this.#began.memoryBytes + bytesOf(this.inputs) + bytesOf(this.outputs);
      ledger.memoryBytes = Math.max(ledger.memoryBytes, least);
    }
    const taken = this.measures();
    this.#accounts.forEach((totals, k) => {
      // Assigned, not added, so that an event nested in itself is not charged twice.
      combine(totals, this.#before[k], 1, taken);
      totals.count++;
      totals.ownSeconds += taken.seconds - this.#innerSeconds;
    });
    if (this.parent) this.parent.#innerSeconds += this.isExcluded ? this.#innerSeconds : taken.seconds;
    // This also drops the inner spans that an exception has left open.
    let open = this.parent;
    while (open && open.#hasEnded) open = open.parent;
    ledger.innermost = open;
    for (const observer of ledger.observers) observer.end?.(this, taken);
  }
}
