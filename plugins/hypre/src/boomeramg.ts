import { invalidOption, type Mat, type Settings, type Vec } from '@resolvent/core';
import {
  boomeramgOptions,
  COARSE_SOLVERS,
  COARSENINGS,
  CYCLES,
  INTERPOLATIONS,
  MEASURES,
  RELAXATIONS,
  SMOOTHERS,
} from './boomeramg-options.js';
import { among, defineMethod, SYMMETRIES, type Setter } from './kind.js';

type Chosen = Settings<typeof boomeramgOptions>;
type Flag = (name: string) => string;

/** hypre's numbers for the parts of a cycle. */
const [DOWN, UP, COARSEST] = [1, 2, 3];

/** Schwarz domains that are single nodes. */
const NODES = 1;

function coarsening(settings: Chosen, flag: Flag): Setter[] {
  const { restrictionType, interpType = restrictionType ? '1pt' : 'classical' } = settings;
  return [
    ['MaxLevels', settings.maxLevels],
    ['MaxCoarseSize', settings.maxCoarseSize],
    ['MinCoarseSize', settings.minCoarseSize],
    ['CoarsenType', COARSENINGS[settings.coarsenType]],
    ['MeasureType', MEASURES[settings.measureType]],
    ['StrongThreshold', settings.strongThreshold],
    ['MaxRowSum', settings.maxRowSum],
    ['AggNumLevels', settings.aggNl],
    ['NumPaths', settings.aggNumPaths],
    ['InterpType', INTERPOLATIONS[interpType]],
    ['TruncFactor', settings.truncfactor],
    ['PMaxElmts', settings.pMax],
    ['InterpRefine', settings.interpRefine],
    ['KeepTranspose', settings.keeptranspose],
    ['Restriction', restrictionType],
    ['StrongThresholdR', settings.strongThresholdR],
    ['FilterThresholdR', settings.filterThresholdR],
    ['ADropTol', settings.aDropTol],
    ['ADropType', among(settings.aDropType, [-1, 1, 2], flag('Adroptype'))],
  ];
}

/** Collective. Whether each of the unknowns of a node has one value at all nodes. */
function isTranslation({ array, comm }: Vec, functions: number, scale: number): boolean {
  const extremes = new Float64Array(2 * functions).fill(-Infinity);
  array.forEach((value, k) => {
    const place = 2 * (k % functions);
    extremes[place] = Math.max(extremes[place], value);
    extremes[place + 1] = Math.max(extremes[place + 1], -value);
  });
  comm.allreduce(extremes, 'max');
  return extremes.every((most, k) => k % 2 === 1 || most + extremes[k + 1] <= 1e-10 * scale);
}

/** For systems (Baker, Kolev and Yang, 2010). hypre interpolates translations as it is, and is given the other modes. */
function systems(A: Mat, settings: Chosen, flag: Flag): Setter[] {
  const { numfunctions = A.rowLayout.blockSize, nodalCoarsen, vecInterpVariant } = settings;
  if (A.comm.any(A.rowLayout.localSize % numfunctions !== 0))
    invalidOption(
      `${flag('numfunctions')} is ${numfunctions}, which does not divide the rows of every rank.`,
    );
  const setters: Setter[] = [
    ['NumFunctions', numfunctions],
    ['Nodal', among(nodalCoarsen, [0, 1, 2, 3, 4, 6], flag('nodal_coarsen'))],
    ['NodalDiag', settings.nodalCoarsenDiag],
  ];
  if (vecInterpVariant === 0) return setters;
  if (!A.nearNullSpace || numfunctions === 1)
    invalidOption(`${flag('vec_interp_variant')} needs a matrix with blocks and a near null space.`);
  const modes = A.nearNullSpace.vectors.filter((v) => !isTranslation(v, numfunctions, v.norm('infinity')));
  if (modes.length === 0) return setters;
  return [
    ...setters,
    ['InterpVectors', modes.length, modes],
    ['InterpVecVariant', vecInterpVariant],
    ['InterpVecQMax', settings.vecInterpQmax],
    ['SmoothInterpVectors', settings.vecInterpSmooth],
  ];
}

function smoothing(A: Mat, settings: Chosen, flag: Flag): Setter[] {
  // On a singular matrix, elimination would divide by rounding errors.
  const relaxes = A.nullSpace && !settings.relaxTypeCoarse;
  const {
    relaxTypeCoarse = relaxes ? 'symmetric-SOR/Jacobi' : 'Gaussian-elimination',
    gridSweepsCoarse = relaxes ? 20 : 1,
  } = settings;
  const { relaxTypeAll, relaxTypeDown = relaxTypeAll, relaxTypeUp = relaxTypeAll } = settings;
  const { gridSweepsAll, gridSweepsDown = gridSweepsAll, gridSweepsUp = gridSweepsAll } = settings;
  const onLevel = (name: string, [weight, level = 0]: readonly number[] = []): (number | undefined)[] => {
    if (Number.isInteger(level) && level < settings.maxLevels) return [weight, level];
    return invalidOption(
      `${flag(name)} names level ${level}, but they run from 0 to ${settings.maxLevels - 1}.`,
    );
  };
  return [
    // This one also serves where there is only one level.
    ['RelaxType', RELAXATIONS[relaxTypeAll]],
    ['CycleRelaxType', RELAXATIONS[relaxTypeDown], DOWN],
    ['CycleRelaxType', RELAXATIONS[relaxTypeUp], UP],
    ['CycleRelaxType', COARSE_SOLVERS[relaxTypeCoarse], COARSEST],
    ['CycleNumSweeps', gridSweepsDown, DOWN],
    ['CycleNumSweeps', gridSweepsUp, UP],
    ['CycleNumSweeps', gridSweepsCoarse, COARSEST],
    ['RelaxOrder', !settings.noCF],
    ['RelaxWt', settings.relaxWeightAll],
    ['OuterWt', settings.outerRelaxWeightAll],
    ['LevelRelaxWt', ...onLevel('relax_weight_level', settings.relaxWeightLevel)],
    ['LevelOuterWt', ...onLevel('outer_relax_weight_level', settings.outerRelaxWeightLevel)],
  ];
}

