import {
  assertKeys,
  assertWritable,
  ConvergenceError,
  invalid,
  Vec,
  type GivenSettings,
  type Mat,
} from '@resolvent/core';
import { Race } from './race.js';
import { tableOf, traitsInWords } from './table.js';
import { probeFor, traitsOf, type MatrixTraits } from './traits.js';
import type { Trial } from './trial.js';

export const tuneOptions = {
  budget: {
    type: 'real',
    default: 30,
    above: 0,
    flag: 'tune_budget',
    help: 'The seconds that all trials may take',
  },
  rtol: {
    type: 'real',
    default: 1e-8,
    above: 0,
    below: 1,
    flag: 'ksp_rtol',
    help: 'The true relative residual to reach',
  },
  errorIfNotConverged: {
    type: 'boolean',
    default: true,
    flag: 'tune_error_if_not_converged',
    help: 'Throw if no solver reaches it',
  },
} as const;

export type TuneSettings = GivenSettings<typeof tuneOptions> & {
  /** The right-hand side. The default is A times a random vector. */
  readonly rhs?: Vec;
  /** Where to write the winner's options, for `-options_file`. */
  readonly file?: string;
};

export interface Tuning {
  readonly traits: MatrixTraits;
  /** Best first. */
  readonly trials: readonly Trial[];
  /** The option string of the winner, if any solver reached the tolerance. */
  readonly options: string | undefined;
  /** The traits and the trials, for people. */
  readonly table: string;
  readonly message: string;
}

export type Tuner = (A: Mat, settings?: TuneSettings) => Tuning;

function rightHandSide(A: Mat, given: Vec | undefined): Vec {
  if (given !== undefined) Vec.arrayOf(given, A.rowLayout, 'The right-hand side', A.scalar);
  const b = given?.clone() ?? A.createVec();
  if (!given) {
    using x = probeFor(A);
    A.mult(x, b);
  }
  const norm = b.norm();
  if (norm > 0 && norm < Infinity) return b;
  b.dispose();
  return invalid(
    `The ${given ? 'right-hand side' : "matrix's product with a random vector"} has the norm ${norm}, so there is nothing to race on.`,
  );
}

function writeOptions(A: Mat, file: string, options: string, traits: MatrixTraits): void {
  const { context, comm } = A;
  using viewer = context.createViewer({ type: 'ascii', file, comm, ignoreOptions: true });
  viewer.print(
    `# Chosen by resolvent tune: ${traitsInWords(traits)}; ranks ${comm.size}, threads ${context.execution.threads}`,
  );
  viewer.print(options.replace(/ (?=-[a-z])/g, '\n'));
}

export const tune: Tuner = (A, settings = {}) => {
  assertKeys(settings, ['rhs', 'file', ...Object.keys(tuneOptions)], 'tune');
  const { rhs, file, ...layer } = settings;
  if (A.rowCount !== A.columnCount)
    invalid(
      `Only square matrices can be tuned. For one of ${A.rowCount} x ${A.columnCount}, use -ksp_type lsqr.`,
    );
  const { budget, rtol, errorIfNotConverged } = A.context.readSettings(tuneOptions, { layers: [layer] });
  assertWritable(A.context, file, A.comm);
  using b = rightHandSide(A, rhs);
  const traits = traitsOf(A);
  using race = new Race(A, b, rtol, budget);
  const trials = race.run(traits);

  const options = trials[0]?.outcome === 'solved' ? `${trials[0].options} -ksp_rtol ${rtol}` : undefined;
  const message = options
    ? `The fastest solver is: ${options}`
    : `No solver reached a true residual of ${rtol} in ${budget} s. ` +
      'Raise -tune_budget or -ksp_rtol; or the matrix may be singular, with b outside its range.';
  const tuning = {
    traits,
    trials,
    options,
    message,
    table: `Matrix: ${traitsInWords(traits)}\n\n${tableOf(trials)}`,
  };
  if (options && file !== undefined) writeOptions(A, file, options, traits);
  if (!options && errorIfNotConverged) throw new ConvergenceError(tuning);
  return tuning;
};
