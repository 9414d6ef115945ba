import { measure, onOneCore, type Command, type Results } from './programs.js';
import { median } from './statistics.js';

/** The programs that a case compares, by label. Each of ours is set against the fastest of the peers. */
export interface Sides {
  readonly ours: Readonly<Record<string, Command>>;
  readonly peers: Readonly<Record<string, Command>>;
}

export interface Case {
  readonly name: string;
  /** Makes the files and programs that it needs. */
  prepare(): Sides;
  /** What to say beside the times. */
  remark?(ours: Results, peer: Results): string;
}

export interface Comparison {
  readonly label: string;
  readonly peerLabel: string;
  readonly ours: Results;
  /** Those of the fastest peer, but the memory of the leanest. */
  readonly peer: Results;
}

function medians(runs: readonly Results[]): Results {
  const results = Object.fromEntries(
    Object.keys(runs[0]).map((name) => [name, median(runs.map((run) => run[name]))]),
  );
  return { seconds: results.wall, ...results };
}

/** A peer that takes this many times as long as another is not run again. */
const OUT_OF_THE_RACE = 1.6;

/** Runs all the sides in turn, round after round, so that a change in the machine's load reaches them alike. */
export function compare(given: Sides, rounds: number): Comparison[] {
  const [ours, peers] = [given.ours, given.peers].map((commands) =>
    Object.entries(commands).map(([label, command]) => ({
      label,
      command: label.startsWith('1 core') ? onOneCore(command) : command,
      runs: [] as Results[],
    })),
  );
  const secondsOf = ({ runs }: { runs: Results[] }): number => medians(runs).seconds;
  let racing = peers;
  for (let round = 0; round < rounds; round++) {
    const sides = [...ours, ...racing];
    for (const side of round % 2 ? sides.toReversed() : sides) side.runs.push(measure(side.command));
    racing = racing.toSorted((a, b) => secondsOf(a) - secondsOf(b));
    racing = racing.filter((peer) => secondsOf(peer) <= OUT_OF_THE_RACE * secondsOf(racing[0]));
  }
  const [{ label: peerLabel, runs }] = racing;
  const megabytes = Math.min(...peers.map((peer) => medians(peer.runs).megabytes));
  return ours.map((side) => ({
    label: side.label,
    peerLabel,
    ours: medians(side.runs),
    peer: { ...medians(runs), megabytes },
  }));
}

/** Why the two sides did not do the same job, if they did not. */
export function disagreement({ ours, peer }: Comparison): string | undefined {
  if ('norm' in peer && !(Math.abs(ours.norm - peer.norm) <= 1e-10 * peer.norm))
    return `norms ${ours.norm} and ${peer.norm}`;
  // A nonlinear solve is only as accurate as its tolerance.
  if ('solution' in peer && !(Math.abs(ours.solution - peer.solution) <= 1e-5 * peer.solution))
    return `solutions of norm ${ours.solution} and ${peer.solution}`;
  // Rounding moves the last iteration a little, and with it the residual at which a solve stops.
  // One iteration of multigrid moves it a lot, so it is enough to have met the tolerance of the iterative cases.
  const floor = peer.iterations > 1 ? 1e-8 : 0;
  if ('residual' in peer && !(ours.residual <= Math.max(3 * peer.residual + 1e-13, floor)))
    return `residuals ${ours.residual} and ${peer.residual}`;
  return undefined;
}
