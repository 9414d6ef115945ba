import { ResolventError, showValue } from '@resolvent/registry';
import type { Comm } from '../comm/comm.js';
import type { Context } from '../context/context.js';
import type { MatSettings } from '../mat/kind.js';
import type { Mat } from '../mat/mat.js';
import type { RowPattern } from '../mat/rows.js';
import { splitSettings, type ObjectSettings } from '../object.js';
import { Vec } from '../vec/vec.js';
import type { ViewerTarget } from '../viewer/viewer.js';
import { DMBase } from './base.js';
import {
  dmKind,
  type Coloring,
  type ColoringScope,
  type DMField,
  type DMMethod,
  type DMOf,
  type DMSettings,
  type DMSubdomain,
  type Lattice,
} from './kind.js';
import type { MeshField, MeshPiece } from './mesh-data.js';
import { NaturalOrder } from './natural-order.js';

/** How one DM came from another. */
export type DMDescent = 'refine' | 'coarsen' | 'subdomain';

/** Gives the value that an attachment has on a DM made from its holder, or `undefined` for none. */
export type Inheritance<Value> = (value: Value, from: DM, to: DM, descent: DMDescent) => Value | undefined;

/** Fills A, which has the pattern of `dm`, with the operator as `dm` discretises it, and assembles it. Collective. */
export type ComputeOperator<Domain extends DM = DM> = (dm: Domain, A: Mat) => void;

/** A domain that lays out unknowns, such as a grid or a mesh. Its operations are collective unless they say otherwise. */
export class DM extends DMBase {
  /** The numbering that files have, so that they do not depend on the ranks. */
  readonly naturalOrder: NaturalOrder;
  #refinements: number;
  readonly #inheritances = new Map<string | symbol, Inheritance<unknown>>();

  constructor(
    context: Context,
    identity: ObjectSettings,
    type: string,
    settings: DM['settings'],
    create: (dm: DM) => DMMethod,
  ) {
    super(context, identity, type, settings);
    const method = context.log.time('DMSetUp', () => create(this));
    this.adopt(method);
    this.#refinements = method.refinements ?? 0;
    this.naturalOrder = new NaturalOrder(context, method.layout, method.naturalIndices?.bind(method));
    method.layout.dm ??= this;
  }

  /** How many refinements lie between the domain that the user described and this one. */
  get refinements(): number {
    return this.#refinements;
  }

  /** This DM with the members of its type, which must be the one named. Not collective. */
  as<Type extends string>(type: Type): DMOf<Type> {
    if (type === this.type) return this as DM as DMOf<Type>;
    throw new ResolventError('INVALID_ARGUMENT', `Expected a DM of type ${type}, not of type ${this.type}.`);
  }

  /** An assembled matrix of zeros, with an entry wherever two unknowns may be coupled. */
  createMat(settings: MatSettings = {}): Mat {
    const { context, layout, prefix, ignoreOptions } = this;
    const all = { prefix, ignoreOptions, type: this.settings.matType, ...settings };
    return context.log.time('DMCreateMat', () => {
      if (this.has('createMat')) return this.capability('createMat')(all);
      const pattern = this.capability('pattern')();
      return context.createMat({ ...all, rows: layout }).setPattern(pattern);
    });
  }

  /** Where this rank's rows of an operator may have entries, as CSR with global columns. */
  getPattern(): RowPattern {
    return this.capability('pattern')();
  }

  /** Groups the unknowns that no equation shares, for Jacobians by differences. */
  createColoring(type: ColoringScope = this.settings.coloringType): Coloring {
    if (type !== 'global' && type !== 'ghosted')
      throw new ResolventError('INVALID_ARGUMENT', `Expected "global" or "ghosted", not ${showValue(type)}.`);
    return this.context.log.time('DMCreateColoring', () => this.capability('coloring')(type));
  }

  refine(): this {
    return this.#relative('refine', 'DMRefine', this.#refinements + 1);
  }

  coarsen(): this {
    return this.#relative('coarsen', 'DMCoarsen', Math.max(this.#refinements - 1, 0));
  }

  /** The matrix that takes a global vector of this DM to one of `fine`. Its transpose restricts residuals. */
  createInterpolation(fine: DM): Mat {
    return this.#transfer('interpolation', 'DMCreateInterp', fine);
  }

