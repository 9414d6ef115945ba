import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { initialize } from '../../../dist/index.js';
import { HOSTILE, withPage } from '../../../test/support/browser.js';
import {
  expectError,
  itWith,
  launching,
  runNode,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';

const ENDLESS = fileURLToPath(new URL('endless.js', import.meta.url));
const ADDRESS = /http:\/\/127\.0\.0\.1:\d+\/[\w-]{24}\//;

async function ask(url, settings = {}) {
  const [response] = await once(request(url, { agent: false, ...settings }).end(), 'response');
  const body = Buffer.concat(await response.toArray()).toString();
  return { status: response.statusCode, headers: response.headers, body };
}

const post = (url, name) => ask(url + name, { method: 'POST', headers: { origin: new URL(url).origin } });

describe('The live page', () => {
  describe('of a context in this process', () => {
    const printed = { text: '', warnings: '' };
    let context, url;
    before(() => {
      const output = { print: (text) => (printed.text += text), warn: (text) => (printed.warnings += text) };
      context = initialize({ env: {}, options: '-snes_monitor_saws -saws_https -pc_type none', output });
      [url] = ADDRESS.exec(printed.text);
    });
    after(() => context.dispose());

    it('answers only its own token, Host and Origin', async () => {
      const { origin, port } = new URL(url);
      const wrongToken = url.replace(/.\/$/, (end) => (end === 'a/' ? 'b/' : 'a/'));
      for (const [status, address, settings] of [
        [200, url],
        [200, `${url}state`, { headers: { host: `localhost:${port}` } }],
        [403, `${origin}/`],
        [403, `${origin}/state`],
        [403, `${wrongToken}state`],
        [403, url, { headers: { host: `other.example:${port}` } }],
        [403, `${url}state`, { headers: { origin: 'http://other.example' } }],
        [403, `${url}stop`, { method: 'POST' }],
        [403, `${url}stop`, { method: 'POST', headers: { origin: 'null' } }],
        [403, `${wrongToken}stop`, { method: 'POST', headers: { origin } }],
        [404, `${url}stop`],
        [404, `${url}package.json`],
        [409, `${url}release`, { method: 'POST', headers: { origin } }],
      ]) {
        const response = await ask(address, settings);
        expect(response.status, `${address} ${JSON.stringify(settings)}`).to.equal(status);
        expect(response.headers['content-security-policy'])
          .to.match(/^default-src 'none'/)
          .and.not.include('unsafe');
      }
      expect(JSON.parse((await ask(`${url}state`)).body).isStopping).to.equal(false);
    });

    it('stops one solve for each request: a SNES at once, and a TS after its step', async () => {
      const residual = (x, f) => x.forEach((value, k) => (f[k] = value ** 3 - 8));
      const snes = context.createSNES({ residual, errorIfNotConverged: false });
      await post(url, 'stop');
      expect(snes.solve(vecFrom(context, [1, 3])).reason).to.equal('DIVERGED_USER');
      expect(snes.solve(vecFrom(context, [1, 3])).converged).to.equal(true);

      const ts = context.createTS({ rhs: (_t, u, g) => g.set(u), dt: 0.25, maxTime: 1 });
      await post(url, 'stop');
      expect(ts.solve(vecFrom(context, [1]))).to.include({ reason: 'CONVERGED_USER', time: 0.25 });
      expect(ts.resume().reason).to.equal('CONVERGED_TIME');
    });

    it('shows what the viewer saws is given', async () => {
      context.createKSP({ name: 'shown' }).view('saws');
      let body = '';
      while (!body.includes('"pre"')) ({ body } = await ask(`${url}state`));
      expect(body).to.include('KSP Object: shown');
    });

    it('closes with the context, and says which options are not needed', async () => {
      context.dispose();
      expect(printed.warnings).to.match(/-saws_https .* is not needed/);
      const isRefused = () =>
        ask(url).then(
          () => false,
          ({ code }) => code === 'ECONNREFUSED',
        );
      while (!(await isRefused()));
    });
  });

  it('takes the port that it is given, and names one that is in use', async () => {
    const taken = createServer().listen(0, '127.0.0.1');
    await once(taken, 'listening');
    const { port } = taken.address();
    try {
      expectError(() => withContext(`-live_port ${port}`, () => {}), 'UNSUPPORTED', `port ${port} is in use`);
    } finally {
      await once(taken.close(), 'close');
    }
    expect(withContext(`-saws_port ${port} -stack_view saws`, () => {}).text).to.include(
      `127.0.0.1:${port}/`,
    );
    expect(withContext('-live false', () => {}).text).to.equal('');
  });

  it('keeps no process alive, even if the context is never disposed', () => {
    const program = "import { initialize } from 'resolvent'; initialize().createKSP().view('saws');";
    const { status, stdout } = runNode(['--input-type=module', '-e', program]);
    expect(status).to.equal(0);
    expect(stdout).to.match(ADDRESS);
  });

  itWith(
    ['chromium', 'mpi'],
    'follows a synchronous solve on two ranks in Chromium, stops it, and holds its end',
    () =>
      withPage(async (page, complaints) => {
        const { command, env, cleanUp } = launching([ENDLESS, '-live_wait', '-live_hold'], 2);
        const job = spawn(command[0], command.slice(1), { env, stdio: ['ignore', 'pipe', 'ignore'] });
        const ended = once(job, 'close');
        let output = '';
        job.stdout.on('data', (data) => (output += data));
        try {
          while (!ADDRESS.test(output) && job.exitCode === null)
            await Promise.race([once(job.stdout, 'data'), ended]);
          await page.goto(ADDRESS.exec(output)[0]);
          const iteration = async () =>
            Number(/iteration (\d+)/.exec(await page.locator('.standing').textContent())?.[1] ?? 0);
          const line = page.locator('g[aria-label="line"] path');
          const [path, first] = [await line.getAttribute('d'), await iteration()];
          await page.waitForFunction(
            (old) => globalThis.document.querySelector('g[aria-label="line"] path').getAttribute('d') !== old,
            path,
          );
          expect(await iteration()).to.be.at.least(first);
          expect(await page.locator('h2').allTextContents()).to.eql([
            `KSP ${HOSTILE} richardson + none`,
            'Options',
            'Profile',
          ]);
          expect(await page.locator('main').textContent())
            .to.include('In KSPSolve')
            .and.include('-live_hold')
            .and.match(/Mat(Mult|Residual)/);
          expect(await page.locator('main img, main script').count()).to.equal(0);

          await page.getByRole('button', { name: 'Stop the solve' }).click();
          const release = page.getByRole('button', { name: 'Let the process end' });
          await release.waitFor();
          const [, iterations] = /DIVERGED_USER after (\d+)/.exec(
            await page.locator('.standing').textContent(),
          );
          expect([job.exitCode, complaints]).to.eql([null, []]);
          await release.click();
          expect((await ended)[0]).to.equal(3);
          expect(output.match(/Ended.*/g)).to.eql(
            Array(2).fill(`Ended by DIVERGED_USER after ${iterations}`),
          );
        } finally {
          job.kill();
          await ended;
          cleanUp();
        }
      }),
  );
});
