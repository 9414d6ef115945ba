import { ResolventError, type Comm } from '@resolvent/core';
import type { MpiBinding } from '@resolvent/native';
import { Channel, type Awaited, type Host } from './channel.js';
import { Departures } from './departures.js';
import { Ending } from './ending.js';
import { MpiComm } from './mpi-comm.js';

/** Under another MPI's launcher, each process takes itself for the whole job, and would solve the whole problem. */
function requireOwnLauncher(size: number): void {
  const launched = Number(process.env.OMPI_COMM_WORLD_SIZE ?? process.env.PMI_SIZE);
  if (size > 1 || !(launched > 1)) return;
  throw new ResolventError(
    'MPI_UNAVAILABLE',
    `The launcher started ${launched} processes, but MPI sees only this one: the launcher belongs ` +
      'to another MPI than the one that Resolvent was built with. "resolvent doctor" names that one.',
  );
}

/** This process as one of an MPI job that Resolvent starts and ends. */
export class Job implements Host {
  nextIdentity = 0;
  /** Endings have a channel to themselves, since they come at any moment. */
  readonly control: Channel;
  readonly #departures: Departures = new Departures(this);
  readonly #world: MpiComm;
  readonly #ending: Ending;

  constructor(readonly mpi: MpiBinding) {
    this.control = new Channel(this, mpi.start(), 0);
    this.#world = new MpiComm(new Channel(this, mpi.duplicate(this.control.handle), 1));
    this.#ending = new Ending(this.control, this.#departures);
  }

  createWorld(): Comm {
    requireOwnLauncher(this.control.size);
    return this.#world.duplicate({ messages: 0, bytes: 0, reductions: 0 });
  }

  opened(channel: Channel): void {
    this.nextIdentity = channel.identity + 1;
    this.#departures.opened(channel);
  }

  closed(channel: Channel): void {
    this.#departures.closed(channel);
  }

  whenAllArrive(channel: Channel, task: () => void): void {
    this.#ending.schedule(channel, task);
  }

  watch(channel: Channel, awaited: Awaited): void {
    if (!this.#ending.allArrived) this.#departures.watch(channel, awaited);
  }
}
