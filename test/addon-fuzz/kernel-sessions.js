// Sound calls of the faces in the package `native`, each of which stands alone. A kernel that no session reaches fails the test.
import {
  A,
  B,
  BLOCKS,
  graphOf,
  grid,
  indices,
  N,
  reals,
  reversed,
  RULE,
  tripletsOf,
  UPPER,
  withWideColumns,
} from './inputs.js';

function vectors(native, execution, n) {
  const [x, y, z] = [reals(n), reals(n), reals(n)];
  const tuned = native.tunedVectorKernels(execution);
  tuned.fill(x, 1);
  tuned.copy(y, x);
  tuned.scale(y, 2, x);
  tuned.waxpy(z, 2, x, y);
  tuned.axpby(y, 2, x, 3);
  tuned.axpbypcz(z, 1, x, 2, y, 3);
  tuned.pointwiseMult(z, x, y);
  tuned.dot(x, y);
  tuned.sumMagnitudes(x);
  tuned.dots(reals(3), x, y, y, z, z, x);
  tuned.sumScaledSquares(x, 2);
  tuned.maxMagnitude(x);
  tuned.mdot(reals(2), x, y, z);
  tuned.maxpy(x, reals(2), y, z);
  tuned.combine(x, reals(2), y, z);
  tuned.waxpySquares(z, 2, x, y);
  tuned.advance(x, 1, y, 2, z);
  tuned.updateAndScale(reals(3), x, 1, y, z, y);

  const each = native.entrywiseKernels(execution);
  for (const name of ['abs', 'reciprocal', 'sqrtAbs', 'log', 'exp']) each[name](x);
  for (const name of ['Divide', 'Max', 'Min', 'MaxAbs']) each[`pointwise${name}`](z, x, y);
  each.shift(x, 1);
  each.pow(x, 2);
  each.swap(x, y);
  each.sum(x);
  each.locateMax(x, 1);
  each.scaledSquares(x, y, reals(1), z);
  each.fillUniform(x, 1, 0);
  native.fillRough(execution, x, 0);

  const complex = native.complexVectorKernels(execution);
  complex.mdot(reals(4), true, x, y, z);
  complex.maxpy(x, reals(4), y, z);
  complex.scale(y, 1, 2, x);
  complex.fill(x, 1, 2);
  complex.conjugate(x);
  complex.pointwiseMult(z, x, y);
  native.moduliOf(x);
}

function algebra(native, execution, matrix) {
  const { rowCount: n } = matrix;
  const [kernels, x, y] = [new native.SparseAlgebra(execution), reals(n), reals(n)];
  const own = new native.PackedMatrix(execution, matrix);
  for (const view of [matrix, { ...native.emptyCsr(n, n), own, first: 0, nodeSize: 1 }]) {
    kernels.multiplyValues(kernels.multiply([matrix, view, matrix]), [matrix, view, matrix]);
    kernels.multiply([view, matrix]);
    kernels.selectRows(view, indices(9), reversed(n), n);
  }
  kernels.mult(matrix, x, y);
  kernels.multTransposeAdd(matrix, x, y);
  kernels.transposed(matrix);
  kernels.select(matrix, indices(9), reversed(n), n);
  kernels.transpose(matrix);
  kernels.reach(matrix, indices(9));
  kernels.mask(matrix, new Uint8Array(n).fill(1, 5), new Uint8Array(n), true);
  kernels.unite(matrix, matrix);
  kernels.locate(matrix, matrix);
  kernels.sumColumnMagnitudes(matrix);
  kernels.scale({ ...matrix, values: matrix.values.slice() }, x, y);
  kernels.measureRows(matrix, 'largest', 5, x);
  kernels.join(n, n, [{ matrix, from: indices(3), to: reversed(3), length: 2, columnMap: reversed(n) }]);
}

