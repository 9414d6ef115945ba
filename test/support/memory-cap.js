import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

/** Lets this process take so many bytes more than it has, and gives what `attempt` returns, or its error as text. */
export function outcomeWithin(spareBytes, attempt) {
  // Each gets room of its own, since Node dies if the last one has left too little for its heap.
  const bytes = 1024 * readFileSync('/proc/self/status', 'utf8').match(/VmData:\s*(\d+)/)[1];
  execFileSync('prlimit', [`--pid=${process.pid}`, `--data=${bytes + spareBytes}:`]);
  try {
    return attempt();
  } catch (error) {
    return `${error.code}: ${error.message}`;
  }
}
