import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  denseOf,
  describeOnRanks,
  entriesOf,
  expectError,
  root,
  withContext,
} from '../../../test/support/index.js';
import { BANNER, withFolder } from './support.js';

const banner = (words) => `%%MatrixMarket matrix ${words}\n`;
const utf16 = (text) => Buffer.from(text, 'utf16le');

/** Ways in which programs and people save the same text. */
const SAVINGS = {
  plain: (text) => text,
  'byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': (text) => utf16(`\ufeff${text}`),
  'UTF-16, big-endian': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16, unmarked': utf16,
  'Latin-1': (text) => Buffer.from(text, 'latin1'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  tabs: (text) => text.replaceAll(' ', '\t'),
  'blank lines': (text) => `\n${text.replaceAll('\n', ' \n\n')}`,
  capitals: (text) => text.toUpperCase(),
  'no final newline': (text) => text.trimEnd(),
  'Ctrl-Z at the end': (text) => `${text}\x1a`,
  gzip: (text) => gzipSync(text),
};

describeOnRanks(import.meta.url, 'Text files', () => {
  it('reads each kind of Matrix Market file', () => {
    const cases = [
      [
        `${banner('coordinate real symmetric')}2 2 3\n1 1 4\n2 1 1\n2 2 3\n`,
        [
          [4, 1],
          [1, 3],
        ],
        4,
      ],
      [
        `${banner('coordinate integer symmetric')}2 2 1\n1 2 5\n`,
        [
          [0, 5],
          [5, 0],
        ],
        2,
      ],
      ['  %%MatrixMarket MATRIX Coordinate REAL general\n\n1 2 2\n\n1 1 7.\n1 2 -1.5E2\n', [[7, -150]], 2],
      [
        `${banner('coordinate pattern general')}2 2 2\n1 1\n2 1\n`,
        [
          [1, 0],
          [1, 0],
        ],
        2,
      ],
      [
        `${banner('coordinate real skew-symmetric')}2 2 1\n2 1 3\n`,
        [
          [0, -3],
          [3, 0],
        ],
        2,
      ],
      [`${BANNER}1 2 3\n1 1 1\n% a remark\n1 2 0\n1 1 2\n`, [[3, 0]], 2],
      [`${BANNER}1 4 4\n1 1 1.0D+01\n1 2 +.5\n1 3 2.5-100\n1 4 1e-999\n`, [[10, 0.5, 2.5e-100, 0]], 4],
      [
        `${banner('array real general')}2 2\n1\n2\n0\n4\n`,
        [
          [1, 0],
          [2, 4],
        ],
        3,
      ],
      [
        `${banner('array real symmetric')}2 2\n1\n2\n3\n`,
        [
          [1, 2],
          [2, 3],
        ],
        4,
      ],
      [
        `${banner('array real skew-symmetric')}3 3\n1\n2\n3\n`,
        [
          [0, -1, -2],
          [1, 0, -3],
          [2, 3, 0],
        ],
        6,
      ],
    ];
    withFolder(({ context, file }) => {
      for (const [text, rows, count] of cases) {
        const A = context.loadMat(file(text));
        expect([denseOf(A), A.entryCount, A.symmetric], text).to.eql([rows, count, false]);
      }
      expect(entriesOf(context.loadVec(file(`${BANNER}3 1 2\n3 1 1\n3 1 4\n`)))).to.eql([0, 0, 5]);
    });
  });

  it('gives the same result however a file was saved', () => {
    withFolder(({ context, file }) => {
      for (const [name, save] of Object.entries(SAVINGS)) {
        const A = context.loadMat(file(save(`${BANNER}% Jürgen, café\n2 2 2\n1 1 1.5e0\n2 1 -2\n`)));
        expect(denseOf(A), name).to.eql([
          [1.5, 0],
          [-2, 0],
        ]);
        expect(entriesOf(context.loadVec(file(save('Débit (m3)\n1.5\n-2e0\n')))), name).to.eql([1.5, -2]);
      }
    });
  });

  it('reads columns as spreadsheets and other programs write them', () => {
    const vectors = [
      'Loads for 2024\n\nb\n1.5\n-2\n',
      '1.5,-2\n',
      'b\n-\n1.5\n\u22122\n',
      '"b"\n"1.5"\n"-2"\n',
      'b;\n1,5;\n-2;\n;\n',
      '1,5\n-2\n',
      'b\n1,5\n-2,0\n',
      '"1,5"\n"-2,0"\n',
      '"","x"\n"1",1.5\n"2",-2\n',
      ',0\n0,1.5\n1,-2\n',
      '# made by numpy\n1.5 # first\n-2\n',
      'Vec Object: 1 rank\n  type: standard\n  size=2\n1.5\n-2\n',
    ];
    const matrices = [
      '1.5,2\n3,4',
      'sep=;\nu;v\n1,5;2\n3;4\n',
      '1,5\t2\n3\t4\n',
      ' 1.5   2\n 3   4\n',
      '1.5, 2,\n3, 4,\n',
    ];
    withFolder(({ context, file }) => {
      for (const text of vectors) expect(entriesOf(context.loadVec(file(text))), text).to.eql([1.5, -2]);
      for (const text of matrices)
        expect(denseOf(context.loadMat(file(text))), text).to.eql([
          [1.5, 2],
          [3, 4],
        ]);
      expect(entriesOf(context.loadVec(`${file('t,load\n0,7.5\n1,8\n')}#load`))).to.eql([7.5, 8]);
    });
    withFolder(
      ({ context, file }) => expect(entriesOf(context.loadVec(file('1,234\n2,500\n')))).to.eql([1.234, 2.5]),
      '-viewer_decimal_mark comma',
    );
  });

  it('rounds every decimal correctly', () => {
    const digits = fc.stringMatching(/^[0-9]{1,25}$/);
    const decimal = fc
      .tuple(digits, digits, fc.integer({ min: -350, max: 280 }))
      .map(([a, b, e]) => `${a}.${b}e${e}`);
    const hard = [
      '9007199254740993',
      '2.2250738585072011e-308',
      '2.4703282292062328e-324',
      '1.7976931348623158e308',
    ];
    withFolder(({ context, file }) => {
      const property = fc.property(fc.array(decimal, { minLength: 50, maxLength: 50 }), (random) => {
        const text = [...hard, ...random].join('\n');
        for (const spelled of [text, text.replaceAll('e', 'D')])
          expect(entriesOf(context.loadVec(file(spelled)))).to.eql(text.split('\n').map(Number));
      });
      checkProperty(property, 10);
    });
  });

  it('names the file, the line and the cause of a fault in a matrix', () => {
    const cases = [
      [`${banner('coordinate pattern general')}1 1\n2 1\n`, 'line 2', 'expected the size line'],
      [`${BANNER}% only a remark\n`, 'line 2', 'cut short'],
      [`${BANNER}2 2 3\n1 1 1\n2 2 1\n`, 'line 4', '2 of the 3 entries'],
      [`${BANNER}2 2 1\n1 1 1\n\n2 2 1\n`, 'line 5', 'no more than the 1 entries'],
      [`${BANNER}2 2 2\n1 1 1\n2 2`, 'line 4', 'expected "row column value"'],
      [`${BANNER}2 2 2\n1 1 1\n\n%\n3 1 1\n`, 'line 6', 'row index 3 is out of range'],
      [`${BANNER}2 2 1\n1 0 1\n`, 'line 3', 'count from 0'],
      [`${BANNER}2 2 1\n1.5 1 1\n`, 'line 3', 'row index 1.5'],
      [`${BANNER}2 2 2\n1 1 1\n2 2 nan\n`, 'line 4', 'NaN'],
      [`${BANNER}2 2 1\n2 2 -inf\n`, 'line 3', '-Infinity'],
      ...['1e999', '1,5', '0x10', '1.5x', '1.5-3', '5%', '1.#INF'].map((word) => [
        `${BANNER}1 1 1\n1 1 ${word}\n`,
        'line 3',
        `"${word}" is not a number`,
      ]),
      [`${BANNER}1 1 1\n1 1 1 2\n`, 'line 3', 'expected "row column value"'],
      [`${banner('coordinate real symmetric')}2 2 2\n2 1 1\n1 2 1\n`, 'line 4', 'must say "general"'],
      [`${banner('coordinate real symmetric')}2 3 0\n`, 'line 2', 'symmetry'],
      [`${banner('coordinate real skew-symmetric')}2 2 1\n1 1 1\n`, 'line 3', 'must be 0'],
      [`${banner('coordinate reel general')}1 1 0\n`, 'line 1', '"reel"'],
      ['2 2 1\n1 1 1\n', 'line 1', 'expected "%%MatrixMarket"'],
      [`${BANNER}2 2 1000000000000\n1 1 1\n`, 'line 2', 'claims 1000000000000 entries'],
      [`${BANNER}1000000000000 1000000000000 1\n1 1 1\n`, 'line 2', 'more than can be held'],
      [`${BANNER}9 9 300001\n${'9 9 1.5\n'.repeat(300_000)}9 10 1\n`, 'line 300003', 'column index 10'],
      [
        `${BANNER}9 9 300001\n${'9 9 1.5\n'.repeat(250_000)}9 9 x\n${'1 1 1\n'.repeat(50_000)}`,
        'line 250003',
        '"x"',
      ],
      ['', 'the file is empty'],
    ];
    withFolder(({ context, file }) => {
      for (const [text, ...parts] of cases)
        expectError(() => context.loadMat(file(text, 'bad.mtx')), 'FILE_FORMAT', 'bad.mtx', ...parts);
      const complex = file(`${banner('coordinate complex hermitian')}1 1 1\n1 1 1 0\n`);
      expectError(() => context.loadMat(complex, { scalar: 'real' }), 'SCALAR_MISMATCH', 'complex');
    });
  });

  it('refuses a column that is damaged or ambiguous', () => {
    const cases = [
      ['b\n1\n#N/A\n3\n', 'line 3', '#N/A'],
      ['NA\n1\n', 'line 1', '"NA"'],
      ['1.2.3\n1\n', 'line 1', '"1.2.3"'],
      ['1\nNaN\n', 'line 2', 'NaN'],
      ['1\n2\nTotal 3\n', 'line 3', 'Total'],
      ['1,2,3\n4,,6\n', 'line 2', '3 numbers'],
      ['1,5\n2,5\n', '2 x 2 matrix', '-viewer_decimal_mark'],
      ['b\n1,234\n17\n', 'line 3', '-viewer_decimal_mark'],
      ['1,5;2\n1.234,5;3\n', 'line 2', '"1.234,5"'],
      ['t,load\n0,7.5\n1,8\n', 'the columns t, load', '#load'],
      ['b\nabout 1.5\n2\n', 'line 2', 'about'],
      ['u,v\nabout 1.5,2\n3,4\n', 'line 2', 'about'],
      ['b\n""\n2\n', 'line 2', 'one number'],
      ['just words\n', 'no numbers'],
    ];
    withFolder(({ context, file }) => {
      for (const [text, ...parts] of cases)
        expectError(() => context.loadVec(file(text, 'b.csv')), 'FILE_FORMAT', 'b.csv', ...parts);
      expectError(
        () => context.loadVec(file('1\n2\n', 'b.csv'), { size: 3 }),
        'SIZE_MISMATCH',
        'b.csv',
        'is 2, but must be 3',
      );
    });
    withFolder(
      ({ context, file }) => expect(entriesOf(context.loadVec(file('1\nNaN\n')))).to.eql([1, NaN]),
      '-viewer_allow_nan',
    );
  });

  const collection = join(root, '../shared/data/matrices');
  if (existsSync(collection)) {
    it('loads every file of the public collection', () => {
      const counts = {
        '1138_bus.mtx': 4054,
        'bcsstk13.mtx': 83883,
        'west0479.mtx': 1910,
        'spd-real-int64-float64': 46,
      };
      withContext('', (context) => {
        for (const name of readdirSync(collection).filter((each) => each !== 'README.md')) {
          const file = join(collection, name);
          if (/rhs|x0/.test(name)) expect(context.loadVec(file).norm()).to.be.above(0);
          else if (name in counts) expect(context.loadMat(file).entryCount).to.equal(counts[name]);
          else expect(context.loadMat(file).entryCount).to.be.above(0);
        }
      });
    });
  }
});

describe('A table that is cut short', () => {
  it('gives an error where a row is not whole, and a warning where the last number may not be', () =>
    withFolder(({ context, file, printed }) => {
      for (const text of ['1,2,3\n4,5', '1,2,3\n4,5,', '1\n2e', '"1"\n"2', `${'1\n'.repeat(600)}\0\0\0\0`])
        expectError(() => context.loadMat(file(text, 'a.csv')), 'FILE_FORMAT', 'a.csv, line', 'cut short');
      expect(entriesOf(context.loadVec(file('1\n25\n')))).to.eql([1, 25]);
      expect(printed.warnings).to.equal('');
      expect(entriesOf(context.loadVec(file('1\n2')))).to.eql([1, 2]);
      expect(printed.warnings).to.include('line 2 has no newline');
    }));
});
