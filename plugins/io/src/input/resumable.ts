import type { Source } from './source.js';

/** Enough for the lists of a sparse matrix, which are read side by side, and for those who look ahead. */
const MOST_PASSES = 8;

/** A reading from the start of a source, which has come as far as `chunk`. */
interface Pass {
  readonly rest: Iterator<Buffer, void>;
  chunk: Buffer;
  start: number;
}

/**
 * The same bytes, for a source that can only be made from its start. A reader takes up the nearest pass behind it, so
 * a compressed file of many objects is unpacked a few times, and not once for each.
 */
export function resumable(source: Source): Source {
  /** The one used last comes last. */
  const passes: Pass[] = [];

  function takePass(position: number): Pass {
    const behind = passes.filter(({ start }) => start <= position);
    if (behind.length === 0) return { rest: source.chunks(0), chunk: Buffer.alloc(0), start: 0 };
    const nearest = behind.reduce((best, pass) => (pass.start > best.start ? pass : best));
    return passes.splice(passes.indexOf(nearest), 1)[0];
  }

  /** Empty at the end. A pass that throws is not put back. */
  function chunkAt(position: number): Buffer {
    const pass = takePass(position);
    while (pass.start + pass.chunk.length <= position) {
      const { done, value } = pass.rest.next();
      if (done) break;
      pass.start += pass.chunk.length;
      pass.chunk = value;
    }
    if (passes.push(pass) > MOST_PASSES) passes.shift();
    return pass.chunk.subarray(position - pass.start);
  }

  return {
    ...source,
    *chunks(position) {
      for (let chunk; (chunk = chunkAt(position)).length > 0; position += chunk.length) yield chunk;
    },
  };
}
