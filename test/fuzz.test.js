// Damaged files, for every reader. FUZZ_RUNS asks for more cases of each than the quick default, FUZZ_SEED gives the
// first, and FUZZ_TRACE prints each file's path before it is read, so that the last is at hand after a crash or a hang.
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { ResolventError } from 'resolvent';
import { binaryOf, withFolder } from '../plugins/io/test/support.js';
import { checkpointName, fixture, runOf } from './support/format-samples.js';
import {
  doublesIn,
  mat,
  npy,
  npyOfDoubles,
  npyOfIntegers,
  npz,
  npzMembers,
} from './support/fuzz/containers.js';
import { cut, mutate } from './support/fuzz/mutations.js';
import { READERS } from './support/fuzz/readers.js';
import { describeOnRanks, expectError, isRank } from './support/index.js';
import { randomFor } from './support/random-options.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? (isRank ? 5 : 40));
const FIRST = Number(process.env.FUZZ_SEED ?? 0);

/** These must name the file. */
const REFUSALS = ['FILE_FORMAT', 'UNSUPPORTED', 'SIZE_MISMATCH', 'INVALID_ARGUMENT'];
/** The ten million empty rows that any file may claim fit in this. A sanitizer takes memory of its own. */
const MOST_KILOBYTES = process.env.RESOLVENT_SANITIZED_ADDONS ? Infinity : 600_000;

/** Reads a file. Gives what it holds and whether there was a warning, or the code of an error that is fit to be shown. */
function outcomeOf({ read, outcomes = [] }, { context, printed }, path, name) {
  printed.warnings = '';
  try {
    const found = read(context, path, name);
    return { found, isWarned: context.comm.any(printed.warnings.includes('cut short')) };
  } catch (error) {
    const { code, message } = error;
    const isNamed = REFUSALS.includes(code) && message.includes(name);
    const isLegible = message.length < 2000 && !/(?!\n)\p{Cc}|\[object |\bundefined\b/u.test(message);
    if (error instanceof ResolventError && isLegible && (isNamed || outcomes.includes(code))) return { code };
    throw error;
  }
}

function check(reader, folder, [name, sound, whole], random) {
  const isCut = random() < 0.15;
  const bytes = isCut ? cut(sound, random) : mutate(name, sound, random);
  const path = folder.file(bytes, name);
  if (process.env.FUZZ_TRACE) console.log(path);
  const before = process.resourceUsage().maxRSS;
  const { found, isWarned, code } = outcomeOf(reader, folder, path, name);
  expect(process.resourceUsage().maxRSS - before, 'kilobytes more').to.be.below(MOST_KILOBYTES);
  expect(folder.context.comm.broadcastValue(code), 'the error of rank 0').to.equal(code);
  // A cut between two objects leaves a sound file.
  if (isCut && found && !isWarned && !reader.mayHideCut?.(bytes))
    expect(found, 'what a cut file holds').to.eql(whole.slice(0, found.length));
  return code ?? 'read';
}

describeOnRanks(import.meta.url, 'A damaged file', () => {
  for (const [title, reader] of Object.entries(READERS))
    it(`gives what can be used, or one error on all ranks: ${title}`, function () {
      this.timeout(120_000 + 100 * RUNS);
      withFolder((folder) => {
        const { context, file } = folder;
        const samples = Object.entries(reader.samples(folder)).map(([name, content]) => [
          name,
          Buffer.from(content),
          reader.read(context, file(content, name), name),
        ]);
        const outcomes = new Set();
        for (let seed = FIRST; seed < FIRST + RUNS; seed++) {
          const random = randomFor(seed, title);
          const sample = random.pick(samples);
          try {
            outcomes.add(check(reader, folder, sample, random));
          } catch (error) {
            error.message = `FUZZ_SEED=${seed}, ${folder.path(sample[0])}: ${error.message}`;
            throw error;
          }
        }
        // Refusing everything would pass too, and so would damage that does nothing.
        if (RUNS >= 40)
          expect([...outcomes])
            .to.include('read')
            .and.have.length.above(1);
      });
    });
});

describe('Damage that leaves the checksums right', () => {
  it('is found in the arrays of .mat and .npz files', () => {
    const sparse = (format, members) =>
      npz({ format: npy('|S3', [], Buffer.from(format)), shape: npyOfIntegers([2, 2]), ...members });
    const [indices, data] = [npyOfIntegers([0, 1]), npyOfDoubles([1, 2])];
    withFolder(({ context, file }) => {
      for (const [content, cause] of [
        [mat.file(mat.variable('A', 6, [], mat.doubles([]))), 'cannot be a size'],
        [sparse('csr', { indptr: npyOfDoubles([0, 0.5, 2]), indices, data }), 'do not add up'],
        [
          sparse('dia', { offsets: npyOfDoubles([0.5]), data: npyOfDoubles([1, 2], [1, 2]) }),
          'whole numbers',
        ],
        [sparse('bsr', { indptr: npyOfIntegers([0, 1, 2]), indices, data }), 'must have 3'],
      ])
        expectError(() => context.loadMat(file(content, 'bad')), 'FILE_FORMAT', 'bad', cause);
    });
  });

  it("is found in a checkpoint's clock, its header and its method's memory", () => {
    const text = (old, changed) => (list) => [
      ...Buffer.from(Buffer.from(list).toString().replace(old, changed)),
    ];
    withFolder(({ context, file }) => {
      for (const [run, member, change] of [
        ['glle', 'memory', (list) => list.with(3, 9)],
        ['bdf', 'memory', (list) => list.with(2, 2 ** 31)],
        ['eimex', 'memory', (list) => list.with(2, 2 ** 31)],
        ['pseudo', 'memory', (list) => list.with(3, -2)],
        ['pseudo', 'clock', (list) => list.with(1, 0)],
        ['events', 'events', (list) => list.with(0, 0.5)],
        ['rk', 'header', text('scheme', 'a'.repeat(1e4))],
        ['rk', 'header', text(/"memory":\[.*?\]/, '"memory":""')],
        ['rk', 'header', text('"rk"', '['.repeat(1e4) + ']'.repeat(1e4))],
      ]) {
        const members = npzMembers(readFileSync(fixture(checkpointName(run))));
        members[member] = npyOfDoubles(change(doublesIn(members[member])));
        expectError(
          () => runOf(context, run, { restart: file(npz(members), 'run.npz') }),
          'FILE_FORMAT',
          'run.npz',
          'damaged',
        );
      }
    });
  });

  it('is found in the cells of a mesh, and in the .info beside a binary file', () =>
    withFolder(({ context, file }) => {
      const mesh =
        '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n' +
        '$Elements\n2\n1 2 0 1 2 3\n2 2 0 2 3 1\n$EndElements\n';
      expectError(
        () => context.createDM({ type: 'plex', file: file(mesh, 'a.msh') }),
        'FILE_FORMAT',
        'a.msh',
        'repeats',
      );
      file('-matload_block_size nonesuch', 'a.bin.info');
      expectError(
        () => context.loadMat(file(binaryOf([1211216, 1, 1, -1], [1]), 'a.bin')),
        'FILE_FORMAT',
        'a.bin.info',
        '"nonesuch"',
      );
    }));
});
