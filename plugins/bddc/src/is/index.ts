import {
  defineMat,
  ResolventError,
  type InsertMode,
  type Mat,
  type MatFrame,
  type MatOperations,
  type Vec,
  type Zeroing,
} from '@resolvent/core';
import { placesWhere } from '../support/lists.js';
import { refuseOptions, remarkOn } from '../support/refusals.js';
import { marksOf } from '../support/restriction.js';
import { forEachEntry } from '../support/sparse.js';
import { TermAssembly } from './assembly.js';
import { splitInto } from './splitting.js';
import { Term } from './term.js';

/** A = the sum over the ranks of R_i^T A_i R_i, which is never formed. */
class Unassembled implements MatOperations {
  readonly subdomain: Term;
  readonly assembly: TermAssembly;

  constructor(
    private readonly frame: MatFrame,
    localType: string,
  ) {
    this.subdomain = new Term(frame, localType);
    this.assembly = new TermAssembly(frame, this.subdomain);
  }

  mult(x: Vec, y: Vec): void {
    this.#product('mult', x, y);
  }

  multTranspose(x: Vec, y: Vec): void {
    this.#product('multTranspose', x, y);
  }

  getDiagonal(diagonal: Vec): void {
    const { matrix, restriction, y } = this.subdomain;
    restriction.assemble(matrix.getDiagonal(y).array, diagonal.array);
  }

  countEntries(): number {
    return this.subdomain.matrix.entryCount ?? 0;
  }

  countBytes(): number {
    return this.subdomain.matrix.localBytes ?? 0;
  }

  zeroEntries(): void {
    this.subdomain.matrix.zeroEntries();
  }

  scale(alpha: number): void {
    this.subdomain.matrix.scale(alpha);
  }

  diagonalScale(left: Vec | undefined, right: Vec | undefined): void {
    const { matrix, restriction, x, y } = this.subdomain;
    if (left) restriction.restrict(left.array, y.array);
    if (right) restriction.restrict(right.array, x.array);
    matrix.diagonalScale(left && y, right === left ? left && y : right && x);
  }

  shift(alpha: number): boolean {
    return this.#setDiagonal(new Float64Array(this.frame.rowLayout.localSize).fill(alpha), 'add');
  }

  setDiagonal(diagonal: Vec, mode: InsertMode): boolean {
    return this.#setDiagonal(diagonal.array, mode);
  }

  axpby(alpha: number, X: Mat, beta: number): boolean {
    const { subdomain: term, assembly } = this;
    // X may be this very matrix, so it is copied before anything changes.
    using copy = X.has('subdomain') ? X.subdomain.matrix.clone() : X.convert('aij');
    if (beta === 0) this.zeroEntries();
    else this.scale(beta);
    if (X.has('subdomain')) {
      const { indices } = X.subdomain.map;
      // A clone has the numbering of its original.
      if (this.countEntries() === 0) term.renumber(indices);
      term.addMatrix(alpha, copy, indices);
      term.assemble();
    } else splitInto(term, copy.scale(alpha), 'add');
    return assembly.takePatternChange();
  }

  zeroRows({ rows, columnsToo, diagonal, keepPattern, system }: Zeroing): boolean {
    const marks = marksOf(this.frame.rowLayout, rows);
    if (system) {
      const { x, b } = system;
      using known = x.duplicate();
      marks.forEach((mark, i) => mark && (known.array[i] = x.array[i]));
      if (columnsToo) {
        using image = x.duplicate();
        this.mult(known, image);
        b.axpy(-1, image);
      }
      marks.forEach((mark, i) => mark && (b.array[i] = diagonal * known.array[i]));
    }
    this.#holdRows(marks);
    const { matrix, restriction } = this.subdomain;
    const fractions = this.subdomain.diagonalFractions({ countsDiagonal: true });
    const localMarks = restriction.restrict(marks);
    const places = placesWhere(localMarks.length, (place) => localMarks[place] > 0);
    matrix[columnsToo ? 'zeroRowsColumns' : 'zeroRows'](places, { diagonal: 0, keepPattern });
    if (diagonal !== 0)
      for (const place of places) matrix.setValue(place, place, fractions[place] * diagonal);
    matrix.assemble();
    return this.assembly.takePatternChange();
  }

  toStored(): Mat {
    const { matrix, indices } = this.subdomain;
    const sum = this.assembly.createAssembled();
    forEachEntry(matrix.getDiagonalBlock(), (i, j, value) =>
      sum.setValue(indices[i], indices[j], value, 'add'),
    );
    return sum.assemble();
  }

  describe(): string[] {
    const { type, rowCount } = this.subdomain.matrix;
    return [`subdomain of rank ${this.frame.rowLayout.comm.rank}: ${rowCount} unknowns, of type ${type}`];
  }

  dispose(): void {
    this.subdomain.dispose();
  }

  #product(product: 'mult' | 'multTranspose', from: Vec, to: Vec): void {
    const { matrix, restriction, x, y } = this.subdomain;
    restriction.restrict(from.array, x.array);
    matrix[product](x, y);
    restriction.assemble(y.array, to.array);
  }

  #setDiagonal(diagonal: Float64Array, mode: InsertMode): boolean {
    this.#holdRows(diagonal);
    const { matrix, restriction, y } = this.subdomain;
    const fractions = this.subdomain.diagonalFractions({ countsDiagonal: true });
    y.array.set(restriction.restrict(diagonal).map((value, place) => fractions[place] * value));
    matrix.setDiagonal(y, mode);
    return this.assembly.takePatternChange();
  }

  /** Collective. A row that is in no subdomain, and in which `values` is not zero, joins that of its owner. */
  #holdRows(values: Float64Array): void {
    const { restriction, indices } = this.subdomain;
    const holders = restriction.assemble(indices.map(() => 1));
    const orphans = placesWhere(values.length, (i) => values[i] !== 0 && holders[i] === 0);
    this.subdomain.assemble(Array.from(orphans, (i) => this.frame.rowLayout.start + i));
  }
}

export const unassembled = defineMat({
  name: 'is',
  summary: 'A sum of subdomain matrices, one on each rank, that is never assembled: for bddc and fetidp',
  options: {
    localType: {
      type: 'string',
      default: 'aij',
      flag: 'matis_localmat_type',
      help: "The type of each subdomain's matrix",
    },
  },
  needless: { matis_fixempty: 'solvers pass over the empty rows of a subdomain unasked' },
  create(frame, { localType }) {
    const { context, prefix = '', rowLayout, columnLayout } = frame;
    refuseOptions(
      { context, prefix, ignoreOptions: false },
      remarkOn('matis_', ['keepassembled', 'storel2l'], "For an assembled copy, call convert('aij')."),
    );
    if (!rowLayout.matches(columnLayout))
      throw new ResolventError(
        'SIZE_MISMATCH',
        `Mat type is must be square, not of ${rowLayout} rows and ${columnLayout} columns.`,
      );
    return new Unassembled(frame, localType);
  },
});
