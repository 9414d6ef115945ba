// Turns the code blocks of a page into steps for runner.js. A page is one sitting: its blocks run in order, in a
// folder of their own. CONTRIBUTING.md has the conventions that blocks follow.
import { basename, join } from 'node:path';
import { stepOfCommand } from './commands.js';
import { FILES } from './givens.js';

/** The outside tools that a block needs, by what it mentions. */
const NEEDS = {
  mpi: /mpiexec|mpiHandle|hypre|mumps/,
  hypre: /hypre/,
  mumps: /mumps/,
  sundials: /sundials/,
  suitesparse: /cholmod|umfpack|klu/,
  gfortran: /gfortran|bratu\.so/,
  gmsh: /^gmsh /m,
  octave: /^octave |startEngine|resolvent(Load|Solve)/m,
};

const fileNamedBy = (code) => code.match(/^(?:\/\/|#) ([\w./-]+\.\w+)\n/)?.[1];
const promisedIn = (code) => [...code.matchAll(/(?:\/\/|#|%) Prints: (.*)/g)].map(([, line]) => line);

function scriptSteps({ language, code, line }, { page, cwd }) {
  const name = fileNamedBy(code);
  if (language === 'js' && !name && !/^import /m.test(code)) return [{ action: 'fragment', code }];
  const file = join(cwd, name ?? `line-${line}.${language}`);
  const isRunByCommand = name && (name.startsWith('test/') || page.text.includes(`node ${name}`));
  return [
    { action: 'write', file, code },
    ...(isRunByCommand ? [] : [{ action: 'program', file, argv: [] }]),
  ];
}

function shellSteps({ code }, sitting) {
  return code
    .replace(/\\\n\s*/g, '')
    .split('\n')
    .map((line) => line.match(/^(.*?)(?:(?:^|\s+)# (.*))?$/))
    .filter(([, command]) => command !== '')
    .map(([, command, comment = '']) => ({
      cwd: sitting.cwd,
      title: command,
      ...stepOfCommand(command, { sitting, fails: comment.startsWith('Fails') }),
    }));
}

/** A page's blocks of C, or of C++, make one file, which is compiled at the first of them. */
function sourceSteps({ language, line }, { page, cwd }) {
  const blocks = page.blocks.filter((block) => block.language === language);
  if (line !== blocks[0].line) return [];
  const code = blocks.map((block) => block.code).join('\n');
  const file = join(cwd, fileNamedBy(code) ?? `line-${line}.${language}`);
  return [
    { action: 'write', file, code },
    { action: 'syntax', file },
  ];
}

const LANGUAGES = {
  js: scriptSteps,
  ts: scriptSteps,
  sh: shellSteps,
  c: sourceSteps,
  cpp: sourceSteps,
  cmake: ({ code }) => [{ action: 'configure', code }],
  json: ({ code }) => [{ action: 'manifest', code }],
  matlab: ({ code }) => [{ action: 'octave', code }],
};

/**
 * A check for each block of the page: its steps, the tools that they need, and the lines that they must print.
 * A block of `text` is the output of the block before it. A block that cannot be checked has a `fault`.
 */
export function planOf(page, project) {
  const folder = join(project, basename(page.path, '.md'));
  const sitting = { page, folder, cwd: folder };
  const files = Object.keys(FILES).filter((name) => page.blocks.some(({ code }) => code.includes(name)));
  const checks = [];
  for (const block of page.blocks) {
    const { language, code, line } = block;
    if (language === 'text' && checks.length > 0) {
      checks.at(-1).promised.push(...code.split('\n'));
      continue;
    }
    const needs = Object.keys(NEEDS).filter((tool) => NEEDS[tool].test(code));
    const check = { ...block, id: `${page.path}:${line}`, needs, promised: promisedIn(code), steps: [] };
    try {
      if (!Object.hasOwn(LANGUAGES, language))
        throw new Error(`No test knows the language "${language}". They know ${Object.keys(LANGUAGES)}.`);
      const { cwd } = sitting;
      check.steps = LANGUAGES[language](block, sitting).map((step) => ({ cwd, ...step }));
    } catch (error) {
      check.fault = error.message;
    }
    checks.push(check);
  }
  return { path: page.path, folder, files, checks };
}
