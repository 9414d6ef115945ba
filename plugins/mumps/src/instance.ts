import { mpiHandleOf, ResolventError, type Mat, type PC } from '@resolvent/core';
import { encodeExecution, loadAddon, type Handle } from '@resolvent/native';

const JOBS = { analyse: 1, factor: 2, solve: 3 } as const;

interface Kernels {
  create(comm: number, symmetric: boolean): Handle;
  setIntegerControl(solver: Handle, k: number, value: number): void;
  setRealControl(solver: Handle, k: number, value: number): void;
  setFolder(solver: Handle, folder: string): void;
  setOrdering(solver: Handle, order: Int32Array): void;
  setRows(
    solver: Handle,
    size: number,
    firstRow: number,
    rowPointers: Int32Array,
    columns: Float64Array,
    values: Float64Array,
  ): void;
  setRightSides(solver: Handle, distributed: boolean, b: Float64Array, count: number): void;
  run(solver: Handle, comm: number, execution: number, job: number): number;
  takeSolutions(solver: Handle, x: Float64Array): void;
  solutionRows(solver: Handle): { rows: Int32Array };
  information(solver: Handle): { infog: Float64Array; rinfog: Float64Array };
}

/** MUMPS's global results, indexed from 1 as in its manual. */
export interface Information {
  readonly infog: readonly number[];
  readonly rinfog: readonly number[];
}

/**
 * One instance of MUMPS. Nothing can interrupt a wait inside it, so the ranks meet in `comm.agree` before each job:
 * that is where they learn that one has failed or left.
 */
export class Instance {
  readonly kernels = loadAddon<Kernels>('mumps', import.meta.url, ResolventError);
  readonly handle: Handle;
  readonly #execution: number;

  constructor(
    readonly pc: PC,
    symmetric: boolean,
  ) {
    this.#execution = encodeExecution(pc.context.execution);
    this.handle = this.kernels.create(
      pc.comm.agree(() => this.#comm),
      symmetric,
    );
  }

  setControl(k: number, value: number): void {
    this.kernels.setIntegerControl(this.handle, k, value);
  }

  /** Collective. */
  setMatrix(matrix: Mat): void {
    matrix.comm.agree(() => {
      const { rowPointers, columns, values } = matrix.getRows();
      this.kernels.setRows(
        this.handle,
        matrix.rowCount,
        matrix.ownership.start,
        rowPointers,
        columns,
        values,
      );
    });
  }

  /** Collective. Returns INFOG(1). */
  run(job: keyof typeof JOBS): number {
    return this.kernels.run(this.handle, this.#comm, this.#execution, JOBS[job]);
  }

  information(): Information {
    const { infog, rinfog } = this.kernels.information(this.handle);
    return { infog: [NaN, ...infog], rinfog: [NaN, ...rinfog] };
  }

  get #comm(): number {
    return mpiHandleOf(this.pc.context, this.pc.comm, 'MUMPS');
  }
}
