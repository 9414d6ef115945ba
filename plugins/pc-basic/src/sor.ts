import {
  declareOptions,
  definePC,
  inverseOfBlocks,
  ResolventError,
  type Mat,
  type PC,
  type PCMethod,
  type Settings,
  type Vec,
} from '@resolvent/core';
import { Coupling } from './coupling.js';
import { Relaxation, type Direction } from './relaxation.js';

const SWEEPS = [
  'forward',
  'backward',
  'symmetric',
  'local_forward',
  'local_backward',
  'local_symmetric',
] as const;

const options = declareOptions({
  sweep: {
    type: 'choice',
    choices: SWEEPS,
    default: 'local_symmetric',
    switches: Object.fromEntries(SWEEPS.map((sweep) => [`pc_sor_${sweep}`, sweep])),
    help: "The order of the rows. A local sweep covers each rank's own block; the others need one rank",
  },
  omega: { type: 'real', default: 1, above: 0, below: 2, help: 'The relaxation factor' },
  its: {
    type: 'integer',
    default: 1,
    min: 1,
    help: 'Iterations, with an exchange between the ranks before each',
  },
  lits: { type: 'integer', default: 1, min: 1, help: 'Sweeps in each iteration' },
  diagonalShift: { type: 'real', default: 0, help: 'Added to the diagonal' },
  pointBlock: {
    type: 'boolean',
    help: "Relax a block of the matrix's block size at a time; on by default for baij",
  },
});

const OPPOSITE = { forward: 'backward', backward: 'forward', symmetric: 'symmetric' } as const;

/** Successive over-relaxation (Young, 1954) within each rank, and block Jacobi between the ranks. */
class Iteration {
  readonly relaxation: Relaxation;
  /** To relax the blocks D of A is to relax the single rows of D^-1 A x = D^-1 b, whose own blocks are identities. */
  readonly #blocks: { inverse: Mat; b: Vec } | undefined;
  readonly #matrix: Mat;
  #coupling: Coupling | undefined;

  constructor(
    pc: PC,
    matrix: Mat,
    private readonly direction: Direction,
    private readonly settings: Settings<typeof options>,
    earlier?: Iteration,
  ) {
    const { pointBlock = pc.matrix.type === 'baij' } = settings;
    if (pointBlock && matrix.rowLayout.blockSize > 1) {
      using shifted = settings.diagonalShift
        ? matrix.convert('aij').shift(settings.diagonalShift)
        : undefined;
      this.#blocks = { inverse: inverseOfBlocks(shifted ?? matrix), b: matrix.createVec() };
      this.#matrix = this.#blocks.inverse.matMult(shifted ?? matrix, { keepPlan: false });
      this.relaxation = new Relaxation(pc, this.#matrix, { omega: settings.omega }, earlier?.relaxation);
    } else {
      this.#matrix = matrix;
      this.relaxation = new Relaxation(pc, matrix, settings, earlier?.relaxation);
    }
  }

  get isPointwise(): boolean {
    return !this.#blocks;
  }

  dispose(): void {
    if (this.#blocks) for (const owned of [this.#matrix, ...Object.values(this.#blocks)]) owned.dispose();
  }

  run(given: Vec, x: Vec, steps: number, zeroGuess: boolean): void {
    const [{ relaxation, direction }, matrix, b] = [this, this.#matrix, this.#blocks?.b ?? given];
    this.#blocks?.inverse.mult(given, b);
    const { its, lits } = this.settings;
    // On one rank nothing is exchanged, and consecutive sweeps can share their work.
    const [rounds, sweeps] = matrix.comm.size > 1 ? [steps * its, lits] : [1, steps * its * lits];
    if (steps === 0 && zeroGuess) x.fill(0);
    for (let done = 0; done < rounds; done++) {
      const fromZero = zeroGuess && done === 0;
      if (!fromZero && matrix.comm.size > 1) this.#coupling ??= new Coupling(matrix);
      const side = (!fromZero && this.#coupling?.addTo(b, -1, x)) || b.array;
      relaxation.sweep(direction, sweeps, side, x.array, fromZero);
    }
  }
}

function create(pc: PC, settings: Settings<typeof options>): PCMethod {
  const { sweep, its, lits } = settings;
  const direction = sweep.replace('local_', '') as Direction;
  if (pc.comm.size > 1 && direction === sweep) {
    throw new ResolventError(
      'UNSUPPORTED',
      `A ${sweep} sweep of SOR cannot cross ranks. Use -${pc.prefix}pc_sor_local_${sweep}, which sweeps each rank's own block.`,
    );
  }
  const sums = new Float64Array(3);
  let iteration: Iteration;
  /** B^T is the same iteration on A^T, in the opposite direction. */
  let transposed: { matrix: Mat; iteration: Iteration } | undefined;
  const disposeMatrices = (): void => {
    transposed?.iteration.relaxation.discard();
    for (const owned of [iteration, transposed?.iteration, transposed?.matrix]) owned?.dispose();
    transposed = undefined;
  };
  const updateAndApply: PCMethod['updateAndApply'] = (r, alpha, q, z) => {
    iteration.relaxation.updateAndSweep(alpha, q.array, z.array, { sums, r: r.array });
    return sums;
  };
  const method: PCMethod = {
    setUp({ samePattern }) {
      disposeMatrices();
      if (!samePattern) iteration?.relaxation.discard();
      iteration = new Iteration(pc, pc.matrix, direction, settings, samePattern ? iteration : undefined);
      const isOneSweep = direction === 'symmetric' && its * lits === 1;
      method.updateAndApply = isOneSweep && iteration.isPointwise ? updateAndApply : undefined;
    },
    apply: (b, x) => iteration.run(b, x, 1, true),
    applyTranspose(b, x) {
      if (!transposed) {
        const matrix = pc.matrix.transpose({ keepPlan: false });
        transposed = { matrix, iteration: new Iteration(pc, matrix, OPPOSITE[direction], settings) };
      }
      transposed.iteration.run(b, x, 1, true);
    },
    applyRichardson: (b, x, steps, zeroGuess) => iteration.run(b, x, steps, zeroGuess),
    dispose() {
      disposeMatrices();
      iteration?.relaxation.discard();
    },
  };
  return method;
}

export const sor = definePC({
  name: 'sor',
  summary: 'Successive over-relaxation: Gauss-Seidel, SOR and SSOR',
  options,
  create,
});
