import {
  assertKeys,
  invalid,
  LocalToGlobalMap,
  showValue,
  unsupported,
  Vec,
  widthOf,
  type DM,
  type DMMethod,
  type GhostExchange,
} from '@resolvent/core';
import { Discretization } from './discretization.js';
import type { MovedMesh, Plex, PlexFace, MeshFace } from './face.js';
import { checkedFields, type SpatialFunction } from './fields/field.js';
import { patternOf } from './fields/pattern.js';
import { Quadrature } from './fields/quadrature.js';
import { Transfers } from './fields/transfers.js';
import { drawnField, sample, squaredError } from './fields/values.js';
import { describeOwnPart, ownPartOf } from './mesh/export.js';
import { Refinement } from './mesh/refinement.js';
import { summaryOf } from './mesh/summary.js';
import { createCoordinates } from './mesh/view.js';
import type { Migration } from './parallel/migration.js';
import { distribute, partitionCells, permute } from './parallel/moves.js';
import { checkedCount, entryOf, listOf } from './support.js';

const HIGHEST_QUADRATURE_DEGREE = 40;

const derived = (dm: DM, inside: Discretization): Plex =>
  dm.derive((made) => plexMethod(made, inside)) as Plex;

function assertFunction(given: SpatialFunction | (() => void) | ((local: Float64Array) => void)): void {
  if (typeof given !== 'function') invalid(`Expected a function, not ${showValue(given)}.`);
}

/** Collective. The DM on the mesh that `migrate` makes, and vectors that follow it there. */
function move(dm: DM, vectors: readonly Vec[], migrate: () => Migration): MovedMesh {
  const inside = Discretization.of(dm, 'The mesh');
  dm.comm.agree(() => {
    for (const vec of listOf(vectors, '"vectors"')) {
      const home = vec instanceof Vec ? vec.layout.dm : undefined;
      if (home?.type !== 'plex' || Discretization.of(home, "A vector's DM").mesh !== inside.mesh)
        invalid('Only the global vectors of DMs on this mesh can move with it.');
    }
  });
  const migration = migrate();
  const successors = new Map<DM, Plex>();
  const successorOf = (old: DM): Plex =>
    entryOf(successors, old, () => derived(old, Discretization.of(old, 'A DM').on(migration.mesh)));
  const follow = (vec: Vec): Vec => {
    const [from, to] = [vec.layout.dm as Plex, successorOf(vec.layout.dm as DM)];
    using local = to.createLocalVec();
    const { array } = local;
    let fits = true;
    const { section } = Discretization.of(from, "A vector's DM");
    from.withGhosts(vec, (values) =>
      migration.carry(
        { values, offsetOf: (point) => section.offsetOf(point), leastDepth: 0 },
        (point, value, place) => {
          fits &&= place < to.dofCount(point);
          if (fits) array[to.localOffset(point) + place] = value;
        },
      ),
    );
    if (dm.comm.any(!fits) || from.layout.size !== to.layout.size)
      invalid(
        'The vector cannot follow the mesh: its fields have other unknowns there. "nodes" must not depend on the numbering.',
      );
    const global = to.createGlobalVec();
    to.localToGlobal(local, global);
    global.name = vec.name;
    return global;
  };
  return { dm: successorOf(dm), vectors: vectors.map(follow) };
}

function faceOf(dm: DM, inside: Discretization): PlexFace {
  const { mesh, fields, section, adjacency, view } = inside;
  const { comm, topology } = mesh;
  const localOffset: PlexFace['localOffset'] = (point, field = 0) => {
    topology.assertPoint(point);
    return section.offsetOf(point, section.fieldIndex(field));
  };
  const dofCount: PlexFace['dofCount'] = (point, field) =>
    -localOffset(point, field) +
    section.offsetOf(point, field === undefined ? fields.length : section.fieldIndex(field) + 1);

  const own: Omit<PlexFace, keyof MeshFace> = {
    fieldNames: Object.freeze(fields.map(({ name }) => name)),
    adjacency,
    withFields: (given, newAdjacency) =>
      derived(
        dm,
        new Discretization(
          mesh,
          comm.agree(() => checkedFields(given)),
          newAdjacency,
        ),
      ),
    distribute(settings = {}) {
      const { owners, partitioner, weights, overlap = mesh.overlap, vectors = [] } = settings;
      comm.agree(() => {
        assertKeys(settings, ['owners', 'partitioner', 'weights', 'overlap', 'vectors'], 'A distribution');
        checkedCount(overlap, 'The overlap');
        if (owners && (partitioner ?? weights))
          invalid('With "owners" given, there is no use for "partitioner" or "weights".');
      });
      if (comm.min(2 * overlap + +!owners) !== comm.max(2 * overlap + +!owners))
        invalid('All ranks must ask for the same overlap, and all or none must give "owners".');
      return move(dm, vectors, () =>
        distribute(mesh, owners ?? partitionCells(dm, mesh, partitioner, weights), overlap),
      );
    },
    permute: (order, vectors = []) => move(dm, vectors, () => permute(mesh, order)),

    dofCount,
    localOffset,
    globalIndex(point, field = 0, k = 0) {
      const count = dofCount(point, field);
      if (!(k >>> 0 === k && k < count))
        invalid(`Field ${field} has ${count} unknowns on point ${point}, so none is number ${showValue(k)}.`);
      return section.globals[localOffset(point, field) + k];
    },
    getClosure: (local, point, into) => inside.closures.get(local, point, into),
    setClosure: (local, point, values) => inside.closures.set(local, point, values, false),
    addClosure: (local, point, values) => inside.closures.set(local, point, values, true),
    addMatClosure: (A, point, values) => inside.closures.addToMat(A, point, values),
    closureOffsets: (point) => inside.closures.entries(point),
    closureIndices: (point) => inside.closures.indices(point).slice(),
    fillVec: (global, write) =>
      dm.withWorkVec('local', (local) =>
        dm.withWorkVec('global', (sum) => {
          const array = comm.agree(() => {
            const given =
              global instanceof Float64Array ? global : Vec.arrayOf(global, dm.layout, 'The global vector');
            if (given.length !== sum.array.length)
              invalid(`A global vector has ${sum.array.length} entries on this rank, not ${given.length}.`);
            assertFunction(write);
            write(local.fill(0).array);
            return given;
          });
          dm.localToGlobal(local, sum.fill(0), 'add');
          array.set(sum.array);
          return global;
        }),
      ),
    fillMat(A, write) {
      assertFunction(write);
      A.zeroEntries();
      comm.agree(write);
      return A.assemble();
    },

    createQuadrature(settings = {}) {
      assertKeys(settings, ['field', 'degree'], 'A quadrature');
      const field = fields[section.fieldIndex(settings.field ?? 0)];
      const degree = checkedCount(
        settings.degree ?? 2 * (field.degree ?? 0),
        'The degree of a quadrature',
        0,
        HIGHEST_QUADRATURE_DEGREE,
      );
      return new Quadrature(mesh, field, degree);
    },
    sample(global, valueAt, field = 0) {
      assertFunction(valueAt);
      sample(
        section,
        section.fieldIndex(field),
        valueAt,
        Vec.arrayOf(global, dm.layout, 'The global vector'),
      );
      return global;
    },
    l2Error(global, exact, field = 0) {
      assertFunction(exact);
      const own = dm.withGhosts(global, (local) =>
        comm.agree(() => squaredError(inside, section.fieldIndex(field), exact, local)),
      );
      return Math.sqrt(comm.sum(own));
    },
  };
  return Object.defineProperties(own, Object.getOwnPropertyDescriptors(view)) as PlexFace;
}

