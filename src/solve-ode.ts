import {
  assertKeys,
  assertNumbers,
  codeOf,
  invalid,
  ResolventError,
  showValue,
  type Context,
  type Mat,
  type RHSCallback,
  type RowPattern,
  type TimeEvaluation,
  type TimeEvents,
  type TimeProblem,
  type TS,
  type TSResult,
  type TSSettings,
} from '@resolvent/core';
import {
  assertJacobian,
  denseMatrix,
  inOwnContext,
  isList,
  patternMatrix,
  type OneCallSettings,
} from './one-call.js';

type Numbers = ArrayLike<number>;

/** Gives u' at (t, u): it returns an array or, which is faster, writes into `rate`. That starts as zeros. */
export type ODEFunction = (
  t: number,
  u: Float64Array,
  rate: Float64Array,
  evaluation: TimeEvaluation,
) => unknown;

export interface ODEEvent {
  /** The event is where this is zero. */
  indicator(t: number, u: Float64Array): number;
  /** The crossings that count: 1 upward, -1 downward, and by default 0, both. */
  readonly direction?: number;
  /** Whether it ends the run. */
  readonly terminal?: boolean;
  /** May change u, or return its new entries. */
  handler?(t: number, u: Float64Array): unknown;
}

type ToleranceName = 'atol' | 'rtol';

export type ODESettings<Type extends string = string> = Omit<
  TSSettings<Type>,
  ToleranceName | 'outputTimes'
> &
  OneCallSettings &
  Partial<Record<ToleranceName, number | Numbers>> & {
    /** Gives the derivative of u'[i] by u[j]: it returns the rows, or sets `J[i][j]`. J starts as zeros. */
    readonly jacobian?: (t: number, u: Float64Array, J: Float64Array[]) => unknown;
    /** For a large system, in place of `jacobian`: which u[j] each u'[i] depends on, as compressed rows. */
    readonly pattern?: RowPattern;
    /** The rows of M, to solve M u' = f(t, u). It may be singular. */
    readonly mass?: readonly Numbers[];
    readonly events?: readonly ODEEvent[];
    readonly outputTimes?: Numbers;
  };

export interface ODESolution extends Omit<TSResult, 'outputs' | 'events'> {
  /** The last state. */
  readonly u: Float64Array;
  /** The times that were asked for and reached or, if none were asked for, the start and the end of every step. */
  readonly times: number[];
  readonly states: Float64Array[];
  /** Each with the state before its handler. */
  readonly events: { readonly index: number; readonly time: number; readonly u: Float64Array }[];
}

/** Takes what f has returned, in place of what it could have written. One with no parameter for that must return it. */
function rhsOf(f: ODEFunction): RHSCallback {
  const mustReturn = f.length === 1 || f.length === 2;
  return (t, u, rate, evaluation) => {
    const returned = f(t, u, rate, evaluation);
    // An assignment gives a number too, but then something has been written.
    const isLost = typeof returned === 'number' && returned !== 0 && rate.every((entry) => entry === 0);
    if (returned === rate || !(mustReturn || isLost || isList(returned) || returned instanceof Promise))
      return;
    if (!isList(returned) || returned.length !== rate.length)
      invalid(`The rate must be an array of ${rate.length} numbers, not ${showValue(returned)}.`);
    rate.set(returned);
  };
}

function fillDense({ array, rowCount: size }: Mat, rows: readonly Numbers[], what: string): void {
  if (
    !Array.isArray(rows) ||
    rows.length !== size ||
    !rows.every((row) => isList(row) && row.length === size)
  )
    invalid(`${what} must have ${size} rows of ${size} numbers.`);
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) array[i + j * size] = rows[i][j];
}

function matricesOf(context: Context, size: number, { jacobian, pattern, mass }: ODESettings): TimeProblem {
  const problem: { -readonly [Key in keyof TimeProblem]: TimeProblem[Key] } = {};
  assertJacobian(jacobian, pattern);
  if (mass) {
    const M = denseMatrix(context, size);
    fillDense(M, mass, '"mass"');
    problem.mass = M.assemble();
  }
  if (pattern) problem.matrix = patternMatrix(context, size, pattern);
  if (!jacobian) return problem;
  const rows = Array.from({ length: size }, () => new Float64Array(size));
  problem.matrix = denseMatrix(context, size);
  problem.rhsJacobian = (t, u, J) => {
    for (const row of rows) row.fill(0);
    const returned = jacobian(t, u, rows);
    fillDense(
      J,
      Array.isArray(returned) || jacobian.length === 2 ? (returned as Numbers[]) : rows,
      'The Jacobian',
    );
  };
  return problem;
}

