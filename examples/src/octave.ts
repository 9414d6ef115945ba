// Hands a distributed system to Octave, which checks its solution and finds its lowest eigenvalue.
import { initialize, printSummary, startEngine } from 'resolvent';

using context = initialize({ argv: process.argv.slice(2) });
const { n, script, summary } = context.readOptions({
  n: { type: 'integer', default: 20, min: 3, help: 'The points along each axis' },
  script: { type: 'string', help: 'A script of yours to run on A, b and x' },
  summary: { type: 'boolean', default: false, help: 'End with lines for programs to read' },
});

const grid = context.createDM({ type: 'da', sizes: [n, n] });
const A = grid.createMat();
grid.fillMat(A, (row) =>
  grid.owned.forEach((i, j) => row.at(i, j).add(4).add(-1, -1, 0).add(-1, 1, 0).add(-1, 0, -1).add(-1, 0, 1)),
);
const b = grid.createGlobalVec().fill(1);
const x = b.duplicate();
const { reason, iterations } = context.createKSP({ operator: A, rtol: 1e-10 }).solve(b, x);

using engine = startEngine(context);
engine.put('A', A).put('b', b).put('x', x);
const output = engine.evaluate(String.raw`
  direct = A \ b;
  lowest = eigs(A, 1, 'sm');
  fprintf('%d unknowns, %d entries, lowest eigenvalue %.6f', size(A, 1), nnz(A), lowest);
`);
context.print(output);

// With the grid's layout, each entry returns to the rank that owns its point.
const difference = engine.getVec('direct', { size: grid.layout }).axpy(-1, x).norm() / x.norm();
context.print(`The two solutions differ by ${difference.toExponential(1)}`);
const results = { difference, lowest_eigenvalue: engine.getNumber('lowest') };

// A path is a value like any other, so it needs no quoting.
if (script !== undefined) context.print(engine.put('scriptFile', script).evaluate('run(scriptFile)'));
if (summary) printSummary(context, { reason, counts: { iterations }, results });
