import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { itWith, root, runNode } from '../../../test/support/index.js';

describe('The page on hypre and SUNDIALS', () => {
  itWith(['hypre', 'mpi', 'sundials'], 'has programs that print what their comments say', () => {
    const page = readFileSync(`${root}docs/hypre-and-sundials.md`, 'utf8');
    const blocks = [...page.matchAll(/```js\nimport .*\n([^]*?)```/g)].map(([, code]) => `{${code}}`);
    const program = `import { initialize, solve } from 'resolvent'; ${blocks.join('\n')}`;
    const { stdout, stderr } = runNode([
      '--input-type=module',
      '--eval',
      program.replaceAll('using ', 'const '),
    ]);
    expect(stdout.trim().split('\n'), stderr).to.deep.equal(page.match(/(?<=\); \/\/ ).*/g));
  });
});
