// Equations on a plane grid, from a library in C or Fortran such as examples/library/bratu.f90.
import { initialize, loadProblem } from 'resolvent';

using context = initialize({ argv: process.argv.slice(2) });
const grid = context.createDM({ type: 'da', sizes: [4, 4] });

// The options -library_path and -library_parameters give the rest.
using problem = loadProblem(context, { dm: grid });
const snes = context.createSNES({ ...problem });

context.print(snes.solve(grid.createGlobalVec()).message);
context.print(`Largest u: ${snes.solution.max().value.toFixed(6)}`);
