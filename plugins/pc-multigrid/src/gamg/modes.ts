import { ResolventError, Vec, type Mat } from '@resolvent/core';
import { allocate, CoarseningKernels, type Modes } from '@resolvent/native';
import { localGraphs } from './neighbourhood.js';

function interleaved(vectors: readonly Vec[], height: number): Modes {
  const width = vectors.length;
  const values = allocate(Float64Array, width * vectors[0].localSize);
  vectors.forEach(({ array }, mode) => {
    for (let i = 0; i < array.length; i++) values[i * width + mode] = array[i];
  });
  return { values, height, width };
}

function rigidBodyModes({ context, rowLayout, comm }: Mat, coordinates: Vec): Modes | undefined {
  const places = Vec.arrayOf(coordinates, coordinates?.layout, '"coordinates"');
  const [dimension, height] = [coordinates.layout.blockSize, rowLayout.blockSize];
  if (
    comm.any(places.length / dimension !== rowLayout.localSize / height) ||
    (height > 1 && height !== dimension)
  )
    throw new ResolventError(
      'SIZE_MISMATCH',
      `"coordinates" has ${coordinates.layout} entries in blocks of ${dimension}, ` +
        `which do not fit a matrix of ${rowLayout} rows in blocks of ${height}.`,
    );
  if (height === 1) return undefined;
  using space = context.createNullSpace({ coordinates });
  return interleaved(space.basis(rowLayout), height);
}

/** Collective. The vectors that the coarse levels must be able to represent, if the user has named any. */
export function givenModes(A: Mat, coordinates: Vec | undefined): Modes | undefined {
  const space = A.nearNullSpace;
  if (space?.dimension) return interleaved(space.basis(A.rowLayout), A.rowLayout.blockSize);
  return coordinates && rigidBodyModes(A, coordinates);
}

/** Collective. The unknowns that are to stay together. Components that never meet, as in a vector Laplacian, need not. */
export function nodeSizeOf(A: Mat): number {
  const { blockSize } = A.rowLayout;
  if (blockSize === 1) return 1;
  const [, rows] = localGraphs([A], blockSize);
  return A.comm.any(new CoarseningKernels(A.context.execution).couplesComponents(rows)) ? blockSize : 1;
}

/** The constant in each component of a block. */
export function constantModes(rowCount: number, size: number): Modes {
  const values = allocate(Float64Array, rowCount * size);
  if (size === 1) values.fill(1);
  else for (let i = 0; i < rowCount; i++) values[i * size + (i % size)] = 1;
  return { values, height: size, width: size };
}