function coarsening(native, execution, matrix, nodeSize) {
  const [kernels, n] = [new native.CoarseningKernels(execution), matrix.rowCount];
  const own = new native.PackedMatrix(execution, matrix);
  const view = { ...(nodeSize > 1 ? { ...native.emptyCsr(n, n), own } : matrix), first: 0, nodeSize };
  const { diagonal, scales } = kernels.scaleRows(view, 0);
  kernels.couplesComponents(view);
  const graph = kernels.condense(view, scales);
  const strong = { graph, ...kernels.measurePulls(graph, { scales: reals(n / nodeSize) }, 0.1) };
  const [grouping, modes] = [
    kernels.aggregate(strong, true),
    { values: reals(n * nodeSize), height: nodeSize, width: nodeSize },
  ];
  const { inverses } = kernels.factorModes(grouping, modes);
  const P = kernels.smoothedProlongator(strong, grouping, modes, inverses, {
    A: view,
    diagonal,
    damping: 0.6,
  });
  const sparse = new native.SparseAlgebra(execution);
  const R = sparse.transposed(P);
  sparse.multiply([R, view, P]);
  sparse.expanded(P);
  sparse.mult(R, reals(n), reals(R.rowCount * nodeSize));
  if (nodeSize > 1) return;
  kernels.countStranded(strong);
  kernels.classicalProlongator(strong, kernels.split(strong), diagonal, true, 0.1);
  const [fine, coarse] = [reals(2 * n), reals(2 * P.columnCount)];
  kernels.fitWeights(P, 2, fine, coarse, 0.1);
  kernels.simplexWeights(P, 2, fine, coarse, reals(n));
}

