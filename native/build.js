// Compiles the addons of a package into its folder addons/. Any number of processes may run this at once.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism, tmpdir } from 'node:os';
import { delimiter, dirname, join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const USAGE = `Usage: node build.js [FOLDER]
Brings up to date the C++ addons of the package in FOLDER, by default the current one.

  --need NAME   Builds only that addon, and only if it is missing. The status is 3 if its library is not found
  --survey      Builds nothing, and prints as JSON what keeps each addon from being built. Takes several folders
  --checkout    FOLDER is a CMake project of its own, which includes several packages
  --install     Does nothing in a checkout, or where the prebuilt kernels load`;

const TOOLCHAIN = 'on Debian: apt-get install g++ cmake make';
/** cmake-js asks for one of these programs of each, whichever compiler CXX names. */
const TOOLS = { CMake: ['cmake'], 'A C++ compiler': ['g++', 'clang++'], Make: ['make', 'ninja'] };
const SOURCE = /\.(c|cc|cpp|cxx|h|hh|hpp|cmake)$|^CMakeLists\.txt$/;
/** These change when a library is installed, or another is chosen. */
const SYSTEM_FILES = ['/etc/ld.so.cache', '/usr/include', '/usr/local/include'];
const SYSTEM_VARIABLES = ['CMAKE_PREFIX_PATH', 'MPICXX', 'MPI_HOME'];

const require = createRequire(import.meta.url);
const script = fileURLToPath(import.meta.url);
const native = dirname(script);

const timeOf = (path) => fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs;
const addonFile = ({ folder, name }) => join(folder, 'addons', `${name}.node`);
const hasProgram = (name) =>
  (process.env.PATH ?? '').split(delimiter).some((path) => timeOf(join(path, name)));

function sourcesIn(folder) {
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (!entry.isDirectory()) return SOURCE.test(entry.name) ? [path] : [];
    return /^(\.|(node_modules|addons|build|dist)$)/.test(entry.name) ? [] : sourcesIn(path);
  });
}

async function run(step, program, ...args) {
  const child = spawn(program, args, { cwd: native, stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log += text));
  const [status] = await once(child, 'close');
  if (status !== 0) throw Object.assign(new Error(log.trim()), { step });
  if (/\bwarning: /.test(log)) console.error(log);
}

/** A CMake project, and the folder that it is built in. */
class Build {
  constructor(folder, output, project = native) {
    Object.assign(this, { folder, output, project, stamp: join(output, 'fingerprint') });
  }

  /** Each with its name, its package's folder, and its obstacle, which is empty if it can be built. */
  addons() {
    const lines = fs.readFileSync(join(this.output, 'addons.txt'), 'utf8').split('\n').filter(Boolean);
    return lines
      .map((line) => line.split('\t'))
      .map(([name, folder, obstacle]) => ({ name, folder, obstacle }));
  }

  fingerprint() {
    const files = [script, ...new Set([this.folder, native].flatMap(sourcesIn)), ...SYSTEM_FILES];
    return JSON.stringify([
      files.map((path) => [path, timeOf(path)]),
      SYSTEM_VARIABLES.map((name) => process.env[name]),
    ]);
  }

  isUpToDate() {
    if (!fs.existsSync(this.stamp) || fs.readFileSync(this.stamp, 'utf8') !== this.fingerprint())
      return false;
    return this.addons().every((addon) => addon.obstacle || fs.existsSync(addonFile(addon)));
  }

  async configure() {
    const args = ['configure', '--log-level', 'error', '--directory', this.project, '--out', this.output];
    const cmakeJs = require.resolve('cmake-js/bin/cmake-js');
    const attempt = () =>
      run('configure', process.execPath, cmakeJs, ...args, `--CDRESOLVENT_PACKAGE=${this.folder}`);
    const mayBlameCache = hasProgram('cmake') && fs.existsSync(join(this.output, 'CMakeCache.txt'));
    fs.rmSync(this.stamp, { force: true });
    try {
      await attempt();
    } catch (error) {
      if (!mayBlameCache) throw error;
      // It may be of another folder, compiler or MPI, or of a try that failed.
      fs.rmSync(this.output, { recursive: true, force: true });
      await attempt();
    }
    return this.addons();
  }

  async compile(addons) {
    if (addons.length === 0) return;
    const missing = addons.filter((addon) => !fs.existsSync(addonFile(addon))).map(({ name }) => name);
    const wait = missing.includes('kernels') ? ' This may take a few minutes.' : '';
    if (missing.length > 0) console.log(`Compiling C++ for Resolvent, once: ${missing.join(', ')}.${wait}`);
    // Make would take named targets one after another.
    const target = addons.length === 1 ? ['--target', addons[0].name] : [];
    await run(
      'compile',
      'cmake',
      '--build',
      this.output,
      '--parallel',
      String(availableParallelism()),
      ...target,
    );
    for (const addon of addons) this.#publish(addon);
  }

