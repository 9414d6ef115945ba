// Records the calls that a session makes, on functions and on the objects that they return, so that they can be made again.

/** Bytes on each side of a copy, which no call may change. The sanitizer has its own, and sees reads too. */
const GUARD = process.env.RESOLVENT_SANITIZED_ADDONS ? 0 : 64;
const GUARD_BYTE = 0xa5;

export const isArray = (value) => ArrayBuffer.isView(value);
export const classOf = (array) => globalThis[array[Symbol.toStringTag]];
const isObject = (value) => value === Object(value);
const isPlain = (value) =>
  Array.isArray(value) || (isObject(value) && Object.getPrototypeOf(value) === Object.prototype);

/** What each stand-in stands for. */
const watched = new WeakMap();

/** Whether it has functions. All else is data, which the tape copies. */
const isLive = (value) =>
  isObject(value) &&
  !isArray(value) &&
  (watched.has(value) ||
    !isPlain(value) ||
    Object.values(value).some((member) => typeof member === 'function'));

/** A copy of plain data, in which `replace` has dealt with the rest. What was one object still is. */
function copyOf(value, replace, copies = new Map()) {
  if (!isObject(value)) return value;
  if (!copies.has(value)) {
    const copyMember = (member) => copyOf(member, replace, copies);
    if (Array.isArray(value)) copies.set(value, value.map(copyMember));
    else if (isArray(value) || isLive(value)) copies.set(value, replace(value));
    else copies.set(value, Object.fromEntries(Object.entries(value).map(([k, v]) => [k, copyMember(v)])));
  }
  return copies.get(value);
}

/** Each place in the arguments, as the object that has it, its key there, and its path. */
export function placesIn(holder, path = 'arguments') {
  return Object.keys(holder).flatMap((key) => [
    { holder, key, path: `${path}.${key}` },
    ...(isPlain(holder[key]) && !isLive(holder[key]) ? placesIn(holder[key], `${path}.${key}`) : []),
  ]);
}

/** A step has an `owner` and the `key` of its member, unless it is the function itself; and `args`, if it is a call. */
let steps;

function note(step, args, action) {
  const real = args && copyOf(args, (value) => watched.get(value) ?? value);
  if (!steps) return action(args.map((value) => watched.get(value) ?? value));
  let bytes = 0;
  const snapshot = (value) =>
    isArray(value) ? ((bytes += value.byteLength), classOf(value).from(value)) : value;
  const noted = { ...step, args: args && copyOf(real, snapshot), bytes };
  steps.push(noted);
  const result = action(real);
  return isLive(result) ? watch((noted.result = result), step.name) : result;
}

/** Stands for an object or a function, and notes its uses. */
export function watch(owner, name) {
  const proxy = new Proxy(typeof owner === 'function' ? function () {} : {}, {
    apply: (_, __, args) => note({ owner, name }, args, (real) => owner(...real)),
    get(_, key) {
      const [member, step] = [owner[key], { owner, key, name: `${name}.${String(key)}` }];
      if (typeof member !== 'function') return isLive(member) ? note(step, undefined, () => member) : member;
      return function (...args) {
        const isNew = new.target !== undefined;
        return note({ ...step, isNew }, args, (real) => (isNew ? new member(...real) : owner[key](...real)));
      };
    },
  });
  watched.set(proxy, owner);
  return proxy;
}

export function record(session) {
  steps = [];
  try {
    session();
    return steps;
  } finally {
    steps = undefined;
  }
}

/** Makes the steps of a tape again, on fresh arrays and objects. */
export class Replay {
  /** By the objects of the recording. */
  #objects = new Map();
  #buffers = [];

  /** A copy of an array, of any length, between guards. */
  arrayLike(array, length = array.length, Class = classOf(array)) {
    const buffer = new Uint8Array(length * Class.BYTES_PER_ELEMENT + 2 * GUARD).fill(GUARD_BYTE).buffer;
    this.#buffers.push(buffer);
    const copy = new Class(buffer, GUARD, length).fill(array.at(-1) ?? 0, array.length);
    copy.set(array.subarray(0, length));
    return copy;
  }

  #counterpart = (value) => {
    if (isArray(value)) return this.arrayLike(value);
    if (this.#objects.has(value)) return this.#objects.get(value);
    // A callback's own state is long gone.
    return typeof value === 'function' ? () => true : value;
  };

  /** The step's object and arguments, which may be changed before `make`. There is no object if its maker failed. */
  prepare(step) {
    if (step.result) this.#objects.set(step.result, undefined);
    const owner = this.#objects.has(step.owner) ? this.#objects.get(step.owner) : step.owner;
    return { step, owner, args: step.args && copyOf(step.args, this.#counterpart) };
  }

  make({ step, owner, args }) {
    if (!isLive(owner)) return undefined;
    const { key, isNew } = step;
    const member = key === undefined ? owner : owner[key];
    if (args && member === undefined) return undefined;
    const result = !args ? member : isNew ? new member(...args) : member.apply(owner, args);
    if (step.result) this.#objects.set(step.result, result);
    return result;
  }

  /** Throws if a call has written beside an array. */
  end() {
    for (const object of this.#objects.values()) object?.dispose?.();
    for (const buffer of this.#buffers) {
      if (GUARD === 0 || buffer.byteLength === 0) continue;
      const guards = [0, buffer.byteLength - GUARD].map((start) => new Uint8Array(buffer, start, GUARD));
      if (!guards.every((guard) => guard.every((byte) => byte === GUARD_BYTE)))
        throw new Error('A call wrote beside an array.');
    }
  }
}
