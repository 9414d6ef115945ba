import { Layout, type Context, type Mat, type Vec } from '@resolvent/core';
import { allocate, SparseAlgebra, type BlockCsr, type LocalGraph } from '@resolvent/native';
import type { Interpolation } from '../level.js';
import { localGraphs, Neighbourhood } from './neighbourhood.js';
import { fetched, free, store, type NodeRows } from './node-rows.js';

/**
 * A prolongator P. Each rank keeps the transpose R of its own rows, whose long rows serve both directions of the cycle,
 * with threads. All its methods are collective.
 */
export class Transfer implements Interpolation {
  readonly #R: BlockCsr;
  readonly #fine: Neighbourhood;
  readonly #coarse: Neighbourhood;
  /** Until the first product has used it up. */
  #P: BlockCsr | undefined;
  /** A coarse vector with its ghosts, on several ranks. */
  readonly #ghosted: Float64Array | undefined;

  /** `layout` is that of the coarse unknowns. */
  constructor(
    private readonly context: Context,
    readonly layout: Layout,
    { blocks, rows, columns }: NodeRows,
  ) {
    [this.#P, this.#fine, this.#coarse] = [blocks, rows, columns];
    this.#R = rows.kernels.transposed(blocks);
    if (layout.comm.size > 1) this.#ghosted = allocate(Float64Array, columns.size * this.#width);
  }

  /** It disposes of P. */
  static of(P: Mat): Transfer {
    using given = P;
    const kernels = new SparseAlgebra(P.context.execution);
    const blocks = given.getLocalRows();
    const [rows, columns] = [P.rowLayout, P.columnLayout].map((layout) => Layout.create(P.comm, layout, 1));
    return new Transfer(P.context, P.columnLayout, {
      blocks,
      rows: new Neighbourhood(kernels, rows),
      columns: new Neighbourhood(kernels, columns, blocks.ghosts),
    });
  }

  get nodeSize(): number {
    return this.#R.width ?? 1;
  }

  get #width(): number {
    return this.#R.height ?? 1;
  }

  mult(coarse: Vec, fine: Vec): void {
    this.multAdd(coarse, fine.fill(0), fine);
  }

  multAdd(coarse: Vec, b: Vec, fine: Vec): void {
    const span = this.context.log.begin('MatMultAdd')?.reads(this.#R.values, coarse, b).writes(fine);
    if (b !== fine) fine.copyFrom(b);
    const all = this.#coarse.spread(coarse.array, this.#width, this.#ghosted);
    this.#coarse.kernels.multTransposeAdd(this.#R, all, fine.array);
    span?.end(2 * this.#R.values.length);
  }

  multTranspose(fine: Vec, coarse: Vec): void {
    const span = this.context.log.begin('MatMultTranspose')?.reads(this.#R.values, fine).writes(coarse);
    this.#coarse.kernels.mult(this.#R, fine.array, this.#ghosted ?? coarse.array);
    if (this.#ghosted) this.#coarse.collect(this.#ghosted, this.#width, coarse.array);
    span?.end(2 * this.#R.values.length);
  }

  /** Sets a matrix to P^T A P. The caller may have A's rows at hand. */
  project(
    A: Mat,
    into: Mat,
    [nodes, rows]: [Neighbourhood, ...LocalGraph[]] = localGraphs([A], this.nodeSize),
  ): void {
    const span = this.context.log.begin('MatPtAP', A);
    const { kernels } = nodes;
    const P = fetched(
      { blocks: this.#P ?? kernels.transposed(this.#R), rows: this.#fine, columns: this.#coarse },
      nodes,
    );
    this.#P = undefined;
    const blocks = kernels.multiply([this.#R, rows, P.blocks]);
    free(P.blocks);
    store({ blocks, rows: this.#coarse, columns: P.columns }, into);
    span?.end(blocks.flops);
  }

  dispose(): void {
    free(this.#R);
    if (this.#P) free(this.#P);
  }
}
