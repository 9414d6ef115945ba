// The README, CONTRIBUTING.md and docs/ say what is so: their blocks run, and their links and options exist.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { referencePath, referenceText } from '../scripts/reference.js';
import { unknownOptions } from './manual/options.js';
import { pages } from './manual/pages.js';
import { planOf } from './manual/plan.js';
import { itWith, root, runNode, TOOLS } from './support/index.js';

const PAGES_ON_PETSC = ['docs/coming-from-petsc.md', 'docs/supported.md'];
/** Options of the manual's own plugins, and those whose names are put together at run time. */
const COMPOSED_OPTIONS = /^-(pc_rowsum_factor|filter_type|pc_fieldsplit_\d_fields)$/;

const project = join(fs.realpathSync(tmpdir()), `manual-${crypto.randomUUID()}`);
const plans = pages.map((page) => planOf(page, project));

/** A project that has Resolvent installed. */
function makeProject() {
  fs.mkdirSync(join(project, 'node_modules/.bin'), { recursive: true });
  fs.writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  fs.writeFileSync(join(project, 'plans.json'), JSON.stringify(plans));
  for (const [name, target] of [
    ['resolvent', '.'],
    ['.bin/resolvent', 'cli/resolvent.js'],
    ['@resolvent', 'node_modules/@resolvent'],
    ['@types', 'node_modules/@types'],
  ])
    fs.symlinkSync(join(root, target), join(project, 'node_modules', name));
}

function runSteps(ranks) {
  const { status, stderr } = runNode([join(root, 'test/manual/runner.js'), project, String(ranks)], {
    ranks,
    timeout: 300_000,
  });
  expect(status, stderr).to.equal(0);
  return JSON.parse(fs.readFileSync(join(project, `results-${ranks}.json`), 'utf8'));
}

/** Finds these lines in order, as whole words. Spacing is free, and `...` stands for anything. */
function patternOf(lines) {
  const pieces = lines.flatMap((line) => line.split('...')).map((piece) => piece.trim());
  const escape = (piece) => piece.replace(/[^\w\s]/g, '\\$&').replace(/\s+/g, '\\s+');
  const whole = (piece) => escape(piece).replace(/^\w/, '(?<![\\w.-])$&').replace(/\w$/, '$&\\b');
  return new RegExp(pieces.filter(Boolean).map(whole).join('[^]*?'));
}

describe('The blocks of the manual', () => {
  let results;

  before(function () {
    this.timeout(600_000);
    makeProject();
    results = [1, ...(TOOLS.mpi.isPresent() ? [2] : [])].flatMap(runSteps).sort((a, b) => a.index - b.index);
  });
  after(() => fs.rmSync(project, { recursive: true, force: true }));

  for (const { id, needs, fault, steps, promised } of plans.flatMap(({ checks }) => checks)) {
    itWith(needs, `${id} works, and prints what the page says`, () => {
      if (fault) expect.fail(fault);
      const own = results.filter((result) => result.id === id);
      expect(own).to.have.length(steps.length);
      for (const { failure } of own) if (failure) expect.fail(failure);
      const output = own.map((result) => result.output).join('');
      if (!patternOf(promised).test(output))
        expect.fail(`Promised:\n${promised.join('\n')}\nPrinted:\n${output}`);
    });
  }

  it('are well typed, where they are TypeScript', () => {
    const files = plans.flatMap(({ folder, checks }) =>
      checks
        .filter(({ language }) => language === 'ts')
        .map(({ line, code }) => {
          fs.writeFileSync(join(folder, `line-${line}.ts`), code);
          return join(folder, `line-${line}.ts`);
        }),
    );
    const compilerOptions = {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      module: 'NodeNext',
      target: 'ES2023',
      lib: ['ES2023', 'ESNext.Disposable'],
      types: ['node'],
    };
    fs.writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
    expect(runNode([join(root, 'node_modules/typescript/bin/tsc')], { cwd: project }).stdout).to.equal('');
  });
});

describe('The manual', () => {
  const targetsOf = ({ path, links }) =>
    links
      .filter((link) => !/^https?:/.test(link))
      .map((link) => link.split('#'))
      .map(([file, anchor]) => ({ from: path, file: file ? join(dirname(path), file) : path, anchor }));

  it('has a reference that matches the declarations', async () => {
    const isCurrent = fs.readFileSync(referencePath, 'utf8') === (await referenceText());
    expect(isCurrent, 'run "npm run reference"').to.equal(true);
  });

  it('lists every page in the README', () => {
    const [readme, ...others] = pages;
    const listed = targetsOf(readme).map(({ file }) => file);
    expect(others.map(({ path }) => path).filter((path) => !listed.includes(path))).to.eql([]);
  });

  it('names only options that exist, except where it lists those that do not', () => {
    const named = pages
      .filter(({ path }) => !PAGES_ON_PETSC.includes(path))
      .flatMap(({ quotations }) => quotations.flatMap((text) => text.split(/\s+/)));
    expect(unknownOptions(named).filter((name) => !COMPOSED_OPTIONS.test(name))).to.eql([]);
  });

  it('links only to files and headings that exist', () => {
    const exists = ({ file, anchor }) =>
      anchor
        ? pages.find(({ path }) => path === file)?.anchors.includes(anchor)
        : fs.existsSync(join(root, file));
    expect(pages.flatMap(targetsOf).filter((target) => !exists(target))).to.eql([]);
  });
});
