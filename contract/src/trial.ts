import {
  codeOf,
  evenShare,
  Layout,
  type Comm,
  type Context,
  type DM,
  type DMOf,
  type Mat,
  type TypeDefinition,
  type Vec,
} from '@resolvent/core';
import { chain, entriesOf, filled, insert, range, type Dense } from './dense.js';
import { Breach, type KindContract, type Specimen } from './promise.js';
import type { ContractProblem, SettingsRecord, TypeTraits } from './settings.js';

/** A type under test. */
export interface Subject {
  readonly type: TypeDefinition;
  readonly traits: TypeTraits;
  readonly contract: KindContract;
}

/** What may differ between the trials of one promise. */
export interface Conditions {
  readonly comm?: Comm;
  readonly points?: number;
  /** The rank that gets no points. */
  readonly emptyRank?: number;
  /** The matrix, where it is not the usual one. */
  readonly entries?: Dense;
  readonly variant?: SettingsRecord;
}

/** Enough for a grid that can be coarsened, on three ranks. */
const USUAL_POINTS = 9;

/** The errors by which a type may decline a problem. */
export const REFUSALS = [
  'UNSUPPORTED',
  'MISSING_CAPABILITY',
  'INVALID_OPTION',
  'INVALID_ARGUMENT',
  'SIZE_MISMATCH',
  'NOT_SYMMETRIC',
];

/** One type on one problem, with the means to judge it. All of it is collective. */
export class Trial implements ContractProblem {
  readonly comm: Comm;
  readonly points: number;
  readonly type: TypeDefinition;
  readonly traits: TypeTraits;
  #layout: Layout | undefined;
  #matrix: Mat | undefined;
  #dm: DMOf<'da'> | undefined;

  constructor(
    readonly context: Context,
    private readonly subject: Subject,
    private readonly conditions: Conditions = {},
  ) {
    this.comm = conditions.comm ?? context.comm;
    this.points = conditions.points ?? USUAL_POINTS;
    ({ type: this.type, traits: this.traits } = subject);
  }

  /** A trial in the same context, with a problem of its own. */
  with(conditions: Conditions): Trial {
    return new Trial(this.context, this.subject, { ...this.conditions, ...conditions });
  }

  get size(): number {
    return 2 * this.points;
  }

  get entries(): Dense {
    return this.conditions.entries ?? chain(this.points);
  }

  get dm(): DM | undefined {
    return this.traits.grid ? this.grid() : undefined;
  }

  get layout(): Layout {
    return (this.#layout ??=
      this.dm?.layout ?? Layout.create(this.comm, { local: 2 * this.#shares()[this.comm.rank] }, 2));
  }

  /** The points as a structured grid, whether or not the type needs one. */
  grid(): DMOf<'da'> {
    const { comm, points } = this;
    return (this.#dm ??= this.context.createDM({
      type: 'da',
      comm,
      sizes: [points],
      dof: 2,
      ownership: [this.#shares()],
    }));
  }

  get matrix(): Mat {
    return (this.#matrix ??= insert(this.context.createMat({ rows: this.layout }), this.entries).assemble());
  }

  /** The matrix, in the form that the type needs. */
  operator(): Mat {
    return this.traits.operator?.(this) ?? this.matrix;
  }

  /** What to make an object of the type with. */
  settings(): SettingsRecord {
    const { settings } = this.traits;
    const own = typeof settings === 'function' ? settings(this) : settings;
    return { type: this.type.name, ...own, ...this.conditions.variant };
  }

  specimen(more?: object): Specimen {
    return this.subject.contract.specimen(this, more);
  }

  vec(entries: readonly number[], layout = this.layout): Vec {
    return filled(this.context.createVec({ size: layout }), entries);
  }

  /** A vector for a result. Whatever reads it, or leaves an entry unwritten, gets NaN. */
  dirty(layout = this.layout): Vec {
    return this.context.createVec({ size: layout }).fill(NaN);
  }

  /** Fails on all ranks, if the condition fails on any. */
  expect(condition: unknown, failure: string): void {
    const first = this.comm.firstValue(condition ? undefined : failure);
    if (first !== undefined) throw new Breach(first);
  }

  /** The tolerance is relative to the largest of the wanted numbers. */
  expectClose(
    found: Vec | ArrayLike<number>,
    wanted: ArrayLike<number>,
    failure: string,
    tolerance = this.traits.tolerance ?? 1e-9,
  ): void {
    const [a, b] = ['comm' in found ? entriesOf(found) : Array.from(found), Array.from(wanted)];
    if (a.length !== b.length)
      return this.expect(false, `${failure}: ${a.length} numbers came, where ${b.length} were expected.`);
    const allowed = tolerance * Math.max(0, ...b.map(Math.abs));
    const k = a.findIndex((value, i) => !(Math.abs(value - b[i]) <= allowed));
    this.expect(k < 0, `${failure}: number ${k} is ${a[k]}, where ${b[k]} was expected.`);
  }

  /** Runs `work`, unless the type declines it with a coded error. Returns whether it ran. */
  unlessRefused(work: () => void, codes = REFUSALS): boolean {
    try {
      work();
      return true;
    } catch (error) {
      if (codes.includes(codeOf(error) ?? '')) return false;
      throw error;
    }
  }

  /** Fails if `work` communicates over the context's ranks. */
  expectNoMessages(work: () => void, failure: string): void {
    const { traffic } = this.context.comm;
    const before = traffic.messages + traffic.reductions;
    work();
    this.expect(traffic.messages + traffic.reductions === before, failure);
  }

  /** Runs `work`, and says in any failure what it was about. */
  during<Value>(occasion: string, work: () => Value): Value {
    try {
      return work();
    } catch (error) {
      if (error instanceof Error) error.message = `${occasion}: ${error.message}`;
      throw error;
    }
  }

  /** The points of each rank. */
  #shares(): number[] {
    const { emptyRank } = this.conditions;
    const owners = this.comm.size - (emptyRank === undefined ? 0 : 1);
    const shares = range(owners)
      .map((k) => evenShare(this.points, owners, k))
      .map(({ start, end }) => end - start);
    return emptyRank === undefined ? shares : shares.toSpliced(emptyRank, 0, 0);
  }
}
