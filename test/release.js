// What takes too long for every change, and is run before a release: npm run test:release
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { manifestOf, workspaces } from '../scripts/projects.js';
import { INSTALL, useProject } from './support/consumer.js';
import { itWith, root } from './support/index.js';
import { runIn, tarballOf } from './support/packed.js';

describe('An installation from a git URL', function () {
  this.timeout(1_800_000);
  const project = useProject();

  itWith('git', 'compiles everything, and solves by import and by command', () => {
    // The working tree, so that what is not yet committed is tested too.
    const repository = project.path('repository');
    const files = runIn(root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split(
      '\0',
    );
    for (const file of files.filter((each) => each && fs.existsSync(join(root, each)))) {
      fs.mkdirSync(dirname(join(repository, file)), { recursive: true });
      fs.copyFileSync(join(root, file), join(repository, file));
    }
    const git = (...args) =>
      runIn(repository, 'git', '-c', 'user.name=Test', '-c', 'user.email=test@example.org', ...args);
    git('init', '--quiet');
    git('add', '.');
    git('commit', '--quiet', '--no-gpg-sign', '--message', 'All');
    runIn(project.folder, 'npm', ...INSTALL, `git+file://${repository}`);
    project.expectSolves();
  });

  itWith(['git', 'mpi'], 'solves under mpiexec', () => project.expectSolves({ ranks: 2 }));
});

describe('A release', function () {
  this.timeout(600_000);

  for (const { name } of ['.', ...workspaces].map(manifestOf))
    it(`has types for ${name} that attw finds right`, () =>
      void runIn(root, 'node_modules/.bin/attw', '--no-definitely-typed', tarballOf(name)));

  it('has an API reference', () => {
    runIn(root, 'node_modules/.bin/typedoc', '--treatWarningsAsErrors');
    const classes = join(root, 'docs/api/classes');
    const page = fs.readdirSync(classes).find((name) => name.endsWith('.KSP.html'));
    expect(fs.readFileSync(join(classes, page), 'utf8')).to.include('solve');
  });
});
