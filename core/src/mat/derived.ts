import { assertKeys, ResolventError, showValue } from '@resolvent/registry';
import { Layout } from '../comm/layout.js';
import { assertReal, assertScalar, withZeroImaginaryParts } from '../complex/scalar.js';
import { IS, type IndexList } from '../is/is.js';
import { inversePermutation } from '../is/permutation.js';
import { Vec } from '../vec/vec.js';
import type { MatAlgebra, MatProductKind, MatTarget, RowsAndColumns } from './algebra.js';
import { matKind, matOptions, type MatFrame, type MatSettings, type MatShape } from './kind.js';
import type { Mat } from './mat.js';
import { assertAlike, assertMat, assertReadable, assertSameShape, indicesIn } from './operands.js';
import { MatUpdates } from './updates.js';

/** Those of `createMat`, but for the shape. Options are not read unless `ignoreOptions` is false. */
export type NewMatSettings = Omit<MatSettings, keyof MatShape | 'comm'>;

/** Where a result goes: into an existing matrix, or else into a new one, by default of type aij. */
export type MatResultSettings<Into = Mat> = NewMatSettings & {
  /** If it holds the same operation's result, and no operand's pattern has changed, only values are computed. */
  readonly into?: Into;
  /** Whether the result keeps what `into` needs for that; by default it does. */
  readonly keepPlan?: boolean;
};

/** The global rows and columns of a submatrix. The columns are by default the same as the rows. */
export interface SubMatrixIndices {
  readonly rows: IndexList;
  readonly columns?: IndexList;
}

interface Shape extends Omit<MatFrame, 'context'> {
  /** Whether the result is known to be symmetric. */
  readonly symmetric: boolean;
}

const RESULT_SETTINGS = [
  'into',
  'keepPlan',
  'type',
  'name',
  'prefix',
  'scalar',
  'ignoreOptions',
  ...Object.keys(matOptions),
];

const shapeOf = (rowLayout: Layout, columnLayout: Layout, symmetric = false): Shape => ({
  rowLayout,
  columnLayout,
  symmetric,
});

/** The matrices that can be made from a matrix. */
export abstract class MatDerived extends MatUpdates {
  /** A matrix of zeros with the same pattern, and the same type if that takes entries. */
  duplicate(this: Mat): Mat {
    return this.clone().zeroEntries();
  }

  clone(this: Mat): Mat {
    if (!this.has('axpby')) this.comm.agree(() => assertReadable(this));
    return this.convert('same', {
      newEntries: this.newEntries,
      ignoreNegativeIndices: this.ignoresNegativeIndices,
    });
  }

  /** A copy in another type. An operator that can only multiply is multiplied by every unit vector. */
  convert(this: Mat, type: string, settings: NewMatSettings = {}): Mat {
    this.comm.agree(() => this.assertAssembled());
    const same = this.has('assembly') && !this.has('sources') ? this.type : 'aij';
    const copy = this.#create(this, { ...settings, type: type === 'same' ? same : type });
    copy.capability('assembly');
    if (this.scalar === 'real' && copy.scalar === 'complex') {
      const rows = this.comm.agree(() => this.getRows());
      copy.setRows({ ...rows, values: withZeroImaginaryParts(rows.values) });
    } else if (this.has('getRows') || (copy.has('axpby') && copy.type === this.type)) copy.copyFrom(this);
    else {
      using stored = this.#stored();
      copy.copyFrom(stored);
    }
    const maps = this.localToGlobalMaps;
    if (maps) copy.setLocalToGlobalMap(maps.rows, maps.columns);
    return copy.scalar === this.scalar ? copy.setNearNullSpace(this.nearNullSpace) : copy;
  }

  /** Like `convert`, but this object takes the new type, so that solvers which hold it follow. */
  convertInPlace(this: Mat, type: string, settings?: NewMatSettings): Mat {
    using copy = this.convert(type, settings);
    return this.swapStorage(copy);
  }

