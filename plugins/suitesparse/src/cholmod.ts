import { defineFactorPackage, ResolventError } from '@resolvent/core';
import { encodeExecution, loadAddon, type Handle } from '@resolvent/native';
import { analyseAndFactor, codeOfSolve, type Library } from './phases.js';

/** Both in the order of CHOLMOD's own constants. */
const METHODS = ['simplicial', 'auto', 'supernodal'] as const;
const ORDERINGS = ['natural', 'given', 'amd', 'metis', 'nesdis', 'colamd', 'postordered'];

interface Cholmod extends Library<{ ordering: number; supernodes: number; raisedPivots: number }> {
  create(
    methodCount: number,
    supernodal: number,
    supernodalSwitch: number,
    leastPivot: number,
    zrelax: Float64Array,
    nrelax: Int32Array,
    prefersNesdis: boolean,
    printLevel: number,
  ): Handle;
  solve(solver: Handle, execution: number, which: number, b: Float64Array, x: Float64Array): void;
}

const NEVER_UPDATED = 'the factor is never updated or converted';

export const cholmod = defineFactorPackage({
  name: 'cholmod',
  summary: 'Supernodal Cholesky from SuiteSparse, for a positive definite matrix on one rank',
  optionStem: 'mat_cholmod',
  options: {
    nmethods: {
      type: 'integer',
      default: 0,
      min: 0,
      max: 9,
      help: "How many of CHOLMOD's orderings to try; with 0, AMD and then METIS if there is much fill",
    },
    defaultNesdis: { type: 'boolean', default: false, help: 'Try NESDIS in place of METIS' },
    factor: { type: 'choice', choices: METHODS, default: 'auto', help: 'The method' },
    supernodalSwitch: {
      type: 'real',
      default: 40,
      min: 0,
      help: 'With auto, the flops for each entry of L from which the method is supernodal',
    },
    zrelax: {
      type: 'reals',
      length: 3,
      default: [0.8, 0.1, 0.05],
      min: 0,
      help: 'The shares of zeros up to which small, middling and large supernodes merge',
    },
    nrelax: {
      type: 'integers',
      length: 3,
      default: [4, 16, 48],
      min: 0,
      max: 2 ** 31 - 1,
      help: 'The widths that those supernodes exceed',
    },
    dbound: {
      type: 'real',
      default: 0,
      min: 0,
      help: 'Raise smaller pivots to this. Only the simplicial method can, so auto then takes it',
    },
    print: {
      type: 'integer',
      default: 0,
      min: 0,
      max: 5,
      help: 'How much CHOLMOD prints; from 3, its statistics',
    },
  },
  needless: {
    ...Object.fromEntries(
      ['pack', 'grow0', 'grow1', 'grow2', 'maxrank', 'final_asis', 'final_pack'].map((name) => [
        `mat_cholmod_${name}`,
        NEVER_UPDATED,
      ]),
    ),
    mat_cholmod_prefer_upper: 'it concerns only the files that CHOLMOD reads',
  },
  cholesky({ pc }, { factor, dbound, ...settings }) {
    if (dbound > 0 && factor === 'supernodal')
      throw new ResolventError(
        'INVALID_OPTION',
        `-${pc.prefix}mat_cholmod_dbound needs -${pc.prefix}mat_cholmod_factor simplicial.`,
      );
    const library = loadAddon<Cholmod>('cholmod', import.meta.url, ResolventError);
    const execution = encodeExecution(pc.context.execution);
    const handle = library.create(
      settings.nmethods,
      METHODS.indexOf(dbound > 0 ? 'simplicial' : factor),
      settings.supernodalSwitch,
      dbound,
      Float64Array.from(settings.zrelax),
      Int32Array.from(settings.nrelax),
      settings.defaultNesdis,
      pc.context.comm.rank === 0 ? settings.print : 0,
    );
    return {
      ...analyseAndFactor(library, handle, 'indefinite', (report) => ({
        pivotRatio: report.raisedPivots > 0 ? undefined : report.pivotRatio,
        statistics: {
          ordering: ORDERINGS[report.ordering],
          method: report.supernodes > 0 ? 'supernodal' : 'simplicial',
          supernodes: report.supernodes || undefined,
          entries: report.entries,
          flops: report.flops,
          negativePivots: 0,
          raisedPivots: report.raisedPivots || undefined,
        },
      })),
      hasHalves: true,
      solve: (which, b, x) => library.solve(handle, execution, codeOfSolve(which), b, x),
    };
  },
});
