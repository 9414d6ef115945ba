import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  assertKeys,
  declareOptions,
  invalid,
  Mat,
  ResolventObject,
  showValue,
  Vec,
  type Context,
  type GivenSettings,
  type MatSettings,
  type ObjectSettings,
  type Settings,
  type VecSettings,
  type Viewer,
} from '@resolvent/core';
import { Connection, STARTUP } from './connection.js';
import { failure } from './errors.js';
import type { Verb } from './messages.js';

const PROGRAMS = {
  octave: { title: 'Octave', program: 'octave-cli', flags: ['--quiet', '--no-history', '--eval'] },
  matlab: { title: 'MATLAB', program: 'matlab', flags: ['-batch'] },
};

export const engineOptions = declareOptions({
  type: {
    type: 'choice',
    choices: ['octave', 'matlab'],
    default: 'octave',
    flag: 'engine_type',
    help: 'The kind of engine',
  },
  program: {
    type: 'string',
    flag: 'engine_program',
    help: 'Its program, if not octave-cli or matlab on the PATH',
  },
  timeout: {
    type: 'real',
    above: 0,
    flag: 'engine_timeout',
    help: 'The seconds that a call may take before the engine is killed',
  },
  startTimeout: {
    type: 'real',
    default: 120,
    above: 0,
    flag: 'engine_start_timeout',
    help: 'The seconds that starting may take',
  },
});

export type EngineSettings = ObjectSettings & GivenSettings<typeof engineOptions>;

/** The files that carry a value. */
const FILES = ['raw', 'value.mat', 'imaginary.mat'] as const;

function assertName(name: unknown): void {
  if (typeof name !== 'string' || !/^[a-z]\w{0,62}$/i.test(name))
    invalid(
      `${showValue(name)} cannot name a variable: use a letter, and then up to 62 letters, digits and _.`,
    );
}

/** The real part (0) or the imaginary part (1). */
function partOf(object: Vec | Mat, part: 0 | 1): Vec | Mat {
  if (object instanceof Vec) return part === 0 ? object.complex.realPart() : object.complex.imaginaryPart();
  const { context, comm, rowLayout, columnLayout } = object;
  const { rowPointers, columns, values } = object.getRows();
  return context
    .createMat({ rows: rowLayout, columns: columnLayout, comm, ignoreOptions: true })
    .setRows({ rowPointers, columns, values: values.filter((_, k) => k % 2 === part) });
}

/** A running Octave or MATLAB, which rank 0 starts. Calls are collective, and return when the engine is done. */
export class Engine extends ResolventObject {
  readonly #settings: Settings<typeof engineOptions>;
  readonly #folder: string;
  /** Only rank 0 has one. */
  #connection: Connection | undefined;

