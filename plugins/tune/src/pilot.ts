// A set-up cannot be interrupted. So a solver first meets small stand-ins, which show whether it runs, and how its cost grows.
import { messageOf, widthOf, type Csr, type Mat } from '@resolvent/core';
import { withSolver } from './trial.js';

const TINY = 64;
const GROWTH = 4;
/** A set-up of fewer seconds is cheap enough to run at will, and so short that one pause could spoil its time. */
const SHORT = 0.05;
/** The share of its allowance that a longer sample may take, to confirm a bad forecast. */
const AFFORDABLE = 1 / 2;
/** That of a factorisation which fills in completely. A steeper rise is noise. */
const STEEPEST = 3;

/** A breadth-first order. Its first rows form a ball, which has the dimension of the whole, as a slab would not. */
function ballOrder({ rowCount, rowPointers, columns }: Csr): Int32Array {
  const [order, isSeen] = [new Int32Array(rowCount), new Uint8Array(rowCount)];
  let count = 0;
  for (let next = 0, seed = rowCount >> 1; next < rowCount; next++) {
    for (; next === count; seed = (seed + 1) % rowCount)
      if (!isSeen[seed]) isSeen[(order[count++] = seed)] = 1;
    for (let k = rowPointers[order[next]]; k < rowPointers[order[next] + 1]; k++)
      if (!isSeen[columns[k]]) isSeen[(order[count++] = columns[k])] = 1;
  }
  return order;
}

function setUpSeconds(A: Mat, options: string): number {
  const began = A.context.log.clock();
  withSolver(A, options, {}, (ksp) => ksp.setUp());
  return A.comm.max(A.context.log.clock() - began);
}

/** Stand-ins for one matrix: positive definite ones, with the pattern of a part of it. */
export class Pilot {
  readonly #standIns = new Map<number, Mat>();
  #graph: { block: Csr; order: Int32Array; places: Int32Array } | undefined;

  constructor(private readonly A: Mat) {}

  /** Collective. Why these options cannot run here, if they cannot. It also loads and compiles what they need. */
  refusal(options: string): string | undefined {
    const A = this.#kept(0, () => this.#chain());
    using b = A.createVec().fill(1);
    using x = b.duplicate();
    try {
      withSolver(A, options, { maxIt: 10 }, (ksp) => ksp.solve(b, x));
      return undefined;
    } catch (error) {
      return messageOf(error);
    }
  }

  /** Collective. The seconds that the set-up would take, from a power law. It stops once they pass `allowance`. */
  forecast(options: string, allowance: number): number {
    const { rowCount } = this.A;
    let [forecast, before] = [0, Infinity];
    const sizes = [];
    for (let size = rowCount / GROWTH; size >= TINY; size /= GROWTH) sizes.unshift(size);
    for (const size of sizes) {
      const sample = this.#kept(size, () => this.#sample(size / rowCount));
      let seconds: number;
      try {
        seconds = setUpSeconds(sample, options);
        if (seconds < SHORT) seconds = Math.min(seconds, setUpSeconds(sample, options));
      } catch {
        // The trial itself will show the fault, if the matrix has it too.
        return forecast;
      }
      const growth = Math.log(seconds / before) / Math.log(GROWTH);
      const power = Math.min(Math.max(1, growth), STEEPEST);
      [forecast, before] = [seconds * (rowCount / size) ** power, seconds];
      // A time that hardly grows is overhead, and says nothing of the whole.
      const isTrend = growth > 0.5 && seconds * GROWTH ** power > Math.max(SHORT, AFFORDABLE * allowance);
      if (seconds > allowance || (isTrend && forecast > allowance)) break;
    }
    return forecast;
  }

  [Symbol.dispose](): void {
    for (const standIn of this.#standIns.values()) standIn.dispose();
  }

  #kept(key: number, make: () => Mat): Mat {
    if (!this.#standIns.has(key)) this.#standIns.set(key, make());
    return this.#standIns.get(key) as Mat;
  }

  /** The Laplacian of a graph, and a little more. `edges` is given this rank's first row, and a way to join two rows. */
  #laplacian(local: number, edges: (first: number, join: (i: number, j: number) => void) => void): Mat {
    const { context, comm, scalar } = this.A;
    const L = context.createMat({ rows: { local }, comm, ignoreOptions: true });
    const { start, end } = L.ownership;
    for (let i = start; i < end; i++) L.setValue(i, i, 0.01, 'add');
    const edge = [1, -1, -1, 1];
    edges(start, (i, j) => L.setValues([i, j], [i, j], edge, 'add'));
    if (widthOf(scalar) === 1) return L.assemble();
    using real = L.assemble();
    return real.convert('aij', { scalar, ignoreOptions: true });
  }

  #chain(): Mat {
    return this.#laplacian(TINY, (first, join) => {
      for (let i = Math.max(first, 1); i < first + TINY; i++) join(i - 1, i);
    });
  }

  /** This share of each rank's rows. */
  #sample(share: number): Mat {
    if (!this.#graph) {
      const block = this.A.getDiagonalBlock();
      const order = ballOrder(block);
      const places = new Int32Array(order.length);
      order.forEach((row, place) => (places[row] = place));
      this.#graph = { block, order, places };
    }
    const { block, order, places } = this.#graph;
    const size = Math.ceil(share * order.length);
    return this.#laplacian(size, (first, join) => {
      for (let i = 0; i < size; i++) {
        for (let k = block.rowPointers[order[i]]; k < block.rowPointers[order[i] + 1]; k++) {
          const j = places[block.columns[k]];
          // Both triangles, since an unsymmetric pattern fills in much as its union with its transpose does.
          if (j < size && j !== i) join(first + i, first + j);
        }
      }
    });
  }
}
