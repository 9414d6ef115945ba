import {
  defineSNES,
  DIFFERENCE_STEP,
  DIFFERENCES,
  type Coloring,
  type Differences,
  type SNES,
  type SNESRun,
  type Vec,
} from '@resolvent/core';
import { quotientKernels } from '@resolvent/native';

/** Unknowns of one colour do not appear in each other's equations. */
function coloringOf(snes: SNES, x: Vec): Coloring {
  const { context, system, prefix, ignoreOptions, settings } = snes;
  if (system.dm?.has('coloring')) return system.dm.createColoring('global');
  return context
    .service<Differences>(DIFFERENCES)
    .color(snes.computeJacobian(x).matrix, 1, { prefix, ignoreOptions, coloring: settings.coloring });
}

/** Each unknown takes one secant step on its own equation, a colour at a time. */
function secantSweep(run: SNESRun, { colors, count }: Coloring, h: number): void {
  const { current } = run;
  const [probe, work] = [run.point(), run.vector()];
  const setColor = (color: number, to: Vec): void =>
    quotientKernels.merge(to.context.execution, colors, color, work.array, current.x.array, to.array);
  for (let color = 0; color < count; color++) {
    work.copyFrom(current.x).shift(h);
    setColor(color, probe.x);
    work.waxpy(-1, current.f, probe.moved().f).pointwiseDivide(current.f, work).aypx(-h, current.x);
    setColor(color, current.x);
    current.moved();
  }
}

/** Nonlinear Gauss-Seidel (Ortega and Rheinboldt, 1970). */
export const ngs = defineSNES({
  name: 'ngs',
  summary: "Nonlinear Gauss-Seidel: the problem's own sweep, or secant steps by colours",
  options: {
    sweeps: { type: 'integer', default: 1, min: 1, help: 'The sweeps in one iteration' },
    secant: { type: 'boolean', default: false, help: 'Take secant steps even if the problem has a sweep' },
    secantH: { type: 'real', default: DIFFERENCE_STEP, above: 0, help: 'The step of their differences' },
  },
  defaults: { maxIt: 10000 },
  create(snes, { sweeps, secant, secantH }) {
    const { system } = snes;
    let coloring: Coloring | undefined;
    const sweep = (run: SNESRun): void => {
      const { current, rhs } = run;
      if (secant || !system.problem.sweep)
        return secantSweep(run, (coloring ??= coloringOf(snes, current.x)), secantH);
      system.sweep(current.moved().x, rhs);
    };
    return {
      solve: (run) =>
        run.iterate(() => {
          for (let k = 0; k < sweeps; k++) sweep(run);
        }),
    };
  },
});

/** Each stage takes only the correction before it. */
const lowStorage = (...weights: number[]): number[][] =>
  weights.map((weight, stage) => [...Array<number>(stage).fill(0), weight]);

/** For each stage, the weights of the corrections so far. vltp is for van Leer, Tai and Powell (1989). */
const SCHEMES = {
  euler: lowStorage(1),
  jameson83: lowStorage(0.25, 0.5, 0.55, 1),
  vltp11: lowStorage(1),
  vltp21: lowStorage(0.3333, 1),
  vltp31: lowStorage(0.1481, 0.4, 1),
  vltp41: lowStorage(0.0833, 0.2069, 0.4265, 1),
  vltp51: lowStorage(0.0533, 0.1263, 0.2375, 0.4414, 1),
  vltp61: lowStorage(0.037, 0.0851, 0.1521, 0.2562, 0.4512, 1),
  m62: [
    [0.8475311542948193],
    [-0.09416289508279196, 0.7401889636865562],
    [0.2404148558542719, 0.10314114953769504, 0.006596357408658331],
    [-0.010636567338344949, 0.19991874410713595, -0.008326055636614215, 0.4674779564551776],
    [
      0.15828168438516355, 0.19254436333104333, -0.0005543187498783901, 0.08500599239509649,
      0.1331454581364392,
    ],
    [
      0.21095995192544403, 0.2271511090598769, 0.0004192707949804708, 0.04777404309771084,
      -0.01891237515819963, 0.5326080002801878,
    ],
  ],
};

/** Explicit Runge-Kutta steps on x' = -B F(x), where B is the KSP on the first Jacobian (Jameson, 1983). */
export const ms = defineSNES({
  name: 'ms',
  summary: 'Multistage smoothers',
  options: {
    scheme: {
      type: 'choice',
      choices: Object.keys(SCHEMES) as (keyof typeof SCHEMES)[],
      default: 'm62',
      flag: 'snes_ms_type',
      help: 'The coefficients',
    },
    damping: { type: 'real', default: 0.9, help: 'The length of the step' },
    norms: { type: 'boolean', default: false, help: 'Test the residual norm, and stop when it is small' },
  },
  defaults: ({ norms }) => ({ convergenceTest: norms ? 'default' : 'skip' }),
  create: (_, { scheme, damping }) => ({
    solve(run) {
      const { current } = run;
      const reason = run.iterate(() => {
        if (run.iteration === 0) run.linearize();
        const [start, corrections] = [run.vector().copyFrom(current.x), [] as Vec[]];
        for (const weights of SCHEMES[scheme]) {
          corrections.push(run.solveLinear(current.f, run.vector()));
          current.x.copyFrom(start).maxpy(
            weights.map((weight) => -damping * weight),
            corrections,
          );
          current.moved();
        }
      });
      return reason === 'DIVERGED_MAX_IT' ? 'CONVERGED_ITS' : reason;
    },
  }),
});
