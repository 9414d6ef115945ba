import {
  declareOptions,
  type Kind,
  type OptionDeclarations,
  type Settings,
  type TypeDefinition,
} from '@resolvent/registry';
import type { Mat } from '../mat/mat.js';
import type { NoOptions } from '../typed-settings.js';
import type { Vec } from '../vec/vec.js';

/** The square root of the rounding unit: the relative step that balances truncation against rounding. */
export const DIFFERENCE_STEP = 2 ** -26;

/** A way to colour the columns of a sparse matrix. */
export interface ColoringType<
  Options extends OptionDeclarations = OptionDeclarations,
> extends TypeDefinition {
  readonly kind: 'mat_coloring';
  readonly options?: Options;
  /**
   * Collective. A colour, from 0, for each column that this rank owns. At distance 2, columns that meet in a row
   * must differ. At distance 1, columns i and j must differ if there is an entry (i, j).
   */
  color(pattern: Mat, distance: 1 | 2, settings: Settings<Options>): Int32Array;
}

export const coloringKind: Kind<ColoringType> = {
  name: 'mat_coloring',
  label: 'MatColoring',
  summary: 'Colourings of the columns of a matrix, for Jacobians by differences',
  requires: ['color'],
};

export function defineColoring<const Options extends OptionDeclarations = NoOptions>(
  type: Omit<ColoringType<Options>, 'kind'>,
): ColoringType<Options> {
  return { kind: 'mat_coloring', ...type };
}

/** Collective. The step h for the product (F(u + h a) - F(u)) / h. */
export type DifferenceStep = (a: Vec) => number;

/** A way to choose the step of a matrix-free product. */
export interface StepRuleType<
  Options extends OptionDeclarations = OptionDeclarations,
> extends TypeDefinition {
  readonly kind: 'mat_mffd';
  readonly options?: Options;
  /** Called for each new point u. `error` is the square root of the relative error in F. */
  create(u: Vec, error: number, settings: Settings<Options>): DifferenceStep;
}

const stepRuleOptions = declareOptions({
  err: {
    type: 'real',
    above: 0,
    default: DIFFERENCE_STEP,
    aliases: ['snes_mf_err'],
    help: 'The square root of the relative error in the function',
  },
});

export const stepRuleKind: Kind<StepRuleType, typeof stepRuleOptions> = {
  name: 'mat_mffd',
  label: 'MatMFFD',
  summary: 'Rules for the step of a matrix-free Jacobian product',
  options: stepRuleOptions,
  requires: ['create'],
};

export function defineStepRule<const Options extends OptionDeclarations = NoOptions>(
  type: Omit<StepRuleType<Options>, 'kind'>,
): StepRuleType<Options> {
  return { kind: 'mat_mffd', ...type };
}
