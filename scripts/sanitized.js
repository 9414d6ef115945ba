// Builds all the addons with AddressSanitizer and UBSan, into addons/sanitized, and runs tests or a command with them.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { root } from './projects.js';

const USAGE = `Usage: node scripts/sanitized.js [--built FOLDER] [-- COMMAND ...]
Without a command, it runs the fuzzers and the tests of the kernels.

  --built FOLDER   Compiles nothing, and takes the addons in FOLDER`;

const require = createRequire(import.meta.url);
/** Not within build/, which the ordinary build may delete. */
const output = join(root, 'addons/sanitized');

/** The reruns on several ranks are left out. */
const TESTS = [
  require.resolve('mocha/bin/mocha.js'),
  'native/test',
  'test/*fuzz*.test.js',
  '-i',
  '-f',
  'holds on',
];

function run([program, ...args], options) {
  const { status, error } = spawnSync(program, args, { stdio: 'inherit', ...options });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

function build() {
  const quiet = { cwd: root, stdio: ['ignore', 'ignore', 2] };
  const configure = [require.resolve('cmake-js/bin/cmake-js'), 'configure', '--log-level', 'error'];
  run([process.execPath, 'scripts/build.js', 'bundles'], quiet);
  run([process.execPath, ...configure, '--out', output, '--CDRESOLVENT_SANITIZE=ON'], quiet);
  run(['cmake', '--build', output, '--parallel', String(availableParallelism())], quiet);
  return join(output, 'Release');
}

/** Node is not built with the sanitizer, whose allocator must be the first in the process to serve typed arrays. */
function environmentFor(folder) {
  if (!existsSync(join(folder, 'kernels.node'))) throw new Error(`${folder} has no kernels.node.`);
  const runtime = spawnSync(process.env.CXX ?? 'c++', ['-print-file-name=libasan.so'], { encoding: 'utf8' });
  return {
    ...process.env,
    RESOLVENT_SANITIZED_ADDONS: folder,
    LD_PRELOAD: runtime.stdout.trim(),
    // Node frees little when it exits. A refused allocation is ours to report.
    ASAN_OPTIONS: `detect_leaks=0:allocator_may_return_null=1:handle_abort=1:${process.env.ASAN_OPTIONS ?? ''}`,
    UBSAN_OPTIONS: `halt_on_error=1:print_stacktrace=1:${process.env.UBSAN_OPTIONS ?? ''}`,
  };
}

const options = { built: { type: 'string' }, help: { type: 'boolean' } };
const { values, positionals: command } = parseArgs({ options, allowPositionals: true });
if (values.help) {
  console.log(USAGE);
} else {
  const env = environmentFor(values.built ? resolve(values.built) : build());
  run(command.length > 0 ? command : [process.execPath, ...TESTS], {
    env,
    cwd: command.length > 0 ? '.' : root,
  });
}
