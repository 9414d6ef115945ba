// The files here hold traps that users of similar libraries have met, each as a user would meet it with Resolvent.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { entriesOf, matFrom, openContext, secondDifference, vecFrom } from '../support/index.js';

export const [T3, T100] = [secondDifference(3), secondDifference(100)];
export const ones = (n) => Array(n).fill(1);
export const square = (a, b, c, d) => [[a, b], [c, d]]; // prettier-ignore

/** That of the suite which has called `useContext`. */
export let context;

export function useContext() {
  before(() => (context = openContext()));
  after(() => context.dispose());
}

/** Likewise, of `useFolder`. */
export let folder;

export function useFolder() {
  before(() => (folder = mkdtempSync(join(tmpdir(), 'pitfalls-'))));
  after(() => rmSync(folder, { recursive: true }));
}

/** With no preconditioner and no exception, unless the settings say otherwise. */
export function solved(A, rhs, settings = {}, guess = undefined) {
  const operator = Array.isArray(A) ? matFrom(context, A) : A;
  const usual = { operator, pc: { type: 'none' }, errorIfNotConverged: false, initialGuessNonzero: !!guess };
  const x = vecFrom(context, guess ?? rhs.map(() => NaN));
  const result = context.createKSP({ ...usual, ...settings }).solve(vecFrom(context, rhs), x);
  return { ...result, x: entriesOf(x) };
}