  transpose(this: Mat, settings?: MatResultSettings): Mat {
    this.comm.agree(() => assertReadable(this));
    const shape = shapeOf(this.columnLayout, this.rowLayout, this.symmetric);
    return this.#derive('MatTranspose', shape, settings, (algebra, target) =>
      algebra.transpose(target, this),
    );
  }

  /** A B */
  matMult(this: Mat, B: Mat, settings?: MatResultSettings): Mat {
    return this.#multiply('MatMatMult', 'AB', [this, B], settings, () => {
      assertAlike(this.columnLayout, B.rowLayout, 'the columns of A and the rows of B');
      return shapeOf(this.rowLayout, B.columnLayout);
    });
  }

  /** @experimental A diag(weights) B + C, without the matrices that its steps would make. */
  weightedMatMult(this: Mat, weights: Vec, B: Mat, C?: Mat): Mat {
    assertReal(this, 'weightedMatMult');
    const shape = this.comm.agree(() => {
      for (const operand of C ? [this, B, C] : [this, B]) {
        assertReadable(operand, 'An operand');
        assertScalar(operand, this.scalar, 'An operand');
      }
      assertAlike(this.columnLayout, B.rowLayout, 'the columns of A and the rows of B');
      Vec.arrayOf(weights, B.rowLayout, 'The weights');
      const shape = shapeOf(this.rowLayout, B.columnLayout);
      if (C) assertSameShape(C, { ...shape, scalar: this.scalar }, 'C and of the product');
      return shape;
    });
    return this.#derive('MatMatMult', shape, undefined, (algebra, { mat }) =>
      algebra.multiplyWeighted(mat, this, weights, B, C),
    );
  }

  /** A^T B */
  transposeMatMult(this: Mat, B: Mat, settings?: MatResultSettings): Mat {
    return this.#multiply('MatTransposeMatMult', 'AtB', [this, B], settings, () => {
      assertAlike(this.rowLayout, B.rowLayout, 'the rows of A and of B');
      return shapeOf(this.columnLayout, B.columnLayout, B === this);
    });
  }

  /** A B^T */
  matTransposeMult(this: Mat, B: Mat, settings?: MatResultSettings): Mat {
    return this.#multiply('MatMatTransposeMult', 'ABt', [this, B], settings, () => {
      assertAlike(this.columnLayout, B.columnLayout, 'the columns of A and of B');
      return shapeOf(this.rowLayout, B.rowLayout, B === this);
    });
  }

  /** P^T A P, the Galerkin product. */
  ptap(this: Mat, P: Mat, settings?: MatResultSettings): Mat {
    return this.#multiply('MatPtAP', 'PtAP', [this, P], settings, () => {
      this.assertSquare('ptap');
      assertAlike(this.columnLayout, P.rowLayout, 'the columns of A and the rows of P');
      return shapeOf(P.columnLayout, P.columnLayout, this.symmetric);
    });
  }

  /** R A P */
  rap(this: Mat, R: Mat, P: Mat, settings?: MatResultSettings): Mat {
    return this.#multiply('MatMatMatMult', 'RAP', [R, this, P], settings, () => {
      assertAlike(R.columnLayout, this.rowLayout, 'the columns of R and the rows of A');
      assertAlike(this.columnLayout, P.rowLayout, 'the columns of A and the rows of P');
      return shapeOf(R.rowLayout, P.columnLayout);
    });
  }

  /**
   * A distributed submatrix. Each rank lists the global rows and columns that it is to own there, in any order
   * and from any rank. No column may be listed twice.
   */
  subMatrix(this: Mat, rows: IndexList, columns: IndexList = rows, settings?: MatResultSettings): Mat {
    const part = this.comm.agree(() => {
      assertReadable(this);
      return this.#partOf({ rows, columns });
    });
    const layoutOf = (list: IndexList, { length }: Float64Array): Layout =>
      Layout.create(this.comm, { local: length }, this.comm.min(blockSizeOf(list)));
    const rowLayout = layoutOf(rows, part.rows);
    const isPrincipal = !this.comm.any(!isPrincipalPart(part));
    const columnLayout = layoutOf(columns, part.columns);
    const shape = shapeOf(rowLayout, columnLayout, this.symmetric && isPrincipal);
    return this.#derive('MatCreateSubMatrix', shape, settings, (algebra, target) =>
      algebra.subMatrix(target, this, part),
    );
  }

  /** The matrix whose entry (i, j) is this one's (rows[i], columns[j]), where each rank gives its share of both. */
  permute(this: Mat, rows: IndexList, columns: IndexList = rows, settings?: MatResultSettings): Mat {
    const part = this.comm.agree(() => this.#partOf({ rows, columns }));
    for (const [what, indices, layout] of [
      ['rows', part.rows, this.rowLayout],
      ['columns', part.columns, this.columnLayout],
    ] as const) {
      const shares = Layout.create(this.comm, { local: indices.length });
      if (shares.size !== layout.size || !inversePermutation(shares, indices, layout)) {
        throw new ResolventError(
          'INVALID_ARGUMENT',
          `To permute, the ${what} of all ranks together must list each of 0 to ${layout.size - 1} once.`,
        );
      }
    }
    return this.subMatrix(rows, columns, settings);
  }

  /**
   * Submatrices of any rows and columns, each wholly on the rank that asks for it. A rank may ask for any number,
   * or none. To refill them, give as `into` the very array that was returned.
   */
  gatherSubMatrices(
    this: Mat,
    requests: readonly SubMatrixIndices[],
    { into, keepPlan = true, ...settings }: MatResultSettings<readonly Mat[]> = {},
  ): readonly Mat[] {
    const { parts, targets } = this.comm.agree(() => {
      assertReadable(this);
      if (!Array.isArray(requests) || (into && into.length !== requests.length)) {
        throw new ResolventError(
          'INVALID_ARGUMENT',
          `Expected an array of requests, and as many matrices in "into" if it is given, not ${showValue(requests)}.`,
        );
      }
      const parts = requests.map((request) => this.#partOf(request));
      const layoutOf = (list: IndexList, { length }: Float64Array): Layout =>
        Layout.create(this.context.self, length, blockSizeOf(list));
      const targets = parts.map((part, k) => {
        const { rows, columns = rows } = requests[k];
        const symmetric = this.symmetric && isPrincipalPart(part);
        const shape = shapeOf(layoutOf(rows, part.rows), layoutOf(columns, part.columns), symmetric);
        return this.#target(shape, into?.[k], settings);
      });
      return { parts, targets: into ?? targets };
    });
    this.withAlgebra('MatCreateSubMatrices', (algebra) =>
      algebra.gatherSubMatrices(targets, this, parts, keepPlan),
    );
    return targets;
  }

  /** A new matrix that lists the entries of an operator. */
  #stored(this: Mat): Mat {
    if (this.has('toStored')) return this.capability('toStored')();
    const stored = this.#create(this, {});
    this.withAlgebra('MatConvert', (algebra) => algebra.fillFromProducts(stored, this));
    return stored;
  }

  #partOf(request: SubMatrixIndices): RowsAndColumns {
    assertKeys(request, ['rows', 'columns'], 'A submatrix');
    const { rows, columns = rows } = request;
    return {
      rows: indicesIn(rows, this.rowLayout, 'Row'),
      columns: indicesIn(columns, this.columnLayout, 'Column'),
    };
  }

  #multiply(
    event: string,
    kind: MatProductKind,
    operands: readonly Mat[],
    settings: MatResultSettings | undefined,
    checkedShape: () => Shape,
  ): Mat {
    const shape = this.comm.agree(() => {
      for (const operand of operands) {
        assertReadable(operand, 'A factor');
        assertScalar(operand, this.scalar, 'A factor');
      }
      return checkedShape();
    });
    return this.#derive(event, shape, settings, (algebra, target) =>
      algebra.multiply(target, kind, operands),
    );
  }

  #derive(
    event: string,
    shape: Shape,
    { into, keepPlan = true, ...settings }: MatResultSettings = {},
    fill: (algebra: MatAlgebra, target: MatTarget) => void,
  ): Mat {
    const mat = this.#target(shape, into, settings);
    this.withAlgebra(event, (algebra) => fill(algebra, { mat, keepPlan }));
    return mat;
  }

  #target(shape: Shape, into: Mat | undefined, settings: NewMatSettings): Mat {
    const mat = into ?? this.#create(shape, settings);
    shape.rowLayout.comm.agree(() => {
      assertMat(mat, '"into"');
      if (into) {
        const { options } = this.context.registry.get(matKind, String(settings.type ?? into.type));
        assertKeys(settings, [...RESULT_SETTINGS, ...Object.keys(options ?? {})], 'A result');
      }
      assertSameShape(
        mat,
        { rowLayout: shape.rowLayout, columnLayout: shape.columnLayout, scalar: this.scalar },
        '"into" and of the result',
      );
      mat.capability('assembly');
    });
    if (!(settings.symmetric ?? shape.symmetric))
      mat.giveUpSymmetry('A result that is not promised to be symmetric');
    return mat;
  }

  #create({ rowLayout, columnLayout, symmetric }: Shape, settings: NewMatSettings): Mat {
    const shape = { rows: rowLayout, columns: columnLayout, comm: rowLayout.comm };
    return this.context.createMat<string>({
      ignoreOptions: true,
      symmetric,
      scalar: this.scalar,
      ...settings,
      ...shape,
    });
  }
}

const blockSizeOf = (list: IndexList): number => (list instanceof IS ? list.blockSize : 1);

const isPrincipalPart = ({ rows, columns }: RowsAndColumns): boolean =>
  rows === columns || (rows.length === columns.length && rows.every((row, k) => row === columns[k]));