export function plexMethod(dm: DM, inside: Discretization): DMMethod {
  const { mesh, section, fields, adjacency } = inside;
  const { context, comm } = mesh;
  const { layout } = section;
  inside.attachTo(dm);
  let madeExchange: GhostExchange | undefined;
  const exchange = (): GhostExchange => (madeExchange ??= section.createExchange());
  const pattern = (): ReturnType<typeof patternOf> => patternOf(section, inside.closures.cells, adjacency);
  const transfers = (fine: DM): Transfers => new Transfers(inside, Discretization.of(fine, 'The finer DM'));
  const summary = summaryOf(mesh);
  // These must be at hand without communication.
  const natural = mesh.isInNaturalOrder ? undefined : section.naturalIndices();

  return {
    layout,
    ghostedSize: section.localSize,
    face: faceOf(dm, inside),
    beginGlobalToLocal(global, local, mode) {
      if (mode === 'insert') section.prescribe(local, dm.time);
      return exchange().beginGlobalToLocal(global, local, mode);
    },
    prescribe: (local, time) => section.prescribe(local, time),
    beginLocalToGlobal: (local, global, mode) => exchange().beginLocalToGlobal(local, global, mode),
    localToGlobalMap: () => new LocalToGlobalMap(section.globals),
    naturalIndices: natural && (() => natural.slice()),

    pattern,
    createMat(settings) {
      const rows = pattern();
      const values = new Float64Array(widthOf(settings.scalar ?? 'real') * rows.columns.length);
      return context
        .createMat({ ignoreNegativeIndices: true, ...settings, rows: layout })
        .setLocalToGlobalMap(dm.localToGlobalMap)
        .setRows({ ...rows, values });
    },

    refinements: mesh.level,
    refine: () => derived(dm, inside.on(new Refinement(mesh).fine)),
    coarsen() {
      const origin =
        mesh.origin ??
        unsupported(
          'A mesh can be coarsened only as often as it was refined. Use fewer levels, or -dm_refine.',
        );
      return derived(dm, inside.on(origin.updateCoarse()));
    },
    interpolation: (fine) => transfers(fine).interpolation(),
    injection: (fine) => transfers(fine).injection(),

    coordinates: () => createCoordinates(mesh, 'global'),
    localCoordinates: () => createCoordinates(mesh, 'local'),
    fields() {
      const lists = fields.map((): number[] => []);
      section.forEachOwned((entry, _, field) => lists[field].push(section.globals[entry]));
      return fields.map(({ name }, field) => ({
        name,
        indices: context.createIS({ comm, array: lists[field] }),
      }));
    },
    fieldDM(chosen) {
      const picked = listOf(chosen, 'The fields').map((field) => section.fieldIndex(field));
      if (picked.length === 0 || picked.some((field, k) => field <= picked[k - 1]))
        invalid('List one field or more, in rising order.');
      return derived(
        dm,
        new Discretization(
          mesh,
          picked.map((field) => fields[field]),
          adjacency,
        ),
      );
    },
    mesh: () => describeOwnPart(mesh),
    meshFields(global) {
      const { cells, vertices } = ownPartOf(mesh);
      return dm.withGhosts(global, (local) =>
        fields.map((_, field) => drawnField(section, field, local, cells, vertices)),
      );
    },
    describe: () => [
      ...summary,
      ...[...mesh.labels].map(([name, strata]) => `label "${name}": ${[...strata.keys()].join(', ')}`),
      ...fields.map(
        ({ name, components, degree }) =>
          `field "${name}": components=${components}${degree === undefined ? '' : `, degree=${degree}`}`,
      ),
      `adjacency=${adjacency}`,
    ],
  };
}
