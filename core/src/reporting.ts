import type { ResolventObject } from './object.js';
import type { FigureFrame } from './viewer/figure.js';
import type { Viewer } from './viewer/viewer.js';

type Solver = ResolventObject & { depth: number };

// These lines are laid out as PETSc's are, so that scripts which read them keep working.

/** Prints a solver's line, indented by the number of solvers around it. */
export function print(solver: Solver, target: true | string, line: string): void {
  solver.context.viewers.print(target, solver.comm, '  '.repeat(solver.depth) + line);
}

/** Collective. Draws to a target that draws, and prints to any other. */
export function show(
  solver: Solver,
  target: true | string,
  { draw, lines }: { draw(viewer: Viewer): void; lines(): string[] },
): void {
  const { context, comm } = solver;
  if (context.viewers.draws(target, comm)) context.viewers.useShared(target, comm, draw);
  else for (const line of lines()) print(solver, target, line);
}

/** The target of an option that is there to draw, and so may stand alone. */
export const drawnTarget = (setting: true | string): string => (setting === true ? 'draw' : setting);

/** The title and the subject of one of a solver's pictures. */
export function frameFor({ label, name, prefix, type }: Solver, what: string): FigureFrame {
  const identity = [label, name, prefix && `(${prefix})`].filter(Boolean).join(' ');
  return { title: `${identity} ${type}: ${what}`, subject: `${identity}: ${what}` };
}

export function traceIteration(
  viewer: Viewer,
  solver: Solver,
  what: string,
  iteration: number,
  values: Record<string, number>,
): void {
  const frame = { ...frameFor(solver, what), x: { label: 'iteration' }, y: { log: true } };
  viewer.trace(frame, { x: iteration, y: values, isFirst: iteration === 0 });
}

export function reasonLine(
  what: 'Linear' | 'Nonlinear',
  { prefix }: ResolventObject,
  { converged, reason, iterations }: { converged: boolean; reason: string; iterations: number },
): string {
  const outcome = converged ? 'converged' : 'did not converge';
  return `${what} ${prefix && `${prefix} `}solve ${outcome} due to ${reason} iterations ${iterations}`;
}
