import { codeOf, messageOf, ResolventError, type Selection } from '@resolvent/registry';
import { MissingCapabilityError } from '../capability.js';
import { complexVersionOf } from '../complex/kind.js';
import type { PCMethod, pcOptions, PCType } from './kind.js';
import type { Operators } from './operators.js';
import type { PC } from './pc.js';

/** A preconditioner's method: it is made for the first set-up, and kept for the later ones. */
export class SetUp {
  /** The method, if its last set-up succeeded. */
  method: PCMethod | undefined;
  /** How many have succeeded. */
  count = 0;
  #made: PCMethod | undefined;
  /** What the method said at its last set-up. */
  #readsOperator = false;

  constructor(private readonly pc: PC) {}

  /** Whether a matrix that the method has read has changed since. */
  lagsBehind(operators: Operators): boolean {
    return operators.changed(this.#readsOperator);
  }

  /** Collective. A numerical failure on any rank throws PC_FAILED on all. */
  renew(operators: Operators, { type, settings }: Selection<PCType, typeof pcOptions>): PCMethod {
    const { pc } = this;
    const { context } = pc;
    const samePattern = this.method !== undefined && operators.samePattern(this.#readsOperator);
    this.method = undefined;
    operators.assertSuits(type, pc.dm);
    const span = context.log.begin('PCSetUp', pc);
    let failure: string | undefined;
    try {
      const complex =
        operators.matrix.scalar === 'complex' ? complexVersionOf(context, type, pc.prefix) : undefined;
      this.#made ??= complex?.create?.(pc, settings) ?? type.create(pc, settings);
      this.#made.setUp?.({ samePattern });
    } catch (error) {
      MissingCapabilityError.nameUser(error, pc);
      if (codeOf(error) !== 'PC_FAILED') {
        span?.end();
        throw error;
      }
      failure = messageOf(error);
    }
    failure = pc.comm.firstValue(failure);
    if (failure === undefined) this.method = this.#made;
    span?.end();
    if (!this.method) throw new ResolventError('PC_FAILED', failure as string);
    operators.markSetUp();
    this.#readsOperator = this.method.readsOperator ?? false;
    this.count++;
    return this.method;
  }

  discard(): void {
    this.#made?.dispose?.();
    this.method = this.#made = undefined;
  }
}
