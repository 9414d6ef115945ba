import { definePC, ResolventError, type PC, type PCMethod } from '@resolvent/core';
import { BlockInverses } from '@resolvent/native';

/** B holds the inverses of the small dense blocks on the diagonal. `sizes` gives those of this rank. */
function invertBlocks(pc: PC, sizes: () => Int32Array): PCMethod {
  let inverses: BlockInverses;
  const multiply = (x: Float64Array, y: Float64Array, transposed: boolean): void => {
    inverses.mult(x, y, transposed);
    pc.context.log.addFlops(2 * inverses.entryCount - x.length, 8 * inverses.entryCount + 2 * x.byteLength);
  };
  return {
    setUp({ samePattern }) {
      if (!samePattern) inverses = new BlockInverses(pc.context.execution, sizes());
      const singularRow = inverses.invert(pc.matrix.getDiagonalBlock());
      if (singularRow === undefined) return;
      throw new ResolventError(
        'PC_FAILED',
        `PC type ${pc.type} met a diagonal block that is singular, or not finite, at row ${pc.matrix.ownership.start + singularRow}. ` +
          `Try other block sizes, or -${pc.prefix}pc_type jacobi.`,
      );
    },
    apply: (x, y) => multiply(x.array, y.array, false),
    applyTranspose: (x, y) => multiply(x.array, y.array, true),
  };
}

export const pbjacobi = definePC({
  name: 'pbjacobi',
  summary: "Point-block Jacobi: the inverses of the diagonal blocks of the matrix's block size",
  create: (pc) =>
    invertBlocks(pc, () => {
      const { localSize, blockSize } = pc.matrix.rowLayout;
      return new Int32Array(localSize / blockSize).fill(blockSize);
    }),
});

export const vpbjacobi = definePC({
  name: 'vpbjacobi',
  summary: 'Point-block Jacobi with blocks of varying size',
  options: {
    blockSizes: { type: 'integers', min: 1, help: "The sizes of this rank's blocks, in order" },
  },
  create(pc, { blockSizes = [] }) {
    const { localSize } = pc.matrix.rowLayout;
    pc.comm.agree(() => {
      const total = blockSizes.reduce((sum, size) => sum + size, 0);
      if (total === localSize) return;
      throw new ResolventError(
        'SIZE_MISMATCH',
        `PC type vpbjacobi needs "blockSizes" (-${pc.prefix}pc_vpbjacobi_block_sizes) ` +
          `that add up to the ${localSize} rows of rank ${pc.comm.rank}, not to ${total}.`,
      );
    });
    return invertBlocks(pc, () => Int32Array.from(blockSizes));
  },
});
