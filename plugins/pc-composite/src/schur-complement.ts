import {
  defineMat,
  inverseOfBlocks,
  objectOption,
  ResolventError,
  Mat,
  type SchurBlocks,
  type Vec,
} from '@resolvent/core';

/** What applies the inverse of A00. A KSP does. */
export interface Inverse {
  solve(b: Vec, x: Vec): unknown;
  solveTranspose(b: Vec, x: Vec): unknown;
}

type Approximation = 'diag' | 'lump' | 'blockdiag';

function checked(blocks: Partial<SchurBlocks> | undefined): SchurBlocks {
  const { A00, A01, A10, A11 } = blocks ?? {};
  if (![A00, A01, A10, A11 ?? A00].every((block) => block instanceof Mat)) {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      'A Schur complement needs "blocks": the matrices A00, A01, A10 and, unless it is zero, A11.',
    );
  }
  return blocks as SchurBlocks;
}

/** The inverse of a diagonal, where a zero counts as 1, as it does for Jacobi. */
export function invertDiagonal(diagonal: Vec): Vec {
  const { array } = diagonal;
  for (let k = array.indexOf(0); k >= 0; k = array.indexOf(0, k)) array[k] = 1;
  return diagonal.reciprocal();
}

/** A copy that lists its entries, of a block that is made of other matrices, such as a transpose. */
const storedCopyOf = (block?: Mat): Mat | undefined =>
  block && !block.has('getRows') && block.has('toStored') ? block.convert('aij') : undefined;

/** A11 - A10 D^-1 A01, for a diagonal or block-diagonal D near A00. */
function sparseComplement(blocks: SchurBlocks, approximation: Approximation): Mat {
  using upper = storedCopyOf(blocks.A01);
  using lower = storedCopyOf(blocks.A10);
  using corner = storedCopyOf(blocks.A11);
  const [A00, A01, A10, A11] = [blocks.A00, upper ?? blocks.A01, lower ?? blocks.A10, corner ?? blocks.A11];
  if (approximation !== 'blockdiag') {
    using diagonal = approximation === 'lump' ? A00.getRowSums() : A00.getDiagonal();
    return A10.weightedMatMult(invertDiagonal(diagonal).scale(-1), A01, A11);
  }
  using inverse = inverseOfBlocks(A00);
  using scaled = inverse.matMult(A01, { keepPlan: false });
  using signs = A00.createVec().fill(-1);
  return A10.weightedMatMult(signs, scaled, A11);
}

export const schurComplement = defineMat({
  name: 'schurcomplement',
  summary: 'S = A11 - A10 A00^-1 A01, applied by solving with A00',
  pinned: true,
  optionStem: 'mat_schur_complement',
  options: {
    blocks: objectOption<SchurBlocks>('The four blocks'),
    solver: objectOption<Inverse>('The solver for A00; by default a new KSP, with the prefix of the matrix'),
    ainvType: {
      type: 'choice',
      choices: ['diag', 'lump', 'blockdiag'],
      default: 'diag',
      help: 'What stands for A00 in the sparse approximation of S: its diagonal, its row sums, or its diagonal blocks',
    },
  },
  shape(settings) {
    const { A01, A10 } = checked(settings.blocks);
    return { rowLayout: A10.rowLayout, columnLayout: A01.columnLayout };
  },
  create({ context, prefix }, settings) {
    const blocks = checked(settings.blocks);
    const { A00, A01, A10, A11 } = blocks;
    const ownSolver = settings.solver ? undefined : context.createKSP({ operator: A00, prefix });
    const solver = settings.solver ?? (ownSolver as Inverse);
    const [b, u] = [A00.createVec(), A00.createVec()];

    return {
      sources: A11 ? [A00, A01, A10, A11] : [A00, A01, A10],
      schur: { ...blocks, approximate: () => sparseComplement(blocks, settings.ainvType) },
      mult(x, y) {
        A01.mult(x, b);
        solver.solve(b.scale(-1), u);
        A10.mult(u, y);
        A11?.multAdd(x, y, y);
      },
      multTranspose(x, y) {
        A10.multTranspose(x, b);
        solver.solveTranspose(b.scale(-1), u);
        A01.multTranspose(u, y);
        A11?.multTransposeAdd(x, y, y);
      },
      dispose: () => [b, u, ownSolver].forEach((owned) => owned?.dispose()),
    };
  },
});
