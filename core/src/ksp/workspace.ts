import { VecBase } from '../vec/base.js';
import type { Vec } from '../vec/vec.js';

/** Work vectors that outlive a solve, so that the next one allocates none. */
export class Workspace {
  readonly #free: Vec[] = [];
  readonly #lent: Vec[] = [];

  /** A vector laid out like `model`, with whatever entries it last held. */
  take(model: Vec): Vec {
    const index = this.#free.findLastIndex(
      (vec) => vec.type === model.type && vec.scalar === model.scalar && vec.layout.matches(model.layout),
    );
    const vec = index < 0 ? model.duplicate() : this.#free.splice(index, 1)[0];
    this.#lent.push(vec);
    return vec;
  }

  /** Runs `work`, and then takes back the vectors that it took. */
  lend<Value>(work: () => Value): Value {
    const kept = this.#lent.length;
    try {
      return work();
    } finally {
      while (this.#lent.length > kept) this.#free.push(this.#lent.pop() as Vec);
    }
  }

  clear(): void {
    for (const vec of this.#free.splice(0)) {
      const array = vec.disposed ? undefined : vec.array;
      vec.dispose();
      if (array && vec.disposed) VecBase.familyOf(vec).discard(array);
    }
  }
}
