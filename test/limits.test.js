// The table in docs/limits.md.
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { BANNER, binaryOf, tripletsOf, withFolder } from '../plugins/io/test/support.js';
import { mat } from './support/fuzz/containers.js';
import { describeOnRanks, entriesOf, expectError, root, runNode, withContext } from './support/index.js';

const EXPANDS = /^FILE_FORMAT: .*expands too far\. The limit .* is 1024 MB.*-viewer_allow_huge/;
const claims = (what) => new RegExp(`^FILE_FORMAT: .*claims ${what}\\. The limit .*-viewer_allow_huge`);

/** What each attempt in support/oversized.js must give. */
const REFUSALS = {
  'rows.mtx': claims('100000000 rows'),
  'more-rows.mtx': /^FILE_FORMAT: .*more than can be held/,
  'length.mtx': claims('50000000 rows'),
  'entries.mtx': /^FILE_FORMAT: .*claims 1000000000000000 entries, but the file is too short/,
  'columns.bin': claims('50000000 columns'),
  'rows.npy': claims('50000000 rows'),
  'rows.mat': claims('50000000 rows'),
  'rows.npz': claims('50000000 rows'),
  'nodes.msh': /^FILE_FORMAT: .*claims 2000000000 nodes, but is too short/,
  'groups.msh': claims('100000000 members of physical groups'),
  'dense.bin': EXPANDS,
  'long-info.bin': /^FILE_FORMAT: .*limit of 32 MB/,
  'bomb.bin.gz': EXPANDS,
  'bomb.mtx.gz': claims('300000000 entries'),
  'bomb.npz': EXPANDS,
  'bytes.npz': EXPANDS,
  'bomb.mat': EXPANDS,
  'twice.mat.gz': EXPANDS,
  'unwanted.bin.gz': EXPANDS,
  'bomb.msh.gz': claims('200000000 nodes'),
  'bomb.inp.gz': /^UNSUPPORTED: .*may have 32 MB/,
  'line.csv.gz': /^FILE_FORMAT: .*line 1: .*limit of 32 MB/,
  'remarks.mtx.gz': /^FILE_FORMAT: .*more than 100000 lines in a row/,
  'gap.mtx.gz': /^FILE_FORMAT: .*lines without a number is longer than the limit of 32 MB/,
  'gap.msh.gz': /^FILE_FORMAT: .*more than 100000 lines in a row/,
  'lines.inp.gz': /^UNSUPPORTED: .*may have 500000 lines/,
  'header.npy': /^FILE_FORMAT: .*limit of 65536 bytes/,
  'marks.csv': /^FILE_FORMAT: .*expected one number/,
  'digits.csv': /^FILE_FORMAT: .*holds no numbers/,
  'blanks.msh': /^FILE_FORMAT: .*expected a format/,
  'section.msh': /^FILE_FORMAT: .*expected the start of a section/,
  zero: /^FILE_FORMAT: .*is a device/,
  'structs.mat': /^FILE_FORMAT: .*expected a vector/,
  'cells.mat': /^FILE_FORMAT: .*expected a vector/,
  'fields.mat': /^FILE_FORMAT: .*more than 100000 variables and fields/,
  'deep.options': /^INVALID_OPTION: .*limit of 32 files/,
  'doubling.options': /^INVALID_OPTION: .*limit of 10000 options/,
  'prefix.options': /^INVALID_OPTION: .*limit of 1000 characters/,
  'zero.options': /^INVALID_OPTION: .*limit of 4 MB/,
  solvers: /^INVALID_OPTION: .*limit of 50/,
};

/** The attempts whose message names something other than a file of their own name. */
const NAMED = { 'zero.options': '/dev/zero', solvers: 'ksp_ksp_' };

describe('Input past a limit', () => {
  it('is refused by name, with 256 MB of memory to spare', () => {
    const { stdout, stderr } = runNode([`${root}test/support/oversized.js`]);
    expect(stderr).to.equal('');
    const outcomes = JSON.parse(stdout);
    expect(outcomes).to.have.all.keys(Object.keys(REFUSALS));
    for (const [name, refusal] of Object.entries(REFUSALS))
      expect(outcomes[name], name)
        .to.match(refusal)
        .and.include(NAMED[name] ?? name);
  });
});

describeOnRanks(import.meta.url, 'A file that claims much', () => {
  it('is refused on all ranks, unless the program gives the size too, or allows it', () => {
    const text = `${BANNER}1 20000000 1\n1 20000000 7\n`;
    withFolder(({ context, file }) => {
      expectError(() => context.loadMat(file(text)), 'FILE_FORMAT', '20000000 columns');
      expect(tripletsOf(context.loadMat(file(text), { columns: 2e7 }))).to.eql([[0, 2e7 - 1, 7]]);
    });
    withFolder(
      ({ context, file }) => expect(context.loadMat(file(text)).columnCount).to.equal(2e7),
      '-viewer_allow_huge',
    );
  });
});

describe('Input within the limits', () => {
  it('may be many objects in one compressed file', () =>
    withFolder(({ context, file }) => {
      const values = (k) => Array.from({ length: 500 }, (_, i) => Math.sin(k + i));
      const vectors = Array.from({ length: 100 }, (_, k) => binaryOf([1211214, 500], values(k)));
      const viewer = context.createViewer({ file: file(gzipSync(Buffer.concat(vectors))), mode: 'read' });
      vectors.forEach((_, k) => expect(entriesOf(viewer.readVec()).join()).to.equal(values(k).join()));
      expect(viewer.peek()).to.equal(undefined);
    }));

  it('may be thousands of scalars, and then the matrix', () =>
    withFolder(({ context, file }) => {
      const scalars = Array.from({ length: 2000 }, (_, k) =>
        mat.variable(`s${k}`, 6, [1, 1], mat.doubles([k])),
      );
      const A = mat.variable('A', 6, [2, 2], mat.doubles([1, 0, 0, 2]));
      expect(context.loadMat(file(mat.file(...scalars, A))).name).to.equal('A');
    }));

  it('may be a prefix with many numbers, any of which an option may leave out', () => {
    const prefix = 'split_1_'.repeat(30);
    const options = `-${'split_1_split_'.repeat(15)}ksp_max_it 7 -${'split_'.repeat(30)}ksp_rtol 0.5`;
    withContext(options, (context) =>
      expect(context.createKSP({ prefix }).settings).to.include({ maxIt: 7, rtol: 0.5 }),
    );
  });
});
