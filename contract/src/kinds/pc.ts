import { codeOf, type PC } from '@resolvent/core';
import { chain, dot, entriesOf, insert, plus, range, times, wave } from '../dense.js';
import type { KindContract } from '../promise.js';
import { REFUSALS, type Trial } from '../trial.js';

type Application = 'apply' | 'applyTranspose' | 'applySymmetricLeft' | 'applySymmetricRight';

function preconditionerOf(trial: Trial, more?: object): PC {
  return trial.context.createPC<string>({
    operator: trial.operator(),
    dm: trial.dm,
    ...trial.settings(),
    ...more,
  });
}

function image(
  trial: Trial,
  pc: PC,
  entries = wave(trial.size),
  application: Application = 'apply',
): number[] {
  const [x, y] = [trial.vec(entries), trial.dirty()];
  pc[application](x, y);
  const result = entriesOf(y);
  trial.expect(
    result.every(Number.isFinite),
    `${application} left NaN or Infinity in y, which came to it full of NaN.`,
  );
  trial.expectClose(x, entries, `${application} changed x`, 0);
  return result;
}

const countInner = (pc: PC): number => pc.innerSolvers.length + pc.innerPCs.length;

/** `pc` has lived through a change, and is now for the matrix of `trial`. */
function expectLikeNew(trial: Trial, pc: PC, change: string): void {
  trial.during(`After ${change}`, () => {
    const fresh = preconditionerOf(trial);
    trial.expectClose(
      image(trial, pc),
      image(trial, fresh),
      'It differs from a new preconditioner for the same matrix',
    );
    trial.expect(
      countInner(pc) <= countInner(fresh),
      'It has more inner solvers than a new one: dispose of the old, or use them again.',
    );
  });
}

/** Whether the preconditioner says that it has failed, or else gives numbers. */
function failsAloud(trial: Trial, pc: PC): boolean {
  const y = trial.dirty();
  try {
    pc.apply(trial.vec(wave(trial.size)), y);
  } catch (error) {
    if (codeOf(error) === 'PC_FAILED') return true;
    throw error;
  }
  const hasFailed = trial.comm.any(pc.takeFailure() !== undefined);
  return hasFailed || entriesOf(y).every(Number.isFinite);
}

function checkShortcuts(trial: Trial, pc: PC): void {
  const [r, q] = [wave(trial.size), wave(trial.size, 1)];
  const updated = plus(r, -0.3, q);
  const z = image(trial, pc, updated);
  if (pc.has('updateAndApply')) {
    const [rVec, qVec] = [trial.vec(r), trial.vec(q)];
    const { rr, rz, zz } = pc.updateAndApply(rVec, -0.3, qVec, qVec);
    trial.expectClose(
      [...entriesOf(rVec), ...entriesOf(qVec)],
      [...updated, ...z],
      'updateAndApply, with z = q, gave another r or z',
    );
    trial.expectClose(
      [rr, rz, zz],
      [dot(updated, updated), dot(updated, z), dot(z, z)],
      "updateAndApply must return this rank's share of r . r, r . z and z . z",
    );
  }
  const diagonal = pc.diagonal();
  if (diagonal)
    trial.expectClose(
      entriesOf(diagonal).map((d, i) => d * updated[i]),
      z,
      '"diagonal" is not what apply multiplies by',
    );
  if (pc.has('applySymmetricLeft'))
    trial.unlessRefused(() => {
      const halves = image(trial, pc, image(trial, pc, updated, 'applySymmetricLeft'), 'applySymmetricRight');
      trial.expectClose(halves, z, 'The two symmetric halves do not make up apply');
    });
  if (!pc.has('applyRichardson')) return;
  const step = (x: number[]): number[] => plus(x, 1, image(trial, pc, plus(r, -1, times(trial.entries, x))));
  for (const zeroGuess of [false, true]) {
    const guess = zeroGuess ? range(trial.size).fill(0) : q;
    const x = trial.vec(guess);
    pc.applyRichardson(trial.vec(r), x, 2, zeroGuess);
    trial.expectClose(x, step(step(guess)), 'applyRichardson differs from two steps of x += B (b - A x)');
  }
}

/** On an unsymmetric matrix if the type takes one, since that tells a transpose from the operator itself. */
function onEitherMatrix(usual: Trial, check: (trial: Trial, pc: PC) => void): void {
  const trial = usual.with({ entries: chain(usual.points, { symmetric: false }) });
  const pc = preconditionerOf(trial);
  if (trial.unlessRefused(() => pc.setUp(), ['PC_FAILED', ...REFUSALS])) check(trial, pc);
  else check(usual, preconditionerOf(usual));
}

