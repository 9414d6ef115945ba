import { unsupported, type Comm, type Lattice, type Vec } from '@resolvent/core';
import type { DataArray } from './part.js';
import type { Dataset } from './xml.js';

/** A grid or a mesh as a VTK file holds it. Its methods are collective. */
export interface Geometry {
  readonly dataset: Dataset;
  /** Differs, on some rank, for a geometry whose values would not fit this one. */
  readonly fingerprint: string;
  /** The points, the cells and the labels. */
  arrays(): DataArray[];
}

/** A vector on its geometry. */
export interface Drawing {
  readonly geometry: Geometry;
  readonly fields: readonly DataArray[];
}

/** An array is named after its vector and its field, unless it is the only field and has a number for a name. */
export const arrayName = (vec: Vec, field: string, fieldCount: number): string =>
  [vec.name, fieldCount > 1 || field !== '0' ? field : undefined].filter(Boolean).join('.') || 'values';

function latticeGeometry(comm: Comm, lattice: Lattice, isRectilinear: boolean): Geometry {
  const extent = lattice.sizes.map((size) => `0 ${size - 1}`).join(' ');
  const type = isRectilinear ? 'RectilinearGrid' : 'StructuredGrid';
  return {
    dataset: { type, whole: { WholeExtent: extent }, piece: { Extent: extent } },
    fingerprint: extent,
    arrays() {
      if (!isRectilinear)
        return [
          { section: 'Points', name: 'points', type: 'Float64', components: 3, values: lattice.points() },
        ];
      return (lattice.axes ?? unsupported('This grid has moved points: write it as .vts.')).map(
        (along, d) => ({
          section: 'Coordinates',
          name: 'xyz'[d],
          type: 'Float64',
          values: comm.rank === 0 ? along : new Float64Array(0),
        }),
      );
    },
  };
}

export function drawOnLattice(vec: Vec, lattice: Lattice, isRectilinear: boolean): Drawing {
  return {
    geometry: latticeGeometry(vec.comm, lattice, isRectilinear),
    fields: lattice.fields.map(({ name, values }) => ({
      section: 'PointData',
      name: arrayName(vec, name, lattice.fields.length),
      type: 'Float64',
      values,
    })),
  };
}
