// The ways to spoil one call. Each is given a value among its arguments, and returns what is to take its place.
import { classOf, isArray, placesIn } from './tape.js';

const WHOLE = [-1, 0, 1, 2, 1000, 2 ** 31 - 1, -(2 ** 31)];
const REAL = [...WHOLE, 0.5, NaN, Infinity, -Infinity, 2 ** 31, 2 ** 53, 1e300];

const bytesOf = (array) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
const arraysIn = (holder) =>
  placesIn(holder)
    .map(({ holder, key }) => holder[key])
    .filter(isArray);

function movedTo(buffer, array) {
  const copy = new (classOf(array))(buffer);
  copy.set(array);
  return copy;
}

const resizable = (array) =>
  movedTo(new ArrayBuffer(array.byteLength, { maxByteLength: 2 * array.byteLength }), array);

function detach(array) {
  if (array.byteLength > 0) structuredClone(0, { transfer: [array.buffer] });
  return array;
}

function scribble(array, random) {
  if (array.length > 0) bytesOf(array).fill(random.pick([0x7f, 0x80, 0xff, 0x01]));
  return array;
}

function withEntry(array, random, valueFor) {
  const place = random.pick([0, array.length - 1, ...[0, 0].map(() => Math.floor(random() * array.length))]);
  array[place] = valueFor(array[place], place);
  return array;
}

const NUMBERS = {
  odd: (_, { random }) => random.pick(REAL),
  near: (value, { random }) => random.pick([value + 1, value - 1, 2 * value, Math.floor(value / 2)]),
};

const ARRAYS = {
  length: (array, { random, replay }) =>
    replay.arrayLike(
      array,
      random.pick([0, 1, array.length + 1, Math.abs(array.length - 1), 2 * array.length]),
    ),
  class: (array, { random, replay }) =>
    replay.arrayLike(array, array.length, random.pick([Float64Array, Float32Array, Int32Array, Int8Array])),
  'odd entry': (array, { random }) =>
    withEntry(array, random, () => random.pick(array instanceof Float64Array ? REAL : WHOLE)),
  'near entry': (array, { random }) =>
    withEntry(array, random, (value, k) => random.pick([value + 1, value - 1, array[k - 1], array.length])),
  'all entries': (array, { random }) => array.fill(random.pick(array instanceof Float64Array ? REAL : WHOLE)),
  reversed: (array) => array.reverse(),
  detached: detach,
  shared: (array) => movedTo(new SharedArrayBuffer(array.byteLength), array),
  /** It lies over another array of the call, whose entries are the ones that are kept. */
  overlapping(array, { random, replay, call }) {
    const others = placesIn(call.args).filter(
      ({ holder, key }) => isArray(holder[key]) && holder[key] !== array,
    );
    if (others.length === 0) return array;
    const { holder, key } = random.pick(others);
    const [other, offset] = [holder[key], random.pick([0, 0, 8])];
    const room = replay.arrayLike(new Uint8Array(0), Math.max(offset + array.byteLength, other.byteLength));
    const place = (original, start) => {
      const view = new (classOf(original))(room.buffer, room.byteOffset + start, original.length);
      view.set(original);
      return view;
    };
    const placed = place(array, offset);
    holder[key] = place(other, 0);
    return placed;
  },
  // An object may have kept the array, and the binding its address.
  'detached afterwards': (array, { afterwards }) => (afterwards(() => detach(array)), array),
  'shrunk afterwards'(array, { afterwards }) {
    const moved = resizable(array);
    afterwards(() => moved.buffer.resize(0));
    return moved;
  },
};

const CALLBACKS = {
  throwing: () => () => {
    throw new RangeError('From a callback');
  },
  answering: (_, { random }) => random.pick([() => false, () => NaN, () => 'text', () => undefined]),
  reentering:
    (_, { call, replay }) =>
    () =>
      replay.make(call),
  disposing:
    (_, { call }) =>
    () => (call.args.forEach((value) => value?.dispose?.()), true),
  /** The pages of a buffer that shrinks are gone at once, where those of a detached one wait for the collector. */
  'taking the memory'(_, { call }) {
    call.args.forEach((value, k) => isArray(value) && (call.args[k] = resizable(value)));
    return () => (arraysIn(call.args).forEach((array) => array.buffer.resize(0)), true);
  },
};

const ANYTHING = {
  type: (value, { random }) =>
    random.pick([
      undefined,
      null,
      {},
      'text',
      true,
      1,
      1n,
      [],
      isArray(value) ? [...value] : new Int32Array(1),
    ]),
};

/** The members of an object that anybody can read, those of its class included. */
function visibleMembers(object) {
  if (object !== Object(object) || isArray(object)) return [object];
  const keys = [...Object.keys(object), ...Object.getOwnPropertyNames(Object.getPrototypeOf(object) ?? {})];
  return keys.filter((key) => key !== '__proto__' && typeof object !== 'function').map((key) => object[key]);
}

/** These take the whole call. */
const CALLS = {
  'one argument fewer': ({ call }) => call.args.pop(),
  'one argument more': ({ call }) => call.args.push(call.args.at(-1)),
  'freed beforehand'({ call }) {
    const values = [call.owner, ...placesIn(call.args).map(({ holder, key }) => holder[key])];
    // The package's own `discard` takes arrays, and does nothing without them.
    for (const value of values) (value?.dispose ?? value?.discard)?.call(value);
  },
  /** An array that a kernel trusts must be out of the caller's reach. */
  'all that is in reach overwritten afterwards': ({ call, afterwards, random }) =>
    afterwards((result) => {
      const reached = [call.args, visibleMembers(call.owner), visibleMembers(result)];
      for (const array of arraysIn(reached)) scribble(array, random);
    }),
};

function spoilersFor(value) {
  if (isArray(value)) return ARRAYS;
  if (typeof value === 'number') return NUMBERS;
  if (typeof value === 'boolean') return { opposite: (flag) => !flag };
  return typeof value === 'function' ? CALLBACKS : ANYTHING;
}

/** Changes a prepared call, and says how. `afterwards(action)` has the action done once the call has ended. */
export function spoil(tools) {
  const { random, call } = tools;
  const places = placesIn(call.args);
  if (places.length === 0 || random() < 0.08) {
    const name = random.pick(Object.keys(CALLS));
    CALLS[name](tools);
    return name;
  }
  const { holder, key, path } = random.pick(places);
  const spoilers = random() < 0.05 ? ANYTHING : spoilersFor(holder[key]);
  const name = random.pick(Object.keys(spoilers));
  holder[key] = spoilers[name](holder[key], tools);
  return `${path}: ${name}${typeof holder[key] === 'number' ? ` (${holder[key]})` : ''}`;
}
