import {
  defineMat,
  objectOption,
  ResolventError,
  type Mat,
  type MatFrame,
  type MatOperations,
  type Rows,
  type Vec,
} from '@resolvent/core';
import { Adjustable } from './adjustable.js';
import { checkedMat, isTransposable, storedFrom, vecOf, withStored, type Shape } from './operands.js';
import { RowBuilder } from './row-builder.js';

/** A small dense matrix, row by row. */
type SmallMatrix = readonly (readonly number[])[];

/** The matrix I (x) S + A (x) T, where (x) is the Kronecker product: its block (i, j) is A_ij T, plus S if i = j. */
interface Kronecker {
  readonly A: Mat;
  readonly S?: SmallMatrix;
  readonly T: SmallMatrix;
}

const transposed = (small: SmallMatrix): SmallMatrix => small[0].map((_, c) => small.map((row) => row[c]));

function rowsOf({ A, S, T }: Kronecker): Rows {
  const { rowPointers, columns, values } = A.getRows();
  const [p, q] = [T.length, T[0].length];
  const { start, localSize } = A.rowLayout;
  const count = (small: SmallMatrix = []): number => small.flat().filter(Boolean).length;
  const rows = new RowBuilder(localSize * p, values.length * count(T) + localSize * count(S));
  for (let i = 0; i < localSize; i++) {
    for (let r = 0; r < p; r++) {
      let pending = S?.[r];
      const addBlockRow = (j: number, a: number | undefined, s: readonly number[] | undefined): void => {
        for (let c = 0; c < q; c++) {
          const fromT = a !== undefined && T[r][c] !== 0;
          if (fromT || s?.[c]) rows.add(j * q + c, (fromT ? a * T[r][c] : 0) + (s?.[c] ?? 0));
        }
      };
      for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++) {
        const onDiagonal = columns[k] === start + i;
        addBlockRow(columns[k], values[k], onDiagonal ? pending : undefined);
        if (onDiagonal) pending = undefined;
      }
      if (pending) addBlockRow(start + i, undefined, pending);
      rows.endRow();
    }
  }
  return rows.finish();
}

// Vec's stride operations would need a block size on the vectors, which users' need not have.

function takeComponent(whole: Float64Array, first: number, step: number, into: Float64Array): void {
  for (let i = 0; i < into.length; i++) into[i] = whole[first + i * step];
}

function putComponent(whole: Float64Array, first: number, step: number, values: Float64Array): void {
  for (let i = 0; i < values.length; i++) whole[first + i * step] = values[i];
}

/** One direction of the product. It takes x apart into its components, so A may be of any type. */
function multiplier(
  frame: MatFrame,
  { A, S, T }: Kronecker,
  product: 'mult' | 'multTranspose',
  work: Vec[],
): MatOperations['mult'] {
  const [from, to] = product === 'mult' ? [A.columnLayout, A.rowLayout] : [A.rowLayout, A.columnLayout];
  let made: { inputs: Vec[]; images: Vec[]; sum: Vec } | undefined;
  return (x, y) => {
    if (!made) {
      made = {
        inputs: T[0].map(() => vecOf(frame, from)),
        images: T[0].map(() => vecOf(frame, to)),
        sum: vecOf(frame, to),
      };
      work.push(...made.inputs, ...made.images, made.sum);
    }
    const { inputs, images, sum } = made;
    inputs.forEach((input, c) => {
      takeComponent(x.array, c, inputs.length, input.array);
      A[product](input, images[c]);
    });
    T.forEach((row, r) => {
      const weights = [...row, ...(S?.[r] ?? [])];
      const terms = [...images, ...inputs].filter((_, k) => weights[k]);
      const isCopy = terms.length === 1 && weights.includes(1);
      const component = isCopy ? terms[0] : sum.fill(0).maxpy(weights.filter(Boolean), terms);
      putComponent(y.array, r, T.length, component.array);
    });
  };
}

