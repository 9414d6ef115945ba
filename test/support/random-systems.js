// Linear systems drawn from a seed, with arithmetic of their own by which to judge a solver.
import { randomFor } from './random-options.js';

/** Each turns the entries of a definite matrix into those of its kind. */
export const KINDS = {
  definite: (value) => value,
  unsymmetric: (value, i, j) => (i < j ? value / 3 : value),
  indefinite: (value, i, j) => (i === j && i % 3 === 0 ? -value : value),
  saddle: (value, i, j) => (i % 2 === 1 && j % 2 === 1 ? 0 : value),
  badlyScaled: (value, i, j) => value * 10 ** ((i % 3) + (j % 3)),
  withDirichletRows: (value, i, j) => (i % 4 === 0 ? +(i === j) : value),
  withEmptyRow: (value, i) => (i === 1 ? 0 : value),
  singular: (value, i, j) => (i === j ? value - 0.5 : value),
};

/** Numbers in (-1, 1) that depend on the seed alone. */
export const noise = (seed) => (i, j) => (43758.5453 * Math.sin(seed + 12.9898 * i + 78.233 * j)) % 1;

/** Each gives the neighbours of row i, some of which may lie outside the matrix. */
const GRAPHS = {
  diagonal: () => [],
  line: (i) => [i - 1, i + 1],
  stencil: (i, size) => [1, Math.ceil(Math.sqrt(size)) + 1].flatMap((step) => [i - step, i + step]),
  arrow: (i, size) =>
    i === 0 ? Array.from({ length: Math.min(size, 300) }, (_, j) => j) : i < 300 ? [0] : [],
  scattered: (i) =>
    [1, 2, 5, 7, 12, 31]
      .flatMap((step) => [i - step, i + step])
      .filter((j) => noise(0)(Math.min(i, j), Math.max(i, j)) > 0.1),
};

/** A matrix on the context's ranks, and a list of this rank's entries that is kept in step with it. */
export class RandomSystem {
  entries = [];

  /** `sizes` are those to choose from, in blocks. */
  constructor(context, seed, sizes) {
    const random = (this.random = randomFor(seed, 'system'));
    const [blocks, blockSize] = [random.pick(sizes), random.pick([1, 1, 2, 3])];
    this.kind = random() < 0.5 ? 'definite' : random.pick(Object.keys(KINDS));
    this.graph = random() < 0.3 && blocks > 20 ? 'grid' : random.pick(['stencil', ...Object.keys(GRAPHS)]);
    this.keepsZeros = random() < 0.5;
    const storages = ['aij', 'aij', 'aij', 'baij', 'sell'];
    if (blocks < 100) storages.push('dense');
    // It ignores what is given below the diagonal.
    if (!/^(unsymmetric|with)/.test(this.kind)) storages.push('sbaij');
    if (this.graph === 'grid') storages.push('is');
    const type = random.pick(storages);
    if (this.graph === 'grid') {
      const side = 4 * Math.round(Math.sqrt(blocks) / 4) + 1;
      const stencil = random.pick(['star', 'box']);
      this.dm = context.createDM({ type: 'da', sizes: [side, side], dof: blockSize, stencil });
      this.A = this.dm.createMat({ type });
    } else {
      // Any rank may be left with nothing.
      const { rank, size } = context.comm;
      const cuts = Array.from({ length: size - 1 }, () =>
        random.pick([0, blocks, Math.floor(random() * blocks), blocks >> 1]),
      );
      const starts = [0, ...cuts.sort((a, b) => a - b), blocks];
      const local = blockSize * (starts[rank + 1] - starts[rank]);
      this.A = context.createMat({ type, rows: { local }, columns: { local }, blockSize });
    }
    this.description = `${this.kind} ${this.graph} of ${this.A.rowCount} rows, as ${type} in blocks of ${blockSize}`;
    this.#fill();
  }

  /** Changes the matrix in one of the ways that a preconditioner must notice. */
  change() {
    const { A, random } = this;
    const way = random.pick(['refill', 'refill', 'scale', 'shift', 'add', 'pattern']);
    this.description += `, then ${way}`;
    if (way === 'scale') {
      A.scale(3);
      for (const entry of this.entries) entry[2] *= 3;
    } else if (way === 'shift') {
      A.shift(2);
      for (let i = A.ownership.start; i < A.ownership.end; i++) this.entries.push([i, i, 2]);
    } else if (way === 'add') {
      const i = Math.floor(random() * A.rowCount);
      if (A.rowLayout.owns(i)) this.#add(i, i, 5);
      A.assemble();
    } else {
      if (way === 'pattern' && !this.dm) this.graph = random.pick(Object.keys(GRAPHS));
      A.zeroEntries();
      this.#fill();
    }
  }

  /** A x or its transpose's, of whole vectors. Collective. */
  times(x, transposed) {
    const y = new Float64Array(x.length);
    for (const [i, j, value] of this.entries) y[transposed ? j : i] += value * x[transposed ? i : j];
    this.A.comm.allreduce(y, 'sum');
    return y;
  }

  #add(i, j, value) {
    this.entries.push([i, j, value]);
    this.A.setValue(i, j, value, 'add');
  }

  #fill() {
    const { A, random } = this;
    const pattern = this.dm?.getPattern();
    const [spread, weightOf] = [random.pick([0, 0.5]), noise(Math.floor(1000 * random()))];
    this.entries = [];
    for (let i = A.ownership.start, k = 0; i < A.ownership.end; i++, k++) {
      const neighbours = pattern
        ? [...pattern.columns.subarray(pattern.rowPointers[k], pattern.rowPointers[k + 1])]
        : GRAPHS[this.graph](i, A.rowCount);
      const row = neighbours
        .filter((j) => j !== i && j >= 0 && j < A.rowCount)
        .map((j) => [j, -1 - spread * weightOf(Math.min(i, j), Math.max(i, j))]);
      row.push([i, row.reduce((sum, [, value]) => sum - value, 0.5)]);
      for (const [j, definite] of row) {
        const value = KINDS[this.kind](definite, i, j);
        if (value !== 0 || this.keepsZeros) this.#add(i, j, value);
      }
    }
    A.assemble();
  }
}
