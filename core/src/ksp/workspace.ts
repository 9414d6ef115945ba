import type { Vec } from '../vec/vec.js';

const isLike = (vec: Vec, model: Vec): boolean =>
  vec.type === model.type && vec.scalar === model.scalar && vec.layout.matches(model.layout);

/** Work vectors that outlive a solve, so that the next one allocates none. */
export class Workspace {
  readonly #free: Vec[] = [];
  readonly #lent: Vec[] = [];

  /** A vector laid out like `model`, with whatever entries it last held. */
  take(model: Vec): Vec {
    const free = this.#free;
    let index = free.length - 1;
    while (index >= 0 && !isLike(free[index], model)) index--;
    const vec =
      index < 0
        ? model.scratch()
        : index === free.length - 1
          ? (free.pop() as Vec)
          : free.splice(index, 1)[0];
    this.#lent.push(vec);
    return vec;
  }

  /** How many vectors are out. */
  get lentCount(): number {
    return this.#lent.length;
  }

  /** Takes back all but the first `count` of them. */
  takeBack(count: number): void {
    while (this.#lent.length > count) this.#free.push(this.#lent.pop() as Vec);
  }

  /** Runs `work`, and then takes back the vectors that it took. */
  lend<Value>(work: () => Value): Value {
    const { lentCount } = this;
    try {
      return work();
    } finally {
      this.takeBack(lentCount);
    }
  }

  clear(): void {
    for (const vec of this.#free.splice(0)) vec.dispose();
  }
}
