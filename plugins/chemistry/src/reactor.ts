import {
  assertNumbers,
  ResolventError,
  type RHSCallback,
  type RHSJacobianCallback,
  type TimeEvaluation,
} from '@resolvent/core';
import type { Cell } from './cell.js';
import { isPositive, positive } from './checks.js';

/** Closed cells of ideal gas. The state of one is its temperature, and then the mass fraction of each species. */
export class Reactor {
  /** The unknowns of one cell. */
  readonly size: number;
  readonly #cell: Cell;
  #block: Float64Array | undefined;

  constructor(
    /** The names of the unknowns, for a DM. */
    readonly fields: readonly string[],
    cell: Cell,
  ) {
    this.size = fields.length;
    this.#cell = cell;
  }

  /** For a TS whose state is any number of whole cells on each rank, with a DM or without. */
  readonly rhs: RHSCallback = (_t, u, g, evaluation) => {
    const cells = this.#ownedCells(u, evaluation);
    for (let at = 0; at < cells.length; at += this.size) {
      if (!isPositive(cells[at])) return evaluation.domainError(`the temperature is ${cells[at]} K`);
      this.#cell.rates(cells.subarray(at, at + this.size), g.subarray(at, at + this.size));
    }
  };

  /** Adds a dense block to the diagonal for each cell. */
  readonly rhsJacobian: RHSJacobianCallback = (_t, u, J, evaluation) => {
    const { size } = this;
    const cells = this.#ownedCells(u, evaluation);
    const block = (this.#block ??= new Float64Array(size * size));
    const indices = new Float64Array(size);
    for (let at = 0; at < cells.length; at += size) {
      if (!isPositive(cells[at])) return evaluation.domainError(`the temperature is ${cells[at]} K`);
      for (let k = 0; k < size; k++) indices[k] = J.ownership.start + at + k;
      this.#cell.jacobian(cells.subarray(at, at + size), block);
      J.setValues(indices, indices, block, 'add');
    }
  };

  /** The time derivative of one cell's state. */
  rates(state: ArrayLike<number>, into: Float64Array = new Float64Array(this.size)): Float64Array {
    assertNumbers(into, 'The array for the rates', this.size);
    this.#cell.rates(this.#checked(state), into);
    return into;
  }

  /** The derivatives of one cell's rates by its state, row by row. */
  jacobian(state: ArrayLike<number>, into: Float64Array = new Float64Array(this.size ** 2)): Float64Array {
    assertNumbers(into, 'The array for the Jacobian', this.size ** 2);
    this.#cell.jacobian(this.#checked(state), into);
    return into;
  }

  /** In Pa. */
  pressure(state: ArrayLike<number>): number {
    return this.#cell.pressure(this.#checked(state));
  }

  /** In kg/m^3. */
  density(state: ArrayLike<number>): number {
    return this.#cell.density(this.#checked(state));
  }

  /** What an adiabatic cell conserves, in J/kg: enthalpy at constant pressure, internal energy at constant volume. */
  energy(state: ArrayLike<number>): number {
    return this.#cell.energy(this.#checked(state));
  }

  #checked(state: ArrayLike<number>): ArrayLike<number> {
    assertNumbers(state, "A cell's state (the temperature, then the mass fractions)", this.size);
    positive(state[0], 'The temperature');
    return state;
  }

  #ownedCells(u: Float64Array, evaluation: TimeEvaluation): Float64Array {
    const cells = evaluation.dm ? evaluation.u.array : u;
    if (cells.length % this.size === 0) return cells;
    throw new ResolventError(
      'SIZE_MISMATCH',
      `Each rank must hold whole cells of ${this.size} unknowns (the temperature, then the mass fractions), but one has ${cells.length}.`,
    );
  }
}
