import type { NullSpace } from '../mat/null-space.js';
import type { KSP } from './ksp.js';

/**
 * What `-ksp_constant_null_space` gives a solver's operator. Preconditioners look for it there, but it is there only
 * while this solver works: others may share the matrix, such as the solver around this one.
 */
export class ConstantNullSpace {
  #space: NullSpace | undefined;

  constructor(private readonly ksp: KSP) {}

  /** Until the result is disposed. There is none if the option is off, or the operator has a null space. */
  attach(): Disposable | undefined {
    const { ksp } = this;
    if (!ksp.settings.constantNullSpace || ksp.operator.nullSpace) return undefined;
    this.#space ??= ksp.context.createNullSpace({ constant: true, comm: ksp.comm });
    const operator = ksp.operator.setNullSpace(this.#space);
    return { [Symbol.dispose]: () => void (operator.disposed || operator.setNullSpace(undefined)) };
  }

  dispose(): void {
    this.#space?.dispose();
  }
}
