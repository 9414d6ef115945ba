import type { Comm, Span } from '@resolvent/core';

const COLLECTIVE = new RegExp(
  [
    /^Vec(M?T?Dot|Norm|AXPYNorm|Sum|Max|Min|Assembly)$/,
    /^Mat(Mult|Residual|Relax|Assembly)/,
    /^(PC(Apply|SetUp)|KSP(SetUp|Solve))/,
    /^(SNES(Solve|\w+Eval)|TS(Step|\w+Eval))/,
  ]
    .map(({ source }) => source)
    .join('|'),
);

/** The ranks that must all take part in an event, unless one may do it alone. */
export const participantsOf = ({ event, subject }: Span): Comm | undefined =>
  subject && COLLECTIVE.test(event) ? subject.comm : undefined;

export const titleOf = ({ event, type }: Span): string => (type ? `${event} of ${type}` : event);

/** The events around one, innermost first. */
export function ancestorsOf(span: Span): Span[] {
  const spans: Span[] = [];
  for (let outer = span.parent; outer; outer = outer.parent) spans.push(outer);
  return spans;
}
