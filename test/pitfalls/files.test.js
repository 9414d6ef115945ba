import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { denseOf, expectClose, expectError, vecFrom, withContext } from '../support/index.js';
import { context, folder, square, useContext, useFolder } from './support.js';

function fileOf(name, lines) {
  writeFileSync(join(folder, name), lines.replaceAll(' / ', '\n') + '\n');
  return join(folder, name);
}

describe('Pitfalls of files', () => {
  useContext();
  useFolder();

  const BANNER = '%%MatrixMarket matrix coordinate';
  const load = (lines) => context.loadMat(fileOf('A.mtx', lines));

  it('a symmetric Matrix Market file is mirrored, and its diagonal is counted once', () => {
    const A = load(`${BANNER} real symmetric / 2 2 3 / 1 1 4 / 2 1 1 / 2 2 3`);
    expect([denseOf(A), A.entryCount]).to.eql([square(4, 1, 1, 3), 4]);
  });

  it('an indented banner, any letter case, blank lines and odd numbers are read', () => {
    const A = load('  %%MatrixMarket MATRIX Coordinate REAL general /  / 2 2 2 /  / 1 1 7. /  / 2 2 -1.5E2');
    expectClose(denseOf(A), square(7, 0, 0, -150), 0);
  });

  it('a pattern has ones, and one without its size line is refused by file and line', () => {
    expect(denseOf(load(`${BANNER} pattern general / 2 2 2 / 1 1 / 2 1`))).to.eql(square(1, 0, 1, 0));
    expectError(
      () => load(`${BANNER} pattern general / 1 1 / 2 1`),
      'FILE_FORMAT',
      'A.mtx, line 2',
      'expected the size line',
    );
  });

  it('a Matrix Market file that may have been cut inside its last number is read with a warning', () => {
    const warningsOf = (ending) => {
      writeFileSync(join(folder, 'cut.mtx'), `${BANNER} real general\n1 1 1\n1 1 1.25${ending}`);
      return withContext('', (own) => own.loadMat(join(folder, 'cut.mtx'))).warnings;
    };
    expect(warningsOf('')).to.match(/cut.mtx, line 3 has no newline.*cut short/);
    for (const whole of ['e3\n', ' ', '\n% version 2']) expect(warningsOf(whole)).to.equal('');
  });

  it('a number that is written as text comes back with the same bits', () => {
    for (const name of ['x.mtx', 'x.csv', 'x.txt']) {
      vecFrom(context, [0.1 + 0.2]).view(join(folder, name));
      expect(context.loadVec(join(folder, name)).array[0]).to.equal(0.30000000000000004);
    }
  });

  it('the nodes of a Gmsh file are found by their tags, which may have gaps', () => {
    for (const last of [3, 30]) {
      const file = fileOf(
        'triangle.msh',
        `$MeshFormat / 2.2 0 8 / $EndMeshFormat / $Nodes / 3 / ${last} 0 1 0 / 1 0 0 0 / 2 1 0 0 / $EndNodes / ` +
          `$Elements / 1 / 1 2 0 1 2 ${last} / $EndElements`,
      );
      const mesh = context.createDM({ type: 'plex', file });
      expect([...mesh.cornerCoordinates(0)]).to.eql([0, 0, 1, 0, 0, 1]);
    }
  });
});
