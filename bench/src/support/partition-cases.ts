import type { Case } from './case.js';
import { onRanks, ourProgram, peerProgram, problem } from './programs.js';

const percent = (fraction: number): string => (100 * fraction).toFixed(1);

export const partitionCases: readonly Case[] = ['tetrahedra', 'mesh', 'stencil'].flatMap((graph) =>
  [2, 8, 64].map((parts) => ({
    name: `Partition in ${parts}, ${graph}`,
    prepare() {
      const args = [problem(graph), '-mat_partitioning_nparts', String(parts)];
      const ours = [...ourProgram('partition'), ...args, '-threads', '1'];
      return {
        ours: { '1 core': ours, '2 ranks': onRanks(2, ours) },
        peers: { METIS: [peerProgram('partition', ['-O2', '-Wl,--no-as-needed', '-lmetis']), ...args] },
      };
    },
    remark: (ours, peer) =>
      `edge cut ${ours.cut} / ${peer.cut} = ${(ours.cut / peer.cut).toFixed(2)}, ` +
      `imbalance ${percent(ours.imbalance)} / ${percent(peer.imbalance)}%`,
  })),
);
