import type { Comm, Context, DM, Layout, Mat, Plugin } from '@resolvent/core';

export const KINDS = ['ksp', 'pc', 'snes', 'ts', 'dm', 'mat'] as const;

export type KindName = (typeof KINDS)[number];

export type SettingsRecord = Readonly<Record<string, unknown>>;

/** The problem that a type is about to be tried on: a row of points, with two unknowns at each. */
export interface ContractProblem {
  readonly context: Context;
  /** The ranks that it lives on, which may be fewer than the context's. */
  readonly comm: Comm;
  readonly points: number;
  readonly layout: Layout;
  /** Sparse and diagonally dominant. It couples neighbouring points. */
  readonly matrix: Mat;
  /** The points as a `da`, for a type that says `grid`. */
  readonly dm: DM | undefined;
}

/** What the kit must know of one type. Most types need none of it. */
export interface TypeTraits {
  /** Settings that it needs. A function is collective. */
  readonly settings?: SettingsRecord | ((problem: ContractProblem) => SettingsRecord);
  /** Further settings. Each set must change the result, and keep every promise. */
  readonly variants?: readonly SettingsRecord[];
  /** Options that it reads only in cases that the kit's small problems do not bring about. */
  readonly dormant?: readonly string[];
  /** A PC or a SNES that needs a structured grid. */
  readonly grid?: boolean;
  /** For a KSP or a PC that needs another type of matrix: makes one that equals `problem.matrix`. */
  readonly operator?: (problem: ContractProblem) => Mat;
  /** For a Mat: what to do between making it and using it. */
  readonly prepare?: (made: Mat, problem: ContractProblem) => void;
  /** A PC that is no linear operator, as when it holds a Krylov method. */
  readonly varies?: boolean;
  /** A SNES for linear equations only. */
  readonly linear?: boolean;
  /** The order of a TS; by default 1. */
  readonly order?: number;
  /** A TS that seeks a steady state, and is not accurate in time. */
  readonly steady?: boolean;
  /** The relative difference at which two results count as equal; by default 1e-9. */
  readonly tolerance?: number;
  /** It refuses an object on more than one rank. */
  readonly serial?: boolean;
  /** Promises that it does not make, by name, each with the reason. */
  readonly waive?: Readonly<Record<string, string>>;
  /** Leaves its tests pending, as when a library that it needs is not installed. */
  readonly skip?: boolean;
  /** The seconds after which ranks that have not finished a promise count as hung; by default 60. */
  readonly patience?: number;
}

/** The plugin to test and, under each kind, the traits of its types by name. */
export interface ContractSettings extends Partial<Record<KindName, Readonly<Record<string, TypeTraits>>>> {
  readonly plugin: Plugin;
  /** Other plugins that it needs, beyond the bundled ones. */
  readonly plugins?: readonly Plugin[];
  /** The rank counts to test on, besides one; by default 2 and 3. */
  readonly ranks?: readonly number[];
}

export const TRAITS: readonly (keyof TypeTraits)[] = [
  'settings',
  'variants',
  'dormant',
  'grid',
  'operator',
  'prepare',
  'varies',
  'linear',
  'order',
  'steady',
  'tolerance',
  'serial',
  'waive',
  'skip',
  'patience',
];
