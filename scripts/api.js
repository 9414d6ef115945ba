// Renews api/, the record of what is promised. It refuses to drop an entry, unless it is given --force.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { names } from './api/names.js';
import { compareRecords, formatRecord } from './api/record.js';
import { signatures } from './api/signatures.js';
import { root, writeIfChanged } from './projects.js';

/** What gives the sections of each file. */
export const RECORDS = { 'api/signatures.txt': signatures, 'api/names.txt': names };

/** What a file should now hold, and how that differs from what it does. */
export async function review(file) {
  const path = join(root, file);
  const text = formatRecord(await RECORDS[file]());
  return { path, text, ...compareRecords(existsSync(path) ? readFileSync(path, 'utf8') : '', text) };
}

async function renew({ force }) {
  const reviews = await Promise.all(Object.keys(RECORDS).map(review));
  const [removed, changed, added] = ['removed', 'changed', 'added'].map((part) =>
    reviews.flatMap((each) => each[part]),
  );
  const list = (title, lines) => lines.length > 0 && console.log([title, ...lines].join('\n  '));
  list('Changed, and to be checked for what they break:', changed);
  list('Removed:', removed);
  if (removed.length > 0 && !force) {
    console.log('Nothing was written. Restore these, or break the promise with "npm run api -- --force".');
    process.exitCode = 1;
    return;
  }
  for (const { path, text } of reviews) writeIfChanged(path, text);
  console.log(`api/ is up to date, with ${added.length} new lines.`);
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  await renew({ force: process.argv.includes('--force') });
