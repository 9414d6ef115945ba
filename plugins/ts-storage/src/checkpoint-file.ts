// A checkpoint is an .npz archive of named vectors. docs/checkpoints.md lists them.
import {
  codeOf,
  messageOf,
  ResolventError,
  type LayoutSpec,
  type TSCheckpoint,
  type Vec,
  type Viewer,
} from '@resolvent/core';

/** It rises whenever a member, or the memory of a method, changes its meaning. */
const VERSION = 1;
const MARK = 'resolvent_checkpoint';
/** Of the members that are no state. Every rank holds them whole. */
const LONGEST_LIST = 2e7;

/** What is not a list of doubles. It is kept as JSON, with a number for each byte. */
interface Header extends Pick<TSCheckpoint, 'method' | 'counts' | 'reason'> {
  readonly size: number;
  /** The length of each part of `memory`. */
  readonly memory: readonly number[];
  readonly vectors: number;
}

const vectorName = (k: number): string => (k === 0 ? 'u' : `vector_${k}`);

export function writeCheckpoint(file: string, checkpoint: TSCheckpoint): void {
  const { time, dt, steps, method, counts, reason, origin, numbers, vectors, events, outputs } = checkpoint;
  const { context, comm, size } = vectors[0];
  const header: Header = {
    method,
    counts,
    reason,
    size,
    memory: numbers.map((part) => part.length),
    vectors: vectors.length,
  };
  using viewer = context.createViewer<string>({ type: 'npz', file, comm, ignoreOptions: true });
  const writeVec = (name: string, vec: Vec): void => {
    const own = vec.name;
    vec.name = name;
    viewer.writeVec(vec);
    vec.name = own;
  };
  const writeList = (name: string, list: ArrayLike<number>): void => {
    using vec = context.createVec({ comm, values: comm.rank === 0 ? list : [], ignoreOptions: true });
    writeVec(name, vec);
  };
  viewer.guard(() => {
    writeList(MARK, [VERSION]);
    writeList('header', Buffer.from(JSON.stringify(header)));
    writeList('clock', [time, dt, steps]);
    writeList('origin', origin);
    writeList('memory', numbers.flat());
    writeList(
      'events',
      events.flatMap((event) => [event.index, event.time]),
    );
    writeList(
      'output_times',
      outputs.map((output) => output.time),
    );
    vectors.forEach((vec, k) => writeVec(vectorName(k), vec));
    outputs.forEach(({ u }, k) => writeVec(`output_${k}`, u));
  });
  viewer.flush();
}

const malformed = (message: string): ResolventError => new ResolventError('FILE_FORMAT', message);

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;
const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null;
const isSetting = ([key, value]: [string, unknown]): boolean =>
  /^\w{1,100}$/.test(key) && !isObject(value) && String(value).length <= 1000;

function parseHeader(bytes: readonly number[]): Header | undefined {
  try {
    const header = JSON.parse(Buffer.from(bytes).toString()) as Header;
    const { method, counts, reason, size, memory, vectors } = header;
    const hasMethod = isObject(method) && Object.entries(method).every(isSetting);
    const hasReason =
      reason === undefined || (typeof reason === 'string' && /^CONVERGED_\w{1,100}$/.test(reason));
    const hasCounts =
      [size, vectors, vectors - 1, ...Object.values(counts)].every(isCount) && memory.every(isCount);
    return hasMethod && hasReason && hasCounts ? header : undefined;
  } catch {
    return undefined;
  }
}

function readMembers(viewer: Viewer, like: Vec): TSCheckpoint {
  const { file, comm } = viewer;
  const readVec = (name: string, size?: LayoutSpec): Vec =>
    viewer.readVec({ name, size, scalar: 'real', ignoreOptions: true });
  const readList = (name: string): number[] => {
    using vec = readVec(name);
    if (vec.size > LONGEST_LIST)
      throw malformed(`${file}: ${name} has more numbers than the limit of ${LONGEST_LIST}.`);
    return comm.allgather(vec.array).flatMap((part) => [...part]);
  };
  const readState = (name: string): Vec => {
    using vec = readVec(name, like.layout);
    return like.duplicate().copyFrom(vec);
  };

  const [version] = readList(MARK);
  if (isCount(version) && version > VERSION)
    throw new ResolventError(
      'UNSUPPORTED',
      `${file} is a checkpoint of version ${version}, and this Resolvent reads up to version ${VERSION}. Use a newer one.`,
    );
  const header = version === VERSION ? parseHeader(readList('header')) : undefined;
  if (!header) throw malformed(`${file}: the header is damaged.`);
  if (header.size !== like.size)
    throw new ResolventError(
      'SIZE_MISMATCH',
      `${file} is the checkpoint of a run with ${header.size} unknowns, not ${like.size}.`,
    );
  const [[time, dt, steps], origin, memory, pairs, times] = [
    'clock',
    'origin',
    'memory',
    'events',
    'output_times',
  ].map(readList);
  const isSound =
    [time, dt, ...pairs, ...times].every(Number.isFinite) &&
    dt !== 0 &&
    isCount(steps) &&
    pairs.length % 2 === 0 &&
    pairs.every((value, k) => k % 2 === 1 || isCount(value)) &&
    memory.length === header.memory.reduce((sum, length) => sum + length, 0);
  if (!isSound) throw malformed(`${file}: its clock, its memory or its events are damaged.`);

  const vectors: Vec[] = [];
  while (vectors.length < header.vectors) vectors.push(readState(vectorName(vectors.length)));
  const { method, counts, reason } = header;
  return {
    ...{ time, dt, steps, origin, method, counts, reason, vectors },
    numbers: header.memory.map((length) => memory.splice(0, length)),
    events: Array.from({ length: pairs.length / 2 }, (_, k) => ({
      index: pairs[2 * k],
      time: pairs[2 * k + 1],
    })),
    outputs: times.map((at, k) => ({ time: at, u: readState(`output_${k}`) })),
  };
}

export function readCheckpoint(file: string, like: Vec): TSCheckpoint {
  const { context, comm } = like;
  let isMarked = false;
  try {
    using viewer = context.createViewer<string>({
      type: 'npz',
      file,
      comm,
      mode: 'read',
      allowNan: true,
      ignoreOptions: true,
    });
    isMarked = viewer.peek()?.name === MARK;
    if (!isMarked) throw malformed(`${file}: its first array is not ${MARK}.`);
    return readMembers(viewer, like);
  } catch (error) {
    if (codeOf(error) !== 'FILE_FORMAT' && (isMarked || codeOf(error) !== 'UNSUPPORTED')) throw error;
    const verdict = isMarked ? 'The checkpoint is damaged' : 'The file is no checkpoint, or a damaged one';
    throw new ResolventError('FILE_FORMAT', `${verdict}. ${messageOf(error)}`, { cause: error });
  }
}
