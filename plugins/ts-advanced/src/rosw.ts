import { defineTS, type TSMethod, type TSRun } from '@resolvent/core';
import { outputBySideSteps } from './polynomial.js';
import { RosenbrockStages, type RosenbrockSettings } from './rosw-stages.js';
import { roswScheme, type TransformedTableau } from './rosw-tableau.js';
import { ConsistentStart } from './start.js';
import { denseWeights, difference, schemeOption } from './tableau.js';

/** A Rosenbrock or W method (Hairer and Wanner, Solving ODEs II, IV.7). */
function rosenbrock(run: TSRun, tableau: TransformedTableau, settings: RosenbrockSettings): TSMethod {
  const { order, b, embedded, dense } = tableau;
  const stages = new RosenbrockStages(run, tableau, settings);
  const toEmbedded = embedded && difference(embedded, b);
  const start = new ConsistentStart(run);
  /** Whether a step has led to the state. */
  const isUnderWay = new Float64Array(1);
  const mayLoseOrder = !tableau.isW && !settings.timeDerivative && !run.hasExplicitPart;
  let attempts = 0;
  let nextLook = mayLoseOrder ? 1 : Infinity;

  /** A look takes two evaluations, so they come at ever longer intervals. */
  function warnIfOrderIsLost(): void {
    if (++attempts < nextLook) return;
    nextLook *= 2;
    if (!stages.dependsOnTime(start.state, run.h, run.end)) return;
    nextLook = Infinity;
    const { context, comm, prefix } = run.ts;
    context.warn(
      'This rosw scheme loses its order, since F depends on t. ' +
        `Use -${prefix}ts_rosw_time_derivative, or a W method such as ra34pw2.`,
      comm,
    );
  }

  return {
    order,
    memory: { numbers: isUnderWay },
    step() {
      if (isUnderWay[0]) start.trust();
      else start.find();
      warnIfOrderIsLost();
      stages.solve(start.state, run.h, run.end);
    },
    embedded: toEmbedded && ((into) => void run.combine(into, run.end, -1, toEmbedded, stages.V)),
    interpolate: dense
      ? (x, into) => run.combine(into, start.state, -1, denseWeights(dense, x), stages.V)
      : outputBySideSteps(run, order, () => {
          const side = new RosenbrockStages(run, tableau, settings);
          return (h, into) => side.solve(start.state, h, into);
        }),
    accept: () => (isUnderWay[0] = 1),
    restart: () => (isUnderWay[0] = 0),
  };
}

export const rosw = defineTS({
  name: 'rosw',
  summary: 'Rosenbrock and W methods: one Jacobian of F for each step, and a linear solve for each stage',
  options: {
    scheme: schemeOption('rosw', 'ra34pw2'),
    recomputeJacobian: { type: 'boolean', default: false, help: 'Take the Jacobian anew at each stage' },
    timeDerivative: {
      type: 'boolean',
      default: false,
      help: 'Take dF/dt by a difference, which schemes other than W methods need for their order',
    },
  },
  imex: true,
  defaults: ({ scheme }, ts) => ({ adapt: { type: roswScheme(ts, scheme).embedded ? 'basic' : 'none' } }),
  create(run, settings) {
    const { context, comm, prefix } = run.ts;
    const tableau = roswScheme(run.ts, settings.scheme);
    if (run.hasExplicitPart && !tableau.isW)
      context.warn(
        `The rosw scheme ${settings.scheme} loses its order, since G is not in its Jacobian. ` +
          `Use -${prefix}ts_fully_implicit, or a W method such as ra34pw2.`,
        comm,
      );
    return rosenbrock(run, tableau, settings);
  },
});
