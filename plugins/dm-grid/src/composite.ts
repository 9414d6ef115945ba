import {
  assertDM,
  defineDM,
  invalid,
  joined,
  Layout,
  LocalToGlobalMap,
  objectOption,
  Vec,
  type Context,
  type DM,
  type DMMethod,
  type Mat,
  type MatSettings,
  type Request,
} from '@resolvent/core';
import { chosenFields } from './grid/settings.js';

/** What a DM of type `composite` has beyond any other. */
export interface CompositeFace {
  readonly members: readonly DM[];
  readonly names: readonly string[];
  /** Collective. A global vector of each member, in the storage of `global`. */
  split(global: Vec): Vec[];
  /** A local vector of each member, in the storage of `local`. */
  splitLocal(local: Vec): Vec[];
  /** Takes entries for a block of A, numbered as local vectors of those two members are. Assemble A afterwards. */
  localSubMatrix(A: Mat, row: number, column?: number): Mat;
}

function viewsOf(whole: Vec, layout: Layout, layouts: readonly Layout[]): Vec[] {
  const array = Vec.arrayOf(whole, layout, 'The composite vector');
  let end = 0;
  return layouts.map((size) =>
    whole.context.createVec({
      size,
      array: array.subarray(end, (end += size.localSize)),
      ignoreOptions: true,
    }),
  );
}

const all = (requests: readonly Request[]): Request => ({
  test: () => requests.every((request) => request.test()),
  wait: () => requests.forEach((request) => request.wait()),
});

/** One stored matrix with these on its diagonal. It disposes of them. */
function blockDiagonal(context: Context, diagonal: readonly Mat[], settings: MatSettings): Mat {
  const blocks = diagonal.map((block, i) => diagonal.map((_, j) => (i === j ? block : null)));
  using nest = context.createMat<string>({ type: 'nest', blocks, ignoreOptions: true });
  for (const block of diagonal) block.dispose();
  return context.createMat(settings).setRows(nest.getRows());
}

function matrixOf({ context, layout }: DM, members: readonly DM[], settings: MatSettings): Mat {
  const empty = (rows: DM, columns: DM): Mat =>
    context.createMat({ rows: rows.layout, columns: columns.layout, ignoreOptions: true }).assemble();
  const diagonal = members.map((member) =>
    member.has('pattern') || member.has('createMat')
      ? member.createMat({ type: 'aij', ignoreOptions: true })
      : empty(member, member),
  );
  if (settings.type !== 'nest') return blockDiagonal(context, diagonal, { ...settings, rows: layout });
  const blocks = members.map((rows, i) =>
    members.map((columns, j) => (i === j ? diagonal[i] : empty(rows, columns))),
  );
  const nest = context.createMat<string>({ ...settings, blocks });
  for (const block of blocks.flat()) block.dispose();
  return nest;
}

