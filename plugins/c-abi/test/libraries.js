import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isRank, root } from '../../../test/support/index.js';

const here = `${root}plugins/c-abi`;
const include = `${here}/include`;
const C = ['cc', '-std=c99', '-Wall', '-Wextra', '-Werror', `-I${include}`];
const FORTRAN = ['-fcheck=bounds', `${include}/resolvent.f90`];

const COMMANDS = {
  tridiagonal: [...C, '-fvisibility=hidden', `${root}examples/library/tridiagonal.c`],
  probe: [...C, `${here}/test/probe.c`, '-lm'],
  bratu: ['gfortran', '-std=f2008', '-Wall', '-Werror', ...FORTRAN, `${root}examples/library/bratu.f90`],
  mean: ['mpif90', ...FORTRAN, `${here}/test/mean.f90`],
  foreign: ['cc', '-xc', '/dev/null'],
  future: ['cc', `${here}/test/future.c`],
};

const timeOf = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? -1;
const compiled = new Set();

/** The path of a shared library. Ranks take the one that the serial run has left, if it is current. */
export function library(name) {
  const [folder, [compiler, ...args]] = [`${here}/test/build`, COMMANDS[name]];
  const path = join(folder, `${name}.so`);
  const sources = [...args, `${include}/resolvent.h`];
  if (compiled.has(name) || (isRank && sources.every((source) => timeOf(source) < timeOf(path)))) return path;
  mkdirSync(folder, { recursive: true });
  const cwd = mkdtempSync(join(folder, name));
  execFileSync(compiler, ['-shared', '-fPIC', ...args, '-o', 'new.so'], { cwd });
  renameSync(join(cwd, 'new.so'), path);
  rmSync(cwd, { recursive: true });
  compiled.add(name);
  return path;
}
