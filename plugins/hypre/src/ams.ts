import { declareOptions, invalidOption, Mat, objectOption, type Settings, type Vec } from '@resolvent/core';
import { among, count, defineMethod, MOST, off, type Setter } from './kind.js';
import {
  amgArguments,
  amgOptions,
  amgThreshold,
  auxiliaryOptions,
  auxiliarySetters,
  axesOf,
  cycleOf,
  formOf,
  interpolationArguments,
  inThree,
  matrixOf,
  vectorOf,
  type Space,
} from './spaces.js';

const options = declareOptions({
  ...auxiliaryOptions,
  edgeConstants: objectOption<readonly Vec[]>(
    'In place of coordinates: the 2 or 3 constant unit fields, in the basis of the edges',
  ),
  alphaPoisson: objectOption<Mat>(
    'The nodal matrix of (alpha grad u, grad v) + (beta u, v), to save building one',
  ),
  betaPoisson: objectOption<Mat>('The nodal matrix of (beta grad u, grad v), likewise'),
  betaIsZero: off('There is no mass term anywhere, so that the matrix is singular'),
  interiorNodes: objectOption<Vec>('1 at the vertices inside a region with no mass term, and 0 elsewhere'),
  projectionFrequency: count(
    0,
    'With those, project out their gradients at every so many applications; 0 for never',
  ),
  amgAlphaOptions: amgOptions('the vector Poisson problem'),
  amgAlphaTheta: amgThreshold('the vector Poisson problem'),
  amgBetaOptions: amgOptions('the scalar Poisson problem'),
  amgBetaTheta: amgThreshold('the scalar Poisson problem'),
});

type Chosen = Settings<typeof options>;

/** What AMS builds its interpolation from. */
function geometry(
  { coordinates, edgeConstants, edgeInterpolation }: Chosen,
  edges: Space,
  vertices: Space,
): Setter[] {
  const given = [coordinates, edgeConstants, edgeInterpolation].filter((one) => one !== undefined);
  if (given.length !== 1)
    invalidOption(
      'The hypre type ams needs just one of the settings "coordinates", "edgeConstants" and "edgeInterpolation".',
    );
  const [one] = given;
  const size = one instanceof Mat ? one.columnCount : (one as Vec).size;
  const found = Array.isArray(one) ? one.length : size / vertices.layout.size;
  const dimension = among(found, [2, 3], 'The number of components that ams is given for each vertex');
  const setter: Setter = coordinates
    ? ['CoordinateVectors', ...inThree(axesOf(coordinates, vertices, dimension))]
    : edgeConstants
      ? [
          'EdgeConstantVectors',
          ...inThree([edgeConstants].flat().map((field) => vectorOf(field, 'edgeConstants', edges))),
        ]
      : [
          'Interpolations',
          ...interpolationArguments(edgeInterpolation, 'edgeInterpolation', edges, vertices, dimension),
        ];
  return [['Dimension', dimension], setter];
}

function poissonProblems(settings: Chosen, vertices: Space, flag: (name: string) => string): Setter[] {
  const { alphaPoisson, betaPoisson, betaIsZero, interiorNodes, projectionFrequency } = settings;
  if ([betaPoisson, betaIsZero, interiorNodes].filter(Boolean).length > 1)
    invalidOption(
      'Each of "betaPoisson", "betaIsZero" and "interiorNodes" describes the mass term: give only one.',
    );
  if (projectionFrequency > 0 && !interiorNodes)
    invalidOption(`${flag('projection_frequency')} needs the setting "interiorNodes".`);
  return [
    ['AlphaPoissonMatrix', alphaPoisson && matrixOf(alphaPoisson, 'alphaPoisson', vertices, vertices)],
    [
      'BetaPoissonMatrix',
      betaIsZero ? null : betaPoisson && matrixOf(betaPoisson, 'betaPoisson', vertices, vertices),
    ],
    ['InteriorNodes', interiorNodes && vectorOf(interiorNodes, 'interiorNodes', vertices)],
    // hypre divides by it.
    ['ProjectionFrequency', projectionFrequency || MOST],
    [
      'AlphaAMGOptions',
      ...amgArguments(settings.amgAlphaOptions, settings.amgAlphaTheta, flag('amg_alpha_options')),
    ],
    [
      'BetaAMGOptions',
      ...amgArguments(settings.amgBetaOptions, settings.amgBetaTheta, flag('amg_beta_options')),
    ],
  ];
}

export const ams = defineMethod({
  name: 'ams',
  summary: 'The auxiliary-space Maxwell solver, for edge elements (Kolev and Vassilevski, 2009)',
  method: 'AMS',
  options,
  plan: (A, settings, flag) =>
    A.comm.agree(() => {
      const { alphaPoisson, edgeInterpolation } = settings;
      const edges = { name: 'edges', layout: A.rowLayout };
      const gradient = matrixOf(settings.gradient, 'gradient', edges);
      const vertices = { name: 'vertices', layout: gradient.columnLayout };
      if (alphaPoisson && Array.isArray(edgeInterpolation))
        invalidOption('With "alphaPoisson", "edgeInterpolation" must be one matrix.');
      // The cycles by components would ignore the Poisson matrix.
      const only = formOf(alphaPoisson, 'alphaPoisson') ?? formOf(edgeInterpolation, 'edgeInterpolation');
      return {
        setters: [
          ['DiscreteGradient', gradient],
          ['CycleType', cycleOf(settings.cycleType, 13, flag('cycle_type'), only)],
          ...geometry(settings, edges, vertices),
          ...poissonProblems(settings, vertices, flag),
          ...auxiliarySetters(settings, flag),
        ],
        isSingular: settings.betaIsZero || settings.interiorNodes !== undefined,
        advice: 'If the mass term vanishes, give "betaIsZero", or "interiorNodes" for a region.',
        prints: settings.printLevel > 0,
      };
    }),
});
