import {
  messageOf,
  ResolventError,
  showValue,
  type Kind,
  type Registry,
  type TypeDefinition,
} from '@resolvent/registry';
import type { Context } from '../context/context.js';
import { Comm } from './comm.js';
import { SelfComm } from './self-comm.js';

/** A way to reach the other processes that a launcher started. */
export interface CommType extends TypeDefinition {
  readonly kind: 'comm';
  /** A new communicator over all of them, which the context owns. Collective. */
  create(): Comm;
  /** Likewise, over the ranks of a communicator that the host program made. Only they take part. */
  adopt?(mpiHandle: number): Comm;
  /** The `mpiHandle` of this rank alone. It starts MPI if nobody has. */
  selfHandle?(): number;
}

/** A communicator of a program that started MPI itself. */
export interface HostComm {
  /** What `MPI_Comm_c2f` gives; in Fortran, the communicator itself. */
  readonly mpiHandle: number;
}

export const commKind: Kind<CommType> = {
  name: 'comm',
  label: 'Comm',
  summary: 'Communicators',
  requires: ['create'],
};

/** Open MPI sets the first, MPICH and its relatives the second, and Slurm with PMIx the third. */
const LAUNCHER_VARIABLES = ['OMPI_COMM_WORLD_SIZE', 'PMI_SIZE', 'PMIX_RANK'];

export function isUnderLauncher(): boolean {
  return LAUNCHER_VARIABLES.some((name) => process.env[name] !== undefined);
}

/** Outside a launcher MPI is not even loaded: starting it takes longer than a small solve. */
export function createWorld(registry: Registry): Comm {
  if (!isUnderLauncher()) return new SelfComm();
  const mpi = registry.find(commKind, 'mpi');
  if (mpi) return mpi.create();
  throw new ResolventError(
    'MPI_UNAVAILABLE',
    'This program was started by an MPI launcher, but no plugin provides MPI. ' +
      'Add @resolvent/mpi to its plugins, or run it without the launcher.',
  );
}

function mpiCapability<Name extends 'adopt' | 'selfHandle'>(
  registry: Registry,
  name: Name,
): NonNullable<CommType[Name]> {
  const mpi = registry.find(commKind, 'mpi');
  const capability = mpi?.[name];
  if (capability) return capability.bind(mpi) as NonNullable<CommType[Name]>;
  throw new ResolventError('MPI_UNAVAILABLE', 'No plugin provides MPI. Add @resolvent/mpi to the plugins.');
}

/** Collective. A context's own communicator, over the ranks that it was given. */
export function createComm(registry: Registry, given?: Comm | HostComm): Comm {
  if (given === undefined) return createWorld(registry);
  if (given instanceof Comm) return given.duplicate();
  if (Number.isInteger(given?.mpiHandle)) return mpiCapability(registry, 'adopt')(given.mpiHandle);
  throw new ResolventError(
    'INVALID_ARGUMENT',
    `"comm" must be a Comm, "self", or { mpiHandle } with a whole number, not ${showValue(given)}.`,
  );
}

/**
 * What `MPI_Comm_f2c` takes, for a native library that needs MPI even on one rank. It starts MPI if nobody has.
 * The library must not free the communicator. `user` is named in errors, such as "PC type hypre".
 */
export function mpiHandleOf(context: Context, comm: Comm, user = 'A native library'): number {
  const handle = comm.mpiHandle;
  if (handle !== undefined) return handle;
  if (comm.size > 1) throw new ResolventError('UNSUPPORTED', `${user} needs a communicator of MPI's.`);
  try {
    return mpiCapability(context.registry, 'selfHandle')();
  } catch (cause) {
    throw new ResolventError('MPI_UNAVAILABLE', `${user} needs MPI, even on one rank. ${messageOf(cause)}`, {
      cause,
    });
  }
}