  /** The matrix that takes a state on `fine` to the same state on this DM. */
  createInjection(fine: DM): Mat {
    return this.#transfer('injection', 'DMCreateInject', fine);
  }

  /** A new vector with one block for each point that this rank owns. */
  createCoordinates(): Vec {
    return this.capability('coordinates')();
  }

  /** A new vector, on this rank alone, with one block for each point of a local vector. */
  createLocalCoordinates(): Vec {
    return this.capability('localCoordinates')();
  }

  /** The caller disposes of the index sets. */
  createFields(): DMField[] {
    return this.capability('fields')();
  }

  /** A DM for the unknowns of some of the fields, which are numbered as `createFields` lists them. */
  createFieldDM(fields: readonly number[]): DM {
    return this.capability('fieldDM')(fields);
  }

  /** This rank's pieces of an overlapping decomposition. The caller disposes of their DMs. */
  createSubdomains(): DMSubdomain[] {
    const subdomains = this.capability('subdomains')();
    for (const { dm } of subdomains) this.#bequeath(dm, 'subdomain');
    return subdomains;
  }

  /** For viewers: a global vector as values on a structured grid. */
  toLattice(global: Vec): Lattice {
    this.comm.agree(() => Vec.arrayOf(global, this.layout, 'The global vector'));
    return this.capability('lattice')(global);
  }

  /** The cells that this rank owns, as plain arrays. */
  toMesh(): MeshPiece {
    return this.capability('mesh')();
  }

  /** For viewers: a global vector as values at the vertices or the cells of `toMesh`. */
  toMeshFields(global: Vec): MeshField[] {
    this.comm.agree(() => Vec.arrayOf(global, this.layout, 'The global vector'));
    return this.capability('meshFields')(global);
  }

  /** Like `attach`, but the refinements, coarsenings and subdomains made from now on get the value too, and pass it on. */
  attachInherited<Value>(
    key: string | symbol,
    value: Value,
    inherit: Inheritance<Value> = (same) => same,
  ): this {
    this.#inheritances.set(key, inherit as Inheritance<unknown>);
    return this.attach(key, value);
  }

  /** For DM types: another DM of this type and with these settings, whose hooks `create` gives. */
  derive(create: (dm: DM) => DMMethod, comm: Comm = this.comm): this {
    const { context, prefix, ignoreOptions, type, settings } = this;
    return new DM(context, { comm, prefix, ignoreOptions }, type, settings, create) as this;
  }

  /** Its description; or, to a viewer that draws, its points and cells. */
  override view(target: ViewerTarget = true): void {
    this.assertUsable();
    if (target === true) super.view();
    else this.context.viewers.use(target, this.comm, (viewer) => viewer.writeDM(this));
  }

  protected override details(): string[] {
    return [`unknowns=${this.layout.size}`, ...(this.method.describe?.() ?? [])];
  }

  #relative(descent: 'refine' | 'coarsen', event: string, refinements: number): this {
    const relative = this.context.log.time(event, this.capability(descent));
    assertDM(relative, `The result of ${descent}`);
    relative.#refinements = refinements;
    this.#bequeath(relative, descent);
    relative.viewIfAsked(this.settings.view);
    return relative as this;
  }

  #bequeath(heir: DM, descent: DMDescent): void {
    for (const [key, inherit] of this.#inheritances) {
      const value = this.attachment(key);
      if (value !== undefined) heir.attachInherited(key, inherit(value, this, heir, descent), inherit);
    }
  }

  #transfer(capability: 'interpolation' | 'injection', event: string, fine: DM): Mat {
    assertDM(fine, 'The finer DM');
    return this.context.log.time(event, () => this.capability(capability)(fine));
  }
}

export function assertDM(dm: unknown, what: string): asserts dm is DM {
  if (!(dm instanceof DM))
    throw new ResolventError('INVALID_ARGUMENT', `${what} must be a DM, not ${showValue(dm)}.`);
  dm.assertUsable();
}

export function createDM(context: Context, all: DMSettings): DM {
  const [identity, layer] = splitSettings(all);
  const request = { ...identity, layers: [layer], defaultType: 'da' };
  const { type, common, settings } = context.select(dmKind, request);
  const dm = new DM(context, identity, type.name, common, (made) => type.create(made, settings));
  dm.viewIfAsked(common.view);
  return dm;
}