function compositeMethod(dm: DM, members: readonly DM[], names: readonly string[]): DMMethod {
  const { context, comm } = dm;
  const shares = members.map((member) => member.share());
  const [layouts, localLayouts] = [
    members.map(({ layout }) => layout),
    members.map(({ localLayout }) => localLayout),
  ];
  const layout = Layout.stack(layouts);
  const ghostedSize = localLayouts.reduce((sum, { size }) => sum + size, 0);

  /** The index in the whole at which a rank's share of member m starts. */
  const startOf = (m: number, rank: number): number =>
    layouts.reduce((sum, part, n) => sum + part.rangeOf(rank)[n < m ? 'end' : 'start'], 0);
  const localIndicesOf = (m: number): Float64Array => {
    if (!members[m]) invalid(`There is no member ${m}: this composite has ${members.length}.`);
    const shifts = Array.from(
      { length: comm.size },
      (_, rank) => startOf(m, rank) - layouts[m].rangeOf(rank).start,
    );
    return members[m].localToGlobalMap.indices.map((index) =>
      index < 0 ? -1 : index + shifts[layouts[m].ownerOf(index)],
    );
  };
  const ofAllMembers = (listOf: (m: number) => Float64Array): Float64Array =>
    joined(Float64Array, [...members.keys()].map(listOf));
  const naturalIndicesOf = (m: number): Float64Array => {
    const before = layouts.slice(0, m).reduce((sum, { size }) => sum + size, 0);
    return members[m].naturalOrder.indices().map((index) => before + index);
  };
  const beginEach = (
    global: Float64Array,
    local: Float64Array,
    begin: (member: DM, global: Vec, local: Vec) => Request,
  ): Request => {
    using owned = context.createVec({ size: layout, array: global, ignoreOptions: true });
    using ghosted = context.createVec({ size: dm.localLayout, array: local, ignoreOptions: true });
    const [globals, locals] = [face.split(owned), face.splitLocal(ghosted)];
    return all(members.map((member, m) => begin(member, globals[m], locals[m])));
  };
  const prescribe = (local: Float64Array, time: number): void => {
    let end = 0;
    for (const member of members)
      member.prescribe(local.subarray(end, (end += member.localLayout.size)), time);
  };
  const dmOf = (made: readonly DM[], called = names): DM =>
    dm.derive((other) => compositeMethod(other, made, called));
  const relative = (descent: 'refine' | 'coarsen') => (): DM => {
    // A member with no levels, such as a few parameters, is the same on all.
    const made = members.map((member) => (member.has(descent) ? member[descent]() : member));
    const result = dmOf(made);
    made.forEach((member, m) => member !== members[m] && member.dispose());
    return result;
  };
  const transfer =
    (way: 'createInterpolation' | 'createInjection') =>
    (fine: DM): Mat => {
      const finer = fine.as('composite').members;
      if (finer.length !== members.length) invalid('The two composites must have as many members.');
      const blocks = members.map((member, m) =>
        member === finer[m]
          ? context.createMat({ rows: member.layout, ignoreOptions: true }).shift(1)
          : member[way](finer[m]),
      );
      const [rows, columns] = way === 'createInterpolation' ? [fine.layout, layout] : [layout, fine.layout];
      return blockDiagonal(context, blocks, { rows, columns, ignoreOptions: true });
    };
  const leveled = members.filter((member) => member.has('coarsen'));

  const face: CompositeFace = {
    members,
    names,
    split(global) {
      // The parts are of the whole's time, and so must their boundary values be.
      for (const member of members) member.time = dm.time;
      return viewsOf(global, layout, layouts);
    },
    splitLocal: (local) => viewsOf(local, dm.localLayout, localLayouts),
    localSubMatrix: (A, row, column = row) =>
      A.localSubMatrix(
        new LocalToGlobalMap(localIndicesOf(row)),
        new LocalToGlobalMap(localIndicesOf(column)),
      ),
  };
  return {
    layout,
    ghostedSize,
    face,
    beginGlobalToLocal: (global, local, mode) =>
      beginEach(global, local, (member, from, to) => member.beginGlobalToLocal(from, to, mode)),
    prescribe: members.some((member) => member.has('prescribe')) ? prescribe : undefined,
    beginLocalToGlobal: (local, global, mode) =>
      beginEach(global, local, (member, to, from) => member.beginLocalToGlobal(from, to, mode)),
    localToGlobalMap: () => new LocalToGlobalMap(ofAllMembers(localIndicesOf)),
    naturalIndices: comm.size > 1 ? () => ofAllMembers(naturalIndicesOf) : undefined,
    createMat: (settings) => matrixOf(dm, members, settings),
    refinements: leveled.length > 0 ? Math.min(...leveled.map(({ refinements }) => refinements)) : 0,
    refine: relative('refine'),
    coarsen: relative('coarsen'),
    interpolation: transfer('createInterpolation'),
    injection: transfer('createInjection'),
    fields: () =>
      names.map((name, m) => ({
        name,
        indices: context.createIS({
          comm,
          type: 'stride',
          first: startOf(m, comm.rank),
          length: layouts[m].localSize,
        }),
      })),
    fieldDM: (fields) => dmOf(chosenFields(members, fields), chosenFields(names, fields)),
    describe: () => members.map(({ type, layout: { size } }, m) => `${names[m]}: ${type}, ${size} unknowns`),
    dispose: () => shares.forEach((share) => share[Symbol.dispose]()),
  };
}

export const composite = defineDM({
  name: 'composite',
  summary: "Several DMs as one: each rank holds its share of the first's unknowns, then of the next's",
  pinned: true,
  options: {
    members: objectOption<readonly DM[] | Readonly<Record<string, DM>>>('The DMs, in a list or by name'),
  },
  create(dm, { members = [] }) {
    const named = Object.entries(members);
    if (named.length === 0) invalid('A composite DM needs "members".');
    for (const [name, member] of named) {
      assertDM(member, `Member ${name}`);
      if (member.comm.size !== dm.comm.size)
        invalid(`Member ${name} must be on the same ranks as the composite.`);
    }
    return compositeMethod(dm, Object.values(members), Object.keys(members));
  },
});
