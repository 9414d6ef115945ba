import { assertReal, LocalToGlobalMap, type Context, type Mat, type MatSettings } from '@resolvent/core';
import { allocate, discard, vectorKernels } from '@resolvent/native';
import type { Box } from '../grid/box.js';
import { assertGridMat } from '../grid/settings.js';
import type { StencilPattern } from './pattern.js';
import { Writer, type StencilWriter } from './writer.js';

const ALWAYS_KEPT_BYTES = 2 ** 24;

/** Makes and refills the matrices of one grid. */
export class StencilMatrices {
  /** The pattern version at which each matrix had exactly the grid's pattern. */
  readonly #patterned = new WeakMap<Mat, number>();
  #fills = 0;
  /** If it is long, kept only from the second fill on: a Jacobian is filled often, but a linear operator once. */
  #spare: Float64Array | undefined;

  constructor(readonly pattern: StencilPattern) {}

  create(context: Context, settings: MatSettings): Mat {
    const { grid } = this.pattern;
    const A = context.createMat({ ...settings, rows: grid.layout });
    const mapOf = (box: Box): LocalToGlobalMap => new LocalToGlobalMap(grid.pointNumbers(box), grid.dof);
    // The first map gives an unassembled matrix its subdomain. The second is the one that local indices follow.
    if (A.has('subdomain')) A.setLocalToGlobalMap(mapOf(grid.subdomainBox));
    this.#setRows(A);
    return A.has('subdomain') ? A.setLocalToGlobalMap(mapOf(grid.ghostedBox)) : A;
  }

  fill(A: Mat, write: (stencil: StencilWriter) => void): Mat {
    const { comm, layout } = this.pattern.grid;
    assertGridMat(A, layout);
    assertReal(A, 'filling by stencil', 'Use setValues.');
    const full = this.#spare ?? allocate(Float64Array, this.pattern.fullLength);
    if (this.#spare) vectorKernels(A.context.execution, full.length).fill(full, 0);
    this.#spare = undefined;
    const writer = new Writer(this.pattern, full);
    comm.agree(() => write(writer));
    const values = this.pattern.compact(full);
    if (comm.any(this.#patterned.get(A) !== A.patternVersion || !A.isAssembled)) this.#setRows(A, values);
    else A.setStoredValues(values);
    if (comm.any(writer.strays.rows.length > 0)) A.setTriplets(writer.strays).assemble();
    if (++this.#fills > 1 || full.byteLength < ALWAYS_KEPT_BYTES) this.#spare = full;
    else discard(full);
    return A;
  }

  /** Without values, they are zeros. */
  #setRows(A: Mat, values?: Float64Array): void {
    const { rowPointers, columns } = this.pattern.toCsr();
    if (values) A.setRows({ rowPointers, columns, values });
    else A.setPattern({ rowPointers, columns });
    // A type may store more than it is given, as a dense one does.
    if (A.has('getRows') && A.entryCount === A.comm.sum(columns.length))
      this.#patterned.set(A, A.patternVersion);
    discard(rowPointers, columns);
  }
}
