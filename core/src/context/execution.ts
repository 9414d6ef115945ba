import { availableParallelism } from 'node:os';
import { isUnderLauncher } from '../comm/world.js';
import { coresInQuota } from './quota.js';

/** How the kernels of a context may run. */
export interface Execution {
  /** The most threads to use. Small problems use fewer. */
  readonly threads: number;
  /** The widest instructions to use, if the CPU has them. */
  readonly vectorWidth: 'baseline' | 'avx2' | 'avx512';
}

/** Threads beyond the whole cores of a quota would use it up early in each period, and all would be stopped. */
const countUsableCores = (): number =>
  Math.max(1, Math.floor(Math.min(availableParallelism(), coresInQuota())));

let usableCores: number | undefined;

/** All usable cores for a lone process, and one for each rank under a launcher, unless OMP_NUM_THREADS says otherwise. */
export function defaultThreads(): number {
  const requested = Number.parseInt(process.env.OMP_NUM_THREADS ?? '');
  if (requested >= 1) return requested;
  return isUnderLauncher() ? 1 : (usableCores ??= countUsableCores());
}
