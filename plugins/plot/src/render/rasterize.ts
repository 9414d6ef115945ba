import { createRequire } from 'node:module';
import type { MessagePort } from 'node:worker_threads';
import { ResolventError } from '@resolvent/core';
import type * as Resvg from '@resvg/resvg-wasm';
import { encodePng } from './png.js';

interface Errand {
  readonly port: MessagePort;
  /** Set to 1 when an answer has been posted. */
  readonly answered: Int32Array;
  readonly paths: { readonly library: string; readonly wasm: string; readonly fonts: readonly string[] };
}

type Answer = { readonly width: number; readonly height: number; readonly pixels: Uint8Array } | string;

/** The whole of the worker. It goes there as text, so it uses nothing from around it. */
function serve(): void {
  const { readFileSync } = process.getBuiltinModule('node:fs');
  const { port, answered, paths }: Errand = process.getBuiltinModule('node:worker_threads').workerData;
  const start = async (): Promise<[typeof Resvg, Buffer[]]> => {
    const library: typeof Resvg = process.getBuiltinModule('node:module').createRequire(paths.library)(
      paths.library,
    );
    await library.initWasm(readFileSync(paths.wasm));
    return [library, paths.fonts.map((path) => readFileSync(path))];
  };
  let started: ReturnType<typeof start> | undefined;
  port.on('message', async ({ svg, zoom }: { svg: string; zoom: number }) => {
    try {
      const [{ Resvg }, fontBuffers] = await (started ??= start());
      const drawing = new Resvg(svg, { font: { fontBuffers }, fitTo: { mode: 'zoom', value: zoom } });
      const image = drawing.render();
      port.postMessage({ width: image.width, height: image.height, pixels: image.pixels });
      for (const part of [image, drawing]) part.free();
    } catch (error) {
      port.postMessage(String(error));
    }
    Atomics.store(answered, 0, 1);
    Atomics.notify(answered, 0);
  });
}

const PATIENCE_SECONDS = 300;

function startWorker(): Omit<Errand, 'paths'> {
  const { MessageChannel, Worker } = process.getBuiltinModule('node:worker_threads');
  const { resolve } = createRequire(import.meta.url);
  const paths = {
    library: resolve('@resvg/resvg-wasm'),
    wasm: resolve('@resvg/resvg-wasm/index_bg.wasm'),
    fonts: [400, 700].map((weight) =>
      resolve(`@fontsource/dejavu-sans/files/dejavu-sans-latin-${weight}-normal.woff2`),
    ),
  };
  const { port1, port2 } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(4));
  const workerData: Errand = { port: port2, answered, paths };
  new Worker(`(${serve})()`, { eval: true, execArgv: [], workerData, transferList: [port2] }).unref();
  return { port: port1, answered };
}

/** It holds no state between pictures, so all contexts may share it. */
let worker: ReturnType<typeof startWorker> | undefined;

/** A PNG of an SVG, by resvg. Its WebAssembly can only start asynchronously, so it runs in a thread that we wait for. */
export function rasterize(svg: string, zoom: number): Buffer {
  const { port, answered } = (worker ??= startWorker());
  Atomics.store(answered, 0, 0);
  port.postMessage({ svg, zoom });
  Atomics.wait(answered, 0, 0, 1000 * PATIENCE_SECONDS);
  const answer: Answer =
    process.getBuiltinModule('node:worker_threads').receiveMessageOnPort(port)?.message ??
    `no answer came in ${PATIENCE_SECONDS} s`;
  if (typeof answer !== 'string') return encodePng(answer.width, answer.height, answer.pixels);
  port.close();
  worker = undefined;
  throw new ResolventError(
    'UNSUPPORTED',
    `The picture could not be made a PNG (${answer}). Try a smaller one, or SVG.`,
  );
}