function eventsOf(list: readonly ODEEvent[], found: ODESolution['events']): TimeEvents {
  if (!Array.isArray(list) || !list.every((event) => typeof event?.indicator === 'function'))
    invalid('"events" must be an array of objects, each with a function "indicator".');
  for (const event of list) assertKeys(event, ['indicator', 'direction', 'terminal', 'handler'], 'An event');
  const checked = (value: unknown): number =>
    typeof value === 'number' ? value : invalid(`An indicator must give a number, not ${showValue(value)}.`);
  return {
    directions: list.map(({ direction = 0 }) => direction),
    terminal: list.map(({ terminal = false }) => terminal),
    indicators: (t, u, values) => list.forEach((event, k) => (values[k] = checked(event.indicator(t, u)))),
    handler(time, u, indices) {
      for (const index of indices) found.push({ index, time, u: u.slice() });
      for (const index of indices) {
        const returned = list[index].handler?.(time, u);
        if (!isList(returned)) continue;
        assertNumbers(returned, 'The state from a handler', u.length);
        u.set(returned);
      }
    },
  };
}

/** With no step given, a method that would keep its step gets a controller, or else must be given one. */
function explained(error: unknown, ts: TS): unknown {
  if (codeOf(error) !== 'UNSUPPORTED' || !/estimate of the error/.test(String(error))) return error;
  return new ResolventError(
    'INVALID_OPTION',
    `This scheme of TS type ${ts.type} takes fixed steps: give "dt".`,
  );
}

/**
 * Solves u' = f(t, u) in this process alone, from `initial` at the first time of `span` to the second, which may be the
 * earlier. Throws a ConvergenceError if a step fails.
 */
export function solveODE<Type extends string = 'rk'>(
  f: ODEFunction,
  span: readonly [from: number, to: number],
  initial: Numbers,
  settings: string | ODESettings<Type> = {} as ODESettings<Type>,
): ODESolution {
  if (typeof f !== 'function') invalid(`The right-hand side must be a function, not ${showValue(f)}.`);
  if (!isList(span) || span.length !== 2)
    invalid('The span must be [from, to]. Name further times in "outputTimes".');
  if (!isList(initial)) invalid('The initial state must be an array of numbers.');
  return inOwnContext(settings as string | ODESettings, (context, given) =>
    solveIn(context, f, span, initial, given),
  );
}

function solveIn(
  context: Context,
  f: ODEFunction,
  span: readonly [from: number, to: number],
  initial: Numbers,
  given: ODESettings,
): ODESolution {
  const { jacobian, pattern, mass, events, atol = 1e-8, rtol = 1e-6, outputTimes: times, ...solver } = given;
  if (times !== undefined && !isList(times)) invalid('"outputTimes" must be an array of numbers.');
  if (atol === 0 && rtol === 0) invalid('"atol" and "rtol" cannot both be 0: no step would meet them.');

  const u = context.createVec({ values: initial });
  const found: Pick<ODESolution, 'times' | 'states' | 'events'> = { times: [], states: [], events: [] };
  const keep = (time: number, { array }: typeof u): void => {
    found.times.push(time);
    found.states.push(array.slice());
  };
  const tolerance = (name: ToleranceName, value: number | Numbers): object => {
    // An option replaces a list too, and glle's own tolerances replace the defaults here.
    const hasOwn = context.options.has(`ts_gl_${name}`) || { atol: 'glAtol', rtol: 'glRtol' }[name] in solver;
    if (context.options.has(`ts_${name}`) || (hasOwn && given[name] === undefined)) return {};
    return isList(value) ? { [`${name}s`]: context.createVec({ values: value }) } : { [name]: value };
  };
  const length = span[1] - span[0];
  const hasStep = solver.dt !== undefined || context.options.has('ts_dt');

  const ts = context.createTS<string>({
    rhs: rhsOf(f),
    ...matricesOf(context, u.size, { jacobian, pattern, mass }),
    events: events && eventsOf(events, found.events),
    type: 'rk',
    scheme: '5dp',
    initTime: span[0],
    maxTime: span[1],
    dt: Math.abs(length) === Infinity ? Math.sign(length) : length / 100 || 1,
    estimateDt: !hasStep,
    ...tolerance('atol', atol),
    ...tolerance('rtol', rtol),
    eventTol: 1e-12,
    fullyImplicit: true,
    maxSnesFailures: -1,
    maxReject: 50,
    adapt: { dtMin: 0, dtMax: Infinity },
    outputTimes: times && Array.from(times),
    onOutput: keep,
    snes: pattern && { ksp: { pc: { type: 'lu' } } },
  });
  ts.configure<string>(solver as TSSettings);
  if (!hasStep && ts.controllerType === 'none') ts.configure({ adapt: { type: 'basic' } });
  const { outputTimes, timeSpan, maxTime = span[1], dt } = ts.settings;
  const late = outputTimes?.find((time) => (time - maxTime) * dt > 0);
  if (late !== undefined) invalid(`The output time ${late} comes after the end of the span.`);
  if (!outputTimes && !timeSpan) {
    const keepState = (run: TS['run']): void => keep(run.time, run.u);
    ts.observe({ begin: keepState, settled: keepState });
  }
  try {
    return { ...ts.solve(u), ...found, u: u.array };
  } catch (error) {
    throw hasStep ? error : explained(error, ts);
  }
}
