// MPI can start only once in a process, so this is the one thing that contexts share.
import { isUnderLauncher, ResolventError, type Comm } from '@resolvent/core';
import type { MpiBinding } from '@resolvent/native';
import { loadBinding } from './binding.js';
import { Channel, type Host } from './channel.js';
import { Guest } from './guest.js';
import { Job } from './job.js';
import { MpiComm } from './mpi-comm.js';

/** Keeps Open MPI from starting a daemon, making folders and probing networks, for a process that talks to no other. */
const LONE_SETTINGS = {
  OMPI_MCA_ess_singleton_isolated: '1',
  OMPI_MCA_orte_create_session_dirs: '0',
  OMPI_MCA_pml: 'ob1',
  OMPI_MCA_btl: 'self',
};

/** MPI leaves a launcher's variables behind, which would mislead later contexts and child processes. */
function startAlone(mpi: MpiBinding): void {
  const { env } = process;
  const before = { ...env };
  Object.assign(env, LONE_SETTINGS);
  try {
    mpi.startAlone();
  } finally {
    for (const name of Object.keys(env)) if (!(name in before)) Reflect.deleteProperty(env, name);
    Object.assign(env, before);
  }
}

let host: Host | undefined;
let self: number | undefined;

function currentHost(): Host {
  if (host) return host;
  const mpi = loadBinding();
  if (!mpi.wasStarted()) {
    if (isUnderLauncher()) return (host = new Job(mpi));
    startAlone(mpi);
  }
  return (host = new Guest(mpi));
}

export function createWorld(): Comm {
  return currentHost().createWorld();
}

export function adopt(mpiHandle: number): Comm {
  if (!host && !loadBinding().wasStarted()) {
    throw new ResolventError(
      'MPI_UNAVAILABLE',
      'A context was given an mpiHandle, but MPI has not been started. The host program must call MPI_Init first, ' +
        "and in the same MPI library that Resolvent's addon was built with.",
    );
  }
  const owner = currentHost();
  // Duplication has the ranks agree on an identity.
  using copy = new MpiComm(new Channel(owner, owner.mpi.copyForeign(mpiHandle), owner.nextIdentity));
  return copy.duplicate({ messages: 0, bytes: 0, reductions: 0 });
}

export function selfHandle(): number {
  const { mpi } = currentHost();
  return mpi.fortranHandleOf((self ??= mpi.copySelf()));
}
