import { joined, widthOf, type Mat, type RowArrays } from '@resolvent/core';
import { type Subdomain } from './subdomain.js';

const holdsWholeBlocks = (indices: Float64Array, size: number): boolean =>
  size === 1 ||
  (indices.length % size === 0 &&
    indices.every(
      (index, k) => index % size === k % size && (k % size === 0 || index === indices[k - 1] + 1),
    ));

/** Collective. All the rows on every rank, by one all-gather, where fetching them takes messages from each rank. */
function allRows(matrix: Mat): RowArrays {
  const { rowPointers, columns, values } = matrix.getRows();
  const parts = matrix.comm
    .allgather(joined(Float64Array, [rowPointers, columns, values]))
    .map((part, rank) => {
      const { start, end } = matrix.rowLayout.rangeOf(rank);
      const firstColumn = end - start + 1;
      const firstValue = firstColumn + part[firstColumn - 1];
      return {
        ends: part.subarray(1, firstColumn),
        columns: part.subarray(firstColumn, firstValue),
        values: part.subarray(firstValue),
      };
    });
  const pointers = new Int32Array(matrix.rowCount + 1);
  let row = 0;
  for (const { ends } of parts) {
    const before = pointers[row];
    for (const end of ends) pointers[++row] = before + end;
  }
  return {
    rowPointers: pointers,
    columns: joined(
      Float64Array,
      parts.map((part) => part.columns),
    ),
    values: joined(
      Float64Array,
      parts.map((part) => part.values),
    ),
  };
}

/** The part of a matrix that belongs to each of this rank's subdomains. */
export class BlockMatrices {
  readonly matrices: readonly Mat[];
  /** Those that are this rank's alone. The plan for refilling them is kept with this array. */
  readonly #unshared: readonly Mat[];
  readonly #sharesAny: boolean;
  readonly #areDiagonalBlocks: boolean;
  readonly #areWhole: boolean;

  /** Collective. */
  constructor(
    { comm, context, rowLayout, scalar, symmetric }: Mat,
    private readonly subdomains: readonly Subdomain[],
  ) {
    const { blockSize, size, localSize, start, end } = rowLayout;
    this.matrices = subdomains.map(({ comm, indices }) =>
      context.createMat({
        comm,
        rows: { local: indices.length },
        blockSize: comm.any(!holdsWholeBlocks(indices, blockSize)) ? 1 : blockSize,
        scalar,
        symmetric,
        ignoreOptions: true,
      }),
    );
    this.#unshared = this.matrices.filter((block) => block.comm.size === 1);
    this.#sharesAny = comm.any(this.#unshared.length < subdomains.length);
    const isOwnRows = ({ indices }: Subdomain): boolean =>
      indices.length === localSize && !(indices[0] < start || indices[localSize - 1] >= end);
    this.#areDiagonalBlocks =
      !this.#sharesAny && !comm.any(subdomains.length !== 1 || !isOwnRows(subdomains[0]));
    this.#areWhole =
      !this.#sharesAny &&
      !this.#areDiagonalBlocks &&
      !comm.any(subdomains.length !== 1 || subdomains[0].indices.length < size);
    if (this.#areDiagonalBlocks) this.matrices[0].assemble();
  }

  /** Collective. */
  fill(matrix: Mat): readonly Mat[] {
    if (this.#areDiagonalBlocks) return [this.matrices[0].copyDiagonalBlockOf(matrix)];
    if (this.#areWhole) return [this.matrices[0].setRows(allRows(matrix))];
    const requests = this.subdomains
      .filter(({ comm }) => comm.size === 1)
      .map(({ indices }) => ({ rows: indices }));
    matrix.gatherSubMatrices(requests, { into: this.#unshared });
    if (this.#sharesAny) this.#fillShared(matrix);
    return this.matrices;
  }

  dispose(): void {
    for (const block of this.matrices) block.dispose();
  }

  /** Each rank fetches its own rows of a shared block, and looks up only the columns that they store. */
  #fillShared(matrix: Mat): void {
    const [{ context }, width] = [matrix, widthOf(matrix.scalar)];
    const shared = this.subdomains.flatMap((subdomain, k) =>
      subdomain.comm.size > 1 ? [{ ...subdomain, block: this.matrices[k] }] : [],
    );
    const reached = matrix.increaseOverlap(shared.map(({ indices }) => indices));
    const strips = matrix.gatherSubMatrices(
      shared.map(({ indices }, k) => ({ rows: indices, columns: reached[k] })),
      { keepPlan: false },
    );
    shared.forEach(({ comm, indices, block }, k) => {
      using strip = strips[k];
      using numbering = context.createAO({
        comm,
        type: 'mapping',
        application: indices,
        ignoreOptions: true,
      });
      const renumbered = numbering.toSolver(reached[k]);
      const { rowPointers, columns, values } = strip.getRows();
      let kept = 0;
      for (let row = 0, entry = 0; row < indices.length; row++) {
        for (; entry < rowPointers[row + 1]; entry++) {
          if (renumbered[columns[entry]] < 0) continue;
          columns[kept] = renumbered[columns[entry]];
          for (let part = 0; part < width; part++) values[width * kept + part] = values[width * entry + part];
          kept++;
        }
        rowPointers[row + 1] = kept;
      }
      block.setRows({
        rowPointers,
        columns: columns.subarray(0, kept),
        values: values.subarray(0, width * kept),
      });
    });
  }
}
