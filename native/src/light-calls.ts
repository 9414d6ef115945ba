// Node-API takes longer to open one typed array than a kernel takes over a hundred entries. So the place of each
// array is looked up once, and the arguments of a kernel that takes only numbers and arrays are written to a frame.
// cpp/binding/node/frame.h reads it.

type Kernel = (...args: unknown[]) => unknown;

interface Gate {
  readonly frame: Float64Array;
  /** The number of each light kernel. */
  readonly kernels: Readonly<Record<string, number>>;
  call(): void;
  locate(value: unknown): void;
}

/** Where a typed array's entries lie. They never move, but its buffer may be detached or resized. */
interface Place {
  readonly tag: number;
  readonly address: number;
  readonly length: number;
}

const NUMBER_TAG = -1;
const BOOLEAN_TAG = -2;
const NOTHING_TAG = -3;
const REFUSAL_TAG = -4;

/** A frame holds the kernel's number, the count of arguments, the result, and the arguments: three numbers to a value. */
const RESULT = 2;
const FIRST_ARGUMENT = 5;

const places = new WeakMap<object, Place>();

/** Unlike `length`, an index cannot be given a getter. */
const hasLength = (array: Float64Array, length: number): boolean =>
  (length === 0 || array[length - 1] !== undefined) && array[length] === undefined;

function locate(gate: Gate, value: unknown): Place | undefined {
  const { frame } = gate;
  gate.locate(value);
  if (frame[RESULT] === REFUSAL_TAG || frame[RESULT + 2] >= 2 ** 31) return undefined;
  const place = { tag: frame[RESULT] | 0, address: frame[RESULT + 1], length: frame[RESULT + 2] | 0 };
  places.set(value as object, place);
  return place;
}

function light(gate: Gate, number: number, ordinary: Kernel): Kernel {
  const { frame, call } = gate;
  const mostArguments = (frame.length - FIRST_ARGUMENT) / 3;
  return (...args) => {
    if (args.length > mostArguments) return ordinary(...args);
    for (let k = 0, at = FIRST_ARGUMENT; k < args.length; k++, at += 3) {
      const value = args[k];
      if (typeof value === 'number') {
        frame[at] = NUMBER_TAG;
        frame[at + 1] = value;
      } else if (typeof value === 'boolean') {
        frame[at] = BOOLEAN_TAG;
        frame[at + 1] = value ? 1 : 0;
      } else {
        let place = places.get(value as object);
        if (place === undefined || !hasLength(value as Float64Array, place.length))
          place = locate(gate, value);
        if (place === undefined) return ordinary(...args);
        frame[at] = place.tag;
        frame[at + 1] = place.address;
        frame[at + 2] = place.length;
      }
    }
    frame[0] = number;
    frame[1] = args.length;
    call();
    const tag = frame[RESULT];
    if (tag === NOTHING_TAG) return undefined;
    // Since a refusal needs the arguments, the collector cannot take an array from under the kernel.
    if (tag === REFUSAL_TAG) return ordinary(...args);
    return tag === NUMBER_TAG ? frame[RESULT + 1] : frame[RESULT + 1] !== 0;
  };
}

/** The functions of one of our own addons. They take, return and throw what they did. */
export function withLightCalls<Functions>(addon: Functions): Functions {
  const gate = (addon as { $openGate(): Gate }).$openGate();
  const functions = Object.entries(addon as Record<string, Kernel>).map(([name, ordinary]) => [
    name,
    name in gate.kernels ? light(gate, gate.kernels[name], ordinary) : ordinary,
  ]);
  return Object.fromEntries(functions) as Functions;
}
