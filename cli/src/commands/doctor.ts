import { reportFailure, ResolventError, version } from 'resolvent';
import { examine } from '../support/examination.js';
import type { Command } from './command.js';

export const doctor: Command = {
  name: 'doctor',
  summary: 'Show what this installation can use, and how to get the rest',
  flags: ['-build'],
  usage: () => `Usage: resolvent doctor [-build]

Lists the vector width, the threads, MPI, and the addons of Resolvent and of this project's packages,
with the line that installs the libraries that are missing. It fails if an addon cannot be loaded.

  -build   First compiles the addons whose libraries are found, which otherwise waits for their first use`,

  async run(argv) {
    const unknown = argv.find((word) => word !== '-build');
    if (unknown !== undefined)
      throw new ResolventError('INVALID_ARGUMENT', `doctor takes only -build, and got "${unknown}".`);
    const { lines, isHealthy } = await examine({ build: argv.length > 0 });
    console.log(
      `Resolvent ${version()}, on Node ${process.versions.node}, ${process.platform}-${process.arch}\n`,
    );
    console.log(lines.join('\n'));
    if (!isHealthy) reportFailure('resolvent: An addon cannot be loaded. [NATIVE_FAILED]');
  },
};
