import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import fc from 'fast-check';
import { checkProperty, expectClose, expectError, openContext } from '../../../test/support/index.js';
import { loadMechanism, mechanismOf, mechanismText, record, SPECIES } from './support.js';

describe('The CHEMKIN reader', () => {
  let context, folder;
  before(() => {
    context = openContext();
    folder = mkdtempSync(join(tmpdir(), 'chemkin-'));
  });
  after(() => {
    context.dispose();
    rmSync(folder, { recursive: true });
  });

  const clean = mechanismText(
    '2A(+M)<=>A2(+M) 1.0E+09 .3 2000.\nLOW/1.0E+17 -1 500/\nTROE/.7 200 1800/\nB/2/ N/.5/',
  );
  const load = (text, settings) => loadMechanism(context, { text }, settings);
  const ratesOf = (gas) => [...gas.createReactor({ pressure: 1e5 }).rates([1100, 0.1, 0.2, 0.3, 0.4])];
  function saved(name, contents) {
    writeFileSync(join(folder, name), contents);
    return join(folder, name);
  }

  it('reads a file however it was typed or saved', () => {
    const wanted = ratesOf(load(clean));
    for (const [title, contents] of Object.entries({
      crlf: clean.replaceAll('\n', '\r\n'),
      cr: clean.replaceAll('\n', '\r'),
      mark: `\ufeff${clean}`,
      utf16: Buffer.from(`\ufeff${clean}`, 'utf16le'),
      utf16be: Buffer.from(clean, 'utf16le').swap16(),
      latin1: Buffer.from(clean.replaceAll('\n', ' ! é = 1\n\n'), 'latin1'),
      gzip: gzipSync(clean),
      dos: `${clean}\x1a`,
      lower: clean.toLowerCase(),
      fortran: clean.replaceAll('E+09', 'D9').replaceAll('E+03', 'E 03'),
      spaced: clean.replace('2A(+M)<=>A2(+M)', 'A + A (+ M)\t= A2 (+M)').replace('/\nTROE/', ' / TROE / '),
      short: clean
        .replace('ELEMENTS', 'ELEM')
        .replace(' END\nSPECIES', '\nSPEC\n')
        .replace('REACTIONS', 'REAC'),
      unnumbered: clean.replace(/ +[1-4]$/gm, ''),
      common: clean.replaceAll(' 1000.00', ' '.repeat(8)).replace('THERMO', 'THERMO ALL\n300 1000 5000'),
      runOn: clean.replaceAll(' 1000.00  ', '  1000.000'),
    }))
      expect(ratesOf(loadMechanism(context, saved(title, contents))), title).to.eql(wanted);
  });

  it('takes missing data from a second file, and the first record of each species', () => {
    const other = record('A', { X: 1 }, [9]);
    const thermo = [
      'THERMO',
      other,
      record('FE(S)', { FE: 1 }, [3]),
      record('B', ...SPECIES.B),
      record('B', { X: 1 }, [9]),
      'END',
    ];
    const partial = clean.replace(`${record('B', ...SPECIES.B)}\n`, '');
    expectError(() => load(partial), 'FILE_FORMAT', 'line 2', '"B" has no thermodynamic data');
    expect(ratesOf(load(partial, { thermo: saved('therm.dat', thermo.join('\n')) }))).to.eql(
      ratesOf(load(clean)),
    );
  });

  it('tells names from coefficients, signs and third bodies', () => {
    const of = (atoms) => [atoms, [2.5]];
    const species = { '1-X': of({ X: 1 }), 'X(S)': of({ X: 1 }), 'X+': of({ X: 1, E: -1 }), E: of({ E: 1 }) };
    const rates = (reaction) =>
      mechanismOf(context, reaction, { species }).productionRates(500, [2, 3, 5, 7]);
    expectClose(rates('21-X=>2X(S) 1e6 0 0'), [-8, 8, 0, 0]);
    expectClose(rates('X++E=>1-X 1e6 0 0'), [35, 0, -35, -35]);
    expectClose(rates('X(S)(+X(S))=>E+X+(+X(S)) 3 0 0\nLOW/1e6 0 0/'), [0, -4.5, 4.5, 4.5]);
  });

  it('refuses every other keyword by name and line', () => {
    for (const item of ['FORD/A 1/', 'LT/1 2/', 'HIGH/1 0 0/', 'CHEB/7 3/', 'MOME', 'ARGON/2/'])
      expectError(
        () => mechanismOf(context, `A=B 1 0 0\n\n${item}`),
        'UNSUPPORTED',
        'line 24',
        `"${/\w+/.exec(item)}"`,
      );
    expectError(() => mechanismOf(context, '', { units: 'ERGS' }), 'UNSUPPORTED', 'line 21', '"ERGS"');
    const refuses = (lines, part) =>
      expectError(() => mechanismOf(context, `A=B 1 0 0${lines}`), 'UNSUPPORTED', part);
    refuses('\nPLOG/1 1 0 0/ REV/1 0 0/', 'depends on the pressure');
    refuses('\nPLOG/1 1 0 0/'.repeat(101), '100 lines');
    expectError(() => mechanismOf(context, 'A+HV=>B 1 0 0'), 'UNSUPPORTED', 'line 22', '"HV"');
    expectError(() => mechanismOf(context, 'A=>0.5A2 1 0 0'), 'UNSUPPORTED', 'line 22', 'whole number');
    expectError(() => load(`${clean}TRANSPORT\nEND`), 'UNSUPPORTED', 'line 27', '"TRANSPORT"');
    expectError(() => load(clean.replace('G   ', 'S   ')), 'UNSUPPORTED', 'line 4', 'phase S');
  });

  it('names the line and the cause of a faulty reaction', () => {
    const fallOff = 'A(+M)=B(+M) 1 0 0';
    for (const [reactions, line, cause] of [
      ['A=C 1 0 0', 22, '"C" is not among the SPECIES'],
      ['A=A2 1 0 0', 22, 'X has 1 on the left, and 2'],
      ['A=B 1 0', 22, 'three numbers'],
      ['A=B 1,5 0 0', 22, 'not "1,5"'],
      ['A=B 1e999 0 0', 22, 'must be a number'],
      ['A=B=A 1 0 0', 22, 'one of ='],
      ['=B 1 0 0', 22, 'lacks a species'],
      ['A+M=B 1 0 0', 22, 'same third body'],
      ['A+M(+M)=B+M(+M) 1 0 0', 22, 'one third body'],
      [fallOff, 22, 'needs a line with LOW'],
      [`${fallOff}\nLOW/0 0 0/`, 22, 'positive factor'],
      [`${fallOff}\nLOW/1 0/`, 23, 'takes 3 numbers'],
      [`${fallOff}\nLOW/1 0 0`, 23, 'slash'],
      [`${fallOff}\nLOW/1 0 0/ LOW/1 0 0/`, 23, 'twice'],
      [`${fallOff}\nLOW/1 0 0/ TROE/1 2 3 0/`, 23, 'fourth TROE number'],
      ['A=B 1 0 0\nTROE/1 2 3/', 23, 'with (+M)'],
      [`${fallOff}\nLOW/1 0 0/ SRI/1 2 3 4/`, 23, '3 or 5 numbers'],
      [`${fallOff}\nLOW/1 0 0/ SRI/1 2 3/ TROE/1 2 3/`, 23, 'not both'],
      ['A=>B 1 0 0\nREV/1 0 0/', 23, 'reversible'],
      ['A+M=B+M 1 0 0\nPLOG/1 1 0 0/', 23, 'no third body'],
      ['A=B 1 0 0\nPLOG/0 1 0 0/', 22, 'positive pressure'],
      ['A=B 1 0 0\nPLOG/1 -1 0 0/', 22, 'positive factor'],
      ['A=B 1 0 0\nN/2/', 23, 'with M'],
      ['A+M=B+M 1 0 0\nN/2/ N/3/', 23, 'twice'],
      ['DUPLICATE', 22, 'must come before'],
      ['A=B 1 0 0\nDUP\nB=>A 1 0 0', 24, 'repeats the reaction of line 22'],
      ['A=>B 1 0 0\nDUP\nB=>A 1 0 0', 22, 'no other reaction'],
    ])
      expectError(() => mechanismOf(context, reactions), 'FILE_FORMAT', `line ${line}:`, cause);
  });

  it('names the cause of a fault in the other sections', () => {
    for (const [text, cause] of [
      ['! nothing', 'empty'],
      [clean.replace('X /10/', 'X'), 'line 1: the element X needs'],
      [clean.replace(' N E', ' E'), 'line 16: the element "N"'],
      [clean.replace(/^.{79}2\n/m, ''), 'line 5: line 2 of'],
      [clean.replace(' 2.50000000E+00', ' 2.5000000OE+00'), 'line 5: the coefficient in columns 1 to 15'],
      [clean.replace(/^A {10}/m, 'A\t'), 'line 4: column 45'],
      [clean.replace(' 1000.00', ' '.repeat(8)), 'line 4: there is no positive middle'],
      [clean.replace('REACTIONS', 'REACTIONS KELVINS EVOLTS'), 'contradict'],
    ])
      expectError(() => load(text), 'FILE_FORMAT', cause);
  });

  it('never takes a file that is cut short for a whole one', () => {
    checkProperty(
      fc.property(
        fc.nat(clean.length - 2),
        (length) => void expect(() => load(clean.slice(0, length))).to.throw(/^The mechanism/),
      ),
      200,
    );
  });

  it('keeps to its limits', () => {
    const names = Array.from({ length: 2001 }, (_, k) => `S${k}`);
    for (const [text, cause] of [
      [clean.replace('SPECIES', `SPECIES\n${names.join('\n')}\n`), '2000 species'],
      [mechanismText('A=B 1 0 0\n'.repeat(50_001)), '50000 reactions'],
      [mechanismText('1000000000A=B 1 0 0'), 'from 1 to 50'],
      [mechanismText('A'.repeat(5000)), '4096 characters'],
      [clean.replace('SPECIES', 'SPECIES a'), 'letter case'],
    ])
      expectError(() => load(text), 'UNSUPPORTED', cause);
    const large = saved('large.gz', gzipSync(Buffer.alloc(33 * 2 ** 20), { level: 1 }));
    expectError(() => loadMechanism(context, large), 'UNSUPPORTED', '32 MB');
  });
});
