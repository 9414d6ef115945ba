import {
  declareOptions,
  defineViewer,
  ResolventError,
  showValue,
  type MeshData,
  type Settings,
  type Viewer,
  type ViewerMethod,
} from '@resolvent/core';
import { unsupported } from '../../errors.js';
import { openInput, recognizing, warningOf } from '../../file-viewer.js';
import { limitOptions } from '../../input/limits.js';
import type { Source } from '../../input/source.js';
import { meshOf } from './mesh.js';
import { GmshReader, isGmsh } from './reader.js';

const options = declareOptions({
  periodic: {
    type: 'boolean',
    flag: 'dm_plex_gmsh_periodic',
    help: 'Periodic boundaries are never joined: false stops the warning, and true makes it an error',
  },
  ...limitOptions,
});

function readMesh(viewer: Viewer, source: Source, spaceDimension?: number, periodic?: boolean): MeshData {
  const { where } = source;
  const warn = warningOf(viewer);
  const content = new GmshReader(source, viewer.context.execution, warn).read();
  const mesh = meshOf(content, source, spaceDimension, warn);
  if (![1, 2, 3].includes(mesh.spaceDimension) || mesh.spaceDimension < mesh.dimension) {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `${where}: cells of dimension ${mesh.dimension} cannot lie in a space of dimension ${showValue(spaceDimension)}.`,
    );
  }
  if (content.isPeriodic && periodic) throw unsupported(where, 'periodic boundaries cannot be joined.');
  if (content.isPeriodic && periodic === undefined)
    warn(
      `${where}: its periodic boundaries are read as ordinary ones. To accept that, use -dm_plex_gmsh_periodic 0.`,
    );
  return mesh;
}

function reading(viewer: Viewer, { periodic, allowHuge }: Settings<typeof options>): ViewerMethod {
  const { comm } = viewer;
  const source = openInput(viewer, allowHuge);
  let isRead = false;
  return {
    peek: () => (isRead ? undefined : { kind: 'mesh' }),
    readMesh({ spaceDimension }) {
      const mesh = comm.agree(() => source && readMesh(viewer, source, spaceDimension, periodic));
      const outline = comm.broadcastValue(
        mesh && {
          dimension: mesh.dimension,
          spaceDimension: mesh.spaceDimension,
          strata: mesh.strata?.map(({ label, value }) => ({ label, value })),
        },
      );
      isRead = true;
      return mesh ?? { ...outline, coordinates: new Float64Array(0), cells: [] };
    },
    dispose: () => source?.[Symbol.dispose](),
  };
}

export const gmsh = defineViewer({
  name: 'gmsh',
  summary: "Reads meshes in Gmsh's formats 2.2 and 4.1, text or binary",
  options,
  recognizes: recognizing(isGmsh),
  create(viewer, settings) {
    if (viewer.mode === 'read') return reading(viewer, settings);
    throw new ResolventError(
      'UNSUPPORTED',
      'Gmsh files can only be read. To save a mesh, write a .vtu file.',
    );
  },
});
