import { ResolventError, type Selection, type SettingsLayer } from '@resolvent/registry';
import { invalidOption } from '../checks.js';
import { layerOfPart, monitorsInForce, withLayer } from '../configuration.js';
import { trajectoryKind, type trajectoryOptions, type TrajectoryType } from './adjoint/trajectory.js';
import { controllerKind, type controllerOptions, type ControllerType } from './controller.js';
import { tsKind, type TSType } from './kind.js';
import { printingMonitors, type TSMonitor } from './monitors.js';
import type { TSCommonSettings, tsOptions } from './options.js';
import type { TS } from './ts.js';

/** The settings given in code, in rising precedence: the solver's own, and those of each of its parts. */
export type Layers = Readonly<Record<'own' | 'adapt' | 'snes' | 'trajectory', readonly SettingsLayer[]>>;

export const NO_LAYERS: Layers = { own: [], adapt: [], snes: [], trajectory: [] };

/** A time stepper's type and settings, and what follows from them. */
export interface Configuration extends Selection<TSType, typeof tsOptions> {
  readonly adapt: Selection<ControllerType, typeof controllerOptions>;
  /** In rising precedence. */
  readonly snes: readonly SettingsLayer[];
  readonly monitors: readonly TSMonitor[];
  /** If one is to be saved. */
  readonly trajectory: Selection<TrajectoryType, typeof trajectoryOptions> | undefined;
  /** Whether G is taken explicitly. */
  readonly isImex: boolean;
}

export function withSettings(layers: Layers, { adapt, snes, trajectory, ...own }: SettingsLayer): Layers {
  return {
    own: withLayer(layers.own, own),
    adapt: adapt === undefined ? layers.adapt : withLayer(layers.adapt, layerOfPart('adapt', adapt)),
    snes: snes === undefined ? layers.snes : [...layers.snes, layerOfPart('snes', snes)],
    trajectory:
      trajectory === undefined
        ? layers.trajectory
        : withLayer(layers.trajectory, layerOfPart('trajectory', trajectory)),
  };
}

/** Checks the settings of time, and spells out those that `timeSpan` stands for. */
function withTimes(common: TSCommonSettings): TSCommonSettings {
  const { dt, initTime, maxTime, timeSpan, stopTimes = [], outputTimes = [], observers = [] } = common;
  if (dt === 0 || !Number.isFinite(dt))
    invalidOption(`The step dt must be finite and not zero, but is ${dt}.`);
  if (
    ![initTime, ...(timeSpan ?? []), ...stopTimes].every(Number.isFinite) ||
    !outputTimes.every(Number.isFinite)
  )
    invalidOption('The first time, and the times to land on or give the state at, must be finite.');
  if (!Array.isArray(observers) || !observers.every((observer) => typeof observer === 'object' && observer))
    invalidOption('The setting "observers" must be an array of objects, such as { afterStep(run) { ... } }.');
  const early = outputTimes.find((time) => (time - (timeSpan?.[0] ?? initTime)) * dt < 0);
  if (early !== undefined) invalidOption(`The output time ${early} comes before the start of the run.`);
  if (!timeSpan) {
    if (maxTime !== undefined && (maxTime - initTime) * dt < 0)
      invalidOption(`Steps of ${dt} lead away from the end: the run is from ${initTime} to ${maxTime}.`);
    return common;
  }
  if (timeSpan.length < 2 || timeSpan.some((time, k) => k > 0 && !((time - timeSpan[k - 1]) * dt > 0)))
    invalidOption('A time span needs two or more times, in the order in which they are reached.');
  return { ...common, initTime: timeSpan[0], maxTime: timeSpan.at(-1), exactFinalTime: 'matchstep' };
}

export function configurationOf(ts: TS, given: Layers): Configuration {
  const { context, prefix, ignoreOptions, problem } = ts;
  const request = { prefix, ignoreOptions, defaultType: problem.secondOrder ? 'alpha2' : 'beuler' };
  const { type, settings } = context.select(tsKind, { ...request, layers: given.own });
  if (Boolean(type.secondOrder) !== Boolean(problem.secondOrder))
    throw new ResolventError(
      'UNSUPPORTED',
      `TS type ${type.name} is for problems of ${type.secondOrder ? 'second' : 'first'} order, and this one is not.`,
    );

  const defaults = typeof type.defaults === 'function' ? type.defaults(settings, ts) : type.defaults;
  const beneath = withSettings(NO_LAYERS, defaults ?? {});
  const selection = context.select(tsKind, { ...request, layers: [...beneath.own, ...given.own] });
  const common = withTimes(selection.common);
  const control = { ...request, defaultType: 'none', layers: [...beneath.adapt, ...given.adapt] };
  const usual = context.requestedType(controllerKind, control)?.defaults ?? {};
  const adapt = context.select(controllerKind, { ...control, layers: [usual, ...control.layers] });
  const { dtMin, dtMax, clip } = adapt.common;
  if (dtMin > dtMax) invalidOption(`The shortest step, ${dtMin}, is longer than the longest, ${dtMax}.`);
  if (!(clip[0] < 1 && clip[1] >= 1))
    invalidOption(`The ratios of "clip" must lie around 1, not at ${clip}.`);

  const hasCallback = (problem.rhs ?? problem.residual ?? problem.secondOrder) !== undefined;
  const isLinear = common.problemType ? common.problemType === 'linear' : !hasCallback;
  const implied = { type: isLinear ? 'ksponly' : undefined, fdColor: common.fdColor || undefined };
  const byOptions = (): TSCommonSettings => ({
    ...context.select(tsKind, { ...request, layers: [{ type: type.name }] }).common,
    exactSolution: common.exactSolution,
  });
  const keeping = { ...request, defaultType: 'basic', layers: given.trajectory };
  const isKept =
    common.saveTrajectory ?? (given.trajectory.length > 0 || context.requestedType(trajectoryKind, keeping));
  return {
    ...selection,
    trajectory: isKept ? context.select(trajectoryKind, keeping) : undefined,
    common,
    adapt,
    snes: [implied, ...beneath.snes, ...given.snes],
    monitors: monitorsInForce(common, printingMonitors, byOptions),
    isImex:
      !common.fullyImplicit && Boolean(typeof type.imex === 'function' ? type.imex(settings, ts) : type.imex),
  };
}

export function assertBounded({ settings, prefix }: TS): void {
  if (settings.maxTime !== undefined || settings.maxSteps !== undefined) return;
  invalidOption(
    `The run has no end: give "maxTime" or "maxSteps" (-${prefix}ts_max_time, -${prefix}ts_max_steps).`,
  );
}
