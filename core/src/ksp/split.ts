import type { SplitSystem } from '../pc/kind.js';
import type { Vec } from '../vec/vec.js';
import type { KSPType } from './kind.js';
import type { KSPProgress } from './progress.js';
import type { KSPReason } from './result.js';
import type { SolveRequest } from './solve.js';

/** The cheaper system that the preconditioner offers, if solving that would keep the meaning of every setting. */
export function splitSystemFor(type: KSPType, { ksp, system }: SolveRequest): SplitSystem | undefined {
  const { pc, side, normType } = ksp;
  const isPlain = system.A === pc.matrix && system.B === pc && !system.unreachable;
  const suits = !type.ignoresGuess && !type.rectangular && side === 'left' && normType !== 'unpreconditioned';
  const split = isPlain && suits ? pc.splitSystem() : undefined;
  // That of a preconditioner which is being reused is a form of the old matrix.
  return split && !pc.isLagging ? split : undefined;
}

/** L A R u = L b, in place of A x = b. Monitors and stopping rules still see A, x and b. */
export function splitRequest(given: SolveRequest, split: SplitSystem): SolveRequest {
  const { system, b, x, settings, workspace } = given;
  const { stoppingRule } = settings;
  const [c, u] = [workspace.take(b), workspace.take(x)];
  split.left(b, c);
  if (settings.initialGuessNonzero) split.rightInverse(x, u);

  const unsplit = (progress: KSPProgress): KSPProgress => {
    const solution = (): Vec => {
      const iterate = workspace.take(x);
      split.right(progress.solution(), iterate);
      return iterate;
    };
    const residual = (): Vec => {
      const r = workspace.take(b);
      system.A.residual(b, solution(), r);
      return r;
    };
    return { ...progress, rhs: b, solution, residual };
  };
  return {
    ...given,
    system: { A: split.operator, B: split.preconditioner },
    b: c,
    x: u,
    monitors: given.monitors.map((monitor) => (progress) => monitor(unsplit(progress))),
    settings: {
      ...settings,
      stoppingRule: stoppingRule && ((progress, reason) => stoppingRule(unsplit(progress), reason)),
    },
  };
}

/** x = R u, unless the solve took no step or went to NaN: then x is where it started. */
export function joinSolution(
  { x, settings }: SolveRequest,
  split: SplitSystem,
  { x: u, iteration }: { readonly x: Vec; readonly iteration: number },
  reason: KSPReason,
): void {
  if (iteration > 0 && reason !== 'DIVERGED_NANORINF') split.right(u, x);
  else if (!settings.initialGuessNonzero) x.fill(0);
}
