import { malformed, unsupported } from '../errors.js';
import { DEFLATED, SIGNATURES, STORED, TOO_LARGE } from '../zip-format.js';
import { crc32 } from '../zlib.js';
import { ByteReader, headOf } from './bytes.js';
import { decompressed, derivedSource, sliceOf, type Source } from './source.js';

/** The record that ends an archive, with its comment, and the zip64 locator before it. */
const LONGEST_END = 20 + 22 + 0xffff;

export const isZip = (source: Source): boolean => {
  const head = headOf(source, 4);
  return head.length === 4 && head.readUInt32LE() === SIGNATURES.member;
};

const wideAt = (bytes: Buffer, offset: number): number => Number(bytes.readBigUInt64LE(offset));

function record(reader: ByteReader, signature: number, length: number): Buffer {
  const bytes = reader.take(length, 'the zip directory');
  if (bytes.readUInt32LE() !== signature) throw malformed(reader.source.where, 'the zip archive is damaged.');
  return bytes;
}

function findDirectory(source: Source): { count: number; offset: number } {
  const tail = new ByteReader(source, Math.max(0, source.mostBytes - LONGEST_END)).peek(LONGEST_END);
  let at = tail.length - 22;
  while (at >= 0 && tail.readUInt32LE(at) !== SIGNATURES.end) at--;
  if (at < 0) throw malformed(source.where, 'the zip archive is cut short, or compressed a second time.');
  if (at < 20 || tail.readUInt32LE(at - 20) !== SIGNATURES.locator64)
    return { count: tail.readUInt16LE(at + 10), offset: tail.readUInt32LE(at + 16) };
  const end = record(new ByteReader(source, wideAt(tail, at - 12)), SIGNATURES.end64, 56);
  return { count: wideAt(end, 32), offset: wideAt(end, 48) };
}

/** Replaces the numbers that did not fit in 32 bits by those in the zip64 field. */
function widened(numbers: number[], extra: Buffer): number[] {
  let at = 0;
  while (at + 4 <= extra.length && extra.readUInt16LE(at) !== 1) at += 4 + extra.readUInt16LE(at + 2);
  at -= 4;
  return numbers.map((value) =>
    value === TOO_LARGE && at + 16 <= extra.length ? wideAt(extra, (at += 8)) : value,
  );
}

/** Also gives its length in the archive. */
function memberOf(source: Source, name: string, entry: Buffer, extra: Buffer): [Source, number] {
  const where = `${source.where}, member ${name}`;
  const [size, packedSize, offset] = widened(
    [24, 20, 42].map((at) => entry.readUInt32LE(at)),
    extra,
  );
  const method = entry.readUInt16LE(10);
  if (entry[8] & 1 || (method !== STORED && method !== DEFLATED))
    throw unsupported(where, 'it is encrypted, or compressed with something other than deflate.');
  const local = record(new ByteReader(source, offset), SIGNATURES.member, 30);
  const packed = sliceOf(
    source,
    offset + 30 + local.readUInt16LE(26) + local.readUInt16LE(28),
    packedSize,
    where,
  );
  const content = method === STORED ? packed : decompressed(packed, 'InflateRaw');
  const checked = derivedSource(packed, Math.min(size, content.mostBytes), function* () {
    let checksum = 0;
    for (const chunk of content.chunks(0)) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if (checksum !== entry.readUInt32LE(16)) throw malformed(where, 'it is damaged: its checksum is wrong.');
  });
  return [checked, packedSize];
}

/** The files in a zip archive, by name. */
export function zipMembers(source: Source): Map<string, Source> {
  const { count, offset } = findDirectory(source);
  const reader = new ByteReader(source, offset);
  const members = new Map<string, Source>();
  for (let k = 0, total = 0; k < count; k++) {
    const entry = record(reader, SIGNATURES.entry, 46);
    const [name, extra] = [28, 30, 32].map((at) => reader.take(entry.readUInt16LE(at), 'the zip directory'));
    const [member, length] = memberOf(source, name.toString(), entry, extra);
    // Members that share their bytes could stand for any amount of data.
    if ((total += length) > source.mostBytes)
      throw malformed(source.where, 'the zip archive is damaged: its members are longer than it is.');
    members.set(name.toString(), member);
  }
  return members;
}
