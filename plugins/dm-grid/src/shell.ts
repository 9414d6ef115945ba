import {
  defineDM,
  functionOption,
  GhostExchange,
  indicesOf,
  invalid,
  Layout,
  LocalToGlobalMap,
  objectOption,
  type DM,
  type DMMethod,
  type IndexList,
  type LayoutSpec,
} from '@resolvent/core';

/** A hook of a DM type, as a callback that is handed the DM first. */
type Callback<Name extends keyof DMMethod> =
  NonNullable<DMMethod[Name]> extends (...args: infer Args) => infer Result
    ? (dm: DM, ...args: Args) => Result
    : never;

const callbacks = {
  pattern: functionOption<Callback<'pattern'>>("Gives the columns that this rank's rows may have, as CSR"),
  createMat: functionOption<Callback<'createMat'>>('Makes an assembled matrix of zeros'),
  coloring: functionOption<Callback<'coloring'>>('Colours the unknowns'),
  refine: functionOption<Callback<'refine'>>('Makes a finer DM'),
  coarsen: functionOption<Callback<'coarsen'>>('Makes a coarser DM'),
  interpolation: functionOption<Callback<'interpolation'>>('Makes the matrix from this DM to a finer one'),
  injection: functionOption<Callback<'injection'>>('Makes the matrix from a finer DM to this one'),
  coordinates: functionOption<Callback<'coordinates'>>('Makes the vector of coordinates'),
  fields: functionOption<Callback<'fields'>>('Lists the fields'),
  fieldDM: functionOption<Callback<'fieldDM'>>('Makes a DM for some fields'),
  subdomains: functionOption<Callback<'subdomains'>>("Lists this rank's subdomains"),
};

/** A local vector holds the owned unknowns, and then the ghosts as they are listed. */
function ghosting(layout: Layout, list: IndexList): Partial<DMMethod> {
  const { localSize, start, comm } = layout;
  const ghosts = comm.agree(() => {
    const indices = indicesOf(list, '"ghosts"').slice();
    for (const index of indices) layout.assertContains(index, 'Ghost');
    return indices;
  });
  const ghostedSize = localSize + ghosts.length;
  if (comm.any(ghosts.length % layout.blockSize !== 0)) invalid('"ghosts" must list whole blocks.');
  const exchange = new GhostExchange(layout, 1, ghostedSize);
  exchange.addOwned(0, localSize);
  ghosts.forEach((index, k) => exchange.addGhost(localSize + k, index));
  return {
    ghostedSize,
    beginGlobalToLocal: (global, local, mode) => exchange.beginGlobalToLocal(global, local, mode),
    beginLocalToGlobal: (local, global, mode) => exchange.beginLocalToGlobal(local, global, mode),
    localToGlobalMap: () =>
      new LocalToGlobalMap(
        new Float64Array(ghostedSize).map((_, k) => (k < localSize ? start + k : ghosts[k - localSize])),
      ),
  };
}

export const shell = defineDM({
  name: 'shell',
  summary: 'A layout of unknowns, and callbacks for whatever else solvers may ask of it',
  pinned: true,
  options: {
    size: { type: 'integer', min: 0, help: 'The number of unknowns, to be split evenly' },
    layout: objectOption<Exclude<LayoutSpec, number>>(
      "In place of that, a layout, or each rank's size as { local }",
    ),
    blockSize: { type: 'integer', min: 1, help: 'Unknowns come in groups of this many' },
    ghosts: objectOption<IndexList>(
      'The global indices that local vectors copy. Every rank must give a list, or none',
    ),
    refinements: { type: 'integer', default: 0, min: 0, help: 'How often it can be coarsened by default' },
    ...callbacks,
  },
  create(dm, settings) {
    const { size, ghosts, blockSize, refinements } = settings;
    const spec = settings.layout ?? size ?? invalid('A shell DM needs a "size" or a "layout".');
    const layout = Layout.create(dm.comm, spec, blockSize);
    const given = Object.keys(callbacks).flatMap((name) => {
      const callback = settings[name as keyof typeof callbacks] as
        ((...args: unknown[]) => unknown) | undefined;
      return callback ? [[name, callback.bind(undefined, dm)]] : [];
    });
    return { layout, refinements, ...(ghosts && ghosting(layout, ghosts)), ...Object.fromEntries(given) };
  },
});
