import {
  codeOf,
  messageOf,
  ResolventError,
  widthOf,
  type KSP,
  type KSPSettings,
  type PC,
  type Vec,
} from '@resolvent/core';
import { BlockMatrices } from './block-matrices.js';
import type { Half } from './rebuilt.js';
import type { Subdomain } from './subdomain.js';

export interface InnerSolverSettings {
  readonly prefix: string;
  /** Whether the solvers' operators are blocks of the operator, not of the preconditioning matrix. */
  readonly useAmat?: boolean;
  defaults(subdomain: Subdomain): KSPSettings;
  /** For all the subdomains, or for each of this rank's in turn. */
  readonly settings: KSPSettings | readonly KSPSettings[] | undefined;
}

/** The matrix and the solver of each of this rank's subdomains. */
export class BlockSolvers {
  readonly #matrices: BlockMatrices;
  readonly #operators: BlockMatrices | undefined;
  readonly #solvers: readonly KSP[];

  /** Collective. */
  constructor(
    private readonly pc: PC,
    private readonly subdomains: readonly Subdomain[],
    { prefix, defaults, settings, useAmat }: InnerSolverSettings,
  ) {
    const { comm } = pc;
    comm.agree(() => {
      if (Array.isArray(settings) && settings.length !== subdomains.length) {
        throw new ResolventError(
          'INVALID_OPTION',
          `PC type ${pc.type}: rank ${comm.rank} has ${subdomains.length} blocks, but settings for ${settings.length}.`,
        );
      }
    });
    this.#matrices = new BlockMatrices(pc.matrix, subdomains);
    this.#operators =
      useAmat && pc.operator !== pc.matrix ? new BlockMatrices(pc.operator, subdomains) : undefined;
    this.#solvers = comm.agree(() =>
      subdomains.map((subdomain, k) =>
        pc.createKSP({
          prefix,
          comm: subdomain.comm,
          defaults: defaults(subdomain),
          settings: Array.isArray(settings) ? settings[k] : settings,
        }),
      ),
    );
  }

  /** Collective. Takes the current values of the matrix, and sets each solver up. */
  setUp(): void {
    const matrices = this.#matrices.fill(this.pc.matrix);
    const operators = this.#operators?.fill(this.pc.operator) ?? matrices;
    let failure: string | undefined;
    const refusals: unknown[] = [];
    // A failure waits until the end, since other ranks may need this one in a later block.
    this.#solvers.forEach((solver, k) => {
      try {
        solver.setOperator(operators[k], matrices[k]).setUp();
      } catch (error) {
        if (codeOf(error) !== 'PC_FAILED') return void refusals.push(error);
        const [first] = this.subdomains[k].indices;
        const origin = first === undefined ? '' : `, whose rows count from global row ${first}`;
        failure ??= `In block ${k} of rank ${this.pc.comm.rank}${origin}: ${messageOf(error)}`;
      }
    });
    // Blocks differ in their sizes and ranks, so settings that suit one may be refused for another.
    this.pc.comm.agree(() => {
      if (refusals.length > 0) throw refusals[0];
    });
    if (failure !== undefined) throw new ResolventError('PC_FAILED', failure);
  }

  solve(block: number, b: Vec, x: Vec, transpose: boolean): void {
    this.pc.innerSolve(this.#solvers[block], b, x, { transpose });
  }

  applyHalf(half: Half, block: number, b: Vec, x: Vec): void {
    const { takesGuess: iterates, pc, prefix } = this.#solvers[block];
    if (iterates) {
      throw new ResolventError(
        'UNSUPPORTED',
        `PC type ${this.pc.type} has no symmetric halves if its blocks iterate. Use -${prefix}ksp_type preonly.`,
      );
    }
    pc[half](b, x);
    const failure = pc.takeFailure();
    if (failure !== undefined) this.pc.fail(failure);
  }

  /** The vector of each block, over consecutive pieces of an array. */
  vectorsOver(array: Float64Array): Vec[] {
    let end = 0;
    return this.#matrices.matrices.map(({ rowLayout, scalar }) =>
      this.pc.context.createVec({
        size: rowLayout,
        scalar,
        array: array.subarray(end, (end += widthOf(scalar) * rowLayout.localSize)),
        ignoreOptions: true,
      }),
    );
  }

  dispose(): void {
    for (const owned of [...this.#solvers, this.#matrices, this.#operators]) owned?.dispose();
  }
}
