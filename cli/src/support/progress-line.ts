import { writeSync } from 'node:fs';

const PHASES = ['reading', 'setting up', 'solving', 'writing'] as const;

export type Phase = (typeof PHASES)[number];

/** A line that appears only after this long without other output, so that quick work shows none. */
const QUIET_MILLISECONDS = 500;
const ERASE = '\r\x1b[K';

const [LOCK, SHOWN, PHASE] = [0, 1, 2];
const [BEGAN, LAST_OUTPUT, ITERATION, NORM] = [0, 1, 2, 3];

/** The state of the terminal's last line, in memory that the working thread and the drawing thread share. */
export class ProgressLine {
  readonly #flags: Int32Array;
  readonly #figures: Float64Array;

  constructor(readonly memory = new SharedArrayBuffer(48)) {
    this.#flags = new Int32Array(memory, 0, 4);
    this.#figures = new Float64Array(memory, 16, 4);
  }

  enter(phase: Phase | undefined): void {
    this.#locked(() => {
      this.#erase();
      this.#flags[PHASE] = phase === undefined ? 0 : PHASES.indexOf(phase) + 1;
      this.#figures[BEGAN] = Date.now();
      this.#figures[LAST_OUTPUT] ||= Date.now();
      this.#figures[ITERATION] = 0;
    });
  }

  reach(iteration: number, norm: number): void {
    this.#figures[ITERATION] = iteration;
    this.#figures[NORM] = norm;
  }

  /** Runs `write` with the line out of its way. */
  makeWayFor(write: () => void): void {
    this.#locked(() => {
      this.#erase();
      write();
      this.#figures[LAST_OUTPUT] = Date.now();
    });
  }

  draw(): void {
    this.#locked(() => {
      const figures = this.#figures;
      if (this.#flags[PHASE] === 0 || Date.now() - figures[LAST_OUTPUT] < QUIET_MILLISECONDS) return;
      const seconds = ((Date.now() - figures[BEGAN]) / 1000).toFixed(1);
      const reached =
        figures[ITERATION] > 0
          ? `, iteration ${figures[ITERATION]}, residual norm ${figures[NORM].toExponential(2)}`
          : '';
      try {
        writeSync(2, `${ERASE}${PHASES[this.#flags[PHASE] - 1]}: ${seconds} s${reached}`);
        this.#flags[SHOWN] = 1;
      } catch {
        // A terminal that is busy or gone only misses this drawing.
      }
    });
  }

  #erase(): void {
    if (this.#flags[SHOWN]) process.stderr.write(ERASE);
    this.#flags[SHOWN] = 0;
  }

  #locked(work: () => void): void {
    while (Atomics.compareExchange(this.#flags, LOCK, 0, 1) !== 0) Atomics.wait(this.#flags, LOCK, 1);
    try {
      work();
    } finally {
      Atomics.store(this.#flags, LOCK, 0);
      Atomics.notify(this.#flags, LOCK);
    }
  }
}
