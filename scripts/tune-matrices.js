// Checks that `tune` finds a solver for every square matrix in a folder: node scripts/tune-matrices.js FOLDER
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { initialize, tune } from 'resolvent';

const [folder] = process.argv.slice(2);
const context = initialize();
for (const name of readdirSync(folder).filter((each) => !each.endsWith('.md'))) {
  const viewer = context.createViewer({ file: join(folder, name), mode: 'read' });
  const A = viewer.peek()?.kind === 'mat' ? viewer.readMat() : undefined;
  viewer.dispose();
  if (A && A.rowCount === A.columnCount) context.print(`${name}: ${tune(A).options}`);
}
context.dispose();
