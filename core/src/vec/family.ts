import type { Halo } from '../comm/halo.js';
import type { Layout } from '../comm/layout.js';
import type { Scalar } from '../complex/scalar.js';
import type { VecKernels } from './kernels.js';
import type { VecImplementation } from './kind.js';

/** The global indices of the entries that follow a rank's own, and the plan that fills them. */
export interface GhostPlan {
  readonly indices: Float64Array;
  readonly halo: Halo;
}

/** What a vector shares with its duplicates. */
export interface VecFamily {
  readonly type: string;
  readonly scalar: Scalar;
  readonly layout: Layout;
  readonly kernels: VecKernels;
  readonly complex?: VecImplementation['complex'];
  readonly ghosts?: GhostPlan;
  /** In a nest, the vectors that lie one after another in each rank's array. */
  readonly parts?: readonly VecFamily[];
  allocate(length: number): Float64Array;
  allocateScratch(length: number): Float64Array;
  discard(array: Float64Array): void;
  /** Vectors of the same type with another layout, and with no ghosts or parts. */
  withLayout(layout: Layout): VecFamily;
}
