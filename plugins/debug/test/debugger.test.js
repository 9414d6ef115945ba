import { once } from 'node:events';
import { createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { expectError, itWith, runNode, withContext } from '../../../test/support/index.js';

const ATTACH = ['--experimental-websocket', fileURLToPath(new URL('support/attach.js', import.meta.url))];

const nodeRunning = (options, body) => [
  process.execPath,
  '--input-type=module',
  '-e',
  `import { initialize } from 'resolvent';
  const context = initialize({ env: {}, options: '${options}' });
  (function program() {
    const secret = 40 + context.comm.rank;
    ${body}
    console.log('went on from ' + secret);
  })();
  context.dispose();`,
];

const CAUGHT_ERROR = `try { context.createVec({ size: 2 }).getValue(7); } catch {}`;

describe('The debugger options', () => {
  itWith('mpi', '-start_in_debugger holds the chosen rank until a debugger comes, on loopback', () => {
    const program = nodeRunning('-start_in_debugger -debugger_ranks 1 -debugger_port 0', 'debugger;');
    const { status, stdout, stderr } = runNode([...ATTACH, 'mpiexec', '-n', '2', ...program]);
    expect(status, stderr).to.equal(0);
    expect(stderr.match(/Rank \d(?= .* waits for a debugger at ws:\/\/127\.0\.0\.1:)/g)).to.eql(['Rank 1']);
    expect(stdout.trim().split('\n')).to.have.members([
      'The debugger read 41',
      'went on from 40',
      'went on from 41',
    ]);
  });

  it('-on_error_attach_debugger pauses at the throw, with the variables of the program in reach', () => {
    const { stdout, stderr } = runNode([
      ...ATTACH,
      ...nodeRunning('-on_error_attach_debugger -debugger_port 0', CAUGHT_ERROR),
    ]);
    expect(stderr).to.match(/Rank 0 of 1 met an error: ResolventError: .*7/);
    expect(stdout).to.equal('The debugger read 40\nwent on from 40\n');
  });

  it('-on_error_abort ends the process at the first error, and not before', () => {
    const body = `context.createKSP({ type: 'cg' }); console.log('sound'); ${CAUGHT_ERROR}`;
    const withoutCore = `const { signal } = require('node:child_process').spawnSync('sh', ['-c', 'ulimit -c 0; exec "$@"', 'sh', ...process.argv.slice(1)], { stdio: 'inherit' }); console.log(signal)`;
    const { stdout, stderr } = runNode(['-e', withoutCore, ...nodeRunning('-on_error_abort', body)]);
    expect(stdout).to.equal('sound\nSIGABRT\n');
    expect(stderr).to.match(/met an error: ResolventError[^]*Vec.getValue/);
  });

  it('warns of ranks that nothing would hold', () => {
    expect(withContext('-debugger_ranks 0', () => {}).warnings).to.include(
      'no effect without -start_in_debugger',
    );
  });

  it('refuses a rank that is not there, a native debugger, and a port that is taken', async () => {
    const refuses = (options, part) =>
      expectError(() => withContext(options, () => {}), 'INVALID_OPTION', part);
    refuses('-start_in_debugger -debugger_ranks 0,3', 'rank 3');
    refuses('-start_in_debugger gdb', 'inspector');
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    try {
      const { stderr } = runNode(
        nodeRunning(`-start_in_debugger -debugger_port ${server.address().port}`, '').slice(1),
      );
      expect(stderr).to.include('Choose another with -debugger_port');
    } finally {
      server.close();
    }
  });
});
