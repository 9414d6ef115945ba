import {
  coloringKind,
  declareOptions,
  DIFFERENCE_STEP,
  ResolventError,
  type Coloring,
  type DifferenceSettings,
  type JacobianFiller,
  type Mat,
  type TypeRequest,
  type Vec,
  type VecFunction,
} from '@resolvent/core';
import {
  allocate,
  coloringKernels,
  quotientKernels,
  type SteppedColumns,
  type StepSizes,
} from '@resolvent/native';
import { DistributedPattern } from './graph.js';

export const stepOptions = declareOptions({
  stepRule: {
    type: 'choice',
    choices: ['wp', 'ds'],
    default: 'wp',
    flag: 'mat_fd_type',
    help: 'One step for all columns, err sqrt(1 + ||x||), or err times each entry',
  },
  err: {
    type: 'real',
    above: 0,
    default: DIFFERENCE_STEP,
    flag: 'mat_fd_coloring_err',
    help: 'The square root of the relative error in the function',
  },
  umin: {
    type: 'real',
    above: 0,
    default: 100 * DIFFERENCE_STEP,
    flag: 'mat_fd_coloring_umin',
    help: 'Under ds, a smaller entry counts as this',
  },
});

/** The function's values for so many colours are held at a time, and go into the matrix in one pass. */
const BATCH = 32;

function coloringRequest({
  prefix,
  ignoreOptions,
  coloring,
}: DifferenceSettings): TypeRequest & { defaultType: string } {
  return { prefix, ignoreOptions, layers: [{ type: coloring?.type }], defaultType: 'sl' };
}

export function color(pattern: Mat, distance: 1 | 2, settings: DifferenceSettings = {}): Coloring {
  const { context, comm, columnLayout } = pattern;
  const { type, settings: own } = context.select(coloringKind, coloringRequest(settings));
  const colors = context.log.time('MatColoringApply', () => type.color(pattern, distance, own));
  if (comm.any(!(colors instanceof Int32Array) || colors.length !== columnLayout.localSize))
    throw new ResolventError(
      'INVALID_PLUGIN',
      `The colouring ${type.name} must give an Int32Array with an entry for each column that the rank owns.`,
    );
  return { colors, count: comm.max(colors.reduce((most, next) => Math.max(most, next), -1)) + 1 };
}

/** All that depends on the pattern of a matrix, for the method of Curtis, Powell and Reid (1974). */
class ColoredColumns implements SteppedColumns {
  readonly pattern;
  readonly colors: Int32Array;
  readonly inverseSteps: Float64Array;
  readonly #distributed: DistributedPattern;
  #count = 0;
  readonly #values: Float64Array;
  readonly #batch: Float64Array;
  /** Views of `#batch`, which the function writes straight into. */
  readonly #results: Vec[];
  readonly #moved: Vec;
  readonly #probe: Vec;

  constructor(
    private readonly J: Mat,
    settings: DifferenceSettings,
  ) {
    const { context, rowLayout } = J;
    const { dm } = settings;
    const entries = J.getLocalRows();
    const { local, columnCount } = (this.#distributed = new DistributedPattern(J, entries));
    this.pattern = local;
    this.colors = new Int32Array(columnCount);
    this.inverseSteps = new Float64Array(columnCount);
    if (J.has('onlySymmetric'))
      throw new ResolventError(
        'UNSUPPORTED',
        `Differences are not exactly symmetric, so Mat type ${J.type} cannot hold them. Use aij or baij.`,
      );
    if (!J.entryCount && J.rowCount > 0)
      throw new ResolventError(
        'INVALID_ARGUMENT',
        'The matrix has no pattern to colour. Assemble it with an entry, zero or not, wherever the Jacobian may have one.',
      );
    const asksDM = dm?.has('coloring') && !context.requestedType(coloringKind, coloringRequest(settings));
    if (!(asksDM && dm && this.#adopt(dm.createColoring('global'))) && !this.#adopt(color(J, 2, settings)))
      throw new ResolventError(
        'INVALID_PLUGIN',
        'The colouring gives two columns of one row the same colour.',
      );

    const [rows, held] = [rowLayout.localSize, Math.min(this.#count, BATCH)];
    this.#values = entries.values;
    this.#batch = allocate(Float64Array, held * rows);
    this.#results = Array.from({ length: held }, (_, k) =>
      context.createVec({
        size: rowLayout,
        array: this.#batch.subarray(k * rows, (k + 1) * rows),
        ignoreOptions: true,
      }),
    );
    [this.#moved, this.#probe] = context
      .createVec({ size: J.columnLayout, ignoreOptions: true })
      .duplicates(2);
  }

  fill(F: VecFunction, x: Vec, f: Vec, sizes: StepSizes): void {
    const [moved, probe, count] = [this.#moved.array, this.#probe, this.#count];
    const ownColors = this.colors.subarray(0, moved.length);
    quotientKernels.step(x.array, sizes, moved, this.inverseSteps.subarray(0, moved.length));
    this.#distributed.share(this.inverseSteps);
    for (let first = 0; first < count; first += BATCH) {
      const results = this.#results.slice(0, count - first);
      results.forEach((result, k) => {
        quotientKernels.merge(x.context.execution, ownColors, first + k, moved, x.array, probe.array);
        F(probe, result);
      });
      const batch = this.#batch.subarray(0, results.length * f.localSize);
      quotientKernels.gather(x.context.execution, this, first, batch, f.array, this.#values);
    }
    this.J.setStoredValues(this.#values);
  }

  /** Returns whether the colouring fits the pattern, which may be wider than that of the DM. */
  #adopt({ colors, count }: Coloring): boolean {
    this.colors.set(colors);
    this.#count = count;
    return !this.J.comm.any(
      !coloringKernels.separateRows(this.pattern, this.#distributed.share(this.colors), count),
    );
  }
}

export function byColors(J: Mat, settings: DifferenceSettings = {}): JacobianFiller {
  const { context } = J;
  const { prefix, ignoreOptions, coloring: { type, ...given } = {} } = settings;
  const { stepRule, err, umin } = context.readSettings(stepOptions, {
    prefix,
    ignoreOptions,
    layers: [given],
  });
  let [columns, patternVersion]: [ColoredColumns?, number?] = [];
  return (F, x, f) => {
    if (!J.isAssembled) J.assemble();
    if (!columns || patternVersion !== J.patternVersion)
      columns = context.log.time(
        'MatFDColorSetUp',
        () => new ColoredColumns(J, { ...settings, coloring: { type } }),
      );
    const sizes =
      stepRule === 'wp'
        ? { absolute: err * Math.sqrt(1 + x.norm()), relative: 0, least: 0 }
        : { absolute: 0, relative: err, least: umin };
    context.log.time('MatFDColorApply', () => columns?.fill(F, x, f, sizes));
    patternVersion = J.patternVersion;
  };
}
