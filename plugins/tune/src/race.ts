import type { Mat, Vec } from '@resolvent/core';
import { methodsFor, preconditionersFor, type Candidate } from './candidates.js';
import { Pilot } from './pilot.js';
import type { MatrixTraits } from './traits.js';
import { runTrial, withoutPrefix, type Trial, type TrialOutcome } from './trial.js';

/** A trial gets this many times the best time so far, and this much more, since a first run is compiled as it goes. */
const PATIENCE = { factor: 2, seconds: 0.03 };
/** Until one has solved, a trial gets this share of the time that is left. */
const SHARE = 1 / 4;
/** So many preconditioners meet the other methods, and so many solvers are timed again, so many times. */
const [HEATS, FINALISTS, REPEATS] = [2, 4, 2];

/** Any other solver is timed again if it takes less than this share of the time left. */
const CHEAP = 1 / 50;

/** A set-up that takes this many times its allowance was misjudged, and not just unlucky. */
const OVERRUN = 4;

const RANKS: readonly TrialOutcome[] = ['solved', 'dropped', 'failed', 'skipped'];

/** Solvers by their time, and the others by the digits that they gained in a second. */
function compare(a: Trial, b: Trial): number {
  const pace = ({ residual = 1, seconds = 1 }: Trial): number => Math.log(residual) / seconds || 0;
  const measure = a.outcome === 'solved' ? ({ seconds = 0 }: Trial): number => seconds : pace;
  return RANKS.indexOf(a.outcome) - RANKS.indexOf(b.outcome) || measure(a) - measure(b) || 0;
}

/** All preconditioners run with one method, the best of them with all methods, and the best of all again. It is collective. */
export class Race {
  readonly #trials = new Map<string, Trial>();
  /** The preconditioner of each trial that iterates. */
  readonly #preconditioners = new Map<string, Candidate>();
  readonly #pilot: Pilot;
  #end: number;
  /** By how much a factorisation that overran had been underrated. The others fill in alike. */
  #surprise = 1;

  constructor(
    private readonly A: Mat,
    private readonly b: Vec,
    private readonly rtol: number,
    budget: number,
  ) {
    this.#pilot = new Pilot(A);
    this.#end = A.context.log.clock() + budget;
  }

  /** The trials, best first. */
  run(traits: MatrixTraits): Trial[] {
    const [first, ...others] = methodsFor(this.A, traits);
    const preconditioners = preconditionersFor(this.A, traits);
    for (const pc of preconditioners)
      this.#enter(pc.isDirect ? { spellings: ['-ksp_type preonly'] } : first, pc);

    // One that was skipped, or threw, would do no better with another method.
    const leaders = this.#ranked().flatMap(({ options, iterations }) =>
      iterations === undefined ? [] : (this.#preconditioners.get(options) ?? []),
    );
    for (const pc of leaders.slice(0, HEATS)) for (const method of others) this.#enter(method, pc);

    // With nothing to show, the time that is left goes to the most promising, and to refining the factorisations.
    for (const pc of preconditioners) if (pc.isDirect && !this.#best()) this.#enter(first, pc);
    for (const { options, outcome } of this.#ranked())
      if (outcome === 'dropped' && !this.#best()) this.#run(options, 2 * SHARE * this.#left());

    for (let round = 0; round < REPEATS; round++) {
      for (const [place, trial] of this.#ranked().entries())
        this.#repeat(trial, this.#left() * (place < FINALISTS ? 1 : CHEAP));
    }
    return this.#ranked();
  }

  [Symbol.dispose](): void {
    this.#pilot[Symbol.dispose]();
  }

  #ranked(): Trial[] {
    return [...this.#trials.values()].sort(compare);
  }

  /** The time of the best that has solved. */
  #best(): number | undefined {
    const [leader] = this.#ranked();
    return leader?.outcome === 'solved' ? leader.seconds : undefined;
  }

  #left(): number {
    return this.A.comm.min(this.#end - this.A.context.log.clock());
  }

  #enter(method: Candidate, pc: Candidate): void {
    const spellings = pc.spellings.flatMap((second) => method.spellings.map((first) => `${first} ${second}`));
    const skip = (options: string, remark: string): void =>
      void this.#trials.set(options, { options, outcome: 'skipped', remark });
    if (this.#left() <= 0) return skip(spellings[0], 'the time was up');
    const { options, refusal } = this.#rehearse(spellings);
    if (refusal !== undefined) return skip(options, withoutPrefix(refusal));

    const best = this.#best();
    const allowance =
      best === undefined
        ? SHARE * this.#left()
        : Math.min(this.#left(), PATIENCE.factor * best + PATIENCE.seconds);
    // A factorisation that fits in the time at all is better than no solver.
    const room = best === undefined && pc.isDirect ? this.#left() : allowance;
    const surprise = pc.isDirect ? this.#surprise : 1;
    const forecast = pc.mayBeCostly ? surprise * this.#pilot.forecast(options, room / surprise) : 0;
    if (forecast > room)
      return skip(options, `its set-up would take about ${Number(forecast.toPrecision(2))} s`);
    if (!pc.isDirect) this.#preconditioners.set(options, pc);
    this.#run(options, room);
    const { setUpSeconds = 0 } = this.#trials.get(options) ?? {};
    if (pc.isDirect && forecast > 0 && setUpSeconds > OVERRUN * room)
      this.#surprise *= setUpSeconds / forecast;
  }

  /** Finds the first spelling that runs. This takes nothing from the budget, since it may have to compile an addon. */
  #rehearse(spellings: readonly string[]): { options: string; refusal?: string } {
    const { log } = this.A.context;
    const began = log.clock();
    const refusals: string[] = [];
    const options = spellings.find((each) => {
      const refusal = this.#pilot.refusal(each);
      return refusal === undefined || !refusals.push(refusal);
    });
    this.#end += log.clock() - began;
    return options ? { options } : { options: spellings[0], refusal: refusals[0] };
  }

  #run(options: string, allowance: number): void {
    if (allowance > 0) this.#trials.set(options, runTrial(this.A, this.b, options, this.rtol, allowance));
  }

  /** Noise only ever adds time, so the shortest run counts. */
  #repeat({ options, outcome, seconds = 0 }: Trial, worth: number): void {
    if (outcome !== 'solved' || seconds > worth) return;
    const again = runTrial(this.A, this.b, options, this.rtol, this.#left());
    const isFaster = again.outcome === 'solved' && (again.seconds as number) < seconds;
    if (isFaster || again.outcome === 'failed') this.#trials.set(options, again);
  }
}
