import { reportFailure, ResolventError, version } from 'resolvent';
import { commands } from './commands.js';

const USAGE = `Usage: resolvent COMMAND [OPTIONS]

${commands.map(({ name, summary }) => `  ${name.padEnd(14)}${summary}`).join('\n')}

  resolvent COMMAND --help    How to use a command
  resolvent --version         The version

Options are PETSc's, with one dash: resolvent solve A.mtx -ksp_type cg -pc_type icc -ksp_monitor
To use several processes, put "mpiexec -n 4" in front.`;

async function run([name, ...argv]: string[]): Promise<void> {
  if (name === undefined || /^(--?h(elp)?|help)$/.test(name)) return console.log(USAGE);
  if (/^--?v(ersion)?$/.test(name)) return console.log(version());
  const command = commands.find((each) => each.name === name);
  if (!command) {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `Unknown command "${name}". The commands are: ${commands.map((each) => each.name).join(', ')}. See resolvent --help.`,
    );
  }
  if (argv.includes('--help')) console.log(command.usage());
  else await command.run(argv);
}

// A reader that has seen enough, such as head, is no failure of ours.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await run(process.argv.slice(2));
} catch (error) {
  // Any other error is a fault in the program or in a plugin, and its stack is wanted.
  if (!(error instanceof ResolventError)) throw error;
  reportFailure(`resolvent: ${error.message} [${error.code}]`);
}
