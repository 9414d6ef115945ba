import { spawnSync } from 'node:child_process';
import { expect } from 'chai';
import { itWith, launching, root } from './support/index.js';

/** The solution is a quadratic, for which the 7-point Laplacian is exact. */
const PROGRAM = `
  import { readlinkSync } from 'node:fs';
  import { initialize } from 'resolvent';
  const context = initialize({ options: '-ksp_type cg -pc_type mg -pc_mg_levels 4 -ksp_rtol 1e-11' });
  const { comm } = context;
  const bubble = (i) => (i * (32 - i)) / 256;
  const isInside = (...point) => point.every((i) => i > 0 && i < 32);
  const steps = [[-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [0, 0, -1], [0, 0, 1]];

  function computeOperator(grid, A) {
    const scale = 32 / (grid.sizes[0] - 1);
    grid.fillMat(A, (row) =>
      grid.owned.forEach((i, j, k) => {
        row.at(i, j, k).add(6 * scale);
        if (!isInside(scale * i, scale * j, scale * k)) return;
        for (const [di, dj, dk] of steps)
          if (isInside(scale * (i + di), scale * (j + dj), scale * (k + dk))) row.add(-scale, di, dj, dk);
      }),
    );
  }

  const dm = context.createDM({ type: 'da', sizes: [33, 33, 33] });
  const [b, x, exact] = dm.createGlobalVec().duplicates(3);
  dm.owned.forEach((i, j, k) => {
    const [u, v, w] = [i, j, k].map(bubble);
    exact.array[dm.owned.at(i, j, k)] = u * v * w;
    b.array[dm.owned.at(i, j, k)] = isInside(i, j, k) ? (u * v + v * w + w * u) / 128 : 0;
  });
  const { iterations } = context.createKSP({ dm, computeOperator }).solve(b, x);
  const error = x.axpy(-1, exact).norm('infinity');
  const ranks = comm.gatherValues({ network: readlinkSync('/proc/self/ns/net'), sent: comm.traffic.bytes });
  context.print(JSON.stringify({ iterations, error, ranks }));`;

const UNSHARE = [
  ...(process.getuid() === 0 ? [] : ['--map-root-user']),
  ...['--net', '--pid', '--fork', '--kill-child', '--mount-proc'],
];

/** Why the test cannot run here, if it cannot. */
function obstacle() {
  if (!/Open(RTE| MPI)/.test(spawnSync('mpiexec', ['--version']).stdout))
    return "it needs Open MPI's launcher";
  const probe = spawnSync('unshare', [...UNSHARE, 'ip', 'link', 'add', 'type', 'veth'], { encoding: 'utf8' });
  if (probe.status === 0) return undefined;
  return `this system does not allow network namespaces with a veth pair (${probe.error?.message ?? probe.stderr.trim()})`;
}

describe('Two ranks with only a network between them', () => {
  itWith(['mpi', 'ip'], 'solve by multigrid over TCP', function () {
    const cause = obstacle();
    if (cause) {
      console.warn(`The solve across two network namespaces is skipped: ${cause}.`);
      this.skip();
    }
    const { command, env, cleanUp } = launching(['--input-type=module', '-e', PROGRAM]);
    const run = spawnSync('unshare', [...UNSHARE, `${root}test/support/two-hosts.sh`, ...command], {
      cwd: root,
      env,
      encoding: 'utf8',
      timeout: 60_000,
      killSignal: 'SIGKILL',
    });
    cleanUp();
    expect(run.status, run.stdout + run.stderr).to.equal(0);

    const [{ iterations, error, ranks }, [{ stats64: link }]] = run.stdout.trim().split('\n').map(JSON.parse);
    expect(error).to.be.below(1e-9);
    expect(iterations).to.be.below(20);
    expect(ranks[0].network).not.to.equal(ranks[1].network);
    // All that the ranks sent, which is far more than starting them takes, has crossed the link.
    for (const [rank, crossed] of [link.rx.bytes, link.tx.bytes].entries())
      expect(ranks[rank].sent).to.be.within(Math.max(500_000, crossed / 2), crossed);
  });
});
