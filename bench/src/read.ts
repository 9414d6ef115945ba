// Times the reading of a matrix, from the file to an assembled Mat.
import { statSync } from 'node:fs';
import { initialize, printSummary } from 'resolvent';

using context = initialize({ argv: process.argv.slice(2) });
const [file] = context.options.positionals;

const began = performance.now();
const A = context.loadMat(file);
const seconds = (performance.now() - began) / 1000;

const results = { seconds, bytes: statSync(file).size, norm: A.getDiagonal().norm() };
printSummary(context, { reason: 'TIMED', results });
