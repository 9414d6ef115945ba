import { invalidOption, objectOption, type Mat } from '@resolvent/core';
import { defineMethod, type Setter } from './kind.js';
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
  matrixOf,
  type InterpolationParts,
} from './spaces.js';

export const ads = defineMethod({
  name: 'ads',
  summary: 'The auxiliary-space divergence solver, for face elements in 3D (Kolev and Vassilevski, 2012)',
  method: 'ADS',
  options: {
    ...auxiliaryOptions,
    curl: objectOption<Mat>('The discrete curl, from all edges to all faces, with no boundary conditions'),
    faceInterpolation: objectOption<InterpolationParts>(
      'For higher orders: from vector fields at the vertices to the faces',
    ),
    amsCycleType: { type: 'integer', help: 'The cycle of the AMS inside; 14 if the data allow, else 1' },
    amsOptions: amgOptions('the AMS inside'),
    amsTheta: amgThreshold('the AMS inside'),
    amgOptions: amgOptions('the vector Poisson problem'),
    amgTheta: amgThreshold('the vector Poisson problem'),
  },
  plan: (A, settings, flag) =>
    A.comm.agree(() => {
      const { coordinates, edgeInterpolation, faceInterpolation } = settings;
      const faces = { name: 'faces', layout: A.rowLayout };
      const curl = matrixOf(settings.curl, 'curl', faces);
      const edges = { name: 'edges', layout: curl.columnLayout };
      const gradient = matrixOf(settings.gradient, 'gradient', edges);
      const vertices = { name: 'vertices', layout: gradient.columnLayout };
      if (!coordinates === !(edgeInterpolation ?? faceInterpolation))
        invalidOption(
          'The hypre type ads needs either the setting "coordinates", or "faceInterpolation" and "edgeInterpolation".',
        );
      const geometry: Setter = coordinates
        ? ['CoordinateVectors', ...axesOf(coordinates, vertices, 3)]
        : [
            'Interpolations',
            ...interpolationArguments(faceInterpolation, 'faceInterpolation', faces, vertices, 3),
            ...interpolationArguments(edgeInterpolation, 'edgeInterpolation', edges, vertices, 3),
          ];
      const innerForm = formOf(edgeInterpolation, 'edgeInterpolation') ?? ['components', 'coordinates'];
      const innerCycle = cycleOf(settings.amsCycleType, 14, flag('ams_cycle_type'), innerForm);
      return {
        setters: [
          ['DiscreteCurl', curl],
          ['DiscreteGradient', gradient],
          geometry,
          [
            'CycleType',
            cycleOf(
              settings.cycleType,
              13,
              flag('cycle_type'),
              formOf(faceInterpolation, 'faceInterpolation'),
            ),
          ],
          [
            'AMSOptions',
            innerCycle,
            ...amgArguments(settings.amsOptions, settings.amsTheta, flag('ams_options')),
          ],
          ['AMGOptions', ...amgArguments(settings.amgOptions, settings.amgTheta, flag('amg_options'))],
          ...auxiliarySetters(settings, flag),
        ],
        // The matrix of the AMS inside has no mass term.
        isSingular: true,
        prints: settings.printLevel > 0,
      };
    }),
});
