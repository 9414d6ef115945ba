import { measureBandwidth } from './linear-cases.js';
import { measure, ourProgram } from './programs.js';
import { median } from './statistics.js';

/** A table of each vector operation's share of the measured bandwidth, with its headings. */
export function vectorRates(rounds: number): string[][] {
  const byCores = [1, 2].map((cores) =>
    Array.from({ length: rounds }, () => ({
      bandwidth: measureBandwidth(cores),
      rates: measure([...ourProgram('vectors'), '-threads', String(cores)]),
    })),
  );
  const names = Object.keys(byCores[0][0].rates).filter((name) => name !== 'wall');
  return [
    ['Threads', 'Bandwidth (GB/s)', ...names],
    ...byCores.map((runs, k) => [
      String(k + 1),
      (median(runs.map(({ bandwidth }) => bandwidth)) / 1e9).toFixed(0),
      ...names.map(
        (name) =>
          `${(100 * median(runs.map(({ bandwidth, rates }) => rates[name] / bandwidth))).toFixed(0)}%`,
      ),
    ]),
  ];
}
