// Damages a file in ways that reach deep into its reader.
import { extname } from 'node:path';
import { doublesIn, npyOfDoubles, WRAPPINGS } from './containers.js';

/** For a count, a length or an index. */
const NUMBERS = [0, 1, -1, 2, 3, 7, 255, 65536, 2 ** 31 - 1, 2 ** 31, 2 ** 32, 2 ** 53, -(2 ** 53), 1e15, 1e308, 0.5, NaN, Infinity]; // prettier-ignore
const WORDS = [...NUMBERS.map(String), '', '1e999', '1d-400', '-', '.', '"', "'", '#', '%', '/', '=', '$', '\0', '\xff', '\r', '\n', ',', ';', '[]', '{}', 'null', 'constructor', '__proto__']; // prettier-ignore

const below = (random, count) => Math.floor(random() * count);
const spliced = (bytes, at, length, ...added) =>
  Buffer.concat([bytes.subarray(0, at), ...added, bytes.subarray(at + length)]);

function pieceOf(bytes, random) {
  const at = below(random, bytes.length);
  return [at, bytes.subarray(at, at + random.pick([1, 2, 4, 8, 16, 64]))];
}

/** Replaces one match of a pattern. `make` gets it, and another. */
const rewriting = (pattern, make) => (bytes, random) => {
  const matches = [...bytes.toString('latin1').matchAll(pattern)];
  if (matches.length === 0) return bytes;
  const [{ index, 0: text }, [other]] = [random.pick(matches), random.pick(matches)];
  return spliced(bytes, index, text.length, Buffer.from(make(random, text, other), 'latin1'));
};

/** Prefers the places that hold a small number in this form, since those are the counts. */
function replaceField(bytes, random) {
  const [type, size] = random.pick([['Int16', 2], ['Int32', 4], ['Int32', 4], ['BigInt64', 8], ['Double', 8]]); // prettier-ignore
  if (bytes.length < size) return bytes;
  const form = type + random.pick(['LE', 'BE']);
  const places = Array.from({ length: 30 }, () => below(random, bytes.length - size + 1));
  const at =
    places.find((place) => ((value) => value >= 1 && value < 200)(bytes[`read${form}`](place))) ?? places[0];
  const number =
    random() < 0.3 ? Number(bytes[`read${form}`](at)) + random.pick([-1, 1, 8]) : random.pick(NUMBERS);
  const whole = BigInt.asIntN(8 * size, BigInt(Number.isFinite(number) ? Math.trunc(number) : -2));
  const copy = Buffer.from(bytes);
  copy[`write${form}`](type === 'Double' ? number : size === 8 ? whole : Number(whole), at);
  return copy;
}

export const cut = (bytes, random) => bytes.subarray(0, below(random, bytes.length));

const ON_BYTES = [
  cut,
  function flip(bytes, random) {
    const at = below(random, bytes.length);
    return spliced(bytes, at, 1, Buffer.of(bytes[at] ^ (1 << below(random, 8))));
  },
  function splice(bytes, random) {
    const [[at, old], [, piece]] = [pieceOf(bytes, random), pieceOf(bytes, random)];
    return spliced(
      bytes,
      at,
      random.pick([0, old.length]),
      ...Array(random.pick([0, 1, 1, 2, 3000])).fill(piece),
    );
  },
];

const NUMBER = /-?\d[\d.]*(e[-+]?\d+)?/gi;

const ON_TEXT = [
  rewriting(NUMBER, (random) => String(random.pick(NUMBERS))),
  rewriting(NUMBER, (random, text, other) =>
    random.pick([other, String(Number(text) + random.pick([-1, 1]))]),
  ),
  // The same width, for formats with fixed columns or a stated length.
  rewriting(NUMBER, (random, { length }) => String(random.pick(NUMBERS)).slice(0, length).padStart(length)),
  rewriting(/[\w.]+|"[^"\n]*"|\[[^\]\n]*\]|[^\w\s]/g, (random, _, other) =>
    random() < 0.5 ? other : random.pick(WORDS),
  ),
  rewriting(/^.*\n/gm, (random, line, other) => random.pick(['', other, line + other, line + line])),
];

function mutateFlat(bytes, random) {
  const isText = bytes.filter((byte) => byte < 9).length < bytes.length / 50;
  const likely = isText || random() < 0.25 ? ON_TEXT : [replaceField];
  return random.pick(random() < 0.7 ? likely : ON_BYTES)(bytes, random);
}

/** Keeps the member a sound list of doubles. A checkpoint's header is text, with a number for each byte. */
function mutateList(bytes, random) {
  const list = doublesIn(bytes);
  if (list[0] === '{'.charCodeAt(0)) return npyOfDoubles([...mutateFlat(Buffer.from(list), random)]);
  const [removed, added] = random.pick([[1, 1], [1, 1], [1, 1], [1, 0], [0, 1]]); // prettier-ignore
  return npyOfDoubles(
    list.toSpliced(below(random, list.length), removed, ...(added ? [random.pick(NUMBERS)] : [])),
  );
}

const isList = (bytes) => /^\x93NUMPY.*'<f8'.*\(\d+,\)/s.test(bytes.toString('latin1', 0, 100));

/** Makes one to three changes. Most go inside any compression or archive, whose checksums are then mended. */
export function mutate(name, bytes, random) {
  const ending = extname(name);
  if (WRAPPINGS[ending] && random() < 0.75) {
    const [parts, wrap] = WRAPPINGS[ending](bytes);
    const k = below(random, parts.length);
    if (ending === '.npz' && random() < 0.1) return wrap(parts.with(k, random.pick(parts)));
    if (isList(parts[k]) && random() < 0.8) return wrap(parts.with(k, mutateList(parts[k], random)));
    return wrap(parts.with(k, mutate(ending === '.gz' ? name.slice(0, -3) : '', parts[k], random)));
  }
  for (let left = random.pick([1, 1, 1, 2, 3]); left > 0; left--) bytes = mutateFlat(bytes, random);
  return bytes;
}
