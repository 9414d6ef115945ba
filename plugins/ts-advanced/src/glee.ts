import {
  defineController,
  defineTS,
  objectOption,
  ResolventError,
  tableauKind,
  tableauOf,
  Vec,
  type TS,
  type TSMethod,
  type TSRun,
} from '@resolvent/core';
import { outputBySideSteps } from './polynomial.js';
import { schemeOption, sum, TableauCheck, type Coefficients } from './tableau.js';

/**
 * A scheme that carries the state u and its global error e. Stage i is at u + feedback[i] e + h sum A[i][j] K[j]. A step
 * adds h sum b[j] K[j] to u, and h sum errorB[j] K[j] to e.
 */
export interface GLEETableau {
  readonly order: number;
  /** Row i has i entries, and that of the diagonal if the stage is implicit. */
  readonly A: readonly Coefficients[];
  readonly feedback: Coefficients;
  readonly b: Coefficients;
  readonly errorB: Coefficients;
  /** The error of the auxiliary solution over that of u; by default 0. */
  readonly gamma?: number;
}

declare module '@resolvent/core' {
  interface Tableaux {
    glee: GLEETableau;
  }
}

export const gleeKind = tableauKind('glee', 'Schemes that estimate their global error');

function gleeScheme(ts: TS, name: string): GLEETableau {
  const tableau = tableauOf(ts, gleeKind, name);
  const { A, feedback, errorB, gamma = 0 } = tableau;
  const check = TableauCheck.of(`glee scheme ${name}`, tableau);
  check.triangles(1, { A });
  check.rows({ feedback, errorB });
  check.that(Math.abs(sum(errorB)) < 1e-8, '"errorB" must add up to 0');
  check.that(Number.isFinite(gamma) && gamma !== 1, '"gamma" must be a number other than 1');
  return tableau;
}

/** Returns what fills the rates K for a step of h from the state and an error, with y as room for the stages. */
function stagesOf(run: TSRun, { A, feedback }: GLEETableau): (h: number, error: Vec, y: Vec) => Vec[] {
  const K = run.vectors(A.length);
  const origin = run.vector();
  return (h, error, y) => {
    A.forEach((row, i) => {
      const time = run.t + sum(row) * h;
      const weights = [feedback[i] / h, ...row.slice(0, i)];
      run.combine(origin, run.start, h, weights, [error, ...K]);
      if (!row[i]) return void run.rate(time, origin, K[i]);
      const shift = 1 / (row[i] * h);
      run.solveStage({ time, shift, origin }, y.copyFrom(origin));
      run.combine(K[i], undefined, shift, [1, -1], [y, origin]);
    });
    return K;
  };
}

/** A general linear method with global error estimation (Constantinescu, SIAM J. Numer. Anal. 56, 2018). */
function globalErrorEstimation(run: TSRun, tableau: GLEETableau, initialError: Vec | undefined): TSMethod {
  const { order, b, errorB, gamma = 0 } = tableau;
  const error = run.vector();
  if (initialError) error.array.set(Vec.arrayOf(initialError, error.layout, '"initialError"'));
  /** The error at the start of the last attempt, which `error` no longer is once that stands. */
  const startError = run.vector();
  const stages = stagesOf(run, tableau);
  let sideStages: typeof stages | undefined;
  const side = (): typeof stages => (sideStages ??= stagesOf(run, tableau));
  let K: Vec[] = [];

  return {
    order: order + 1,
    memory: { vectors: [error] },
    globalError: { estimate: error, auxiliaryWeight: 1 - gamma },
    step() {
      K = stages(run.h, startError.copyFrom(error), run.end);
      run.combine(run.end, run.start, run.h, b, K);
    },
    // The change in e also holds the growth of earlier errors, which no shorter step can cure. A step from e = 0 does not.
    embedded: (into) => void run.combine(into, run.end, run.h, errorB, side()(run.h, run.zero, into)),
    interpolate: outputBySideSteps(run, order, () => (h, into) => {
      run.combine(into, run.start, h, b, side()(h, startError, into));
    }),
    accept: () => run.combine(error, error, run.h, errorB, K),
  };
}

export const glee = defineTS({
  name: 'glee',
  summary: 'General linear methods that estimate their global error',
  options: {
    scheme: schemeOption('glee', '35'),
    initialError: objectOption<Vec>('The true initial state less the given one; by default 0'),
  },
  defaults: { adapt: { type: 'glee' } },
  create: (run, { scheme, initialError }) =>
    globalErrorEstimation(run, gleeScheme(run.ts, scheme), initialError),
});

export const gleeController = defineController({
  name: 'glee',
  summary: 'Holds the error of each step, or the sum of those over the run, under the tolerance',
  options: {
    useLocal: {
      type: 'boolean',
      default: true,
      help: 'Give each step the whole tolerance, rather than its share by length',
    },
  },
  needsEstimate: true,
  create(run, { useLocal }, { safety, rejectSafety, clip }) {
    const { initTime, maxTime = Infinity } = run.settings;
    const span = Math.abs(maxTime - initTime);
    if (!useLocal && span === Infinity)
      throw new ResolventError(
        'INVALID_OPTION',
        `To share out the tolerance, the controller glee needs -${run.ts.prefix}ts_max_time.`,
      );
    return {
      judge(rejections) {
        const [length, local] = [Math.abs(run.h), run.error()];
        if (local === undefined) return { accept: true, dt: Math.abs(run.dt) };
        const error = useLocal ? local : (local * span) / length;
        const order = Math.max(run.method.order - (useLocal ? 0 : 1), 1);
        const caution = error > 1 && rejections > 0 ? safety * rejectSafety : safety;
        const ratio = Math.min(Math.max(caution * error ** (-1 / order), clip[0]), clip[1]);
        return { accept: error <= 1, dt: length * ratio };
      },
    };
  },
});
