import {
  assertReal,
  codeOf,
  Mat,
  messageOf,
  mpiHandleOf,
  ResolventError,
  type Comm,
  type Context,
} from '@resolvent/core';
import type { Handle } from '@resolvent/native';
import { loadHypre, type HypreAddon, type MethodName, type RowArguments } from './addon.js';
import type { Argument, Entries, Plan } from './kind.js';

/** Reads a matrix, and refuses what hypre would crash on, or turn into a wrong answer. */
function checkedRows(
  hypre: HypreAddon,
  mat: Mat,
  isAuxiliary: boolean,
  needsDiagonal: boolean,
): RowArguments {
  assertReal(mat, 'PC type hypre');
  const what = isAuxiliary ? 'An auxiliary matrix' : 'The matrix';
  // hypre makes vector fields of an auxiliary space.
  const size = Math.max(mat.rowCount, (isAuxiliary ? 3 : 1) * mat.columnCount);
  if (size > hypre.largestIndex())
    throw new ResolventError(
      'UNSUPPORTED',
      `${what} needs ${size} indices, but the integers of this build of hypre end at ${hypre.largestIndex()}.`,
    );
  const { rowPointers, columns, values } = mat.getRows();
  const rows: RowArguments = [rowPointers, columns, values];
  const { start } = mat.ownership;
  const refuse = (row: number, fault: string): void => {
    if (row >= 0)
      throw new ResolventError('PC_FAILED', `${what} does not suit hypre: row ${start + row} ${fault}.`);
  };
  refuse(hypre.firstRowNotFinite(...rows), 'has an entry that is not finite');
  if (needsDiagonal)
    refuse(
      hypre.firstRowWithoutDiagonal(...rows, start),
      'has a zero on the diagonal. For a saddle point, use -pc_type fieldsplit',
    );
  return rows;
}

/** One of hypre's solvers, on those ranks that have a share of its matrices. All but `dispose` is collective. */
export class Solver {
  readonly #hypre = loadHypre();
  readonly #context: Context;
  /** Some of hypre's methods cannot have an empty rank, and its messages must not meet ours. */
  #holders: Comm | undefined;
  #handle: Handle | undefined;

  constructor(
    context: Context,
    private readonly method: MethodName,
    readonly plan: Plan,
  ) {
    this.#context = context;
    // The collector cannot free what may call MPI.
    context.own(this);
  }

  /** A later call keeps all but the matrix. */
  setUp(A: Mat, isFirst: boolean): void {
    const { comm } = A;
    const hypre = this.#hypre;
    const { setters: first, refresh = [] } = this.plan;
    const setters = (isFirst ? first : refresh).filter((setter) => !setter.includes(undefined));
    const matrices = [A, ...setters.flat().filter((value) => value instanceof Mat)];
    const rows = comm.agree(() =>
      matrices.map((mat, k) => checkedRows(hypre, mat, k > 0, k === 0 && !this.plan.allowsZeroDiagonal)),
    );
    const zeros = {
      ownership: A.ownership,
      array: comm.agree(() => new Float64Array(A.rowLayout.localSize)),
    };
    const hasShare = matrices.some((mat) => mat.rowLayout.localSize + mat.columnLayout.localSize > 0);
    if (isFirst) this.#holders = comm.split(hasShare ? 0 : undefined, comm.rank);
    // hypre talks only among the holders, and returns on all of them.
    comm.agree(() => {
      if (!this.#holders) return;
      const handle = (this.#handle ??= hypre.createSolver(
        this.method,
        mpiHandleOf(this.#context, this.#holders, 'PC type hypre'),
      ));
      matrices.forEach(({ ownership, columnLayout }, k) =>
        hypre.putMatrix(handle, k, ...rows[k], ownership.start, columnLayout.start, columnLayout.end),
      );
      const add = ({ ownership, array }: Entries): number => hypre.addVector(handle, ownership.start, array);
      const numberOf = (value: Argument | undefined): number => {
        if (typeof value !== 'object') return Number(value);
        if (value instanceof Mat) return matrices.indexOf(value);
        return value ? [value].flat().map(add)[0] : -1;
      };
      // The right side and the solution come first.
      if (isFirst) numberOf([zeros, zeros]);
      for (const [name, ...values] of setters) hypre.set(handle, name, ...values.map(numberOf));
      this.#complete(handle);
    });
  }

  apply(x: Float64Array, y: Float64Array, isTransposed: boolean): void {
    if (!this.#handle) return;
    // A wait inside hypre cannot notice that a rank has left, and this one can.
    this.#holders?.any(false);
    this.#hypre.applyTo(this.#handle, x, y, isTransposed);
    if (this.plan.prints) this.#print(this.#hypre.takeOutput());
  }

  dispose(): void {
    this.#handle?.dispose();
    this.#holders?.dispose();
    this.#handle = this.#holders = undefined;
    this.#context.disown(this);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #complete(handle: Handle): void {
    try {
      this.#hypre.setUp(handle, this.plan.isSingular ?? false);
    } catch (error) {
      const { advice } = this.plan;
      if (!advice || codeOf(error) !== 'PC_FAILED') throw error;
      throw new ResolventError('PC_FAILED', `${messageOf(error).trim()} ${advice}`);
    }
    // Some failures show in nothing but what hypre prints.
    const text = this.#hypre.takeOutput();
    const complaint = /^.*(zero pivot|not.*definite|error|failed).*$/im.exec(text)?.[0];
    if (complaint) throw new ResolventError('PC_FAILED', `hypre reports: ${complaint.trim()}`);
    if (this.plan.prints) this.#print(text);
    else if (text.trim()) this.#context.warn(`hypre reports: ${text.trim()}`, this.#holders);
  }

  #print(text: string): void {
    if (text.trim()) this.#context.print(text.trimEnd(), this.#holders);
  }
}
