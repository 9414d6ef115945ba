/** The name under which a plugin provides `RunJournal`. */
export const RUN_JOURNAL = 'run_journal';

/** An element of HTML or SVG, as data. A string among its children is text, whatever it holds. */
export interface Markup {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: readonly (Markup | string)[];
}

/** Keeps the solves that rank 0 takes part in, from when it is first asked for, to show them on a page. */
export interface RunJournal {
  /** Those solves, the options and the profile, as data that can go to another thread. Not collective. */
  snapshot(isOver: boolean): unknown;
  /** The URL of a module whose export `runRenderer` is a `RunRenderer`. It needs no context, so any thread can load it. */
  readonly rendererUrl: string;
}

export interface RunRenderer {
  /** The style sheet. The sections have no styles of their own, so a strict policy lets them through. */
  readonly style: string;
  sections(snapshot: unknown): Markup[];
}
