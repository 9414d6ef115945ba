import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { codeOf, messageOf, type Markup, type RunRenderer } from '@resolvent/core';
import { HTML, SCRIPT, STYLE } from './client.js';
import { Flag, raise, type Errand, type PageState, type Start, type Update } from './protocol.js';

const LOOPBACK = '127.0.0.1';

/** A browser that has not asked for this many milliseconds has gone. */
const ABSENCE = 2000;

const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; base-uri 'none'; " +
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  'Cache-Control': 'no-store',
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

interface Reply {
  readonly status?: number;
  readonly type?: string;
  readonly body: string;
  /** The flag to raise once it has gone out. */
  readonly raises?: number;
}

const tagged = (tag: string, ...children: Markup['children']): Markup => ({ tag, attributes: {}, children });

/** Answers the browser from the last update. It draws only when somebody looks. */
class Site {
  readonly token = process.getBuiltinModule('node:crypto').randomBytes(18).toString('base64url');
  #update: Update | undefined;
  #version = 0;
  #sections: Markup[] | undefined;
  readonly #absence = setTimeout(() => Atomics.store(this.flags, Flag.watched, 0), ABSENCE);

  constructor(
    private readonly flags: Int32Array,
    private readonly renderer: RunRenderer,
  ) {}

  take(update: Update): void {
    [this.#update, this.#sections] = [update, undefined];
    this.#version++;
  }

  answer(request: IncomingMessage): Reply {
    const [, token = '', name, since] =
      /^\/([^/]*)\/([\w.]*)(?:\?since=(\d+))?$/.exec(request.url ?? '') ?? [];
    const refusal = this.#refusal(request, token);
    if (refusal) return { status: 403, body: refusal };
    switch (`${request.method} ${name}`) {
      case 'GET ':
        return { type: 'text/html', body: HTML };
      case 'GET page.js':
        return { type: 'text/javascript', body: SCRIPT };
      case 'GET page.css':
        return { type: 'text/css', body: this.renderer.style + STYLE };
      case 'GET state':
        return this.#state(Number(since));
      case 'POST stop':
        raise(this.flags, Flag.stop);
        return { body: 'The solve has been asked to stop.' };
      case 'POST release':
        if (this.#update?.phase !== 'held') return { status: 409, body: 'The process is not being held.' };
        return { body: 'The process ends.', raises: Flag.released };
      default:
        return { status: 404, body: 'There is no such page.' };
    }
  }

  /** The Host keeps out a site whose name has been pointed at this machine, and the Origin any other site's script. */
  #refusal(
    { headers: { host, origin }, method, socket }: IncomingMessage,
    token: string,
  ): string | undefined {
    const hosts = [LOOPBACK, 'localhost'].map((name) => new URL(`http://${name}:${socket.localPort}`).host);
    if (!hosts.includes(host ?? '')) return `The Host must be ${hosts.join(' or ')}.`;
    if (origin === undefined ? method !== 'GET' : origin !== `http://${host}`)
      return `The Origin must be http://${host}.`;
    const [given, wanted] = [Buffer.from(token), Buffer.from(this.token)];
    const isRight =
      given.length === wanted.length &&
      process.getBuiltinModule('node:crypto').timingSafeEqual(given, wanted);
    return isRight ? undefined : 'Open the whole address that the program printed, with its token.';
  }

  #state(since: number): Reply {
    const { phase = 'running' } = this.#update ?? {};
    const state: PageState = {
      version: this.#version,
      phase,
      isStopping: Atomics.load(this.flags, Flag.stop) === 1,
      sections: since === this.#version ? undefined : (this.#sections ??= this.#render()),
    };
    raise(this.flags, Flag.watched);
    this.#absence.refresh();
    return {
      type: 'application/json',
      body: JSON.stringify(state),
      raises: phase === 'running' ? Flag.opened : Flag.sawEnd,
    };
  }

  #render(): Markup[] {
    if (!this.#update) return [];
    const { snapshot, text } = this.#update;
    const views = text ? [tagged('section', tagged('h2', 'Views'), tagged('pre', text))] : [];
    return [...this.renderer.sections(snapshot), ...views];
  }
}

/** Runs in a thread of its own, so that the page is served while a solve holds the main one. */
export async function serveLivePage({ rendererUrl, port, flags, channel }: Errand): Promise<Start> {
  const site = new Site(flags, (await import(rendererUrl)).runRenderer);
  const respond = (request: IncomingMessage, response: ServerResponse): void => {
    let reply: Reply;
    try {
      reply = site.answer(request);
    } catch (error) {
      reply = { status: 500, body: `The page could not be drawn: ${messageOf(error)}` };
    }
    const { status = 200, type = 'text/plain', body, raises } = reply;
    response.writeHead(status, { ...HEADERS, 'Content-Type': `${type}; charset=utf-8` });
    response.end(body, () => raises !== undefined && raise(flags, raises));
  };
  channel.on('message', (update: Update) => site.take(update));
  const server = process.getBuiltinModule('node:http').createServer(respond);
  return new Promise((resolve) => {
    server.on('error', (error) => {
      const isTaken = codeOf(error) === 'EADDRINUSE';
      resolve({
        fault: isTaken ? `port ${port} is in use. Give another -live_port, or none` : error.message,
      });
    });
    server.listen(port, LOOPBACK, () =>
      resolve({ url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/${site.token}/` }),
    );
  });
}