function strongSmoothing(settings: Chosen): Setter[] {
  const { smoothType, nodalRelaxation } = settings;
  if (nodalRelaxation)
    return [
      ['SmoothType', SMOOTHERS['Schwarz-smoothers']],
      ['SmoothNumLevels', nodalRelaxation],
      ['DomainType', NODES],
      ['Overlap', 0],
    ];
  if (!smoothType) return [];
  return [
    ['SmoothType', SMOOTHERS[smoothType]],
    ['SmoothNumLevels', settings.smoothNumLevels],
    ['EuLevel', settings.euLevel],
    ['EuSparseA', settings.euDroptolerance],
    ['EuBJ', settings.euBj],
    ['Sym', SYMMETRIES[settings.parasailsSym]],
  ];
}

/** hypre does not check these, and crashes on them. */
function assertCompatible(settings: Chosen, flag: Flag): void {
  const { relaxTypeAll, relaxTypeDown = relaxTypeAll, relaxTypeUp = relaxTypeAll, interpType } = settings;
  const isOn = {
    agg_nl: settings.aggNl,
    interp_refine: settings.interpRefine,
    'interp_type block': interpType?.startsWith('block'),
    nodal_coarsen: settings.nodalCoarsen,
    nodal_relaxation: settings.nodalRelaxation,
    'relax_type_coarse CG': settings.relaxTypeCoarse === 'CG',
    'relax_type_down CG': relaxTypeDown === 'CG',
    'relax_type_up CG': relaxTypeUp === 'CG',
    restriction_type: settings.restrictionType,
    smooth_type: settings.smoothType,
    vec_interp_variant: settings.vecInterpVariant,
  };
  type Rules = Partial<Record<keyof typeof isOn, (keyof typeof isOn)[]>>;
  const needs: Rules = {
    interp_refine: ['vec_interp_variant'],
    'interp_type block': ['nodal_coarsen'],
    'relax_type_up CG': ['relax_type_down CG'],
    vec_interp_variant: ['nodal_coarsen'],
  };
  const excludes: Rules = {
    'interp_type block': [
      'agg_nl',
      'nodal_relaxation',
      'restriction_type',
      'smooth_type',
      'vec_interp_variant',
    ],
    nodal_relaxation: ['smooth_type'],
    'relax_type_coarse CG': ['nodal_relaxation', 'smooth_type'],
    'relax_type_down CG': ['nodal_relaxation', 'smooth_type'],
    restriction_type: ['agg_nl', 'vec_interp_variant'],
  };
  for (const name of Object.keys(isOn) as (keyof typeof isOn)[]) {
    if (!isOn[name]) continue;
    for (const other of needs[name] ?? [])
      if (!isOn[other]) invalidOption(`${flag(name)} needs ${flag(other)}.`);
    for (const other of excludes[name] ?? [])
      if (isOn[other]) invalidOption(`${flag(name)} cannot go with ${flag(other)}.`);
  }
}

/** The option, if any, under which the cycle on the transposed matrices is not the transposed cycle. */
function transposeObstacle(settings: Chosen): string | undefined {
  const isOneWay = (name = ''): boolean => /^seq|^CG$/.test(name);
  const obstacles = {
    cycle_type: settings.cycleType === 'W',
    restriction_type: settings.restrictionType,
    interp_type: settings.interpType?.startsWith('block'),
    smooth_type: settings.smoothType,
    nodal_relaxation: settings.nodalRelaxation,
    relax_type_all: isOneWay(settings.relaxTypeAll),
    relax_type_down: isOneWay(settings.relaxTypeDown),
    relax_type_up: isOneWay(settings.relaxTypeUp),
    relax_type_coarse: isOneWay(settings.relaxTypeCoarse),
  };
  return Object.entries(obstacles).find(([, isInTheWay]) => isInTheWay)?.[0];
}

export const boomeramg = defineMethod({
  name: 'boomeramg',
  summary: 'Classical algebraic multigrid (Henson and Yang, 2002)',
  method: 'BoomerAMG',
  options: boomeramgOptions,
  plan(A, settings, flag) {
    assertCompatible(settings, flag);
    const obstacle = transposeObstacle(settings);
    return {
      setters: [
        ['CycleType', CYCLES[settings.cycleType]],
        ['MaxIter', settings.maxIter],
        ['Tol', settings.tol],
        ['PrintLevel', settings.printStatistics],
        ['DebugFlag', settings.printDebug],
        ...coarsening(settings, flag),
        ...systems(A, settings, flag),
        ...smoothing(A, settings, flag),
        ...strongSmoothing(settings),
      ],
      smoothsByEuclid: settings.smoothType === 'Euclid',
      prints: settings.printStatistics + settings.printDebug > 0,
      transposeObstacle: obstacle !== undefined && flag(obstacle),
    };
  },
});
