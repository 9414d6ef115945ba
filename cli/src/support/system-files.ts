// The files of a command that takes a linear system.
import { ResolventError, type Context, type Mat, type Vec } from 'resolvent';
import { declareOptions } from 'resolvent/plugin';

export const systemOptions = declareOptions({
  f: { type: 'string', help: 'The file that holds the matrix A' },
  rhs: { type: 'string', help: 'The file that holds b; without one, b = A (1, ..., 1)' },
});

/** `use` is an example, for the error. */
export function matrixFile(context: Context, named: string | undefined, use: string): string {
  const files = [...(named === undefined ? [] : [named]), ...context.options.positionals];
  if (files.length === 1) return files[0];
  const fault =
    files.length === 0
      ? 'No matrix file was given. Name it first, or with -f'
      : `Expected one matrix file, but got ${files.join(' and ')}. Name b with -rhs`;
  throw new ResolventError('INVALID_ARGUMENT', `${fault}: resolvent ${use}`);
}

function timesOnes(A: Mat): Vec {
  using ones = A.createVec('columns').fill(1);
  const b = A.createVec();
  A.mult(ones, b);
  return b;
}

/** If either of A and b is complex, so are both. */
export function readSystem(context: Context, file: string, rhs: string | undefined): [Mat, Vec] {
  const A = context.loadMat(file);
  if (rhs === undefined) return [A, timesOnes(A)];
  const b = context.loadVec(rhs, { size: A.rowLayout, scalar: A.scalar === 'real' ? undefined : A.scalar });
  if (b.scalar === A.scalar) return [A, b];
  using real = A;
  return [real.convert('aij', { scalar: 'complex' }), b];
}
