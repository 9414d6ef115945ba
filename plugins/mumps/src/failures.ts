// The codes of INFOG(1), from the chapter on error diagnostics in MUMPS's manual.
import { ResolventError } from '@resolvent/core';
import type { Instance } from './instance.js';

export const isSingular = (status: number): boolean => status === -6 || status === -10;

/** Pivoting has taken more room than the analysis foresaw. */
export const isWorkspaceShort = (status: number): boolean =>
  [-8, -9, -11, -12, -14, -15, -17, -20].includes(status);

export function failureOf(instance: Instance): ResolventError {
  const [, status, detail] = instance.information().infog;
  const option = (name: string): string => `-${instance.pc.prefix}mat_mumps_${name}`;
  const failure = (code: string, cause: string): ResolventError =>
    new ResolventError(code, `${cause} (MUMPS gave INFOG(1) = ${status}, INFOG(2) = ${detail}.)`);
  if (isWorkspaceShort(status))
    return failure(
      'OUT_OF_MEMORY',
      `the workspace is too small. Raise ${option('icntl_14')}, and ${option('icntl_23')} if it is set.`,
    );
  switch (status) {
    case -19:
      return failure('OUT_OF_MEMORY', `the workspace needs more than ${option('icntl_23')} allows.`);
    case -5:
    case -7:
    case -13:
      return failure('OUT_OF_MEMORY', `an allocation failed. Try more ranks, or ${option('icntl_22')} 1.`);
    case -38:
    case -39:
      return failure(
        'UNSUPPORTED',
        `This MUMPS was built without the parallel ordering that ${option('icntl_28')} 2 needs.`,
      );
    case -57:
      return failure('INVALID_OPTION', `The blocks of ${option('icntl_15')} do not fit the matrix.`);
    case -90:
      return failure('PC_FAILED', `MUMPS could not use its files. Check the folder ${option('ooc_tmpdir')}.`);
    default:
      return failure('PC_FAILED', 'MUMPS has failed: its manual explains the codes.');
  }
}