  /** By renaming, so that no process loads half a file, and none that has the old one is disturbed. */
  #publish(addon) {
    const [built, target] = [join(this.output, 'Release', `${addon.name}.node`), addonFile(addon)];
    if (fs.existsSync(target) && fs.readFileSync(built).equals(fs.readFileSync(target))) return;
    fs.mkdirSync(dirname(target), { recursive: true });
    fs.copyFileSync(built, `${target}.${process.pid}`);
    fs.renameSync(`${target}.${process.pid}`, target);
  }

  /** Runs the task unless it is done, here or by the process that we wait for. */
  async once(isDone, task) {
    if (isDone()) return;
    const home = join(this.project === native ? this.folder : native, 'addons');
    fs.mkdirSync(home, { recursive: true });
    fs.accessSync(home, fs.constants.W_OK);
    // A holder keeps its lock fresh, so one that was killed blocks the others for seconds only.
    const { lock } = await import('proper-lockfile');
    const unlock = await lock(home, {
      lockfilePath: join(home, 'lock'),
      stale: 20_000,
      retries: { retries: 18_000, factor: 1, minTimeout: 200 },
    });
    try {
      if (!isDone()) await task();
    } finally {
      await unlock();
    }
  }
}

function update(build) {
  return build.once(
    () => build.isUpToDate(),
    async () => {
      const fingerprint = build.fingerprint();
      const addons = await build.configure();
      // One whose library has gone, or is for another MPI, would not load or would crash.
      for (const addon of addons) if (addon.obstacle) fs.rmSync(addonFile(addon), { force: true });
      await build.compile(addons.filter(({ obstacle }) => !obstacle));
      fs.writeFileSync(build.stamp, fingerprint);
    },
  );
}

function provide(build, name) {
  return build.once(
    () => fs.existsSync(addonFile({ folder: build.folder, name })),
    async () => {
      const addon = (await build.configure()).find((each) => each.name === name);
      if (!addon)
        throw Object.assign(new Error(`Its CMakeLists.txt has no resolvent_addon(${name}).`), {
          step: 'list',
        });
      if (!addon.obstacle) return build.compile([addon]);
      console.error(addon.obstacle);
      process.exitCode = 3;
    },
  );
}

/** In a temporary folder, since the packages may be read-only. */
async function survey(folders) {
  const output = fs.mkdtempSync(join(tmpdir(), 'resolvent-'));
  try {
    const surveys = {};
    for (const folder of folders) {
      surveys[folder] = await new Build(folder, output).configure().then(
        (addons) => ({ obstacles: Object.fromEntries(addons.map(({ name, obstacle }) => [name, obstacle])) }),
        (error) => ({ failure: explain(error, folder).trim() }),
      );
    }
    console.log(JSON.stringify(surveys));
  } finally {
    fs.rmSync(output, { recursive: true, force: true });
  }
}

function prebuiltLoads() {
  try {
    return Boolean(require(join(native, 'prebuilds', `${process.platform}-${process.arch}`, 'kernels.node')));
  } catch {
    return false;
  }
}

function explain({ code, step, message }, folder) {
  if (['EACCES', 'EPERM', 'EROFS'].includes(code))
    return `the folder cannot be written to.\nHave its owner run: node ${script} ${folder}`;
  if (step !== 'configure' && step !== 'compile') return message;
  const [lacking] = Object.entries(TOOLS).find(([, programs]) => !programs.some(hasProgram)) ?? [];
  if (lacking) return `${lacking} was not found.\nInstall it (${TOOLCHAIN}), and try again.`;
  const cure =
    step === 'configure'
      ? `Mend the cause above. The build needs CMake 3.16 or later, make, and a C++20 compiler (${TOOLCHAIN})`
      : 'Mend the cause above (the compiler must know C++20, and CXX chooses it)';
  return `\n${message}\n\n${cure}. Then try again.`;
}

async function main({ need, install, checkout, survey: isSurvey }, paths) {
  if (isSurvey) return survey(paths);
  const absent = paths.find((path) => !fs.existsSync(join(path, 'CMakeLists.txt')));
  if (absent) throw new Error(`${absent} has no CMakeLists.txt.`);
  const folders = paths.map((path) => fs.realpathSync(path));
  if (install && (!native.split(sep).includes('node_modules') || prebuiltLoads())) return;
  for (const folder of folders) {
    const build = checkout
      ? new Build(folder, join(folder, 'build'), folder)
      : new Build(folder, join(folder, 'addons/build'));
    await (need ? provide(build, need) : update(build));
    if (need || install || checkout) continue;
    for (const { name, obstacle } of build.addons())
      if (obstacle) console.log(`${name} is left out: ${obstacle}.`);
  }
}

const flag = { type: 'boolean' };
const options = { need: { type: 'string' }, survey: flag, checkout: flag, install: flag, help: flag };
const { values, positionals } = parseArgs({ options, allowPositionals: true, strict: false });
const paths = (positionals.length > 0 ? positionals : ['.']).map((path) => resolve(path));
if (values.help || Object.keys(values).some((name) => !(name in options))) {
  console.log(USAGE);
  process.exitCode = values.help ? 0 : 2;
} else {
  await main(values, paths).catch((error) => {
    console.error(`The C++ of ${paths.join(', ')} could not be compiled: ${explain(error, paths.join(' '))}`);
    process.exitCode = 1;
  });
}
