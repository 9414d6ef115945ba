import { ResolventError, showValue } from '@resolvent/registry';
import type { Layout } from '../comm/layout.js';
import type { Scalar } from '../complex/scalar.js';
import { PendingMode, Stash, type InsertMode } from '../insertion.js';
import type { MatAssembly, NewEntryRefusal } from './operations.js';

/** How the values of a dense block are listed. */
export type BlockOrder = 'row-major' | 'column-major';

/** Brings checked entries to the ranks of their rows, and there to a type's assembly. Negative indices are skipped. */
export class Inserter {
  readonly pending = new PendingMode('Mat');
  readonly #stash = new Stash();

  constructor(
    private readonly rowLayout: Layout,
    private readonly scalar: Scalar,
  ) {}

  setValue(assembly: MatAssembly, row: number, column: number, value: number, mode: InsertMode): void {
    const { rowLayout } = this;
    if (row < 0 || column < 0) return;
    if (rowLayout.owns(row) || (assembly.keepsAdded && mode === 'add'))
      assembly.setValue(row - rowLayout.start, column, value, mode);
    else this.#stash.add(rowLayout.ownerOf(row), row, column, value);
  }

  setComplex(
    assembly: MatAssembly,
    row: number,
    column: number,
    real: number,
    imaginary: number,
    mode: InsertMode,
  ): void {
    this.setValue(assembly, row, 2 * column, real, mode);
    this.setValue(assembly, row, 2 * column + 1, imaginary, mode);
  }

  /** As the type's `trySetRow`, for a global row. Nothing need have been checked but the lengths of the lists. */
  trySetRow(
    assembly: MatAssembly,
    row: number,
    columns: ArrayLike<number>,
    count: number,
    values: ArrayLike<number>,
    first: number,
    mode: InsertMode,
  ): boolean {
    const { start, end } = this.rowLayout;
    if (
      !assembly.trySetRow ||
      mode !== this.pending.mode ||
      !(row >= start && row < end && Number.isInteger(row))
    )
      return false;
    return assembly.trySetRow(row - start, columns, count, values, first, mode);
  }

  /** The block has the first `height` of the rows and the first `width` of the columns. */
  setBlock(
    assembly: MatAssembly,
    rows: ArrayLike<number>,
    height: number,
    columns: ArrayLike<number>,
    width: number,
    values: ArrayLike<number>,
    mode: InsertMode,
    order: BlockOrder,
  ): void {
    if (order !== 'row-major' && order !== 'column-major')
      throw new ResolventError(
        'INVALID_ARGUMENT',
        `The order must be row-major or column-major, not ${showValue(order)}.`,
      );
    if (mode !== this.pending.mode) this.pending.enter(mode);
    const byRows = order === 'row-major';
    for (let i = 0; i < height; i++) {
      if (byRows && this.trySetRow(assembly, rows[i], columns, width, values, i * width, mode)) continue;
      for (let j = 0; j < width; j++) {
        const k = byRows ? i * width + j : j * height + i;
        if (this.scalar === 'real') this.setValue(assembly, rows[i], columns[j], values[k], mode);
        else this.setComplex(assembly, rows[i], columns[j], values[2 * k], values[2 * k + 1], mode);
      }
    }
  }

  /** Collective. Has the type take in all that was set. Returns whether the pattern changed on this rank. */
  deliver(assembly: MatAssembly, refuse: NewEntryRefusal | undefined): boolean {
    const { comm, start } = this.rowLayout;
    const mode = this.pending.agree(comm) ?? 'insert';
    this.#stash.deliver(comm, (row, column, value) => assembly.setValue(row - start, column, value, mode));
    return assembly.assemble(mode, refuse);
  }

  /** Drops the entries for other ranks, and the room that they took. */
  clear(): void {
    this.#stash.clear();
  }
}
