import { ResolventError } from '@resolvent/registry';
import type { Layout, Range } from '../comm/layout.js';
import { assertReal } from '../complex/scalar.js';
import { IS, type IndexList } from '../is/is.js';
import { LocalToGlobalMap } from '../is/local-to-global.js';
import type { KSP } from '../ksp/ksp.js';
import { consecutive } from '../lists.js';
import type { PC } from '../pc/pc.js';
import { Vec } from '../vec/vec.js';
import { MatDerived } from './derived.js';
import type { Mat } from './mat.js';
import { withOverrides, type MatOverrides } from './override.js';

/** The blocks of a matrix that keeps them apart. */
export interface MatBlocks {
  /** Row by row. A block of zeros is `undefined`. */
  readonly matrices: readonly (readonly (Mat | undefined)[])[];
  /** For each row of blocks, the global rows of the whole matrix that this rank has in it. */
  readonly rows: readonly Range[];
  readonly columns: readonly Range[];
}

/** This rank's term of an unassembled matrix, which is the sum over the ranks of R^T `matrix` R. */
export interface MatSubdomain {
  /** R: the global index of each row and column of `matrix`. A negative one stands for none. */
  readonly map: LocalToGlobalMap;
  /** On this rank alone. After changing it, call `assemble` of the whole matrix. */
  readonly matrix: Mat;
}

/** The blocks of S = A11 - A10 A00^-1 A01. With no A11, that is zero. */
export interface SchurBlocks {
  readonly A00: Mat;
  readonly A01: Mat;
  readonly A10: Mat;
  readonly A11?: Mat;
}

export interface SchurParts extends SchurBlocks {
  /** Collective. A new sparse matrix near S. */
  approximate(): Mat;
}

/** A multiple of the identity, a diagonal, a matrix, or a solver that holds a matrix and inverts it. */
export type InitialJacobian = number | Vec | Mat | KSP | PC;

/** How a quasi-Newton approximation to the Jacobian of a function learns. All are collective. */
export interface SecantUpdates {
  /** Takes in that the function has the value f at x. Returns whether the step from the last x was used. */
  update(x: Vec, f: Vec): boolean;
  /** Forgets every point. */
  reset(): void;
  /** Sets the matrix that the updates start from, which ends automatic scaling. With none, that starts again. */
  setInitial(initial?: InitialJacobian): void;
  /** The steps used, and those refused, since the last reset. */
  counts(): { readonly accepted: number; readonly rejected: number };
}

/** The map of a part of a local numbering. A block IS passes on its blocks, if the numbering keeps them whole. */
function mapOfPart(
  part: IndexList | LocalToGlobalMap,
  whole: LocalToGlobalMap | undefined,
): LocalToGlobalMap {
  if (part instanceof LocalToGlobalMap) return part;
  if (!whole)
    throw new ResolventError(
      'WRONG_STATE',
      'Local indices need a map: call setLocalToGlobalMap first, or give global indices as a LocalToGlobalMap.',
    );
  const indices = whole.toGlobal(part);
  const size = part instanceof IS ? part.blockSize : 1;
  const blocks = indices.filter((_, k) => k % size === 0).map((first) => Math.floor(first / size));
  const blocked = new LocalToGlobalMap(blocks, size);
  return blocked.indices.every((index, k) => index === indices[k] || (index < 0 && indices[k] < 0))
    ? blocked
    : new LocalToGlobalMap(indices);
}

const identityOn = ({ size, blockSize }: Layout): LocalToGlobalMap =>
  new LocalToGlobalMap(consecutive(Float64Array, size / blockSize), blockSize);

/** What some matrices have by their make-up: blocks, an inverse, secant updates; and ways to adapt any. */
export abstract class MatStructure extends MatDerived {
  /** Of a nest. */
  get blocks(): MatBlocks {
    return this.capability('blocks');
  }

  /** Of an unassembled matrix. It holds until entries are set outside it. */
  get subdomain(): MatSubdomain {
    return this.capability('subdomain');
  }

  /** Of a Schur complement. */
  get schur(): SchurParts {
    return this.capability('schur');
  }

  /** Of a limited-memory matrix. */
  get secant(): SecantUpdates {
    const changing = <Result>(event: string, change: (secant: SecantUpdates) => Result): Result => {
      const result = this.context.log.time(event, () => change(this.capability('secant')));
      this.markChanged();
      return result;
    };
    this.capability('secant');
    return {
      update: (x, f) => {
        Vec.arrayOf(x, this.columnLayout, 'The point');
        Vec.arrayOf(f, this.rowLayout, 'The value of the function');
        return changing('MatLMVMUpdate', (secant) => secant.update(x, f));
      },
      reset: () => changing('MatLMVMReset', (secant) => secant.reset()),
      setInitial: (initial) => changing('MatLMVMSetJ0', (secant) => secant.setInitial(initial)),
      counts: () => this.capability('secant').counts(),
    };
  }

  /** x = A^-1 b, for a type that knows its own inverse. Any other needs a KSP. */
  solve(b: Vec, x: Vec): void {
    this.assertAssembled();
    if (
      Vec.arrayOf(b, this.rowLayout, 'The right-hand side', this.scalar) ===
      Vec.arrayOf(x, this.columnLayout, 'The solution', this.scalar)
    )
      throw new ResolventError('INVALID_ARGUMENT', 'A solution cannot overwrite its right-hand side.');
    this.context.log.time('MatSolve', () => this.capability('solve')(b, x));
  }

  /**
   * A view that only takes entries. Its entry (i, j) is this matrix's at the local row `rows[i]` and column
   * `columns[j]`; a map in place of a list leads straight to global indices. Assemble this matrix afterwards.
   * Not collective.
   */
  localSubMatrix(this: Mat, rows: IndexList | LocalToGlobalMap, columns = rows): Mat {
    assertReal(this, 'localSubMatrix');
    const maps = this.localToGlobalMaps;
    const view = this.context.createMat<string>({
      type: 'localref',
      matrix: this,
      rowMap: mapOfPart(rows, maps?.rows),
      columnMap: mapOfPart(columns, maps?.columns),
      ignoreNegativeIndices: true,
      ignoreOptions: true,
    });
    return view.setLocalToGlobalMap(identityOn(view.rowLayout), identityOn(view.columnLayout));
  }

  /** Replaces some operations of this one matrix, whatever its type. The others go on as before. */
  override(overrides: MatOverrides): this {
    return this.replaceOperations(withOverrides(this.operations, overrides));
  }
}