export const STATELESS = {
  vectors: (native, execution) => vectors(native, execution, 38),
  'long vectors': (native, execution) => vectors(native, execution, 24_000),
  algebra: (native, execution) => algebra(native, execution, B),
  'large algebra': (native, execution) => algebra(native, execution, grid(70, 70)),
  coarsening: (native, execution) => coarsening(native, execution, B, 1),
  'coarsening of blocks': (native, execution) => coarsening(native, execution, BLOCKS, 3),
  'large coarsening': (native, execution) => coarsening(native, execution, grid(18, 18, 18), 1),

  places(native, execution) {
    const [kernels, x, some] = [new native.SparseAlgebra(execution), reals(9), Float64Array.of(1, 8, 4, 20)];
    native.pickEntries(execution, reversed(4), x, reals(4));
    native.placeEntries(execution, reversed(4), reals(4), x, 'add');
    native.placesWithin(some, { start: 1, end: 30 });
    kernels.largestDifference(x, reals(9));
    kernels.placesOf(some, 2, 6, kernels.indicesOutside(some, 2, 6));
    kernels.addAt(x, reversed(4), some);
    kernels.gather(x, reversed(4));
    kernels.gatherIndices(indices(9), reversed(4));
    kernels.rename(indices(9), reversed(4));
  },

  dense(native, execution) {
    const bounds = native.complementarityKernels();
    const [x, f, lower, upper] = [reals(5), reals(5), reals(5).fill(0), reals(5).fill(2)];
    bounds.markFreeEntries(x, f, lower, upper, 0.1, reals(5));
    bounds.boxFischerBurmeister(x, lower, upper, f, reals(5), reals(5));
    native.columnMajorMultAdd(execution, reals(45), 2, x, reals(9));
    native.columnMajorMultTranspose(execution, reals(45), reals(9), x);
    native.hessenbergEigenvalues([
      [1, 2, 3],
      [4, 5, 6],
      [0, 7, 8],
    ]);
  },

  assembly(native) {
    native.mergeTriplets(A, [tripletsOf(B), tripletsOf(A)], true);
    native.mirrorTriangle(native.completeBlocks(A, UPPER), 3);
    for (const rows of [B, withWideColumns(B)]) {
      native.isPatternSound(rows, N);
      native.measureSkew(rows, 0);
      native.splitPattern(rows, 5, 30);
      native.joinRows(native.splitRows(rows, 5, 30), 5);
    }
  },

  incomplete(native) {
    const kernels = native.incompleteKernels;
    kernels.spreadOnPattern(B, kernels.levelPattern(B, 1, true, 2));
    kernels.mirrorUpper(B);
    kernels.factorByThreshold(B, { drop: 0.01, exchange: 0.5, keep: 4 }, RULE);
    kernels.largeDiagonalOrder(B, 0.9);
    kernels.renumber(B, reversed(N), indices(N));
    kernels.keepDiagonalBlocks(structuredClone(B), Int32Array.of(20, N));
    native.invertDiagonal(reals(N), 1, 0);
  },

  direct(native, execution) {
    const [kernels, scales, orderings] = [native.directKernels, reals(2 * N), native.orderingKernels];
    kernels.scaleByDiagonal(B, scales);
    kernels.measureAsymmetry(B, scales);
    kernels.patternSymmetry(B);
    kernels.permuteColumns(B, kernels.matchAndScale({ ...B, values: reals(B.values.length) }, scales, 9));
    kernels.raiseDiagonal(B, { absolute: 1 });
    kernels.postponeZeroDiagonal(B, reversed(N));
    kernels.backwardErrors(B, false, reals(N), reals(N), reals(N));
    orderings.minimumDegree(B, 'exact');
    orderings.nestedDissection(grid(16, 14), execution);
    orderings.oneWayDissection(B);
    orderings.reverseCuthillMcKee(B);
    orderings.rowLength(B);
  },

  differences(native, execution) {
    const [kernels, quotients, range] = [
      native.coloringKernels,
      native.quotientKernels,
      { start: 0, end: N },
    ];
    const pattern = kernels.localPattern(withWideColumns(B), range);
    kernels.withOwnColumnsFirst(
      { ...structuredClone(pattern), ghosts: Float64Array.of(1) },
      { start: 5, end: 9 },
    );
    const colors = indices(N, () => -1);
    kernels.firstFit(pattern, kernels.smallestLast(pattern), colors.slice(), reals(N));
    kernels.firstFit(pattern, kernels.incidenceDegree(pattern), colors);
    kernels.uncolorConflicts(pattern, N, colors);
    kernels.separateRows(pattern, indices(N), N);
    const [x, moved, inverseSteps] = [reals(N), reals(N), reals(N)];
    quotients.step(x, { absolute: 0, relative: 1e-8, least: 1 }, moved, inverseSteps);
    quotients.merge(execution, colors, 1, moved, x, reals(N));
    quotients.gather(
      execution,
      { pattern, colors, inverseSteps },
      0,
      reals(2 * N),
      x,
      reals(B.values.length),
    );
  },

  partition(native) {
    const [kernels, graph] = [native.partitionKernels, graphOf(9, 8)];
    const goal = { shares: Float64Array.of(0.25, 0.25, 0.5), imbalance: 0.05 };
    const [parts, { of, count }] = [kernels.partition(graph, goal), kernels.cluster(graph, 4)];
    kernels.proposeMates(graph, reals(72), graph.vertexWeights, 4);
    kernels.contract(graph, of, count, count - 1);
    const partWeights = Float64Array.of(40, 40, 40);
    kernels.refine(
      graph,
      goal,
      { partWeights, ranks: 2, upward: true },
      { parts, mayBorder: new Uint8Array(72).fill(1) },
    );
  },

  grids(native, execution) {
    const axis = (size, boundary) => ({ size, boundary, cuts: [0, size - 1, size], start: 0, end: size - 1 });
    const box = [axis(5, 'periodic'), axis(4, 'mirror'), axis(2, 'none')];
    const stencil = {
      box,
      offsets: Int32Array.of(0, -1, 0, -1, 0, 0, 0, 0, 0, 0, 0, 1),
      dof: 2,
      fullLength: 192,
    };
    const kernels = native.gridKernels;
    kernels.pointNumbers(box);
    kernels.pattern(stencil, 80);
    kernels.pattern(stencil, 2 ** 32);
    kernels.compact(stencil, reals(192));
    const product = new native.TensorProduct(execution, [grid(4), grid(3), grid(2)], 2);
    product.multAdd(2, reals(N), reals(N), reals(N));
    product.toRows(Float64Array.from(indices(24)));
  },

  meshes(native) {
    const kernels = native.meshKernels;
    const facets = [
      [0, 2, 1],
      [0, 1, 3],
      [0, 3, 2],
      [1, 2, 3],
    ];
    const corners = {
      offsets: Int32Array.of(0, 4, 8),
      targets: Int32Array.of(0, 1, 2, 3, 1, 2, 3, 4),
      targetCount: 5,
    };
    const cells = {
      table: kernels.shapeTable([{ cornerCount: 4, facets }]),
      shapes: new Uint8Array(2),
      corners,
    };
    const embedding = { dimension: 3, spaceDimension: 3, coordinates: reals(15) };
    kernels.compose(corners, kernels.transpose(corners));
    kernels.orderTuples(reals(12), 3, 2);
    kernels.measureCells(cells, embedding);
    kernels.measureFacets(cells, embedding, kernels.findFacets(cells, reals(5)).cones);
  },

  text(native, execution) {
    const text = native.formatTable(reals(12), 3, ' ');
    native.parseTable(execution, text, { width: 3, separator: ' ', decimalComma: false }, reals(text.length));
    native.parseLines(execution, text, reals(text.length));
  },
};
