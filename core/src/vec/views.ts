import { ResolventError, showValue } from '@resolvent/registry';
import { Layout } from '../comm/layout.js';
import { assertReal } from '../complex/scalar.js';
import type { IndexList } from '../is/is.js';
import { planSubvector, type SubvectorPlan } from '../scatter/subvector.js';
import { VecBase } from './base.js';
import type { VecFamily } from './family.js';
import { Ghosts } from './ghosts.js';
import type { Vec } from './vec.js';

/** The vectors inside a vector: its local form, the parts of a nest, and subvectors. */
export abstract class VecViews extends VecBase {
  #ghosts: Ghosts | undefined;
  #parts: Vec[] | undefined;
  /** For a subvector, where it came from. */
  #origin: { readonly whole: VecViews; readonly plan: SubvectorPlan } | undefined;

  /**
   * Like `duplicate`, for a solver's own work. Its memory is faster to come by, and is reused once it is disposed, so no
   * view of its entries may outlive it.
   * @experimental
   */
  scratch(): Vec {
    this.assertUsable();
    return this.shareMapWith(this.spawn(this.family, 'scratch'));
  }

  /** Whether it was made with `ghosts`. */
  get isGhosted(): boolean {
    return this.family.ghosts !== undefined;
  }

  /** Of a vector that was made with `ghosts`. */
  get ghosts(): Ghosts {
    const { storage, family } = this;
    if (!family.ghosts)
      throw new ResolventError('WRONG_STATE', 'This Vec has no ghosts. Give "ghosts" when you make it.');
    if (!this.#ghosts || this.#ghosts.localForm.disposed) {
      const local = family.withLayout(Layout.create(this.context.self, storage.length));
      this.#ghosts = new Ghosts(this, family.ghosts, this.spawn(local, storage));
    }
    return this.#ghosts;
  }

  /** 0 unless this is a nest. */
  get partCount(): number {
    return this.family.parts?.length ?? 0;
  }

  /** One part of a nest, in the nest's own storage. */
  part(index: number): Vec {
    const { array } = this;
    const { parts = [] } = this.family;
    if (!Number.isInteger(index) || !parts[index]) {
      throw new ResolventError(
        'INDEX_OUT_OF_RANGE',
        `There is no part ${showValue(index)}: this Vec, of type ${this.type}, has ${parts.length}.`,
      );
    }
    const views = (this.#parts ??= []);
    if (!views[index] || views[index].disposed) {
      const offset = parts.slice(0, index).reduce((sum, { layout }) => sum + layout.localSize, 0);
      views[index] = this.spawn(parts[index], array.subarray(offset, offset + parts[index].layout.localSize));
    }
    return views[index];
  }

  /**
   * Collective. The entries that each rank lists, as a vector. If every rank lists a run of its own entries, it
   * shares their storage; otherwise it is a copy. After changing it, call `restoreSubVector`.
   */
  getSubVector(indices: IndexList): Vec {
    assertReal(this, 'getSubVector', 'Use a Scatter.');
    const { array } = this;
    const plan = planSubvector(this.layout, indices);
    const family = this.family.withLayout(plan.layout);
    const subvector = plan.scatter
      ? this.spawn(family)
      : this.spawn(family, array.subarray(plan.offset, plan.offset + plan.layout.localSize));
    plan.scatter?.forward(this as VecViews as Vec, subvector);
    subvector.#origin = { whole: this, plan };
    return subvector;
  }

  /** Collective. Makes the entries that a subvector came from equal to it. It stays usable. */
  restoreSubVector(subvector: Vec): this {
    this.assertUsable();
    if (subvector instanceof VecViews) subvector.assertUsable();
    const origin = subvector instanceof VecViews ? subvector.#origin : undefined;
    if (origin?.whole !== this)
      throw new ResolventError('INVALID_ARGUMENT', "That is not the result of this Vec's getSubVector.");
    origin.plan.scatter?.reverse(subvector, this as VecViews as Vec);
    return this;
  }

  /** A vector of this context, with new storage unless it is given some. */
  protected abstract spawn(family: VecFamily, storage?: Float64Array | 'scratch'): Vec;

  protected override details(): string[] {
    const { parts, ghosts } = this.family;
    return [
      ...super.details(),
      ...(parts ? [`parts of sizes ${parts.map(({ layout }) => layout.size).join(', ')}`] : []),
      ...(ghosts ? [`ghosts on rank ${this.comm.rank}: ${ghosts.indices.length}`] : []),
    ];
  }

  protected override release(): void {
    this.#ghosts?.localForm.dispose();
    this.#parts?.forEach((part) => part.dispose());
    this.#ghosts = this.#parts = this.#origin = undefined;
    super.release();
  }
}
