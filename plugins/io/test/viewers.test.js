import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { expect } from 'chai';
import {
  describeOnRanks,
  expectError,
  matFrom,
  runNode,
  secondDifference,
  vecFrom,
  withContext,
} from '../../../test/support/index.js';
import { onFirstRank, withFolder } from './support.js';

const read = (file) => readFileSync(file, 'utf8');
const ROWS = [
  [4, 0, -1.5],
  [0, 0, 0],
  [0, 0.1 + 0.2, 1e-9],
];

/** What a format shows of an object, below its description, on every rank. */
function bodyOf(object, format) {
  const viewer = object.context.createViewer({ type: 'string', format });
  object.view(viewer);
  const lines = object.comm.broadcastValue(viewer.text()).trimEnd().split('\n');
  return lines.slice(1).filter((line) => !/^ {2}(type|rows|size|storage)/.test(line));
}

describeOnRanks(import.meta.url, 'Viewers', () => {
  it('show entries in the ascii formats', () => {
    withContext('', (context) => {
      const [A, x] = [
        matFrom(context, ROWS).setValue(1, 1, 0).assemble(),
        vecFrom(context, [1e6, 0.1 + 0.2]),
      ];
      const rows = [
        'row 0: (0, 4)  (2, -1.5)',
        'row 1: (1, 0)',
        'row 2: (1, 0.30000000000000004)  (2, 1e-9)',
      ];
      expect(bodyOf(A)).to.eql(rows);
      expect(bodyOf(A, 'ascii_common')).to.eql(rows.with(1, 'row 1:'));
      expect(bodyOf(A, 'ascii_dense')).to.eql(['4 0 -1.5', '0 0 0', '0 0.30000000000000004 1e-09']);
      expect(bodyOf(A, 'ascii_info')).to.eql([]);
      expect(bodyOf(A, 'ascii_matrixmarket').slice(0, 2)).to.eql(['3 3 5', '1 1 4']);
      expect(bodyOf(x)).to.eql(['1000000', '0.30000000000000004']);
      expect(bodyOf(x, 'ascii_index')).to.eql(['0: 1000000', '1: 0.30000000000000004']);
      expect(bodyOf(context.createMat({ type: 'shell', rows: 2, mult() {} })).join()).not.to.include('row 0');
    });
  });

  it('show how an object is spread over the ranks', () => {
    withContext('', (context) => {
      const { size } = context.comm;
      const A = matFrom(context, ROWS);
      const balance = ['min 4  avg 4  max 4', 'min 2  avg 2  max 2', 'min 0  avg 1.333333333  max 2'][
        size - 1
      ];
      expect(bodyOf(A, 'load_balance')).to.include(`  load balance of entries: ${balance}`);
      expect(bodyOf(A, 'ascii_info_detail')).to.have.length(size);
      expect(bodyOf(A, 'ascii_info_detail')[0]).to.equal(
        `  [0] start=0, rows=${4 - size}, entries=${size === 1 ? 4 : 2}`,
      );
      expect(bodyOf(A, 'ascii_impl')).to.include(`row 0: (0, 4)  (${size === 1 ? '' : 'ghost '}2, -1.5)`);
    });
  });

  it('keep a stack of formats', () => {
    withContext('', (context) => {
      const [viewer, x] = [context.createViewer('string'), vecFrom(context, [7], { name: 'end' })];
      x.view(viewer.pushFormat('ascii_index').pushFormat('ASCII_MATLAB'));
      x.view(viewer.popFormat());
      expect(viewer.popFormat().format).to.equal('default');
      expectError(() => viewer.popFormat(), 'WRONG_STATE');
      if (context.comm.rank === 0) expect(viewer.text()).to.match(/\nxend = \[\n7\n\];\n.*\n0: 7\n$/s);
    });
  });

  it('refuse a target that makes no sense', () => {
    withFolder(({ context, path }) => {
      const x = vecFrom(context, [1]);
      expectError(() => x.view('::info'), 'INVALID_OPTION', 'ascii_info');
      expectError(() => x.view('ascii:a:default:apend'), 'INVALID_OPTION', ':append');
      expectError(() => x.view('binry:a'), 'UNKNOWN_TYPE', 'binary');
      expectError(() => x.view('binary'), 'INVALID_ARGUMENT', 'needs a file');
      expectError(() => x.view({ file: path('a.mat'), compres: true }), 'UNKNOWN_SETTING', '"compress"');
      expectError(() => x.view(path('absent/a.bin')), 'FILE_ACCESS', 'a.bin: no such file');
      expectError(() => context.createViewer().readVec(), 'WRONG_STATE', 'write');
      expectError(() => context.loadMat(undefined), 'INVALID_ARGUMENT', 'name of a file');
      expectError(
        () => context.createMat({ rows: 1e5 }).assemble().view(path('a.npy')),
        'UNSUPPORTED',
        'every zero',
      );
    });
  });

  it('follow -mat_view and -vec_view at each assembly, into one file', () => {
    withFolder(
      ({ context, path }) => {
        matFrom(context, ROWS, { name: 'K 1' });
        vecFrom(context, [1], { name: 'K-1' }).assemble();
        expect(read(path('all.m')).match(/^\w+(?= = \[)/gm)).to.eql(['K_1', 'K_1_2']);
      },
      (path) => `-mat_view :${path('all.m')}:ascii_matlab -vec_view ascii:${path('all.m')}:ascii_matlab`,
    );
  });

  it("let a monitor's file be read during the run, and never let ranks overwrite each other", () => {
    withFolder(
      ({ context, path, file, folder }) => {
        file('from an earlier run\n', 'outer.txt');
        const seen = [];
        const monitors = [() => seen.push(onFirstRank(context, () => read(path('outer.txt'))))];
        const A = matFrom(context, secondDifference(9));
        const ksp = context.createKSP({ operator: A, monitors });
        const { iterations } = ksp.solve(A.createVec().fill(1), A.createVec());
        expect(seen.at(-1)).to.match(/^ +0 KSP Residual norm/);
        const lines = read(path('outer.txt')).trimEnd().split('\n');
        expect(lines).to.have.length(iterations + 2);
        expect(lines.at(-1)).to.include('CONVERGED');
        const inner = onFirstRank(context, () =>
          readdirSync(folder).filter((name) => name.startsWith('inner')),
        );
        expect(inner).to.eql(['inner.txt', 'inner_rank1.txt', 'inner_rank2.txt'].slice(0, context.comm.size));
        for (const name of inner) expect(read(path(name))).to.include('CONVERGED_ITS');
      },
      (path) =>
        `-pc_type bjacobi -sub_pc_type jacobi -ksp_monitor :${path('outer.txt')} ` +
        `-ksp_converged_reason :${path('outer.txt')}:ascii_info -sub_ksp_converged_reason :${path('inner.txt')}`,
    );
  });

  it('leave the old file whole if anything fails', () => {
    withFolder(({ context, file, folder }) => {
      const [x, unassembled] = [vecFrom(context, [1, 2]), context.createMat({ rows: 2 })];
      const shell = context.createMat({ type: 'shell', rows: 2, mult() {} });
      const old = file('old', 'a.bin');
      expectError(() => unassembled.view(old), 'NOT_ASSEMBLED');
      for (const mode of ['write', 'append']) {
        const viewer = context.createViewer({ file: old, mode });
        x.view(viewer);
        if (mode === 'write') expect(read(old)).to.equal('old');
        expectError(() => shell.view(viewer), 'MISSING_CAPABILITY');
        expect(viewer.disposed).to.equal(true);
      }
      context.createViewer({ file: old }).dispose();
      expect(onFirstRank(context, () => [read(old), readdirSync(folder)])).to.eql(['old', ['a.bin']]);
      if (process.platform === 'linux')
        expectError(() => x.view('binary:/dev/full'), 'FILE_ACCESS', 'no space');
    });
  });

  it("keep a file's permissions, and write through a link", () => {
    withFolder(({ context, file, path }) => {
      file('old', 'real');
      onFirstRank(context, () => [chmodSync(path('real'), 0o640), symlinkSync('real', path('link.csv'))]);
      vecFrom(context, [1, 2]).view(path('link.csv'));
      expect([read(path('real')), statSync(path('real')).mode & 0o777]).to.eql(['1\n2\n', 0o640]);
      expect(lstatSync(path('link.csv')).isSymbolicLink()).to.equal(true);
    });
  });
});

describe('Viewers and processes', () => {
  it('write to a FIFO, and read from one', async () => {
    let copier;
    withFolder(({ context, path }) => {
      execFileSync('mkfifo', [path('in.mat'), path('out')]);
      copier = spawn('sh', [
        '-c',
        'cat "$0" > "$1" && cat "$1" > "$2"',
        path('in.mat'),
        path('copy'),
        path('out'),
      ]);
      vecFrom(context, [1, 2]).view({ file: path('in.mat'), compress: true });
      expect([...context.loadVec(path('out')).array]).to.eql([1, 2]);
    });
    expect(await once(copier, 'exit')).to.eql([0, null]);
  });

  it('finish a forgotten file if the process ends well, and otherwise keep the old one', () => {
    withFolder(({ file, folder }) => {
      const script = `import { initialize } from 'resolvent';
        const context = initialize();
        context.createVec({ values: [1] }).view(context.createViewer(${JSON.stringify(file('old', 'x.csv'))}));`;
      for (const [ending, content] of [
        ['throw 1', 'old'],
        ['', '1\n'],
      ]) {
        runNode(['--input-type=module', '-e', script + ending]);
        expect([read(`${folder}/x.csv`), readdirSync(folder)]).to.eql([content, ['x.csv']]);
      }
    });
  });
});

describe('A name that promises a format which cannot be written', () => {
  it('is refused, and gets no plain text', () =>
    withFolder(({ context, path }) => {
      for (const name of ['u.h5', 'u.vtk', 'u.pvts.gz'])
        expectError(() => vecFrom(context, [1]).view(path(name)), 'UNSUPPORTED', name);
    }));
});
