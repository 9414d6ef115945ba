import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, renameSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { ResolventError } from 'resolvent';

/** A program and its arguments. */
export type Command = readonly string[];

/** What a run printed as `result NAME VALUE`, and `wall`: the seconds that the whole process took. */
export type Results = Readonly<Record<string, number>>;

const INSTALL =
  'apt-get install libpetsc-real-dev libpetsc3.18-dev-examples libopenmpi-dev openmpi-bin pkg-config python3-scipy libmetis-dev';

/** A path from bench/. */
export const benchPath = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

export const words = (text: string): string[] => text.split(' ').filter(Boolean);

export const PYTHON = ['/usr/bin/python3', '-B'];

function execute([program, ...args]: Command): string {
  const env = {
    ...process.env,
    OPENBLAS_NUM_THREADS: '1',
    OMPI_ALLOW_RUN_AS_ROOT: '1',
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1',
    OMPI_MCA_btl: 'self,vader',
    OMPI_MCA_pml: 'ob1',
  };
  const { status, stdout, stderr, error } = spawnSync(program, args, { env, encoding: 'utf8' });
  if (status === 0) return stdout;
  throw new ResolventError(
    'BENCHMARK_FAILED',
    `${[program, ...args].join(' ')} failed: ${error?.message ?? stderr + stdout}\nThe benchmarks need: ${INSTALL}`,
  );
}

export function measure(command: Command): Results {
  const began = performance.now();
  const lines = execute(command).matchAll(/^result (\w+) (\S+)/gm);
  return {
    wall: (performance.now() - began) / 1000,
    ...Object.fromEntries([...lines].map(([, name, value]) => [name, Number(value)])),
  };
}

/** The path of a file in bench/build, made by the command that `make` gives unless it is newer than its source. */
export function built(
  name: string,
  source: string,
  make: (source: string, output: string) => Command,
): string {
  const [from, path] = [benchPath(source), benchPath(`build/${name}`)];
  if (existsSync(path) && statSync(path).mtimeMs > statSync(from).mtimeMs) return path;
  console.error(`Making ${name}`);
  mkdirSync(benchPath('build'), { recursive: true });
  execute(make(from, `${path}.part`));
  renameSync(`${path}.part`, path);
  return path;
}

export function problem(name: string): string {
  return built(`${name}.petsc`, 'problems.py', (script, output) => [...PYTHON, script, name, output]);
}

/** A C program from bench/peer, linked with PETSc. */
export function peerProgram(name: string, flags: readonly string[] = ['-O2'], builtAs = name): string {
  return built(builtAs, `peer/${name}.c`, (source, output) => {
    const petsc = execute(['pkg-config', '--cflags', '--libs', 'PETSc']).trim().split(/\s+/);
    return ['mpicc', ...flags, source, '-o', output, ...petsc, '-lm'];
  });
}

/** One of our programs from bench/src. */
export function ourProgram(name: string): Command {
  return [process.execPath, benchPath(`dist/${name}.js`)];
}

/** Node's compiler and collector have threads of their own, which would take a second core. */
export function onOneCore(command: Command): Command {
  const [, first] = /^Cpus_allowed_list:\s*(\d+)/m.exec(readFileSync('/proc/self/status', 'utf8')) ?? [];
  return ['taskset', '--cpu-list', first, ...command];
}

export function onRanks(ranks: number, command: Command): Command {
  return ranks > 1 ? ['mpiexec', '-n', String(ranks), ...command] : command;
}

/** The ways in which one of our programs can use so many cores, by label. */
export function onCores(cores: number, command: Command): Record<string, Command> {
  const on = (ranks: number): Command => onRanks(ranks, [...command, '-threads', String(cores / ranks)]);
  return cores === 1 ? { '1 core': on(1) } : { [`${cores} threads`]: on(1), [`${cores} ranks`]: on(cores) };
}
