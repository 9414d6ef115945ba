import { defineVec, type Context, type Layout, type VecImplementation } from '@resolvent/core';
import { allocate, Arena, entrywiseKernels, plainVectorKernels, vectorKernels } from '@resolvent/native';

const zeros = (length: number): Float64Array => allocate(Float64Array, length);

/** Tiny vectors never leave JavaScript: what these kernels lack, core's defaults supply. */
const tiny: VecImplementation = { allocate: zeros, kernels: plainVectorKernels };

const tunedByContext = new WeakMap<Context, VecImplementation>();

export function standardImplementation(context: Context, { localSize }: Layout): VecImplementation {
  const kernels = vectorKernels(context.execution, localSize);
  if (kernels === plainVectorKernels) return tiny;
  let tuned = tunedByContext.get(context);
  if (!tuned) {
    const arena = new Arena();
    tuned = {
      allocate: zeros,
      allocateScratch: (length) => arena.take(length),
      discard: (array) => arena.give(array),
      kernels: { ...kernels, ...entrywiseKernels(context.execution) },
    };
    tunedByContext.set(context, tuned);
  }
  return tuned;
}

export const standard = defineVec({
  name: 'standard',
  aliases: ['seq', 'mpi'],
  summary: 'One array on each rank, with threaded and vectorised kernels',
  create: standardImplementation,
});
