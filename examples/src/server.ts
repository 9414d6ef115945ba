// A web server that solves for its clients, streams them the progress, and stops a solve whose client has left.
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { ConvergenceError, initialize, solveAsync, type ResolventError } from 'resolvent';

using context = initialize({ argv: process.argv.slice(2), comm: 'self' });
const { port, seconds } = context.readOptions({
  port: { type: 'integer', default: 8080, min: 0, max: 65535, help: 'The port; 0 takes any that is free' },
  seconds: { type: 'integer', default: 60, min: 1, help: 'The longest that a request may take' },
});

const MOST_BYTES = 16e6;
const MOST_REQUESTS = 32;
let openRequests = 0;

async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
  const writeLine = (value: object): boolean => response.write(`${JSON.stringify(value)}\n`);
  const ending = new AbortController();
  const timer = setTimeout(() => ending.abort(new Error('The time is up.')), 1000 * seconds);
  response.on('close', () => ending.abort());
  try {
    const { matrix, rhs, rtol } = JSON.parse(Buffer.concat(await request.toArray()).toString());
    // A client chooses numbers only. An option string could load code and write files.
    const { x, reason } = await solveAsync({ ...matrix, columnCount: undefined }, rhs, {
      rtol,
      signal: ending.signal,
      onProgress: writeLine,
    });
    writeLine({ reason, x: [...x] });
  } catch (error) {
    if (!response.headersSent) response.statusCode = ending.signal.aborted ? 503 : 400;
    const reason = error instanceof ConvergenceError ? error.result.reason : undefined;
    const { message, code } = error as ResolventError;
    writeLine({ error: message, code, reason });
  } finally {
    clearTimeout(timer);
    response.end();
  }
}

const server = createServer((request, response) => {
  if (request.method !== 'POST') return void response.end('POST { "matrix": ..., "rhs": ... } as JSON.\n');
  if (!(Number(request.headers['content-length']) <= MOST_BYTES)) return void response.writeHead(413).end();
  // solveAsync bounds the solves that run, but each that waits holds its arrays.
  if (openRequests >= MOST_REQUESTS) return void response.writeHead(503).end();
  openRequests++;
  void answer(request, response).finally(() => openRequests--);
});

server.listen(port, '127.0.0.1', () => {
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const system = { matrix: { rows: [0, 0, 1, 1], columns: [0, 1, 0, 1], values: [4, 1, 1, 3] }, rhs: [6, 7] };
  console.log(`Listening. Try: curl ${url} -d '${JSON.stringify(system)}'`);
});
