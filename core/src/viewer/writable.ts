// For files that are written without a viewer, such as reports.
import { accessSync, constants, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, ResolventError } from '@resolvent/registry';
import type { Comm } from '../comm/comm.js';
import type { Context } from '../context/context.js';
import { viewerKind } from './kind.js';

/** Runs `work`, and turns its failure into an error that names the file. */
export function writingTo<Value>(file: string, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    const cause = /^E[A-Z]+: ([^,]+)/.exec(messageOf(error))?.[1] ?? messageOf(error);
    throw new ResolventError('FILE_ACCESS', `Cannot write ${file}: ${cause}.`, { cause: error });
  }
}

/** Collective. Finds out before a run that rank 0 could not write its report. It leaves nothing on the disk. */
export function assertWritable(context: Context, file: string | undefined, comm: Comm = context.comm): void {
  comm.agree(() => {
    if (file === undefined || comm.rank !== 0) return;
    writingTo(file, () => {
      const old = statSync(file, { throwIfNoEntry: false });
      if (old?.isDirectory()) throw new Error('it is a folder');
      // In `solve -report A.mtx` the option takes the matrix for its value.
      if (
        old?.isFile() &&
        context.registry.types(viewerKind).some((type) => type.recognizes?.(file, context) === true)
      )
        throw new Error('it holds a matrix, a vector or a mesh');
      accessSync(old ? file : `${dirname(file)}/`, constants.W_OK);
    });
  });
}
