import { StepFailure, type TSRun, type Vec } from '@resolvent/core';
import type { ProblemArguments } from './addon.js';

/** Collective, so that all ranks give CVODE one answer. A domain error, or a failure on one rank, shows as NaN. */
const isFinite = (v: Vec): boolean => Number.isFinite(v.norm('infinity'));

/** A run's equations and its preconditioner, as CVODE calls them. */
export class Problem {
  readonly arguments: ProblemArguments;
  /** Why a callback last asked for a shorter step. */
  complaint: string | undefined;
  readonly #input: Vec;
  readonly #output: Vec;
  #shift = 0;

  constructor(private readonly run: TSRun) {
    [this.#input, this.#output] = run.vectors(2);
    this.arguments = [
      this.#input.array,
      this.#output.array,
      (t) => this.#rate(t),
      (t, gamma) => this.#prepare(t, gamma),
      () => this.#precondition(),
      (values, isMaximum) => void run.u.comm.allreduce(values, isMaximum ? 'max' : 'sum'),
    ];
  }

  #rate(t: number): boolean {
    if (isFinite(this.run.rate(t, this.#input, this.#output))) return true;
    this.complaint = `The rate is not finite at time ${t}.`;
    return false;
  }

  /** CVODE solves with I - gamma J, which is gamma times the matrix of a stage whose shift is 1 / gamma. */
  #prepare(time: number, gamma: number): boolean {
    if (this.#isUnpreconditioned) return true;
    this.#shift = 1 / gamma;
    return this.#succeeds(() => this.run.linearize({ time, u: this.#input, shift: this.#shift }));
  }

  #precondition(): boolean {
    const [r, z] = [this.#input, this.#output];
    if (this.#isUnpreconditioned) return Boolean(z.copyFrom(r));
    const succeeded = this.#succeeds(() => this.run.solveLinear(r, z).scale(this.#shift));
    if (!succeeded) z.fill(NaN);
    return isFinite(z);
  }

  /** The identity must not be scaled, since GMRES tests the preconditioned residual; and it needs no Jacobian. */
  get #isUnpreconditioned(): boolean {
    const { ksp } = this.run.ts.snes;
    return ksp.type === 'preonly' && ksp.pc.type === 'none';
  }

  #succeeds(work: () => void): boolean {
    try {
      work();
      return true;
    } catch (error) {
      if (!(error instanceof StepFailure)) throw error;
      this.complaint = error.message;
      return false;
    }
  }
}
