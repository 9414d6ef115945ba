import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

export const dataBytes = () => 1024 * readFileSync('/proc/self/status', 'utf8').match(/VmData:\s*(\d+)/)[1];

/** Lets this process take so many bytes more than it has. */
export function capMemory(spareBytes) {
  execFileSync('prlimit', [`--pid=${process.pid}`, `--data=${dataBytes() + spareBytes}:`]);
}

/** What `attempt` returns under such a cap, or its error as text. */
export function outcomeWithin(spareBytes, attempt) {
  // Each gets room of its own, since Node dies if the last one has left too little for its heap.
  capMemory(spareBytes);
  try {
    return attempt();
  } catch (error) {
    return `${error.code}: ${error.message}`;
  }
}
