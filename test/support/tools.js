import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

const succeeds = (command, ...args) => spawnSync(command, args, { stdio: 'ignore' }).status === 0;
const hasHeader = (...paths) =>
  paths.some((path) =>
    ['/usr/include', '/usr/local/include'].some((folder) => existsSync(`${folder}/${path}`)),
  );
const canLink = (library) =>
  spawnSync('c++', [`-print-file-name=lib${library}.so`], { encoding: 'utf8' }).stdout?.startsWith('/') ??
  false;

/** Where petsc4py lies. Debian links /usr/lib/petsc to it only along with PETSc's headers, which no test needs. */
export function petscFolder() {
  const within = (folder) =>
    existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];
  return within('/usr/lib/petscdir')
    .flatMap(within)
    .find((path) => path.endsWith('-real'));
}

/** The outside tools that tests use: the Debian packages of each, and how to tell that it is there. */
export const TOOLS = {
  git: { packages: ['git'], isPresent: () => succeeds('git', '--version') },
  ccache: { packages: ['ccache'], isPresent: () => succeeds('ccache', '--version') },
  script: { packages: ['bsdutils'], isPresent: () => succeeds('script', '--version') },
  scipy: { packages: ['python3-scipy'], isPresent: () => succeeds('/usr/bin/python3', '-c', 'import scipy') },
  petsc4py: {
    packages: ['python3-petsc4py', 'python3-petsc4py-real'],
    isPresent: () =>
      succeeds('env', `PETSC_DIR=${petscFolder()}`, '/usr/bin/python3', '-c', 'import petsc4py'),
  },
  vtk: {
    packages: ['python3-vtk9'],
    isPresent: () => succeeds('/usr/bin/python3', '-c', 'import vtkmodules.vtkIOXML'),
  },
  meshio: {
    packages: ['python3-meshio'],
    isPresent: () => existsSync('/usr/lib/python3/dist-packages/meshio'),
  },
  gmsh: { packages: ['gmsh'], isPresent: () => succeeds('gmsh', '--version') },
  octave: { packages: ['octave'], isPresent: () => succeeds('octave-cli', '--version') },
  metis: { packages: ['libmetis-dev'], isPresent: () => hasHeader('metis.h') },
  ptscotch: { packages: ['libptscotch-dev'], isPresent: () => hasHeader('scotch/ptscotch.h', 'ptscotch.h') },
  suitesparse: { packages: ['libsuitesparse-dev'], isPresent: () => hasHeader('suitesparse/cholmod.h') },
  superlu: { packages: ['libsuperlu-dev'], isPresent: () => hasHeader('superlu/slu_ddefs.h') },
  mumps: { packages: ['libmumps-dev'], isPresent: () => hasHeader('dmumps_c.h') },
  hypre: { packages: ['libhypre-dev'], isPresent: () => hasHeader('hypre/HYPRE.h') },
  sundials: { packages: ['libsundials-dev'], isPresent: () => hasHeader('cvode/cvode.h') },
  lapack: { packages: ['libopenblas-dev'], isPresent: () => canLink('openblas') },
  gfortran: { packages: ['gfortran'], isPresent: () => succeeds('gfortran', '--version') },
  chromium: { packages: ['chromium'], isPresent: () => succeeds('sh', '-c', 'command -v chromium') },
  ip: { packages: ['iproute2'], isPresent: () => succeeds('ip', '-Version') },
  mpi: {
    packages: ['libopenmpi-dev', 'openmpi-bin'],
    isPresent: () =>
      succeeds('mpiexec', '--version') && succeeds('mpicc', '-E', '-include', 'mpi.h', '-xc', '/dev/null'),
  },
};

const found = new Map();

/** `it`, for a test that needs outside tools. Without them it is skipped; in CI nothing is, so it fails. */
export function itWith(tools, title, test) {
  it(title, function () {
    for (const tool of [tools].flat()) {
      if (!found.has(tool)) found.set(tool, TOOLS[tool].isPresent());
      if (found.get(tool)) continue;
      if (process.env.CI) throw new Error(`This test needs ${TOOLS[tool].packages.join(' and ')}.`);
      this.skip();
    }
    return test.call(this);
  });
}
