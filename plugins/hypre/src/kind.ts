import {
  invalidOption,
  type Kind,
  type Mat,
  type OptionDeclarations,
  type Settings,
  type TypeDefinition,
} from '@resolvent/core';
import type { MethodName } from './addon.js';

/** This rank's part of a vector. A Vec is one. */
export interface Entries {
  readonly ownership: { readonly start: number };
  readonly array: Float64Array;
}

/** `null` is a null pointer. */
export type Argument = number | boolean | Mat | Entries | readonly Entries[] | null;

/** A call of HYPRE_<method>Set<name>. It is left out if an argument is undefined. */
export type Setter = readonly [name: string, ...values: (Argument | undefined)[]];

/** How hypre is to be set up for one matrix. */
export interface Plan {
  /** In order. */
  readonly setters: readonly Setter[];
  /** Whether a row may lack its diagonal entry. */
  readonly allowsZeroDiagonal?: boolean;
  /** Whether a problem inside the method is singular by design. */
  readonly isSingular?: boolean;
  /** Whether Euclid is its smoother. */
  readonly smoothsByEuclid?: boolean;
  /** The likely cause, if the set-up fails: hypre says little. */
  readonly advice?: string;
  /** Whether the user has asked for hypre's own output. */
  readonly prints?: boolean;
  /** With these, the solver is kept while the pattern stays, and they precede each later set-up. They take only numbers. */
  readonly refresh?: readonly Setter[];
  /** The option that rules out a transposed application, or `false` if none does. By default the method does. */
  readonly transposeObstacle?: string | false;
}

/** @experimental */
export interface HypreType<Options extends OptionDeclarations = OptionDeclarations> extends TypeDefinition {
  readonly kind: 'pc_hypre';
  readonly options?: Options;
  readonly method: MethodName;
  /** Collective. `flag` spells the name of one of its options, such as `tol`, in full. */
  plan(A: Mat, settings: Settings<Options>, flag: (name: string) => string): Plan;
}

/** A kind of its own, so that the options of one method are not taken for another's. */
export const hypreKind: Kind<HypreType> = {
  name: 'pc_hypre',
  label: 'PCHYPRE',
  summary: 'The methods of hypre',
  requires: ['plan'],
};

export function defineMethod<const Options extends OptionDeclarations>(
  type: Omit<HypreType<Options>, 'kind'>,
): HypreType<Options> {
  return { kind: 'pc_hypre', ...type };
}

/** hypre does not check the numbers that stand for its algorithms. */
export function among(value: number, allowed: readonly number[], what: string): number {
  return allowed.includes(value)
    ? value
    : invalidOption(`${what} is ${value}, but must be one of ${allowed.join(', ')}.`);
}

export const MOST = 2 ** 31 - 1;

/** Declares an integer that hypre can hold. */
export const count = (value: number, help: string, min = 0, max = MOST) =>
  ({ type: 'integer', default: value, min, max, help }) as const;

export const fraction = (value: number, help: string) =>
  ({ type: 'real', default: value, min: 0, max: 1, help }) as const;

export const off = (help: string) => ({ type: 'boolean', default: false, help }) as const;

/** Declares a choice among the names of hypre's numbers. */
export const choiceOf = <Name extends string>(numbers: Readonly<Record<Name, number>>, help: string) =>
  ({ type: 'choice', choices: Object.keys(numbers) as Name[], help }) as const;

export const SYMMETRIES = { nonsymmetric: 0, SPD: 1, 'nonsymmetric,SPD': 2 } as const;

export const iterationOptions = {
  maxIter: count(1, 'The cycles in one application', 1),
  tol: fraction(0, 'End an application once the residual has fallen by this factor'),
} as const;
