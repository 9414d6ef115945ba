import type { Case, Sides } from './case.js';
import { onCores, onRanks, ourProgram, peerProgram } from './programs.js';

function sides(cores: number, args: readonly string[]): Sides {
  return {
    ours: onCores(cores, [...ourProgram('algebra'), ...args]),
    peers: { 'PETSc aij': onRanks(cores, [peerProgram('algebra'), ...args]) },
  };
}

export const algebraCases: readonly Case[] = [1, 2].flatMap((cores) =>
  Object.entries({
    'A P': [],
    'A P again': ['-redo'],
    PtAP: ['-ptap'],
    'PtAP again': ['-ptap', '-redo'],
  }).map(([name, args]) => ({ name: `${name}, stencil, ${cores}-core`, prepare: () => sides(cores, args) })),
);
