import { inspect } from 'node:util';
import { isUnderLauncher, type Comm } from '@resolvent/core';
import type { MpiBinding } from '@resolvent/native';
import { Channel, type Host } from './channel.js';
import { complain, onFatalError } from './ending.js';
import { MpiComm } from './mpi-comm.js';

/** The seconds that a rank waits for the others, where one of them may be unwinding an exception. */
const PATIENCE = 10;

/**
 * This process where MPI is not Resolvent's to end. Other ranks may never load Resolvent, so nothing here
 * involves any but those of the communicator at hand.
 */
export class Guest implements Host {
  nextIdentity = 0;

  constructor(readonly mpi: MpiBinding) {
    if (!isUnderLauncher()) return;
    // A host that ends MPI as the process exits would wait there for ranks that wait for this one.
    onFatalError((error) => {
      if (!mpi.isRunning()) return;
      complain(`A rank failed: ${inspect(error)}`);
      mpi.abortJob(1);
    });
  }

  createWorld(): Comm {
    return new MpiComm(new Channel(this, this.mpi.start(), this.nextIdentity));
  }

  opened(channel: Channel): void {
    this.nextIdentity = channel.identity + 1;
  }

  /** The end of the process would be too late, since the host may end MPI before it. */
  whenAllArrive(channel: Channel, task: () => void): void {
    if (this.mpi.isRunning() && channel.allMeetWithin(PATIENCE)) return task();
    complain(
      `Warning: rank ${channel.rank} leaves out what needs all ranks at the end, such as -log_view. ` +
        `They must dispose of the context within ${PATIENCE} s of each other, and before MPI ends.`,
    );
  }
}
