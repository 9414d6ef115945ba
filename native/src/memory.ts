import { addon, SANITIZED_FOLDER } from './addon.js';

const PLACEMENT_SLACK_BYTES = 4096;
const PLACED_FROM_BYTES = 16 * PLACEMENT_SLACK_BYTES;
/** The C library hands a smaller array's pages to the next one, which costs less than giving them back. */
const DISCARDED_FROM_BYTES = SANITIZED_FOLDER ? 1 : 2 ** 22;

interface ArrayClass<Array> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): Array;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): Array;
}

function bufferOf(bytes: number): ArrayBuffer {
  try {
    return new ArrayBuffer(bytes);
  } catch (cause) {
    const message = `Out of memory: an array of ${Math.ceil(bytes / 1e6)} MB could not be allocated.`;
    throw Object.assign(new RangeError(message, { cause }), { code: 'OUT_OF_MEMORY' });
  }
}

/** A typed array of zeros. A large one is aligned for vector loads, and backed by huge pages. */
export function allocate<Array>(Class: ArrayClass<Array>, length: number): Array {
  const bytes = length * Class.BYTES_PER_ELEMENT;
  if (bytes < PLACED_FROM_BYTES) return new Class(length);
  if (SANITIZED_FOLDER) return new Class(bufferOf(bytes), 0, length);
  const buffer = bufferOf(bytes + PLACEMENT_SLACK_BYTES);
  const offset = addon<{ prepareMemory(memory: Uint8Array): number }>().prepareMemory(new Uint8Array(buffer));
  return new Class(buffer, offset, length);
}

/** Frees the memory of large arrays now, where the garbage collector would wait. Their entries are lost. */
export function discard(...arrays: ArrayBufferView[]): void {
  for (const { buffer, byteOffset, byteLength } of arrays) {
    if (byteLength < DISCARDED_FROM_BYTES) continue;
    addon<{ discardMemory(memory: Uint8Array): void }>().discardMemory(
      new Uint8Array(buffer, byteOffset, byteLength),
    );
  }
}
