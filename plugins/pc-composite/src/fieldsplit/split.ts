import {
  indicesOf,
  IS,
  rangeOf,
  type KSP,
  type KSPSettings,
  type Mat,
  type NullSpace,
  type PC,
  type Range,
  type Vec,
} from '@resolvent/core';
import { findFields, type FieldIndices } from './find-fields.js';
import type { FieldSplitSettings } from './options.js';
import { restrictionTo, type Restriction } from './restriction.js';

/** A field's part of the vector that is preconditioned, and of the result. */
export interface Field extends FieldIndices {
  readonly b: Vec;
  readonly x: Vec;
  readonly restriction: Restriction;
}

type Source = 'operator' | 'matrix';

/** Collective. The place among `ranges` of the one that a field fills on every rank, or -1. */
function placeOf(pc: PC, { list }: Field, ranges: readonly Range[], preferred: number): number {
  const own = rangeOf(list);
  const fills = ({ start, end }: Range): boolean =>
    own !== undefined && own.end - own.start === end - start && (start === end || own.start === start);
  const misses = pc.comm.allreduce(Int32Array.from(ranges, (range) => (fills(range) ? 0 : 1)));
  return misses[preferred] === 0 ? preferred : misses.indexOf(0);
}

/** A matrix and its vectors, cut up by fields. All is collective. */
export class Split {
  readonly fields: readonly Field[];
  /** The blocks asked for so far. Those that were copied out have a way to refill them. */
  readonly #blocks = new Map<string, { mat: Mat; refill?: () => void }>();
  readonly #owned: { dispose(): void }[] = [];

  constructor(
    readonly pc: PC,
    readonly settings: FieldSplitSettings,
  ) {
    this.fields = findFields(pc, settings).map((field) => {
      const b = this.own(
        pc.context.createVec({
          comm: pc.comm,
          size: { local: indicesOf(field.list).length },
          ignoreOptions: true,
        }),
      );
      return {
        ...field,
        b,
        x: this.own(b.duplicate()),
        restriction: restrictionTo(b, pc.matrix.rowLayout, field.list),
      };
    });
  }

  /** Has it disposed of along with the split. */
  own<Owned extends { dispose(): void }>(owned: Owned): Owned {
    this.#owned.push(owned);
    return owned;
  }

  prefixOf(k: number): string {
    return `fieldsplit_${this.fields[k].name}_`;
  }

  createSolver(k: number, defaults?: KSPSettings): KSP {
    const [{ dm }, { name, dmFields }] = [this.pc, this.fields[k]];
    const ksp = this.own(
      this.pc.createKSP({ prefix: this.prefixOf(k), defaults, settings: this.settings.solvers?.[name] }),
    );
    return dmFields && dm?.has('fieldDM') ? ksp.setDM(this.own(dm.createFieldDM(dmFields))) : ksp;
  }

  /** A field's operator, and the matrix to precondition it by. */
  diagonal(k: number): [operator: Mat, matrix: Mat] {
    const { list } = this.fields[k];
    const pair = [
      this.#block(this.settings.diagUseAmat ? 'operator' : 'matrix', k, k),
      this.#block('matrix', k, k),
    ] as [Mat, Mat];
    const [space, nearSpace] = ['nullspace', 'nearnullspace'].map((key) =>
      list instanceof IS ? list.attachment<NullSpace>(key) : undefined,
    );
    if (space) pair[0].setNullSpace(space);
    if (nearSpace) pair[1].setNearNullSpace(nearSpace);
    return pair;
  }

  /** The rows of field i, and the columns of field j. */
  coupling(i: number, j: number): Mat {
    return this.#block(this.settings.offDiagUseAmat ? 'operator' : 'matrix', i, j);
  }

  /** Sets field i's b to b - A_ij x_j, or the same with A^T. */
  subtractCoupled(i: number, j: number, transpose: boolean): void {
    const [{ b }, { x }] = [this.fields[i], this.fields[j]];
    if (!transpose) return this.coupling(i, j).residual(b, x, b);
    this.coupling(j, i).multTransposeAdd(x, b.scale(-1), b);
    b.scale(-1);
  }

  /** Sets field k's b to its part of a vector. */
  restrict(k: number, whole: Vec): Vec {
    const { restriction, b } = this.fields[k];
    restriction.forward(whole, b);
    return b;
  }

  /** Sets a vector to the sum of the fields' x. */
  combine(whole: Vec): void {
    // Every unknown is in some field, so the fields overlap only if they have more.
    const doOverlap = this.fields.reduce((count, { x }) => count + x.size, 0) > whole.size;
    if (doOverlap) whole.fill(0);
    for (const { restriction, x } of this.fields) restriction.reverse(x, whole, doOverlap ? 'add' : 'insert');
  }

  /** Takes the current values of the matrices. */
  refill(): void {
    for (const { refill } of this.#blocks.values()) refill?.();
  }

  dispose(): void {
    for (const owned of this.#owned) owned.dispose();
  }

  #block(source: Source, i: number, j: number): Mat {
    const whole = this.pc[source];
    const key = `${whole === this.pc.matrix ? 'matrix' : source} ${i} ${j}`;
    let block = this.#blocks.get(key);
    if (!block) this.#blocks.set(key, (block = this.#nested(whole, i, j) ?? this.#extracted(whole, i, j)));
    return block.mat;
  }

  /** A nest's own block needs no copy, and may be matrix-free. */
  #nested(whole: Mat, i: number, j: number): { mat: Mat } | undefined {
    if (!whole.has('blocks')) return undefined;
    const { matrices, rows, columns } = whole.blocks;
    const [row, column] = [
      placeOf(this.pc, this.fields[i], rows, i),
      placeOf(this.pc, this.fields[j], columns, j),
    ];
    if (row < 0 || column < 0) return undefined;
    const zeros = (): Mat =>
      this.own(
        whole.context
          .createMat({ rows: this.fields[i].b.layout, columns: this.fields[j].b.layout, ignoreOptions: true })
          .assemble(),
      );
    return { mat: matrices[row][column] ?? zeros() };
  }

  #extracted(whole: Mat, i: number, j: number): { mat: Mat; refill: () => void } {
    const [rows, columns] = [this.fields[i], this.fields[j]];
    const blockSize = i === j ? rows.blockSize : undefined;
    // Many a split is never refilled, so the first refill makes the plan.
    const mat = this.own(whole.subMatrix(rows.list, columns.list, { blockSize, keepPlan: false }));
    return { mat, refill: () => whole.subMatrix(rows.list, columns.list, { into: mat }) };
  }
}
