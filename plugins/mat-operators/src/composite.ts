import {
  assertAlike,
  defineMat,
  objectOption,
  ResolventError,
  type Mat,
  type MatFrame,
  type MatOperations,
  type Vec,
} from '@resolvent/core';
import { Adjustable } from './adjustable.js';
import { checkedMat, isTransposable, vecOf, withStored } from './operands.js';

type Combination = MatOperations & Required<Pick<MatOperations, 'multTranspose' | 'toStored'>>;

function sum(frame: MatFrame, terms: readonly Mat[], weights: readonly number[]): Combination {
  const [like, likeColumns] = [vecOf(frame, frame.rowLayout), vecOf(frame, frame.columnLayout)];
  const add = (result: Vec, work: Vec, evaluate: (term: Mat, into: Vec) => unknown): void =>
    terms.forEach((term, k) => {
      evaluate(term, work);
      result.axpby(weights[k], work, k === 0 ? 0 : 1);
    });
  return {
    mult: (x, y) => add(y, like, (term, into) => term.mult(x, into)),
    multTranspose: (x, y) => add(y, likeColumns, (term, into) => term.multTranspose(x, into)),
    getDiagonal: terms.every((term) => term.has('getDiagonal'))
      ? (diagonal) => add(diagonal, like, (term, into) => term.getDiagonal(into))
      : undefined,
    toStored: () =>
      withStored(terms, ([first, ...others]) =>
        others.reduce(
          (total, term, k) => total.axpy(weights[k + 1], term),
          first.convert('aij').scale(weights[0]),
        ),
      ),
    dispose: () => [like, likeColumns].forEach((vec) => vec.dispose()),
  };
}

function product(frame: MatFrame, factors: readonly Mat[], weights: readonly number[]): Combination {
  const between = factors.slice(1).map((factor) => vecOf(frame, factor.columnLayout));
  const weight = weights.reduce((all, one) => all * one);
  return {
    mult(x, y) {
      factors.forEach((factor, k) => factor.mult(between[k - 1] ?? x, between[k] ?? y));
      if (weight !== 1) y.scale(weight);
    },
    multTranspose(x, y) {
      for (let k = factors.length - 1; k >= 0; k--)
        factors[k].multTranspose(between[k] ?? x, between[k - 1] ?? y);
      if (weight !== 1) y.scale(weight);
    },
    toStored: () =>
      withStored(factors, ([first, ...others]) =>
        others.reduce((soFar, factor) => {
          using right = soFar;
          return factor.matMult(right, { keepPlan: false });
        }, first.convert('aij').scale(weight)),
      ),
    dispose: () => between.forEach((vec) => vec.dispose()),
  };
}

/** Works with the stored matrix, which is formed again when a part has changed. */
function merged(combination: Combination, parts: readonly Mat[]): Combination {
  let stored: Mat | undefined;
  let versions = '';
  const current = (): Mat => {
    const now = parts.map((part) => part.version).join();
    if (stored && versions === now) return stored;
    stored?.dispose();
    stored = combination.toStored();
    versions = now;
    return stored;
  };
  return {
    mult: (x, y) => current().mult(x, y),
    multTranspose: (x, y) => current().multTranspose(x, y),
    getDiagonal: (diagonal) => void current().getDiagonal(diagonal),
    toStored: () => current().clone(),
    dispose() {
      stored?.dispose();
      combination.dispose?.();
    },
  };
}

function partsIn({ matrices }: { matrices?: readonly Mat[] }): Mat[] {
  if (!Array.isArray(matrices) || matrices.length === 0)
    throw new ResolventError(
      'INVALID_ARGUMENT',
      'A composite Mat needs a list of "matrices", given in code.',
    );
  return matrices.map((mat) => checkedMat(mat, 'Each of "matrices"'));
}

export const composite = defineMat({
  name: 'composite',
  summary: 'A sum or a product of matrices, applied without being formed',
  pinned: true,
  options: {
    matrices: objectOption<readonly Mat[]>(
      'The terms; or the factors, in the order in which they are applied',
    ),
    weights: objectOption<readonly number[]>('A multiplier for each'),
    combination: {
      type: 'choice',
      choices: ['additive', 'multiplicative'],
      default: 'additive',
      flag: 'mat_composite_type',
      help: 'Whether it is their sum or their product',
    },
    merge: { type: 'boolean', default: false, help: 'Form it when it is first used, and after each change' },
  },
  shape(settings) {
    const parts = partsIn(settings);
    parts.slice(1).forEach((part, k) => {
      const pair = `matrices ${k} and ${k + 1}`;
      if (settings.combination === 'multiplicative')
        return assertAlike(parts[k].rowLayout, part.columnLayout, `the rows and the columns of ${pair}`);
      assertAlike(parts[k].rowLayout, part.rowLayout, `the rows of ${pair}`);
      assertAlike(parts[k].columnLayout, part.columnLayout, `the columns of ${pair}`);
    });
    return { rowLayout: parts[parts.length - 1].rowLayout, columnLayout: parts[0].columnLayout };
  },
  create(frame, settings) {
    const parts = partsIn(settings);
    const weights = Array.from(settings.weights ?? parts.map(() => 1));
    if (weights.length !== parts.length || weights.some((weight) => typeof weight !== 'number'))
      throw new ResolventError(
        'INVALID_ARGUMENT',
        `"weights" must be ${parts.length} numbers, one for each matrix.`,
      );
    const lazy = (settings.combination === 'additive' ? sum : product)(frame, parts, weights);
    const operations = settings.merge ? merged(lazy, parts) : lazy;
    return new Adjustable(frame, {
      ...operations,
      multTranspose: settings.merge || parts.every(isTransposable) ? operations.multTranspose : undefined,
      sources: parts,
      describe: () => [`${settings.combination}${settings.merge ? ', merged' : ''}`],
    });
  },
});
