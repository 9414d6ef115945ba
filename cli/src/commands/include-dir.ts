import { initialize } from 'resolvent';
import type { CAbi } from 'resolvent/unstable';
import type { Command } from './command.js';

export const includeDir: Command = {
  name: 'include-dir',
  summary: 'Print the folder of resolvent.h and resolvent.f90, for code in C or Fortran',
  usage: () => `Usage: resolvent include-dir

  cc -shared -fPIC -I"$(resolvent include-dir)" model.c -o model.so
  gfortran -shared -fPIC "$(resolvent include-dir)/resolvent.f90" model.f90 -o model.so`,

  run(argv) {
    // A shell reads the output, so no option from the environment may add to it.
    using context = initialize({ argv, env: {}, comm: 'self' });
    context.print(context.service<CAbi>('c_abi').includeFolder);
  },
};
