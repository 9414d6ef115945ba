import { formatGeneral } from 'resolvent/unstable';
import type { Case } from './case.js';
import { benchPath, measure, ourProgram, peerProgram, PYTHON, words } from './programs.js';

/** The end times are those of the test set for IVP solvers (Mazzia and Magherini, 2008). */
const STIFF = { hires: 321.8122, orego: 360 };

const milliseconds = (seconds: number): string => formatGeneral(1000 * seconds, 3);

const stiffCases = Object.entries(STIFF).flatMap(([problem, end]): Case[] => {
  const options = words(
    `-problem ${problem} -ts_type rosw -ts_dt 0.001 -ts_max_time ${end} -ts_exact_final_time matchstep ` +
      '-ts_rtol 1e-6 -ts_atol 1e-9 -ksp_type preonly -pc_type lu -runs 100',
  );
  const ours = [...ourProgram('stiff'), ...options];
  const name = `${problem.toUpperCase()}, rosw, median of 100 runs`;
  return [
    {
      name,
      prepare: () => ({ ours: { '1 core': ours }, peers: { PETSc: [peerProgram('stepping'), ...options] } }),
      remark: (own, peer) =>
        `${own.steps} / ${peer.steps} steps; the first run takes ${milliseconds(own.first)} / ${milliseconds(peer.first)} ms`,
    },
    {
      name: `${name}, beside SciPy`,
      prepare() {
        const state = Object.entries(measure(ours)).flatMap(([key, value]) =>
          /^u\d/.test(key) ? String(value) : [],
        );
        const scipy = (method: string): [string, string[]] => [
          `solve_ivp ${method}`,
          [...PYTHON, benchPath('peer/solve_ivp.py'), problem, String(end), method, ...state],
        ];
        return { ours: { '1 core': ours }, peers: Object.fromEntries(['LSODA', 'Radau'].map(scipy)) };
      },
      remark: (own, peer) =>
        `${own.steps} / ${peer.steps} steps to a relative error of ${formatGeneral(peer.target, 2)}`,
    },
  ];
});

const adjointCases = ['rk -ts_rk_type 4', 'cn -ksp_rtol 1e-8'].map((method): Case => {
  const options = words(
    `-n 256 -ts_type ${method} -ts_dt 0.125 -ts_max_time 4 -ts_exact_final_time matchstep -ts_trajectory_type memory`,
  );
  return {
    name: `Allen-Cahn 256^2, ${words(method)[0]}, run and adjoint`,
    prepare: () => ({
      ours: { '1 core': [...ourProgram('adjoint'), '-threads', '1', ...options] },
      peers: { PETSc: [peerProgram('adjoint'), ...options] },
    }),
  };
});

export const timeCases: readonly Case[] = [...stiffCases, ...adjointCases];