function kronecker(frame: MatFrame, parts: Kronecker): MatOperations {
  const { A, S, T } = parts;
  const work: Vec[] = [];
  const getDiagonal = (diagonal: Vec): void => {
    using own = A.getDiagonal();
    const [from, to, p] = [own.array, diagonal.array, T.length];
    for (let r = 0; r < p; r++) {
      for (let i = 0; i < from.length; i++) to[i * p + r] = from[i] * T[r][r] + (S?.[r][r] ?? 0);
    }
  };
  return new Adjustable(frame, {
    sources: [A],
    mult: multiplier(frame, parts, 'mult', work),
    multTranspose: isTransposable(A)
      ? multiplier(frame, { A, S: S && transposed(S), T: transposed(T) }, 'multTranspose', work)
      : undefined,
    getDiagonal: A.has('getDiagonal') && T.length === T[0].length ? getDiagonal : undefined,
    // An operator that it is built from may lose its rows later.
    get getRows() {
      return A.has('getRows') ? () => rowsOf(parts) : undefined;
    },
    toStored: () => withStored([A], ([stored]) => storedFrom(frame, rowsOf({ ...parts, A: stored }))),
    dispose: () => work.forEach((vec) => vec.dispose()),
  });
}

function shapeOf({ A, T }: Kronecker): Shape {
  return { rowLayout: A.rowLayout.times(T.length), columnLayout: A.columnLayout.times(T[0].length) };
}

function maijParts({ matrix, components }: { matrix?: Mat; components?: number }): Kronecker {
  if (components === undefined)
    throw new ResolventError('INVALID_ARGUMENT', 'A maij Mat needs a number of "components".');
  const T = Array.from({ length: components }, (_, r) =>
    Array.from({ length: components }, (_, c) => +(r === c)),
  );
  return { A: checkedMat(matrix, '"matrix"'), T };
}

function kaijParts({ matrix, S, T }: { matrix?: Mat; S?: SmallMatrix; T?: SmallMatrix }): Kronecker {
  const A = checkedMat(matrix, '"matrix"');
  const first = T ?? S;
  const fits = (small: SmallMatrix): boolean =>
    Array.isArray(small) &&
    small.length === first?.length &&
    small.every((row) => Array.isArray(row) && row.length === first[0].length && row.every(Number.isFinite));
  if (!first?.[0]?.length || ![S, T].every((small) => !small || fits(small)))
    throw new ResolventError(
      'INVALID_ARGUMENT',
      'A kaij Mat needs "S", "T" or both: arrays of rows of numbers, of one shape.',
    );
  if (S) A.assertSquare('A kaij Mat with an S');
  return { A, S: S?.map((row) => [...row]), T: first.map((row) => row.map((value) => (T ? value : 0))) };
}

export const maij = defineMat({
  name: 'maij',
  aliases: ['seqmaij', 'mpimaij'],
  summary: 'One matrix applied to each of several interleaved components',
  pinned: true,
  options: {
    matrix: objectOption<Mat>('The matrix for one component'),
    components: { type: 'integer', min: 1, max: 4096, help: 'The number of components' },
  },
  shape: (settings) => shapeOf(maijParts(settings)),
  create: (frame, settings) => kronecker(frame, maijParts(settings)),
});

export const kaij = defineMat({
  name: 'kaij',
  aliases: ['seqkaij', 'mpikaij'],
  summary: 'The Kronecker products I x S + A x T, with small dense S and T',
  pinned: true,
  options: {
    matrix: objectOption<Mat>('The matrix A'),
    S: objectOption<SmallMatrix>('Added to each diagonal block, row by row'),
    T: objectOption<SmallMatrix>('Multiplied by each entry of A, row by row'),
  },
  shape: (settings) => shapeOf(kaijParts(settings)),
  create: (frame, settings) => kronecker(frame, kaijParts(settings)),
});
