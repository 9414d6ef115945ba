import {
  codeOf,
  declareOptions,
  defineDM,
  invalid,
  messageOf,
  objectOption,
  ResolventError,
  type DM,
  type PartitionerSettings,
  type Settings,
} from '@resolvent/core';
import { defaultAdjacency, Discretization } from './discretization.js';
import { checkedFields, type FieldSettings } from './fields/field.js';
import { ADJACENCIES } from './fields/pattern.js';
import { boxMesh, type BoxSettings } from './mesh/box.js';
import { meshFromArrays, type MeshArrays } from './mesh/description.js';
import type { Mesh } from './mesh/mesh.js';
import { assertRoomToRefine, Refinement } from './mesh/refinement.js';
import { plexMethod } from './method.js';
import type { Migration } from './parallel/migration.js';
import { distribute, partitionCells, permute } from './parallel/moves.js';

const options = declareOptions({
  file: {
    type: 'string',
    flag: 'dm_plex_filename',
    help: 'A file to read the mesh from, in place of any other',
  },
  spaceDimension: {
    type: 'integer',
    min: 1,
    max: 3,
    flag: 'dm_plex_gmsh_spacedim',
    help: "The coordinates to keep of a file's vertices; by default, those that its shape needs",
  },
  mesh: objectOption<MeshArrays>('The mesh as plain arrays'),
  box: objectOption<BoxSettings>('A box to mesh, if there is no other: -dm_plex_box_faces and the like'),
  fields: objectOption<readonly FieldSettings[]>('The unknowns; by default one on each vertex'),
  adjacency: {
    type: 'choice',
    choices: ADJACENCIES,
    help: 'What coupled unknowns share; by default a cell, or a facet if all are on cells',
  },
  distribute: {
    type: 'boolean',
    default: true,
    flag: 'dm_distribute',
    help: 'Partition the cells among the ranks',
  },
  partitioner: objectOption<PartitionerSettings>('The settings of the partitioner'),
  overlap: {
    type: 'integer',
    min: 0,
    max: 2 ** 16,
    flag: 'dm_distribute_overlap',
    help: "The layers of other ranks' cells that a rank has; by default, as the adjacency needs",
  },
  reorder: { type: 'string', help: "An ordering for each rank's cells, such as rcm" },
  refine: {
    type: 'integer',
    default: 0,
    min: 0,
    max: 30,
    flag: 'dm_refine',
    aliases: ['dm_refine_hierarchy'],
    help: 'Refine the mesh this many times, and keep the coarser ones for multigrid',
  },
});

function describedMesh(dm: DM, { file, spaceDimension, mesh, box }: Settings<typeof options>): Mesh {
  const { context, comm } = dm;
  if (mesh && box) invalid('Give a plex either "mesh" or "box".');
  if (file === undefined) {
    if (spaceDimension !== undefined)
      invalid(`"spaceDimension" (-${dm.prefix}dm_plex_gmsh_spacedim) is for a mesh from a file.`);
    return mesh === undefined ? boxMesh(dm, box) : meshFromArrays(context, comm, mesh);
  }
  using viewer = context.viewers.reader(file, dm);
  const arrays = viewer.readMesh({ spaceDimension });
  try {
    return meshFromArrays(context, comm, arrays);
  } catch (cause) {
    if (codeOf(cause) !== 'INVALID_ARGUMENT') throw cause;
    throw new ResolventError('FILE_FORMAT', `${file}: ${messageOf(cause)}`, { cause });
  }
}

export const plex = defineDM({
  name: 'plex',
  summary: 'An unstructured mesh in 1, 2 or 3 dimensions, with unknowns on any of its points',
  optionStem: 'dm_plex',
  pinned: true,
  options,
  create(dm, settings) {
    const { comm } = dm;
    const fields = comm.agree(() => checkedFields(settings.fields));
    let mesh = describedMesh(dm, settings);
    const adjacency = settings.adjacency ?? defaultAdjacency(fields, mesh.topology.dimension);
    const { overlap = adjacency === 'cell' ? 0 : 1, reorder } = settings;
    const moveOn = (migration: Migration): void => {
      mesh.discard();
      mesh = migration.mesh;
    };

    const owners = settings.distribute
      ? partitionCells(dm, mesh, settings.partitioner)
      : new Int32Array(mesh.piece.ownedCount).fill(comm.rank);
    if (comm.size === 1) mesh.overlap = overlap;
    else if (settings.distribute || overlap > 0) moveOn(distribute(mesh, owners, overlap));
    if (reorder !== undefined) moveOn(permute(mesh, reorder));
    assertRoomToRefine(mesh, settings.refine);
    while (mesh.level < settings.refine)
      mesh = dm.context.log.time('DMRefine', () => new Refinement(mesh).fine);
    return plexMethod(dm, new Discretization(mesh, fields, adjacency));
  },
});
