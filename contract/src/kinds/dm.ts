import type { DM, Vec } from '@resolvent/core';
import { entriesOf, filled, gathered, ownedBy, range, wave } from '../dense.js';
import type { KindContract } from '../promise.js';
import type { Trial } from '../trial.js';

const domainOf = (trial: Trial, more?: object): DM =>
  trial.context.createDM<string>({ comm: trial.comm, ...trial.settings(), ...more });

const globalVec = (dm: DM, entries: readonly number[]): Vec => filled(dm.createGlobalVec(), entries);

function expectEachOnce(trial: Trial, dm: DM, own: ArrayLike<number>, what: string): void {
  const all = gathered(dm.comm, own).sort((a, b) => a - b);
  trial.expectClose(all, range(dm.layout.size), `${what} do not hold each unknown once; sorted`, 0);
}

/** Checks both transfers against `localToGlobalMap`, and returns all ranks' maps. */
function expectTransfers(trial: Trial, dm: DM): number[] {
  const map = [...dm.localToGlobalMap.indices];
  const [entries, local] = [wave(dm.layout.size), dm.createLocalVec()];
  trial.expect(
    map.length === local.size,
    `localToGlobalMap has ${map.length} entries, and a local vector ${local.size}.`,
  );
  trial.expect(
    map.every((index) => index < 0 || dm.layout.contains(index)),
    'localToGlobalMap has an index that is out of range.',
  );
  const copies = (values: ArrayLike<number>): number[] =>
    gathered(
      dm.comm,
      Array.from(values).filter((_, k) => map[k] >= 0),
    );
  const indices = copies(map);

  const global = globalVec(dm, entries);
  const request = dm.beginGlobalToLocal(global, local.fill(NaN));
  global.fill(NaN);
  request.wait();
  trial.expectClose(
    copies(local.array),
    indices.map((i) => entries[i]),
    'globalToLocal did not bring what localToGlobalMap says',
  );
  dm.localToGlobal(local, global);
  trial.expectClose(global, entries, 'localToGlobal did not bring back the owned entries');
  dm.globalToLocal(global, local, 'add');
  trial.expectClose(
    copies(local.array),
    indices.map((i) => 2 * entries[i]),
    'globalToLocal did not add, in the mode add',
  );

  const sums = [...entries];
  for (const i of indices) sums[i]++;
  dm.localToGlobal(local.fill(1), global, 'add');
  trial.expectClose(global, sums, 'localToGlobal, in the mode add, did not add every copy to its owner');
  return [dm.layout.size, ...gathered(dm.comm, map)];
}

/** The columns of each of this rank's rows. */
function patternOf(dm: DM): number[][] {
  const { rowPointers, columns } = dm.createMat({ type: 'aij' }).getRows();
  return range(dm.layout.localSize).map((k) => [...columns.subarray(rowPointers[k], rowPointers[k + 1])]);
}

function expectTransfersBetween(trial: Trial, coarse: DM, fine: DM): void {
  const [entries, image] = [wave(coarse.layout.size), fine.createGlobalVec()];
  trial.expect(
    coarse.layout.size <= fine.layout.size,
    `The coarser DM has ${coarse.layout.size} unknowns, and the finer ${fine.layout.size}.`,
  );
  if (!coarse.has('interpolation')) return;
  const P = coarse.createInterpolation(fine);
  trial.expect(
    P.rowLayout.matches(fine.layout) && P.columnLayout.matches(coarse.layout),
    'The interpolation must have the rows of the finer DM, and the columns of the coarser.',
  );
  P.mult(coarse.createGlobalVec().fill(1), image);
  trial.expectClose(image, range(image.size).fill(1), 'The interpolation does not keep a constant');
  if (!coarse.has('injection')) return;
  const back = coarse.createGlobalVec();
  P.mult(globalVec(coarse, entries), image);
  if (trial.unlessRefused(() => coarse.createInjection(fine).mult(image, back)))
    trial.expectClose(back, entries, 'Injection does not undo interpolation');
}

