import {
  defineComplex,
  partsOf,
  ResolventError,
  Vec,
  type Complex,
  type ComplexArithmetic,
  type Operand,
} from '@resolvent/core';
import { complexVectorKernels, moduliOf, type ComplexVectorKernels } from '@resolvent/native';
import { complex, entryOf } from './numbers.js';

/** Kernels take vectors as arguments, of which the stack holds only so many. */
const LONGEST_BATCH = 1024;

class Arithmetic implements ComplexArithmetic {
  constructor(
    private readonly z: Vec,
    private readonly kernels: ComplexVectorKernels,
  ) {}

  getValue(index: number): Complex {
    return entryOf(this.z.getValues([index]), 0);
  }

  fill(value: number | Complex): Vec {
    return this.#logged('VecSet', 0, [], (z) => this.kernels.fill(z, ...partsOf(value, 'A value')));
  }

  scale(alpha: number | Complex, x = this.z): Vec {
    const parts = partsOf(alpha, 'A coefficient');
    return this.#logged('VecScale', 6, [x, ...parts], (z) =>
      this.kernels.scale(z, ...parts, this.#operand(x)),
    );
  }

  axpy(alpha: number | Complex, x: Vec): Vec {
    const parts = new Float64Array(partsOf(alpha, 'A coefficient'));
    return this.#logged('VecAXPY', 8, [this.z, x, ...parts], (z) =>
      this.kernels.maxpy(z, parts, this.#operand(x)),
    );
  }

  maxpy(alphas: readonly (number | Complex)[], xs: readonly Vec[]): Vec {
    const arrays = this.#operands(xs);
    if (alphas?.length !== xs.length)
      throw new ResolventError(
        'SIZE_MISMATCH',
        `There must be ${xs.length} coefficients, one for each vector.`,
      );
    if (xs.includes(this.z))
      throw new ResolventError('INVALID_ARGUMENT', 'maxpy cannot add a vector to itself.');
    const parts = new Float64Array(Array.from(alphas, (alpha) => partsOf(alpha, 'A coefficient')).flat());
    return this.#logged('VecMAXPY', 8 * xs.length, [this.z, ...xs, ...parts], (z) =>
      inBatches(parts, arrays, (some, batch) => this.kernels.maxpy(z, some, ...batch)),
    );
  }

  conjugate(): Vec {
    return this.#logged('VecConjugate', 0, [this.z], this.kernels.conjugate);
  }

  dot(x: Vec): Complex {
    return this.#products('VecDot', true, [x])[0];
  }

  tdot(x: Vec): Complex {
    return this.#products('VecTDot', false, [x])[0];
  }

  mdot(xs: readonly Vec[]): Complex[] {
    return this.#products('VecMDot', true, xs);
  }

  mtdot(xs: readonly Vec[]): Complex[] {
    return this.#products('VecMTDot', false, xs);
  }

  sum(): Complex {
    using real = this.realPart();
    using imaginary = this.imaginaryPart();
    return complex(real.sum(), imaginary.sum());
  }

  realPart(): Vec {
    return this.#realVec(partOf(this.z.array, 0));
  }

  imaginaryPart(): Vec {
    return this.#realVec(partOf(this.z.array, 1));
  }

  moduli(): Vec {
    return this.#realVec(moduliOf(this.z.array));
  }

  setParts(real: Vec, imaginary?: Vec): Vec {
    const { z } = this;
    const imaginaryParts =
      imaginary === undefined ? undefined : Vec.arrayOf(imaginary, z.layout, 'The imaginary part');
    interleave(Vec.arrayOf(real, z.layout, 'The real part'), imaginaryParts, z.array);
    return z;
  }

  #realVec(entries: Float64Array): Vec {
    const vec = this.z.context.createVec({ size: this.z.layout, ignoreOptions: true });
    vec.array.set(entries);
    return vec;
  }

  #operand(x: Vec): Float64Array {
    return Vec.arrayOf(x, this.z.layout, 'The other vector', 'complex');
  }

  #operands(xs: readonly Vec[]): Float64Array[] {
    if (Array.isArray(xs)) return xs.map((x) => this.#operand(x));
    throw new ResolventError('INVALID_ARGUMENT', 'Expected an array of vectors.');
  }

  #products(event: string, conjugate: boolean, xs: readonly Vec[]): Complex[] {
    const arrays = this.#operands(xs);
    const sums = new Float64Array(2 * xs.length);
    const { z } = this;
    const span = z.context.log.begin(event, z)?.reads(z, ...xs);
    inBatches(sums, arrays, (some, batch) => this.kernels.mdot(some, conjugate, z.array, ...batch));
    z.comm.allreduce(sums);
    span?.writes(...sums).end(8 * xs.length * z.localSize);
    return xs.map((_, k) => entryOf(sums, k));
  }

  #logged(
    event: string,
    flopsPerEntry: number,
    inputs: readonly Operand[],
    work: (z: Float64Array) => void,
  ): Vec {
    const { z } = this;
    const span = z.context.log.begin(event, z)?.reads(...inputs);
    work(z.array);
    span?.writes(z).end(flopsPerEntry * z.localSize);
    return z;
  }
}

function inBatches(
  numbers: Float64Array,
  arrays: Float64Array[],
  kernel: (numbers: Float64Array, arrays: Float64Array[]) => void,
): void {
  for (let k = 0; k < arrays.length; k += LONGEST_BATCH)
    kernel(numbers.subarray(2 * k, 2 * (k + LONGEST_BATCH)), arrays.slice(k, k + LONGEST_BATCH));
}

/** The real parts, for 0, or the imaginary ones. */
export function partOf(entries: Float64Array, part: number): Float64Array {
  const parts = new Float64Array(entries.length / 2);
  for (let k = 0; k < parts.length; k++) parts[k] = entries[2 * k + part];
  return parts;
}

export function interleave(
  real: Float64Array,
  imaginary: Float64Array | undefined,
  into: Float64Array = new Float64Array(2 * real.length),
): Float64Array {
  for (let k = 0; k < real.length; k++) {
    into[2 * k] = real[k];
    into[2 * k + 1] = imaginary ? imaginary[k] : 0;
  }
  return into;
}

/** Updates with real coefficients, and the 2-norm, are those of the real vector of twice the length. */
export const standard = defineComplex('vec', {
  name: 'standard',
  summary: 'Interleaved parts',
  create: (context, _, real) => {
    const kernels = complexVectorKernels(context.execution);
    return {
      allocate: real.allocate,
      kernels: {
        ...real.kernels,
        fill: (y, value) => kernels.fill(y, value, 0),
        pointwiseMult: kernels.pointwiseMult,
        sumMagnitudes: (x) => real.kernels.sumMagnitudes(moduliOf(x)),
        maxMagnitude: (x) => real.kernels.maxMagnitude(moduliOf(x)),
      },
      complex: (z) => new Arithmetic(z, kernels),
    };
  },
});
