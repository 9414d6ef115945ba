// What `resolvent doctor` reports.
import { existsSync } from 'node:fs';
import {
  builtFile,
  declaredAddons,
  loadOwnAddon,
  openIfBuilt,
  runBuilder,
  type AddonDeclaration,
} from './addon.js';

export interface AddonStatus extends AddonDeclaration {
  readonly name: string;
  /** Of its package. */
  readonly folder: string;
  /**
   * - `built`, `prebuilt`: it loads.
   * - `found`: it will be compiled on first use.
   * - `missing`: its library was not found.
   * - `broken`: it was built, and does not load.
   * - `unknown`: CMake could not look.
   */
  readonly state: 'built' | 'prebuilt' | 'found' | 'missing' | 'broken' | 'unknown';
  /** For the last three. */
  readonly cause?: string;
}

type Finding = Pick<AddonStatus, 'state' | 'cause'>;

function tryToLoad(folder: string, name: string): Finding {
  const isBuilt = existsSync(builtFile(folder, name));
  try {
    return { state: openIfBuilt(folder, name) ? (isBuilt ? 'built' : 'prebuilt') : 'unknown' };
  } catch (error) {
    return isBuilt ? { state: 'broken', cause: (error as Error).message } : { state: 'unknown' };
  }
}

/** The state of each addon that the packages in these folders declare. Nothing is compiled. */
export function surveyAddons(folders: readonly string[]): AddonStatus[] {
  const addons = folders.flatMap((folder) =>
    Object.entries(declaredAddons(folder)).map(([name, declared]) => ({
      ...declared,
      name,
      folder,
      ...tryToLoad(folder, name),
    })),
  );
  const unknown = new Set(addons.filter(({ state }) => state === 'unknown').map(({ folder }) => folder));
  if (unknown.size === 0) return addons;
  const { status, stdout, stderr } = runBuilder(['--survey', ...unknown], { answers: true });
  const surveys: Record<string, { obstacles?: Record<string, string>; failure?: string }> =
    status === 0 ? JSON.parse(stdout) : {};
  return addons.map((each) => {
    if (each.state !== 'unknown') return each;
    const { obstacles, failure = stderr.trim() } = surveys[each.folder] ?? {};
    const obstacle = obstacles?.[each.name];
    if (obstacle === undefined)
      return { ...each, cause: obstacles ? 'Its CMakeLists.txt does not name it.' : failure };
    return obstacle ? { ...each, state: 'missing', cause: obstacle } : { ...each, state: 'found' };
  });
}

/** How the MPI that the addon was built with describes itself. MPI is not started. */
export function mpiLibraryVersion(): string {
  return loadOwnAddon<{ libraryVersion(): string }>('mpi').libraryVersion();
}
