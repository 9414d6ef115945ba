// Carries out the steps of plan.js that are for this many ranks, and writes what each printed or threw to a file.
// Usage: node runner.js PROJECT RANKS
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { transformSync } from 'esbuild';
import * as resolvent from 'resolvent';
import { root } from '../support/ranks.js';
import { FILES, givensOf, NATIVE_GIVENS } from './givens.js';
import { unknownOptions } from './options.js';

const [project, ranks] = [process.argv[2], Number(process.argv[3])];
const AsyncFunction = (async () => {}).constructor;
let imports = 0;

function write(file, text) {
  fs.mkdirSync(dirname(file), { recursive: true });
  fs.writeFileSync(file, `${text}\n`);
}

/** Strips the types, which manual.test.js checks for all the blocks at once. */
function transpile(source, target) {
  write(target, transformSync(fs.readFileSync(source, 'utf8'), { loader: 'ts', target: 'node20' }).code);
  return target;
}

function spawn([command, ...args], fails = false) {
  const PATH = `${project}/node_modules/.bin:${process.env.PATH}`;
  const run = spawnSync(command, args, { encoding: 'utf8', timeout: 100_000, env: { ...process.env, PATH } });
  if (run.error) throw run.error;
  process.stdout.write(run.stdout + run.stderr);
  if ((run.status !== 0) !== fails) throw new Error(`Its exit status was ${run.status}.`);
}

function assertNone(flags) {
  if (flags.length > 0) throw new Error(`There is no ${flags.join(', ')}.`);
}

const ACTIONS = {
  none() {},
  write: ({ file, code }) => write(file, code),
  shell: ({ command, fails }) => spawn(['bash', '-c', command], fails),
  link: ({ name, cwd }) => fs.symlinkSync(join(cwd, name), join(project, 'node_modules', name)),
  declared: ({ argv }) => assertNone(unknownOptions(argv)),

  async fragment({ code }, page) {
    const context = resolvent.initialize();
    const names = { ...resolvent, context, ...givensOf(page, context) };
    await new AsyncFunction(...Object.keys(names), `'use strict'; {${code}\n}`)(...Object.values(names));
    context.dispose();
  },

  async program({ file, argv }) {
    const script = file.endsWith('.ts') ? transpile(file, file.replace(/\.ts$/, '.run.js')) : file;
    process.argv = [process.execPath, script, ...argv];
    await import(`${pathToFileURL(script)}?${imports++}`);
    // A program is over when its workers and timers are.
    await once(process, 'beforeExit');
    await setImmediate();
    if (process.exitCode) throw new Error(`Its exit status was ${process.exitCode}.`);
  },

  async usage({ name, argv }) {
    const begin = printed.output.length;
    await ACTIONS.program({ file: join(root, 'cli/dist/main.js'), argv: [name, '--help'] });
    const usage = printed.output.slice(begin).match(/-\w+/g) ?? [];
    assertNone(argv.filter((word) => word.startsWith('-') && !usage.includes(word)));
  },

  mocha: ({ fails }) =>
    spawn(['node', join(root, 'node_modules/mocha/bin/mocha.js'), '-i', '-f', 'holds on'], fails),

  /** `npm run build` and `npm test` in a plugin's package, without the seconds that tsc and ranks take. */
  packageScript({ name, fails }) {
    const { scripts } = JSON.parse(fs.readFileSync('package.json', 'utf8'));
    assertNone(scripts[name] ? [] : [`script "${name}"`]);
    for (const source of fs.readdirSync('src').filter((file) => file.endsWith('.ts')))
      transpile(`src/${source}`, `dist/${source.replace(/ts$/, 'js')}`);
    write('dist/index.d.ts', "export { default } from '../src/index.js';");
    if (name === 'test') ACTIONS.mocha({ fails });
  },

  syntax({ file }) {
    write('givens.h', NATIVE_GIVENS);
    const compiler = file.endsWith('.c')
      ? ['cc', `-I${root}plugins/c-abi/include`]
      : ['c++', '-std=c++20', `-I${root}native/cpp`, '-include', 'givens.h'];
    spawn([...compiler, '-fsyntax-only', file]);
  },

  configure({ code, cwd }) {
    write('CMakeLists.txt', code);
    for (const source of code.match(/\S+\.cc/g)) if (!fs.existsSync(source)) write(source, '');
    spawn(['cmake', '-S', `${root}native`, '-B', 'build', `-DRESOLVENT_PACKAGE=${cwd}`]);
  },

  manifest({ code }) {
    const { plugins, addons, ...others } = JSON.parse(code).resolvent;
    assertNone(Object.keys(others).map((key) => `key "${key}"`));
    for (const { summary } of Object.values(addons ?? {})) assertNone(summary ? [] : ['summary']);
    resolvent.initialize({ argv: plugins ? ['-plugin', plugins.join()] : [] }).dispose();
  },

  octave({ code }) {
    const folders = ['io', 'octave'].flatMap((plugin) => ['--path', `${root}plugins/${plugin}/matlab`]);
    spawn(['octave-cli', ...folders, '--eval', code]);
  },
};

let printed;

/** A warning counts as a failure, since that is how a misspelt option shows. */
async function attempt(step, page) {
  printed = { output: '', warnings: '' };
  try {
    process.chdir(step.cwd);
    await ACTIONS[step.action](step, page);
  } catch (error) {
    printed.warnings += error.stack;
  }
  process.exitCode = 0;
  const { output, warnings } = printed;
  return { output, failure: warnings && `${step.title ?? ''}\n${output}${warnings}` };
}

function makeFiles({ folder, files }) {
  fs.mkdirSync(folder);
  const context = resolvent.initialize();
  for (const name of files) {
    const text = FILES[name](context, join(folder, name));
    if (typeof text === 'string') write(join(folder, name), text);
  }
  context.dispose();
}

// Each run of the command adds a listener.
process.stdout.setMaxListeners(0);
const results = [];
const world = resolvent.initialize();
process.stdout.write = (text) => Boolean((printed.output += text));
const writeError = process.stderr.write;
for (const page of JSON.parse(fs.readFileSync(join(project, 'plans.json'), 'utf8'))) {
  if (ranks === 1) makeFiles(page);
  process.stderr.write = (text) => Boolean((printed.warnings += text));
  for (const { id, steps } of page.checks)
    for (const [index, step] of steps.entries())
      if ((step.ranks ?? 1) === ranks) results.push({ id, index, ...(await attempt(step, page.path)) });
  process.stderr.write = writeError;
}
if (world.comm.rank === 0) write(join(project, `results-${ranks}.json`), JSON.stringify(results));