export const dmContract: KindContract = {
  specimen(trial, more) {
    const dm = domainOf(trial, more);
    return { object: dm, lent: [], use: () => expectTransfers(trial, dm) };
  },
  promises: [
    {
      name: 'transfers',
      title: 'moves values between global and local vectors as its map says',
      advice:
        'ghostedSize, localToGlobalMap and the two transfers must tell one story. ' +
        'A GhostExchange does the transfers from the same lists as the map.',
      check: (trial) => void trial.specimen().use(),
    },
    {
      name: 'numbering',
      title: 'has the same unknowns on any ranks, in a natural order',
      advice:
        'The ranks share out one domain. If the global numbering depends on them, naturalIndices gives one that does not, which files use.',
      check(trial) {
        const [dm, whole] = [
          domainOf(trial),
          domainOf(trial.with({ comm: trial.context.self, emptyRank: undefined })),
        ];
        trial.expect(
          dm.layout.size === whole.layout.size,
          `It has ${dm.layout.size} unknowns on these ranks, and ${whole.layout.size} on one.`,
        );
        expectEachOnce(trial, dm, dm.naturalOrder.indices(), 'The natural indices');
      },
    },
    {
      name: 'pattern',
      title: 'has a pattern with a diagonal, and a colouring that fits it, if it has them',
      advice:
        "pattern gives the global columns of this rank's rows. Jacobians by differences " +
        'perturb all the columns of one colour at once, so no row may have two of them.',
      check(trial) {
        const dm = domainOf(trial);
        if (!dm.has('pattern') && !dm.has('createMat')) return;
        const rows = patternOf(dm);
        const rowWhere = (isFaulty: (columns: number[], row: number) => boolean): number | undefined =>
          ownedBy(dm.layout).find((row, k) => isFaulty(rows[k], row));
        const bare = rowWhere((columns, row) => !columns.includes(row));
        trial.expect(
          bare === undefined,
          `Row ${bare} lacks its diagonal entry, which time steppers and factorisations need.`,
        );
        if (!dm.has('coloring')) return;
        const { count, colors: own } = dm.createColoring('global');
        const colors = gathered(dm.comm, own);
        trial.expect(
          colors.length === dm.layout.size && colors.every((color) => color >= 0 && color < count),
          `Each unknown needs a colour from 0 to ${count - 1}.`,
        );
        const clash = rowWhere((columns) => new Set(columns.map((j) => colors[j])).size < columns.length);
        trial.expect(clash === undefined, `Row ${clash} has two columns of one colour.`);
      },
    },
    {
      name: 'hierarchy',
      title: 'refines, coarsens and interpolates consistently, if it does',
      advice:
        'Multigrid builds its levels from these hooks. ' +
        'Make each DM with dm.derive, and give the interpolation the layouts of the two DMs themselves.',
      check(trial) {
        const dm = domainOf(trial);
        if (!dm.has('refine')) return;
        const fine = dm.refine();
        trial.during('On the refinement', () => expectTransfers(trial, fine));
        expectTransfersBetween(trial, dm, fine);
        if (!fine.has('coarsen')) return;
        const coarse = fine.coarsen();
        trial.expect(
          coarse.layout.size === dm.layout.size,
          `Coarsening a refinement gave ${coarse.layout.size} unknowns, not ${dm.layout.size}.`,
        );
        dm.dispose();
        trial.during('Once the DM that it came from was disposed', () =>
          expectTransfersBetween(trial, coarse, fine),
        );
      },
    },
    {
      name: 'parts',
      title: 'has fields and subdomains that hold each unknown once, if it has them',
      advice:
        'fieldsplit and the Schwarz methods solve on these parts. An unknown that none holds is never solved for.',
      check(trial) {
        const dm = domainOf(trial);
        if (dm.has('fields'))
          expectEachOnce(
            trial,
            dm,
            dm.createFields().flatMap(({ indices }) => [...indices.indices]),
            'The fields',
          );
        if (dm.has('subdomains'))
          expectEachOnce(
            trial,
            dm,
            dm.createSubdomains().flatMap(({ inner }) => [...inner]),
            'The subdomains',
          );
        if (dm.has('coordinates'))
          trial.expect(
            entriesOf(dm.createCoordinates()).every(Number.isFinite),
            'A coordinate is not finite.',
          );
      },
    },
  ],
};
