import { assertDM, invalid, showValue, type DM } from '@resolvent/core';
import type { MeshFace } from './face.js';
import { Closures } from './fields/closures.js';
import { isOnCells, type Field } from './fields/field.js';
import { ADJACENCIES, type Adjacency } from './fields/pattern.js';
import { Section } from './fields/section.js';
import type { Mesh } from './mesh/mesh.js';
import { viewOf } from './mesh/view.js';

const INSIDE = Symbol('the inside of a plex');

/** Finite volumes if all the unknowns are on cells, and finite elements otherwise. */
export const defaultAdjacency = (fields: readonly Field[], dimension: number): Adjacency =>
  fields.every((field) => isOnCells(field, dimension)) ? 'facet' : 'cell';

/** Fields on a mesh: what a DM of type `plex` is made of. */
export class Discretization {
  readonly view: MeshFace;
  readonly section: Section;
  #closures: Closures | undefined;

  /** Collective. */
  constructor(
    readonly mesh: Mesh,
    readonly fields: readonly Field[],
    readonly adjacency = defaultAdjacency(fields, mesh.topology.dimension),
  ) {
    if (!ADJACENCIES.includes(adjacency))
      invalid(`The adjacency must be one of ${ADJACENCIES.join(', ')}, not ${showValue(adjacency)}.`);
    this.view = viewOf(mesh);
    this.section = new Section(mesh, fields, this.view);
  }

  static of(dm: DM | undefined, what: string): Discretization {
    assertDM(dm, what);
    return dm.as('plex').attachment(INSIDE) as Discretization;
  }

  get closures(): Closures {
    return (this.#closures ??= new Closures(this.section));
  }

  attachTo(dm: DM): void {
    dm.attach(INSIDE, this);
  }

  /** Collective. The same fields on another mesh. */
  on(mesh: Mesh): Discretization {
    return new Discretization(mesh, this.fields, this.adjacency);
  }
}