  constructor(context: Context, { name, prefix, comm, ignoreOptions, ...given }: EngineSettings) {
    assertKeys(given, Object.keys(engineOptions), 'An engine');
    const settings = context.readSettings(engineOptions, { prefix, ignoreOptions, layers: [given] });
    super(context, 'Engine', { name, prefix, comm, ignoreOptions });
    this.#settings = settings;
    const { title, flags } = PROGRAMS[settings.type];
    const { folder, greeting } = this.#fromRoot(() => {
      this.#connection = new Connection([this.#program, ...flags, STARTUP], settings.startTimeout);
      return { folder: this.#connection.folder, greeting: this.#connection.greeting };
    });
    this.#folder = folder;
    if (greeting.ending === undefined) return;
    this.dispose();
    const cause = greeting.timedOut ? `did not answer within ${settings.startTimeout} s` : greeting.ending;
    const cure = `Install ${title}, or name its program with -${this.prefix}engine_program.`;
    throw failure(
      'ENGINE_UNAVAILABLE',
      `Cannot start ${title}: ${showValue(this.#program)} ${cause}. ${cure}`,
      greeting,
    );
  }

  get type(): string {
    return this.#settings.type;
  }

  /** Runs statements in the base workspace, and returns what they print, with their warnings. */
  evaluate(code: string, settings: { readonly timeout?: number } = {}): string {
    if (typeof code !== 'string') invalid(`The code must be a string, not ${showValue(code)}.`);
    assertKeys(settings, ['timeout'], 'evaluate');
    const { timeout } = settings;
    if (timeout !== undefined && !(typeof timeout === 'number' && timeout > 0))
      invalid(`"timeout" must be a positive number of seconds, not ${showValue(timeout)}.`);
    return this.#ask('evaluate', code, timeout);
  }

  /** Sets a variable. A vector becomes a column, and a matrix sparse unless its type is `dense`. */
  put(name: string, value: Vec | Mat | number | string): this {
    this.#prepare(name);
    this.#withFiles(() => this.#ask(this.#write(value), name));
    return this;
  }

  /** A new vector from a row or a column. It takes the settings of `loadVec`. */
  getVec(name: string, settings: VecSettings = {}): Vec {
    const vec = this.#getObject('getVec', name, (viewer) => viewer.readVec({ ...settings, name: undefined }));
    vec.name = settings.name ?? name;
    return vec;
  }

  /** A new matrix from a sparse or a full one. It takes the settings of `loadMat`. */
  getMat(name: string, settings: MatSettings = {}): Mat {
    const mat = this.#getObject('getMat', name, (viewer) => viewer.readMat({ ...settings, name: undefined }));
    mat.name = settings.name ?? name;
    return mat;
  }

  getNumber(name: string): number {
    return new Float64Array(this.#getBytes('getNumber', name).buffer)[0];
  }

  getString(name: string): string {
    return Buffer.from(this.#getBytes('getString', name)).toString();
  }

  protected override details(): string[] {
    return [`program=${this.#program}`];
  }

  protected release(): void {
    this.#connection?.close();
    this.context.disown(this);
  }

  get #program(): string {
    return this.#settings.program ?? PROGRAMS[this.#settings.type].program;
  }

  #file(name: (typeof FILES)[number]): string {
    return join(this.#folder, name);
  }

  #fromRoot<Value>(work: () => Value): Value {
    const { comm } = this;
    return comm.broadcastValue(comm.agree(() => (comm.rank === 0 ? work() : undefined)));
  }

  #ask(verb: Verb, subject: string, seconds = this.#settings.timeout ?? Infinity): string {
    this.assertUsable();
    const answer = this.#fromRoot(() => (this.#connection as Connection).ask(verb, subject, seconds));
    const { title } = PROGRAMS[this.#settings.type];
    if (answer.timedOut)
      throw failure('ENGINE_TIMEOUT', `${title} did not finish within ${seconds} s, and was killed.`, answer);
    if (answer.ending !== undefined)
      throw failure(
        'ENGINE_ENDED',
        `${title} ${answer.ending}, and its variables are lost. Start another engine.`,
        answer,
      );
    if (answer.error) throw failure('ENGINE_FAILED', `${title}: ${answer.error.message}`, answer);
    return answer.output;
  }

  /** An engine that has ended has no folder, and should be reported as ended. */
  #prepare(name: string): void {
    this.assertUsable();
    assertName(name);
    if (!this.#fromRoot(() => existsSync(this.#folder))) this.#ask('evaluate', '');
  }

  #withFiles<Value>(work: () => Value): Value {
    try {
      return work();
    } finally {
      if (this.#connection) for (const name of FILES) rmSync(this.#file(name), { force: true });
    }
  }

  /** Returns the request that has the engine read it. */
  #write(value: Vec | Mat | number | string): Verb {
    if (typeof value === 'number' || typeof value === 'string') {
      this.#fromRoot(() =>
        writeFileSync(this.#file('raw'), typeof value === 'string' ? value : Float64Array.of(value)),
      );
      return typeof value === 'string' ? 'putString' : 'putNumber';
    }
    if (!(value instanceof Vec || value instanceof Mat))
      invalid(`An engine takes a Vec, a Mat, a number or a string, not ${showValue(value)}.`);
    if (value.comm.size !== this.comm.size)
      invalid(
        `This ${value.label} and this Engine live on different ranks. Give the engine the same "comm".`,
      );
    if (value.scalar === 'real') {
      this.#save(value, 'value.mat');
      return 'putObject';
    }
    // The viewer writes real values only.
    using real = partOf(value, 0);
    using imaginary = partOf(value, 1);
    this.#save(real, 'value.mat');
    this.#save(imaginary, 'imaginary.mat');
    return 'putComplex';
  }

  #save(object: Vec | Mat, name: (typeof FILES)[number]): void {
    using viewer = this.context.createViewer({
      type: 'matlab',
      file: this.#file(name),
      comm: this.comm,
      ignoreOptions: true,
    });
    object.view(viewer);
    viewer.flush();
  }

  #getObject<Value>(verb: Verb, name: string, read: (viewer: Viewer) => Value): Value {
    this.#prepare(name);
    return this.#withFiles(() => {
      this.#ask(verb, name);
      const source = { type: 'matlab', file: this.#file('value.mat'), mode: 'read', allowNan: true } as const;
      using viewer = this.context.createViewer<string>({ ...source, comm: this.comm, ignoreOptions: true });
      return read(viewer);
    });
  }

  #getBytes(verb: Verb, name: string): Uint8Array {
    this.#prepare(name);
    return this.#withFiles(() => {
      this.#ask(verb, name);
      return new Uint8Array(
        Buffer.from(
          this.#fromRoot(() => readFileSync(this.#file('raw'), 'base64')),
          'base64',
        ),
      );
    });
  }
}
