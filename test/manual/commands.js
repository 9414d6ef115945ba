// What is done with each command of the manual. Most are run. One that would install, wait or take long is compared
// with what exists. One that no rule knows is a fault.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { manifestOf } from '../../scripts/projects.js';
import { root } from '../support/index.js';

const { scripts, version } = manifestOf('.');
const wordsOf = (text = '') => (text.match(/'[^']*'|\S+/g) ?? []).map((word) => word.replaceAll("'", ''));

/** Programs share a process for each rank count, since starting one takes longer than most of them do. */
const program = (file, argv, { ranks }) => ({ action: 'program', file, argv: wordsOf(argv), ranks });
const cli = (argv, how) => program(join(root, 'cli/dist/main.js'), argv, how);
const shell = (command) => ({ action: 'shell', command });

function unrun(isSound, fault) {
  if (!isSound) throw new Error(fault);
  return { action: 'none' };
}

const inCheckout = (path) => unrun(existsSync(join(root, path)), `The checkout has no ${path}.`);
const isInPackage = ({ sitting }) => sitting.cwd !== sitting.folder;

function npmScript([, name], how) {
  if (isInPackage(how)) return { action: 'packageScript', name, fails: how.fails };
  return unrun(Object.hasOwn(scripts, name), `package.json has no script "${name}".`);
}

/** The first that matches applies. */
const RULES = [
  [
    /^resolvent (check|doctor|streams)\b(.*)/,
    ([, name, argv]) => ({ action: 'usage', name, argv: wordsOf(argv) }),
  ],
  [/^node app\.js (-start_in_debugger .*)/, ([, argv]) => ({ action: 'declared', argv: wordsOf(argv) })],
  [/^export RESOLVENT_OPTIONS='(.*)'$/, ([, options]) => shell(`resolvent example poisson2d ${options}`)],
  [
    /^resolvent example (\S+)(.*)/,
    ([, name, argv], how) => program(join(root, `examples/dist/${name}.js`), argv, how),
  ],
  [/^resolvent (.*)/, ([, argv], how) => cli(argv, how)],
  [/^npm start -- (\w.*)/, ([, argv], how) => cli(argv, how)],
  [/^(?:node|bash) ((?:scripts|bench|\.ci)\/\S+)/, ([, path]) => inCheckout(path)],
  [/^node (\S+)(.*)/, ([, file, argv], how) => program(resolve(how.sitting.cwd, file), argv, how)],
  [/^mocha$/, () => ({ action: 'mocha' })],
  [/^(?:mocha|npm test --) (\S+\.test\.js)/, ([, path]) => inCheckout(path)],
  [/^npm (?:run )?(?!install|pack)([\w:]+)/, npmScript],
  [/^npm install \.\/([\w-]+)\/\1-[\d.]+\.tgz$/, ([, name]) => ({ action: 'link', name })],
  [
    /^npm install \S*resolvent-(.*)\.tgz$/,
    ([, named]) => unrun(named === version, `The version is ${version}.`),
  ],
  // install.test.js, new-plugin.test.js and release.js do these.
  [/^(npm install( git\+\S+)?|npm pack|apt-get install .*)$/, () => ({ action: 'none' })],
  [
    /^rm -r node_modules\/resolvent\/node_modules\/@resolvent\/\*\/(\w+)$/,
    ([, name]) => inCheckout(`native/${name}`),
  ],
  [/^octave (.*)/, ([, argv]) => shell(`octave-cli ${argv} --eval 'assert(exist("resolventSolve"), 2)'`)],
  [/^(cc|gfortran|gmsh) /, ({ input }) => shell(input)],
  [
    /^cd (\S+)$/,
    ([, folder], { sitting }) => {
      sitting.cwd = resolve(sitting.cwd, folder);
      return { action: 'none' };
    },
  ],
];

/**
 * Any number of ranks becomes two, and so do more refinements than that. A command that is said to fail gets
 * processes of its own.
 */
export function stepOfCommand(line, { sitting, fails }) {
  const [, launcher, command] = line
    .replace(/-da_refine [3-9]/, '-da_refine 2')
    .match(/^(?:[A-Z_]+=\S+ )*(mpiexec\S* -n \d+ )?(?:npx )?(.*)/);
  if (fails && !command.startsWith('npm '))
    return { ...shell(`${launcher ? 'mpiexec -n 2 ' : ''}${command}`), fails };
  const [pattern, step] = RULES.find(([each]) => each.test(command)) ?? [];
  if (!pattern) throw new Error(`No rule in test/manual/commands.js knows the command "${line}".`);
  return step(command.match(pattern), { sitting, fails, ranks: launcher ? 2 : 1 });
}
