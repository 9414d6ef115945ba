// Reads small files that stand for gigabytes or for endless work, each under a limit on memory. It prints, as JSON, what
// each attempt gave.
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { constants, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { initialize } from 'resolvent';
import { BANNER, binaryOf } from '../../plugins/io/test/support.js';
import { mat, npy, npyOfDoubles, npyOfIntegers, npz } from './fuzz/containers.js';
import { outcomeWithin } from './memory-cap.js';

const MEGABYTE = 2 ** 20;
const [VEC, MAT] = [1211214, 1211216];

const folder = mkdtempSync(join(tmpdir(), 'resolvent-limits-'));
const context = initialize({ env: {}, threads: 1 });

function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** A start, and then megabytes of one text. Pieces that were compressed alone may follow one another. */
function bomb(start, text, megabytes, compress = gzipSync) {
  const piece = compress(Buffer.alloc(MEGABYTE - (MEGABYTE % text.length), text));
  return Buffer.concat([compress(Buffer.from(start)), ...Array(megabytes).fill(piece)]);
}

const unfinished = (bytes) => deflateRawSync(bytes, { finishFlush: constants.Z_FULL_FLUSH });
const zlibBomb = (start, megabytes) =>
  Buffer.concat([deflateSync('').subarray(0, 2), bomb(start, '\0', megabytes, unfinished)]);

/** The start of a variable whose last part has this many bytes more. */
function beginning(variable, length) {
  variable.writeUInt32LE(variable.length - 8 + length, 4);
  return variable;
}

const zeros = (count) =>
  beginning(mat.variable('x', 6, [count, 1], mat.element(9, Buffer.alloc(0), 8 * count)), 8 * count);
const nested = (depth, wrap) =>
  Array.from({ length: depth }).reduce(wrap, mat.variable('', 6, [2, 1], mat.doubles([1, 2])));

const MESH = '$MeshFormat\n4.1 0 8\n$EndMeshFormat\n';
const counting = (count, from = 1) => Array.from({ length: count }, (_, k) => k + from);

/** One curve, with so many segments and in as many physical groups. */
const crowded = (count) =>
  `${MESH}$Entities\n0 1 0 0\n1 0 0 0 1 0 0 ${count} ${counting(count).join(' ')} 0\n$EndEntities\n` +
  '$Nodes\n1 2 1 2\n1 1 0 2\n1\n2\n0 0 0\n1 0 0\n$EndNodes\n' +
  `$Elements\n1 ${count} 1 1\n1 1 1 ${count}\n${'1 1 2\n'.repeat(count)}$EndElements\n`;

/** Each file names the next so many times. */
function chain(name, length, times) {
  let next = file(`${name}-end`, '');
  for (const k of counting(length)) next = file(`${name}-${k}`, `-options_file ${next}\n`.repeat(times));
  return next;
}

const matrix = (...given) => context.loadMat(file(...given));
const vector = (...given) => context.loadVec(file(...given));
const mesh = (...given) => context.createDM({ type: 'plex', file: file(...given) });
const mechanism = (...given) => context.service('chemistry').loadMechanism(file(...given));
const options = (path) => initialize({ env: {}, argv: ['-options_file', path] });

function withInfo(name, text, length = text.length) {
  truncateSync(file(`${name}.info`, text), length);
  return matrix(name, binaryOf([MAT, 20_000, 20_000, 0, ...Array(20_000).fill(0)], []));
}

function solverWithin(depth) {
  const text = counting(depth, 0).map((k) => `-${'ksp_'.repeat(k)}pc_type ksp`);
  const own = initialize({ env: {}, options: `${text.join(' ')} -options_left false` });
  const operator = own.createMat({ rows: 1 }).setValue(0, 0, 1).assemble();
  return own.createKSP({ operator }).setUp();
}

const ATTEMPTS = {
  'rows.mtx': (name) => matrix(name, `${BANNER}100000000 100000000 1\n1 1 1\n`),
  'more-rows.mtx': (name) => matrix(name, `${BANNER}3000000000 3000000000 1\n1 1 1\n`),
  'length.mtx': (name) => vector(name, `${BANNER}50000000 1 1\n1 1 1\n`),
  'entries.mtx': (name) => matrix(name, `${BANNER}2 2 1000000000000000\n1 1 1\n`),
  'columns.bin': (name) => matrix(name, binaryOf([MAT, 1, 5e7, 0, 0], [])),
  'rows.npy': (name) => matrix(name, npy('<f8', [5e7, 0])),
  'rows.mat': (name) =>
    matrix(
      name,
      mat.file(mat.variable('A', 5, [5e7, 1], mat.integers([]), mat.integers([0, 0]), mat.doubles([]))),
    ),
  'rows.npz': (name) => {
    const [row, col, data] = [npyOfIntegers([]), npyOfIntegers([]), npyOfDoubles([])];
    return matrix(
      name,
      npz({ format: npy('|S3', [], Buffer.from('coo')), shape: npyOfIntegers([5e7, 2]), row, col, data }),
    );
  },
  'nodes.msh': (name) => mesh(name, `${MESH}$Nodes\n1 2000000000 1 1\n`),
  'groups.msh': (name) => mesh(name, crowded(10_000)),
  'dense.bin': (name) => withInfo(name, '-mat_type dense'),
  'long-info.bin': (name) => withInfo(name, '', 1024 * MEGABYTE),

  'bomb.bin.gz': (name) => vector(name, bomb(binaryOf([VEC, 2 ** 28], []), '\0', 2048)),
  'bomb.mtx.gz': (name) => matrix(name, bomb(`${BANNER}2 2 300000000\n`, '1 1 1\n', 1800)),
  'bomb.npz': (name) =>
    vector(name, npz({ x: { deflated: bomb(npy('<f8', [2 ** 28]), '\0', 2048, unfinished) } })),
  'bytes.npz': (name) =>
    vector(name, npz({ x: { deflated: bomb(npy('|u1', [2 ** 29]), '\0', 512, unfinished) } })),
  'bomb.mat': (name) => vector(name, mat.file(mat.element(15, zlibBomb(zeros(2 ** 28), 2048)))),
  'twice.mat.gz': (name) => vector(name, gzipSync(mat.file(mat.element(15, zlibBomb(zeros(2 ** 28), 2048))))),
  'unwanted.bin.gz': (name) => matrix(name, bomb(binaryOf([VEC, 2 ** 28], []), '\0', 2048)),
  'bomb.msh.gz': (name) => mesh(name, bomb(`${MESH}$Nodes\n1 200000000 1 1\n`, '1\n', 2048)),
  'bomb.inp.gz': (name) => mechanism(name, bomb('', ' ', 2048)),

  'line.csv.gz': (name) => vector(name, bomb('', '1,', 2048)),
  'remarks.mtx.gz': (name) => matrix(name, bomb(BANNER, '%\n', 2048)),
  'gap.mtx.gz': (name) => matrix(name, bomb(`${BANNER}9 9 1000\n`, '% A remark\n', 2048)),
  'gap.msh.gz': (name) => mesh(name, bomb(`${MESH}$Nodes\n`, '\n', 2048)),
  'lines.inp.gz': (name) => mechanism(name, bomb('THERMO\n', '\n', 1)),
  'header.npy': (name) => vector(name, Buffer.from('\x93NUMPY\x02\0\xff\xff\xff\x7f', 'latin1')),
  'marks.csv': (name) => vector(name, `${'\ufeff'.repeat(100_000)}1\n`),
  'digits.csv': (name) => vector(name, `a,${'1'.repeat(1e6)}x\n`),
  'blanks.msh': (name) => mesh(name, `$MeshFormat\n4.1${' '.repeat(1e6)}x\n`),
  'section.msh': (name) => mesh(name, `${MESH}$${'a'.repeat(1e6)}\n`),
  zero: () => context.loadMat('/dev/zero'),

  'structs.mat': (name) =>
    vector(name, mat.file(mat.struct('s', { a: nested(300, (a) => mat.struct('', { a })) }))),
  'cells.mat': (name) => vector(name, mat.file(nested(300, (inner) => mat.variable('c', 1, [1, 1], inner)))),
  'fields.mat': (name) => {
    const [names, fields] = [Buffer.alloc(2e5, 'a'), Buffer.alloc(8 * 2e5, mat.element(14, Buffer.alloc(0)))];
    return vector(
      name,
      mat.file(mat.variable('s', 2, [1, 1], mat.integers([1]), mat.element(1, names), fields)),
    );
  },

  'deep.options': (name) => options(chain(name, 40, 1)),
  'doubling.options': (name) => options(chain(name, 30, 2)),
  'prefix.options': (name) => options(file(name, '-prefix_push a_\n'.repeat(100_000))),
  'zero.options': () => options('/dev/zero'),
  solvers: () => solverWithin(200),
};

const outcomes = Object.entries(ATTEMPTS).map(([name, attempt]) => [
  name,
  outcomeWithin(256 * MEGABYTE, () => attempt(name) && 'accepted'),
]);
console.log(JSON.stringify(Object.fromEntries(outcomes)));
rmSync(folder, { recursive: true });
