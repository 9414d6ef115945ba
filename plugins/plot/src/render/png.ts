// The layout of the files is that of the W3C's Portable Network Graphics specification, third edition.

const SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, k) => bytes.writeUInt32BE(value, 4 * k));
  return bytes;
}

function chunk(name: string, ...parts: Uint8Array[]): Buffer {
  const body = Buffer.concat([Buffer.from(name), ...parts]);
  return Buffer.concat([
    words(body.length - 4),
    body,
    words(process.getBuiltinModule('node:zlib').crc32(body)),
  ]);
}

function contentsOf(png: Buffer, name: string): Buffer[] {
  const found: Buffer[] = [];
  for (let at = SIGNATURE.length; at < png.length; at += 12 + png.readUInt32BE(at)) {
    if (png.toString('latin1', at + 4, at + 8) === name)
      found.push(png.subarray(at + 8, at + 8 + png.readUInt32BE(at)));
  }
  return found;
}

/** `pixels` holds red, green, blue and alpha, row by row from the top. */
export function encodePng(width: number, height: number, pixels: Uint8Array): Buffer {
  const [length, DIFFERENCE_FROM_ABOVE] = [4 * width, 2];
  const rows = new Uint8Array((length + 1) * height);
  for (let j = 0, p = 0, q = 0; j < height; j++) {
    rows[q++] = DIFFERENCE_FROM_ABOVE;
    for (let i = 0; i < length; i++, p++) rows[q++] = j === 0 ? pixels[p] : pixels[p] - pixels[p - length];
  }
  return Buffer.concat([
    SIGNATURE,
    chunk('IHDR', words(width, height), Uint8Array.of(8, 6, 0, 0, 0)),
    chunk('IDAT', process.getBuiltinModule('node:zlib').deflateSync(rows)),
    chunk('IEND'),
  ]);
}

/** An animated PNG that loops over frames of one size. A reader that does not animate shows the first. */
export function animatePng(frames: readonly Buffer[], seconds: number): Buffer {
  const [header] = contentsOf(frames[0], 'IHDR');
  const delay = words(Math.max(1, Math.round(1000 * seconds)) * 2 ** 16 + 1000);
  let sequence = 0;
  const chunks = frames.flatMap((frame, k) => [
    chunk('fcTL', words(sequence++), header.subarray(0, 8), words(0, 0), delay, Uint8Array.of(0, 0)),
    ...contentsOf(frame, 'IDAT').map((data) =>
      k === 0 ? chunk('IDAT', data) : chunk('fdAT', words(sequence++), data),
    ),
  ]);
  return Buffer.concat([
    SIGNATURE,
    chunk('IHDR', header),
    chunk('acTL', words(frames.length, 0)),
    ...chunks,
    chunk('IEND'),
  ]);
}
