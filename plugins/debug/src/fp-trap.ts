import {
  defineTool,
  Mat,
  PC,
  ResolventError,
  type Comm,
  type Context,
  type LogObserver,
  type Operand,
  type Span,
} from '@resolvent/core';
import { ancestorsOf, participantsOf, titleOf } from './events.js';
import { NaNSearch, placeOf } from './nan-search.js';
import { formatFrames, whereabouts } from './stack.js';

const CALLBACKS = new Map([
  ['SNESFunctionEval', 'The residual callback'],
  ['SNESJacobianEval', 'The Jacobian'],
  ['SNESNGSEval', 'The sweep callback'],
  ['TSFunctionEval', 'The right-hand side or residual callback'],
  ['TSJacobianEval', 'The Jacobian'],
]);

/** What a rank has to report. An operation either made NaN, or met one that nothing explains. */
interface Findings {
  made?: string;
  met?: string;
}

/**
 * An event has made NaN if its output holds one and its inputs held none. A rank that finds one waits for the
 * end of the next collective event, where all compare notes: there, the NaN may turn out to be another rank's.
 */
class Trap implements LogObserver {
  readonly #search = new NaNSearch();
  /** The events that were given NaN, or hold one that was, and so are not to blame for their output. */
  readonly #carriers = new WeakSet<Span>();
  #findings: Findings = {};
  /** Once a NaN has been meant or reported, vectors may hold it for good. Only new ones are news. */
  #isNaNAbout = false;

  constructor(private readonly context: Context) {}

  get pending(): string | undefined {
    return this.#findings.made ?? this.#findings.met;
  }

  begin(span: Span): void {
    if (span.subject instanceof PC && span.event.startsWith('PCApply')) this.reads(span, span.subject.matrix);
  }

  reads(span: Span, operand: Operand): void {
    const place = this.#search.in(operand);
    if (place === undefined) return;
    const origin =
      typeof operand === 'number' ? 'it comes from arithmetic on scalars' : 'it was written there directly';
    this.#meet(span, `was given NaN in ${place}`, ` No logged operation made it, so ${origin}.`);
  }

  allowNaN(): void {
    this.#carry(this.context.log.current);
    // A failure that an unreported NaN has caused does not excuse it.
    if (this.pending === undefined) this.#isNaNAbout = true;
  }

  end(span: Span): void {
    if (span.event === 'MatAssemblyEnd') this.#checkAssembly(span);
    // Events without operands may be ending because an exception unwinds them, on one rank alone.
    else if (span.inputs.length + span.outputs.length === 0) return;

    const own = this.#carriers.has(span) || this.pending ? undefined : this.#blame(span);
    const comm = participantsOf(span);
    if (comm && comm.size > 1) comm.uncounted(() => this.#compareNotes(comm, span, own));
    else this.#findings.made ??= own;

    const { pending } = this;
    if (pending === undefined) return;
    const widest = Math.max(...[span, ...ancestorsOf(span)].map(({ subject }) => subject?.comm.size ?? 1));
    if ((comm?.size ?? 1) < widest) return;
    this.#findings = {};
    this.#isNaNAbout = true;
    throw new ResolventError('FLOATING_POINT', pending);
  }

  /** A Jacobian is judged as a whole, since its callback may yet report a domain error. */
  #checkAssembly(span: Span): void {
    if (
      !(span.subject instanceof Mat) ||
      ancestorsOf(span).some(({ event }) => event.endsWith('JacobianEval'))
    )
      return;
    const place = this.#search.in(span.subject);
    if (place !== undefined) this.#meet(span, `took in NaN as ${place}`);
  }

  #meet(span: Span, what: string, remark?: string): void {
    this.#carry(span);
    if (!this.#isNaNAbout && this.pending === undefined)
      this.#findings.met = this.#describe(span, what, remark);
  }

  #carry(span: Span | undefined): void {
    for (; span; span = span.parent) this.#carriers.add(span);
  }

  #blame(span: Span): string | undefined {
    const first = (
      operands: readonly Operand[],
      find: (operand: Operand) => string | undefined,
    ): string | undefined => operands.map(find).find((place) => place !== undefined);
    const place = first(span.outputs, (operand) => this.#search.in(operand));
    if (place === undefined) return undefined;
    const infinite = first(span.inputs, (operand) =>
      placeOf(operand, (value) => Math.abs(value) === Infinity),
    );
    return this.#describe(
      span,
      `made NaN in ${place}`,
      infinite && ` Of its inputs, ${infinite} is infinite.`,
    );
  }

  /** Collective. `own` counts only if no rank carried a NaN into the event. */
  #compareNotes(comm: Comm, span: Span, own: string | undefined): void {
    const { made, met } = this.#findings;
    const notes = [this.#carriers.has(span), this.#isNaNAbout, made, met, own];
    const [isCarried, isNaNAbout, anyMade, anyMet, anyOwn] = comm.allreduce(
      Int32Array.from(notes, (note) => (note ? 1 : 0)),
      'max',
    );
    if (isCarried) this.#carry(span);
    if (isNaNAbout) this.#isNaNAbout = true;
    if (anyMade) this.#findings = { made: comm.firstValue(made) };
    else if (anyMet && !isNaNAbout) this.#findings = { met: comm.firstValue(met) };
    else this.#findings = anyOwn && !isCarried ? { made: comm.firstValue(own) } : {};
  }

  #describe(span: Span, what: string, remark = ''): string {
    const { comm } = this.context;
    const callback = CALLBACKS.get(span.event);
    const around = ancestorsOf(span).map(titleOf);
    return (
      `${callback ? `${callback} (${span.event})` : titleOf(span)} ${what}` +
      `${comm.size > 1 ? `, on rank ${comm.rank}` : ''}.${remark}` +
      (around.length > 0 ? `\n    in ${around.join(', in ')}` : '') +
      formatFrames(whereabouts().frames)
    );
  }
}

export const fpTrap = defineTool({
  name: 'fp_trap',
  summary: 'A check of every result for NaN',
  options: {
    fpTrap: {
      type: 'boolean',
      default: false,
      help: 'Stop at the first operation or callback that makes NaN, and name it',
    },
  },
  start(context, settings) {
    if (!settings.fpTrap) return undefined;
    const trap = new Trap(context);
    const observing = context.log.observe(trap);
    return {
      leave() {
        observing[Symbol.dispose]();
        if (trap.pending !== undefined) context.warn(trap.pending, context.self);
      },
    };
  },
});
