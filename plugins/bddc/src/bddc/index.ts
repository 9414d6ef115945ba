import { definePC, ResolventError, type Mat, type PC } from '@resolvent/core';
import { refuseOptions } from '../support/refusals.js';
import { LocalSolver } from './local-solver.js';
import { bddcOptions, needless, unbuilt } from './options.js';
import { Substructures } from './substructures.js';

const SUBSTRUCTURES = Symbol('the substructures of a bddc');

/** Collective. Sets a PC of type bddc up, and returns what it is made of. */
export const substructuresOf = (pc: PC): Substructures =>
  pc.setUp().attachment<Substructures>(SUBSTRUCTURES) as Substructures;

/** `user` names the solver that needs it. */
export function assertUnassembled(matrix: Mat, user: string): void {
  if (matrix.has('subdomain')) return;
  throw new ResolventError(
    'MISSING_CAPABILITY',
    `${user} needs the matrix of each subdomain, which Mat type ${matrix.type} does not keep. Use -mat_type is, or -dm_mat_type is.`,
  );
}

export const bddc = definePC({
  name: 'bddc',
  summary: 'Balancing domain decomposition by constraints, for a matrix of type is',
  options: bddcOptions,
  needless,
  create(pc, settings) {
    refuseOptions(pc, unbuilt);
    const { adaptiveNmin, adaptiveNmax } = settings;
    if (adaptiveNmax > 0 && adaptiveNmin > adaptiveNmax)
      throw new ResolventError(
        'INVALID_OPTION',
        `-${pc.prefix}pc_bddc_adaptive_nmin, ${adaptiveNmin}, is more than _nmax, ${adaptiveNmax}.`,
      );
    const dirichlet = new LocalSolver(pc, 'pc_bddc_dirichlet_', settings.dirichlet);
    const neumann = new LocalSolver(pc, 'pc_bddc_neumann_', settings.neumann);
    let parts: Substructures | undefined;
    const discard = (): void => {
      parts?.[Symbol.dispose]();
      pc.attach(SUBSTRUCTURES, (parts = undefined));
    };
    return {
      setUp() {
        assertUnassembled(pc.matrix, 'PC type bddc');
        discard();
        pc.takeFailure();
        pc.attach(SUBSTRUCTURES, (parts = new Substructures(pc, settings, { dirichlet, neumann })));
      },
      apply: (r, z) => parts?.precondition(r, z, false),
      applyTranspose: (r, z) => parts?.precondition(r, z, true),
      describe: () => parts?.describe() ?? [],
      dispose() {
        discard();
        for (const solver of [dirichlet, neumann]) solver[Symbol.dispose]();
      },
    };
  },
});
