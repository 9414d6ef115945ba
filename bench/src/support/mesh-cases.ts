import type { Case } from './case.js';
import { built, onRanks, ourProgram, peerProgram, PYTHON } from './programs.js';

function meshCase(encoding: 'ascii' | 'binary', ranks: number): Case {
  return {
    name: `${ranks > 1 ? 'Read, build and distribute' : 'Read and build'} a million tetrahedra, ${encoding}, ${ranks}-core`,
    prepare() {
      const file = built(`tetrahedra-${encoding}.msh`, 'tetrahedra.py', (script, output) => [
        ...PYTHON,
        script,
        encoding,
        output,
      ]);
      const args = ['-dm_plex_filename', file];
      return {
        ours: {
          [ranks > 1 ? `${ranks} ranks` : '1 core']: onRanks(ranks, [
            ...ourProgram('mesh'),
            ...args,
            '-threads',
            '1',
          ]),
        },
        peers: { PETSc: onRanks(ranks, [peerProgram('mesh'), ...args]) },
      };
    },
    remark: (ours, peer) =>
      `${ours.megabytes.toFixed(0)} / ${peer.megabytes.toFixed(0)} MB` +
      (ranks > 1 ? `, ${ours.copies} / ${peer.copies} shared points` : ''),
  };
}

export const meshCases: readonly Case[] = [
  meshCase('binary', 1),
  meshCase('binary', 2),
  meshCase('ascii', 2),
];
