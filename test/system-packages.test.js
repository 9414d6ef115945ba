import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import { runNode } from './support/index.js';

describe('The set-up of npm test', () => {
  let bin;
  before(() => {
    bin = mkdtempSync(join(tmpdir(), 'bin-'));
    writeFileSync(join(bin, 'apt-get'), '#!/bin/sh\necho "$@" >> "$0.log"\n', { mode: 0o755 });
  });
  after(() => rmSync(bin, { recursive: true }));

  /** What it prints and returns for this user, and then the calls of a stand-in for apt-get. */
  function setUpAs(uid) {
    const program = `import { readFileSync, writeFileSync } from 'node:fs';
      import { installSystemPackages } from './scripts/system-packages.js';
      const log = process.env.PATH + '/apt-get.log';
      writeFileSync(log, '');
      process.getuid = () => ${uid};
      const tool = (there, ...packages) => ({ packages, isPresent: () => there });
      console.log(await installSystemPackages({ a: tool(true, 'a'), b: tool(false, 'b', 'c'), d: tool(false, 'c') }));
      console.log(readFileSync(log, 'utf8'));`;
    return runNode(['--input-type=module', '-e', program], { env: { PATH: bin } }).stdout;
  }

  it('installs the missing packages as root', () => {
    expect(setUpAs(0)).to.match(/^true$.*update$.*install .*recommends b c$/ms);
  });

  it('prints the line for any other user, and runs nothing', () => {
    expect(setUpAs(1000).trim()).to.match(/sudo apt-get install b c\nfalse$/);
  });
});
