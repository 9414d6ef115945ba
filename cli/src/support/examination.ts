// The report of `resolvent doctor`.
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { initialize, ResolventError } from 'resolvent';
import { counted, messageOf, native } from 'resolvent/unstable';

type AddonStatus = native.AddonStatus;

interface Manifest {
  readonly dependencies?: object;
  readonly devDependencies?: object;
  readonly resolvent?: { readonly addons?: object };
}

const STATES: Record<AddonStatus['state'], string> = {
  built: 'ready',
  prebuilt: 'ready, prebuilt',
  found: 'compiles on first use',
  missing: 'missing',
  broken: 'BROKEN',
  unknown: 'not built',
};

const isReady = (addon?: AddonStatus): boolean => addon?.state === 'built' || addon?.state === 'prebuilt';

function manifestIn(folder: string): Manifest {
  const path = join(folder, 'package.json');
  try {
    return (existsSync(path) && JSON.parse(readFileSync(path, 'utf8'))) || {};
  } catch (error) {
    throw new ResolventError('FILE_FORMAT', `${path} cannot be read: ${messageOf(error)}`);
  }
}

/** The package in this folder, and those that it depends on, if they declare addons. */
function packagesWithAddons(folder: string): string[] {
  const { dependencies, devDependencies } = manifestIn(folder);
  const { resolve } = createRequire(join(folder, 'package.json'));
  const installed = Object.keys({ ...dependencies, ...devDependencies }).flatMap(
    (name) => (resolve.paths(name) ?? []).map((path) => join(path, name)).find(existsSync) ?? [],
  );
  return [folder, ...installed]
    .filter((each) => manifestIn(each).resolvent?.addons)
    .map((each) => realpathSync(each));
}

function table(rows: readonly string[][]): string[] {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column].length));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widthOf(column)))
      .join('  ')
      .trimEnd(),
  );
}

function kernelRows(): string[][] {
  using context = initialize({ comm: 'self' });
  const widths = native.availableVectorWidths();
  const { threads, vectorWidth } = context.execution;
  return [
    [
      'Vector width',
      `${widths.includes(vectorWidth) ? vectorWidth : widths.at(-1)} (this CPU has ${widths.join(', ')})`,
    ],
    ['Threads', String(threads)],
  ];
}

async function mpiRows(addon: AddonStatus): Promise<string[][]> {
  if (!isReady(addon)) return [['MPI', addon.state === 'found' ? 'found' : 'none, so there is one rank']];
  const { spawnSync } = await import('node:child_process');
  const library = native.mpiLibraryVersion().split(/[\n,]/)[0].replace(/\s+/g, ' ');
  const launcher = spawnSync('mpiexec', ['--version'], { encoding: 'utf8' }).stdout?.split('\n')[0];
  if (!launcher) return [['MPI', `${library}, but there is no mpiexec on the PATH`]];
  const isOpenMpi = (text: string): boolean => /Open ?(MPI|RTE)/.test(text);
  const warning =
    isOpenMpi(library) === isOpenMpi(launcher) ? '' : ", but the mpiexec on the PATH is another MPI's";
  return [['MPI', library + warning]];
}

function remarks(addons: readonly AddonStatus[]): string[] {
  const troubled = addons.filter(({ cause }) => cause !== undefined);
  const causes = [...new Set(troubled.map(({ cause }) => cause))].map((cause) => {
    const names = troubled.filter((each) => each.cause === cause).map(({ name }) => name);
    return `${names.join(', ')}: ${cause}`;
  });
  const wanted = troubled.filter(({ state, cause }) => state !== 'broken' && !cause?.includes('another MPI'));
  const packages = [...new Set(wanted.flatMap(({ debian }) => debian?.split(' ') ?? []))];
  const broken = new Set(
    addons.filter(({ state }) => state === 'broken').map(({ folder }) => join(folder, 'addons')),
  );
  const waiting = addons.filter(({ state }) => state === 'found').length;
  return [
    causes,
    packages.length > 0
      ? ['To install the libraries, on Debian:', `  apt-get install ${packages.join(' ')}`]
      : [],
    [...broken].map((folder) => `Delete ${folder}: it is made again on first use.`),
    waiting > 0 ? [`To compile ${counted(waiting, 'addon')} now: resolvent doctor -build`] : [],
  ].flatMap((paragraph) => (paragraph.length > 0 ? ['', ...paragraph] : []));
}

export async function examine({
  build,
}: {
  build: boolean;
}): Promise<{ lines: string[]; isHealthy: boolean }> {
  const require = createRequire(import.meta.url);
  const home = dirname(require.resolve('resolvent/package.json'));
  const ours = packagesWithAddons(home).sort(
    (a, b) => Number(b.endsWith('native')) - Number(a.endsWith('native')),
  );
  const folders = [...new Set([...ours, ...packagesWithAddons(process.cwd())])];
  let addons = native.surveyAddons(folders);
  if (build) {
    for (const { name, folder, state } of addons)
      if (state === 'found') native.loadAddon(name, join(folder, 'package.json'), ResolventError);
    addons = addons.map((each) => (each.state === 'found' ? { ...each, state: 'built' } : each));
  }
  const [kernels, mpi] = ['kernels', 'mpi'].map((name) => addons.filter((each) => each.name === name)[0]);
  const lines = [
    ...table([...(isReady(kernels) ? kernelRows() : []), ...(await mpiRows(mpi))]),
    '',
    ...table([
      ['Addon', 'Library', 'State', 'Gives'],
      ...addons.map(({ name, library = '', state, summary = '' }) => [name, library, STATES[state], summary]),
    ]),
    ...remarks(addons),
  ];
  return { lines, isHealthy: kernels.state !== 'unknown' && addons.every(({ state }) => state !== 'broken') };
}
