import { isMainThread } from 'node:worker_threads';
import { isUnderLauncher, messageOf, ResolventError } from '@resolvent/core';
import { loadMpi, type MpiBinding } from '@resolvent/native';

/**
 * UCX, which MPICH may link, takes over signals as soon as it is loaded, unless these tell it not to. It also hooks
 * the allocation of memory, which now and then crashes a process that has other threads, as Node always has.
 */
function loadWithoutHooks(): MpiBinding {
  const quiet = Object.entries({ UCX_ERROR_SIGNALS: '', UCX_DEBUG_SIGNO: '0', UCX_MEM_EVENTS: 'no' });
  const added = quiet.filter(([name]) => process.env[name] === undefined);
  Object.assign(process.env, Object.fromEntries(added));
  try {
    return loadMpi();
  } finally {
    for (const [name] of added) Reflect.deleteProperty(process.env, name);
  }
}

function load(): MpiBinding {
  if (!isMainThread) {
    throw new ResolventError(
      'MPI_UNAVAILABLE',
      "Only the main thread can use MPI. A worker's context needs the setting comm: 'self', and types that do without MPI.",
    );
  }
  try {
    return loadWithoutHooks();
  } catch (cause) {
    const [why, otherwise] = isUnderLauncher()
      ? ['This program was started by an MPI launcher, but ', ', or run without the launcher']
      : ['', ''];
    throw new ResolventError(
      'MPI_UNAVAILABLE',
      `${why}Resolvent's MPI addon cannot be loaded: ${messageOf(cause)}\n` +
        `Install MPI with its headers (on Debian: apt-get install libopenmpi-dev openmpi-bin) and run again${otherwise}.`,
      { cause },
    );
  }
}

/** The addon's functions, throwing our errors: it cannot know their class. */
export function loadBinding(): MpiBinding {
  const translating =
    (call: (...args: unknown[]) => unknown) =>
    (...args: unknown[]): unknown => {
      try {
        return call(...args);
      } catch (error) {
        const { code = 'MPI_FAILED', message } = error as NodeJS.ErrnoException;
        throw new ResolventError(code, message);
      }
    };
  const entries = Object.entries(load()).map(([name, call]) => [name, translating(call)]);
  return Object.fromEntries(entries);
}
