import { readSync } from 'node:fs';
import { accessing, malformed } from '../errors.js';
import { CHUNK_BYTES, readSome } from '../system.js';
import { ZlibStream, type Decompression } from '../zlib.js';
import { Limits } from './limits.js';

/** Bytes that can be read from any position, by several readers at once. */
export interface Source {
  /** How messages name it. */
  readonly where: string;
  /** Its length; or, if it is compressed, the most that its length can be. */
  readonly mostBytes: number;
  /** Those of the file that it comes from. */
  readonly limits: Limits;
  chunks(position: number): Generator<Buffer, void>;
  /** Fills as much of `bytes` as it can, if it can do so with no copy. Returns how much. */
  readInto?(bytes: Uint8Array, position: number): number;
  /** Throws if a checksum is wrong. That shows only at the end, which a reader may never reach. */
  verify?(): void;
}

/** No deflate stream expands by more. */
const LARGEST_EXPANSION = 1032;
const FIRST_CHUNK_BYTES = 1 << 12;
/** A piece is unpacked whole, so these bound the memory. They start small, as chunks do. */
const PACKED_PIECE_BYTES = { first: 1 << 8, most: 1 << 14 };

export function fileSource(where: string, descriptor: number, length: number, allowHuge = false): Source {
  return {
    where,
    limits: new Limits(length, allowHuge),
    mostBytes: length,
    readInto: (bytes, position) =>
      accessing('read', where, () => readSync(descriptor, bytes, 0, bytes.length, position)),
    *chunks(position) {
      // Chunks start small, since many readers want only a header.
      for (let size = FIRST_CHUNK_BYTES; position < length; size = Math.min(4 * size, CHUNK_BYTES)) {
        const chunk = accessing('read', where, () =>
          readSome(descriptor, Math.min(size, length - position), position),
        );
        if (chunk.length === 0) return;
        position += chunk.length;
        yield chunk;
      }
    },
  };
}

export function sliceOf(source: Source, start: number, length: number, where = source.where): Source {
  return {
    where,
    limits: source.limits,
    mostBytes: Math.max(0, Math.min(length, source.mostBytes - start)),
    *chunks(position) {
      for (const chunk of source.chunks(start + position)) {
        if (position >= length) return;
        yield chunk.subarray(0, length - position);
        position += chunk.length;
      }
    },
  };
}

/** A source that can only be made from its start. `make` throws at the end if a checksum is wrong. */
export function derivedSource(
  { where, limits }: Source,
  mostBytes: number,
  make: () => Iterable<Buffer>,
): Source {
  let verified = false;
  /** Stays one chunk behind, so that whoever reads the last byte has verified them all. */
  function* all(): Generator<Buffer, void> {
    let held: Buffer | undefined;
    for (const chunk of make()) {
      if (held) yield held;
      held = chunk;
    }
    verified = true;
    if (held) yield held;
  }
  return {
    where,
    limits,
    mostBytes,
    *chunks(position) {
      for (const chunk of all()) {
        if (position < chunk.length) yield chunk.subarray(position);
        position = Math.max(0, position - chunk.length);
      }
    },
    verify() {
      for (const chunks = all(); !verified;) chunks.next();
    },
  };
}

export function decompressed(source: Source, method: Decompression): Source {
  const checked = (step: () => Buffer[]): Buffer[] => {
    try {
      return step();
    } catch (error) {
      const { message } = error as Error;
      throw malformed(source.where, `the compressed data is damaged or cut short (${message}).`);
    }
  };
  return derivedSource(source, source.mostBytes * LARGEST_EXPANSION, function* () {
    const stream = new ZlibStream(method);
    let [size, total] = [PACKED_PIECE_BYTES.first, 0];
    for (const chunk of source.chunks(0)) {
      for (let at = 0; at < chunk.length; size = Math.min(2 * size, PACKED_PIECE_BYTES.most)) {
        for (const bytes of checked(() => stream.push(chunk.subarray(at, at + size)))) {
          source.limits.assertExpansion(source.where, (total += bytes.length));
          yield bytes;
        }
        at += size;
      }
    }
    yield* checked(() => stream.finish());
  });
}
