import type { Context, KSP, Vec } from 'resolvent';

export function now(context: Context): number {
  context.comm.barrier();
  return context.log.clock();
}

/** The peak memory of all ranks' processes together. */
export const peakMegabytes = ({ comm }: Context): number => comm.sum(process.resourceUsage().maxRSS / 1024);

/** Times the making of a solver, its set-up and a solve. */
export function timeSolve(b: Vec, x: Vec, makeSolver: () => KSP): Record<string, number> {
  const began = now(b.context);
  const ksp = makeSolver();
  const { iterations } = ksp.solve(b, x);
  const seconds = now(b.context) - began;
  const r = b.duplicate();
  ksp.operator.residual(b, x, r);
  return { seconds, iterations, megabytes: peakMegabytes(b.context), residual: r.norm() / b.norm() };
}
