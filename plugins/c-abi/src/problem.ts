import {
  assertDM,
  assertKeys,
  Layout,
  ResolventError,
  type Context,
  type DM,
  type Evaluation,
  type GivenSettings,
  type JacobianCallback,
  type LayoutSpec,
  type Mat,
  type ResidualCallback,
} from '@resolvent/core';
import { Equations } from './equations.js';
import { libraryOf, libraryOptions } from './options.js';

export interface LibraryProblemSettings extends GivenSettings<typeof libraryOptions> {
  /** The unknowns. */
  readonly size?: LayoutSpec;
  /** In place of `size`: a grid, of type da. */
  readonly dm?: DM;
  /** Of the options -library_path, -library_model and -library_parameters. */
  readonly prefix?: string;
}

/** To spread into the settings of `createSNES`. It ends with its context, if it is not disposed sooner. */
export interface LibraryProblem extends Disposable {
  readonly residual: ResidualCallback;
  readonly jacobian?: JacobianCallback;
  readonly matrix?: Mat;
  readonly dm?: DM;
}

export const problemOptions = {
  ...libraryOptions,
  path: { ...libraryOptions.path, flag: 'library_path' },
  model: { ...libraryOptions.model, flag: 'library_model' },
  parameters: { ...libraryOptions.parameters, flag: 'library_parameters' },
} as const;

export function loadProblem(context: Context, settings: LibraryProblemSettings): LibraryProblem {
  assertKeys(settings, [...Object.keys(problemOptions), 'size', 'dm', 'prefix'], 'loadProblem');
  const { size, dm, prefix = '', ...layer } = settings;
  if ((size === undefined) === (dm === undefined))
    throw new ResolventError('INVALID_ARGUMENT', 'loadProblem needs either a "size" or a "dm".');
  if (dm !== undefined) assertDM(dm, '"dm"');
  const library = libraryOf(
    context.readSettings(problemOptions, { prefix, layers: [layer] }),
    `${prefix}library`,
  );
  const layout = dm?.layout ?? Layout.create(context.comm, size as LayoutSpec);
  const first = new Equations(context, library, layout, dm);
  /** Solvers ask for the equations on coarser and finer grids, and on subdomains. */
  const byGrid = new Map<DM | undefined, Equations>([[dm, first]]);
  let isDisposed = false;

  function equationsFor({ dm: grid, x }: Evaluation): Equations {
    if (isDisposed) throw new ResolventError('DISPOSED', `The problem of ${library.path} has been disposed.`);
    if (dm ? !grid : grid || !x.layout.matches(layout)) {
      throw new ResolventError(
        'SIZE_MISMATCH',
        `The problem of ${library.path} was loaded for ${dm ? 'a grid' : `${layout} unknowns`}, ` +
          `but is solved on ${grid ? 'a DM' : `${x.layout}`}.`,
      );
    }
    if (!byGrid.has(grid)) {
      for (const [other, { model }] of byGrid) if (other?.disposed && byGrid.delete(other)) model.dispose();
      byGrid.set(grid, new Equations(context, library, grid.layout, grid));
    }
    return byGrid.get(grid) as Equations;
  }

  const { has } = first.model;
  const matrix = has.pattern && !dm ? first.createMat() : undefined;
  const jacobian: JacobianCallback = (x, J, evaluation) =>
    equationsFor(evaluation).jacobian(x, J, evaluation);
  return {
    residual: (x, f, evaluation) => equationsFor(evaluation).model.map('residual', x, f, evaluation),
    ...(has.jacobian && { jacobian }),
    ...(matrix && { matrix }),
    ...(dm && { dm }),
    [Symbol.dispose]() {
      isDisposed = true;
      for (const { model } of byGrid.values()) model.dispose();
      matrix?.dispose();
    },
  };
}
