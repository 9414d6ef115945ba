import { evenShare, type Coloring } from '@resolvent/core';
import { allocate } from '@resolvent/native';
import { triple, type Axis, type Triple } from './axis.js';
import type { Box } from './box.js';
import { stencilOffsets, type StencilShape } from './stencil-shape.js';

/** Colours points by the sum of a term for each axis, modulo `count`. */
interface Scheme {
  readonly count: number;
  term(axis: number, index: number): number;
}

/** Counts along an axis in runs no shorter than a stencil. On a periodic axis, whole runs must close the circle. */
function runsAlong({ size, width, boundary }: Axis): { longest: number; placeOf(index: number): number } {
  const span = Math.min(2 * width + 1, size);
  if (boundary !== 'periodic') return { longest: span, placeOf: (index) => index % span };
  const runs = Math.floor(size / span);
  const [short, inLongRuns] = [Math.floor(size / runs), evenShare(size, runs, size % runs).start];
  return {
    longest: Math.ceil(size / runs),
    placeOf: (index) => (index < inLongRuns ? index % (short + 1) : (index - inLongRuns) % short),
  };
}

/** Serves every stencil. */
function productScheme(axes: Triple<Axis>): Scheme {
  const runs = axes.map(runsAlong);
  const steps = [1, runs[0].longest, runs[0].longest * runs[1].longest];
  return {
    count: steps[2] * runs[2].longest,
    term: (axis, index) => steps[axis] * runs[axis].placeOf(index),
  };
}

/** The search below tries about the cube of this many lattices. */
const MOST_LATTICE_COLORS = 64;

/** Fewer colours for a star: i + b j + c k modulo the least count at which all its offsets differ. */
function latticeScheme(axes: Triple<Axis>, below: number): Scheme | undefined {
  const offsets = stencilOffsets(axes, 'star');
  for (let count = offsets.length; count < Math.min(below, MOST_LATTICE_COLORS); count++) {
    const choices = axes.map(({ size, width, boundary }, d) =>
      (d === 0 || width === 0 ? [1] : [...Array(count).keys()]).filter(
        (step) => boundary !== 'periodic' || (step * size) % count === 0,
      ),
    );
    for (const steps of choices[0].flatMap((a) =>
      choices[1].flatMap((b) => choices[2].map((c) => [a, b, c])),
    )) {
      const sums = offsets.map(
        ([i, j, k]) => (((steps[0] * i + steps[1] * j + steps[2] * k) % count) + count) % count,
      );
      if (new Set(sums).size === offsets.length)
        return { count, term: (axis, index) => (steps[axis] * index) % count };
    }
  }
  return undefined;
}

/** Colours the unknowns of a box, which may include ghosts. */
export function colorBox(axes: Triple<Axis>, stencil: StencilShape, box: Box): Coloring {
  const dof = box.di;
  const product = productScheme(axes);
  const { count, term } = (stencil === 'star' && latticeScheme(axes, product.count)) || product;
  const [x, y, z] = triple((d) => {
    const [{ start, end }, axis] = [box.ranges[d], axes[d]];
    return Float64Array.from({ length: end - start }, (_, n) =>
      term(d, (axis.source(start + n) + axis.size) % axis.size),
    );
  });
  const lineOf = (shift: number): Int32Array => {
    const line = new Int32Array(box.dj).fill(-1);
    for (let i = 0; i < x.length; i++)
      for (let field = 0; field < dof && x[i] + shift >= 0; field++)
        line[i * dof + field] = (((x[i] + shift) | 0) % count) * dof + field;
    return line;
  };
  // Few of the lines along x differ.
  const lines = new Map<number, Int32Array>();
  const colors = allocate(Int32Array, box.pointCount * dof);
  for (let k = 0; k < z.length; k++) {
    for (let j = 0; j < y.length; j++) {
      const shift = (y[j] + z[k]) % count;
      if (!lines.has(shift)) lines.set(shift, lineOf(shift));
      colors.set(lines.get(shift) as Int32Array, j * box.dj + k * box.dk);
    }
  }
  return { count: count * dof, colors };
}
