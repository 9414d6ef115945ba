import { ResolventError, unsupported, type Mat } from '@resolvent/core';
import { allocate, type Relation } from '@resolvent/native';
import { CHILDREN, cornerWeights, type Child } from '../mesh/refinement-rules.js';
import type { Refinement } from '../mesh/refinement.js';
import { upTo } from '../support.js';
import type { Field } from './field.js';
import type { Section } from './section.js';

/** A section with the closures of its cells. */
export interface Level {
  readonly section: Section;
  readonly closures: { readonly cells: Relation };
}

/** One unknown of a child's closure, as a sum over places in its parent's. */
interface Stencil {
  readonly terms: readonly { readonly place: number; readonly weight: number }[];
  readonly isOfWholeCell: boolean;
}

/** The coarse basis functions at the nodes of a child. */
function stencilsOf(fields: readonly Field[], child: Child): Stencil[] {
  const corners = cornerWeights(child);
  const inParent = (node: readonly number[]): number[] =>
    corners[0].map((_, corner) => node.reduce((sum, weight, k) => sum + weight * corners[k][corner], 0));
  let end = 0;
  return fields.flatMap(({ lagrange, components }) => {
    const rows = lagrange
      ?.nodes(child.shape)
      .map((node) => lagrange.basis(child.parent, inParent(node)).map(({ value }) => value)) ?? [[1]];
    const first = end;
    end += rows[0].length * components;
    return rows.flatMap((weights) =>
      upTo(components).map((component) => ({
        terms: weights
          .map((weight, node) => ({ place: first + node * components + component, weight }))
          .filter(({ weight }) => Math.abs(weight) > 1e-12),
        isOfWholeCell: lagrange === undefined,
      })),
    );
  });
}

function describeElement({ name, degree, components }: Field): string {
  if (degree === undefined)
    unsupported(`Field "${name}" has no "degree", so nothing tells how to take it to another mesh.`);
  return `${components} of degree ${degree}`;
}

/** The transfers between the same Lagrange fields on a mesh and on its refinement. Constrained unknowns count as 0. */
export class Transfers {
  readonly #origin: Refinement;
  /** By kind of child. */
  readonly #stencils: Stencil[][] = [];

  constructor(
    private readonly coarse: Level,
    private readonly fine: Level,
  ) {
    const { origin } = fine.section.mesh;
    if (origin?.coarse !== coarse.section.mesh)
      throw new ResolventError(
        'SIZE_MISMATCH',
        'The second mesh was not made from the first by one refinement.',
      );
    const [from, to] = [coarse, fine].map(({ section }) => section.fields.map(describeElement).join(', '));
    if (from !== to)
      throw new ResolventError('SIZE_MISMATCH', `The fields of the meshes differ: ${from} and ${to}.`);
    this.#origin = origin;
  }

  interpolation(): Mat {
    const { coarse, fine } = this;
    const { start, localSize } = fine.section.layout;
    const [parents, stencils] = [
      new Int32Array(localSize),
      new Array<Stencil | undefined>(localSize).fill(undefined),
    ];
    let count = 0;
    this.#forEachUnknown((index, cell, stencil) => {
      if (!fine.section.layout.owns(index) || stencils[index - start]) return;
      parents[index - start] = this.#origin.parents[cell];
      stencils[index - start] = stencil;
      count += stencil.terms.length;
    });
    const rowPointers = new Int32Array(localSize + 1);
    const [columns, values] = [allocate(Float64Array, count), allocate(Float64Array, count)];
    let next = 0;
    for (let row = 0; row < localSize; rowPointers[++row] = next) {
      for (const { place, weight } of (stencils[row] as Stencil).terms) {
        const column = this.#coarseIndex(parents[row], place);
        if (column < 0) continue;
        columns[next] = column;
        values[next++] = weight;
      }
    }
    return this.#createMat(fine, coarse).setRows({
      rowPointers,
      columns: columns.subarray(0, next),
      values: values.subarray(0, next),
    });
  }

  /** A coarse node takes the value of the fine one at its place, and a cell the mean over its children. */
  injection(): Mat {
    const { coarse, fine } = this;
    const { layout } = coarse.section;
    const { parents } = this.#origin;
    const [R, isDone] = [this.#createMat(coarse, fine), new Uint8Array(layout.localSize)];
    this.#forEachUnknown((index, cell, { terms, isOfWholeCell }) => {
      const row = terms.length === 1 ? this.#coarseIndex(parents[cell], terms[0].place) : -1;
      if (!layout.owns(row) || isDone[row - layout.start]) return;
      if (index >= 0) R.setValue(row, index, isOfWholeCell ? this.#shareOfParent(cell) : 1);
      isDone[row - layout.start] = isOfWholeCell ? 0 : 1;
    });
    return R.assemble();
  }

  /** Siblings lie together. Their measures need not add up to the parent's, if the fine vertices have moved. */
  #shareOfParent(cell: number): number {
    const { parents, fine } = this.#origin;
    const { measures } = fine.cellGeometry;
    let [sibling, sum] = [cell, 0];
    while (parents[sibling - 1] === parents[cell]) sibling--;
    while (parents[sibling] === parents[cell]) sum += measures[sibling++];
    return measures[cell] / sum;
  }

  #createMat({ section: { mesh, layout } }: Level, columns: Level): Mat {
    return mesh.context.createMat({ rows: layout, columns: columns.section.layout, ignoreOptions: true });
  }

  #coarseIndex(cell: number, place: number): number {
    const { offsets, targets } = this.coarse.closures.cells;
    return this.coarse.section.globals[targets[offsets[cell] + place]];
  }

  /** Visits the global index of each unknown in the closure of each fine cell that this rank owns. */
  #forEachUnknown(visit: (index: number, cell: number, stencil: Stencil) => void): void {
    const { mesh, globals, fields } = this.fine.section;
    const { offsets, targets } = this.fine.closures.cells;
    for (let cell = 0; cell < mesh.piece.ownedCount; cell++) {
      const kind = this.#origin.children[cell];
      const stencils = (this.#stencils[kind] ??= stencilsOf(fields, CHILDREN[kind]));
      for (let k = 0; k < stencils.length; k++) visit(globals[targets[offsets[cell] + k]], cell, stencils[k]);
    }
  }
}