export const pcContract: KindContract = {
  specimen(trial, more) {
    const pc = preconditionerOf(trial, more);
    return { object: pc, lent: [pc.operator], use: () => image(trial, pc) };
  },
  promises: [
    {
      name: 'applies',
      title: 'writes all of y, leaves x and the matrix alone, and lets a solver converge',
      advice:
        'apply(x, y) sets y = B x, for a B near the inverse of pc.matrix. y comes with any entries, so write it before you read it.',
      check(trial) {
        trial.specimen().use();
        const [solution, x] = [wave(trial.size), trial.dirty()];
        const settings = { type: 'fgmres', rtol: 1e-8, maxIt: 2 * trial.size, errorIfNotConverged: false };
        const ksp = trial.context.createKSP<string>({
          operator: trial.operator(),
          dm: trial.dm,
          ...settings,
          pc: trial.settings(),
        });
        const { converged, message } = ksp.solve(trial.vec(times(trial.entries, solution)), x);
        trial.expect(converged, message);
        trial.expectClose(x, solution, 'The solution is wrong, so the matrix must have been changed', 1e-6);
      },
    },
    {
      name: 'linear',
      title: 'is a linear operator',
      advice:
        'Most Krylov methods need one fixed B. ' +
        'If yours varies by design, say "varies" in its traits, and tell its users to take fgmres or fcg.',
      on: 'one rank',
      applies: ({ varies }) => !varies,
      check(trial) {
        const [pc, x, y] = [preconditionerOf(trial), wave(trial.size), wave(trial.size, 1)];
        trial.expectClose(
          image(trial, pc, plus(x, -3, y)),
          plus(image(trial, pc, x), -3, image(trial, pc, y)),
          'B (x - 3 y) is not B x - 3 B y',
        );
      },
    },
    {
      name: 'transpose',
      title: 'has the true transpose, if it has one',
      advice:
        'applyTranspose takes the transposed steps in the reverse order. ' +
        'Leave it out rather than repeat apply: adjoints and bicg rely on it.',
      applies: ({ varies }) => !varies,
      check: (usual) =>
        onEitherMatrix(usual, (trial, pc) => {
          const [x, y] = [wave(trial.size), wave(trial.size, 1)];
          trial.unlessRefused(() =>
            trial.expectClose(
              [dot(x, image(trial, pc, y, 'applyTranspose'))],
              [dot(y, image(trial, pc, x))],
              'x . B^T y is not y . B x',
            ),
          );
        }),
    },
    {
      name: 'shortcuts',
      title: 'has optional hooks that agree with apply',
      advice:
        'Solvers take a fused hook in place of apply whenever it is there, so it must give the same numbers.',
      applies: ({ varies }) => !varies,
      check: (trial) => checkShortcuts(trial, preconditionerOf(trial)),
    },
    {
      name: 're-set-up',
      title: 'follows a change of values, of pattern, of operator and of size',
      advice:
        'create runs once, and setUp after every change. Read pc.matrix in setUp, and keep old work only if its argument says samePattern.',
      check(trial) {
        const pc = preconditionerOf(trial);
        image(trial, pc);
        const changes = {
          values: chain(trial.points, { seed: 1 }),
          pattern: chain(trial.points, { seed: 2, reach: 2 }),
        };
        for (const [what, entries] of Object.entries(trial.traits.operator ? {} : changes)) {
          insert(trial.matrix, entries).assemble();
          expectLikeNew(trial.with({ entries }), pc, `a change of ${what}`);
        }
        // Settings that were made for one problem need not fit another.
        const isTied = trial.traits.grid || typeof trial.traits.settings === 'function';
        for (const next of [
          trial.with({ entries: chain(trial.points, { seed: 3 }) }),
          ...(isTied ? [] : [trial.with({ points: 5 })]),
        ])
          expectLikeNew(next, pc.setOperator(next.operator()), 'setOperator');
      },
    },
    {
      name: 'failure',
      title: 'reports a zero pivot as PC_FAILED or copes with it, and recovers',
      advice:
        'A numerical failure is a ResolventError with the code PC_FAILED from setUp, ' +
        "thrown after the rank's last communication, or a call of pc.fail from apply. " +
        "Solvers turn it into a reason, which Newton's method and time steppers can act on.",
      check(usual) {
        const entries = usual.entries.map((row, i) =>
          row.map((value, j) => (i === 0 || j === 0 ? 0 : value)),
        );
        const trial = usual.with({ entries });
        const pc = preconditionerOf(trial);
        trial.during('With a row and a column of zeros', () =>
          trial.unlessRefused(() =>
            trial.expect(failsAloud(trial, pc), 'It gave NaN or Infinity, and did not say why.'),
          ),
        );
        expectLikeNew(usual, pc.setOperator(usual.operator()), 'a singular matrix');
      },
    },
  ],
};
