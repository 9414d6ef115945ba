// Users keep files like these, so each must load for ever. Never write one anew: for a new variant or version, add a
// row to support/format-samples.js, and run that.
import { expect } from 'chai';
import { solve } from 'resolvent';
import {
  checkpointName,
  FILES,
  fixture,
  OBJECTS,
  runOf,
  RUNS,
  SAVED_STEPS,
} from './support/format-samples.js';
import { describeOnRanks, entriesOf, expectClose, openContext } from './support/index.js';

/** All the rows of a matrix, with their zeros. */
function rowsOf(A) {
  const { start, end } = A.ownership;
  const columns = Array.from({ length: A.columnCount }, (_, j) => j);
  const own = Array.from({ length: end - start }, (_, k) => [...A.getValues([start + k], columns)]);
  return A.comm.broadcastValue(A.comm.gatherValues(own).flat());
}

describeOnRanks(import.meta.url, 'A file from the first release', () => {
  let context;
  before(() => (context = openContext()));
  after(() => context.dispose());

  for (const [file, [names]] of Object.entries(FILES))
    it(`loads to the same bits: ${file}`, () => {
      const viewer = context.createViewer({ file: fixture(file), mode: 'read' });
      for (const name of names.split(' ')) {
        const { rows, values, scalar = 'real', blockSize = 1 } = OBJECTS[name];
        const object = rows ? viewer.readMat({ name: viewer.peek().name && name }) : viewer.readVec({ name });
        expect(rows ? rowsOf(object) : entriesOf(object), name).to.eql(rows ?? values);
        expect([object.scalar, (object.rowLayout ?? object.layout).blockSize], name).to.eql([
          scalar,
          blockSize,
        ]);
      }
      expect(viewer.peek()).to.equal(undefined);
      viewer.dispose();
    });

  // The time, the state and the rates of any stages. A step multiplies the state by 1 - 1/2 + 1/8.
  const [first, second, last] = [1, 5 / 8, 25 / 64].map((factor, step) => [[step / 2], [factor, 2 * factor]]);
  for (const [file, vectors] of Object.entries({
    'basic/TS-000000.bin': [...first, [-1, -2], [-0.75, -1.5]],
    'basic/TS-000002.bin': last,
    'singlefile/TS.bin': [...first, ...second],
    'visualization/TS-000001.bin': second,
  }))
    it(`holds its steps: trajectory-${file}`, () => {
      const viewer = context.createViewer({ file: fixture(`trajectory-${file}`), mode: 'read' });
      const found = [];
      while (viewer.peek()) found.push(entriesOf(viewer.readVec()));
      viewer.dispose();
      expect(found).to.eql(vectors);
    });
});

describe('A checkpoint from the first release', () => {
  let context;
  before(() => (context = openContext()));
  after(() => context.dispose());

  for (const name of Object.keys(RUNS))
    it(`goes on as if the run had not stopped: ${name}`, () => {
      const whole = runOf(context, name);
      let steps = 0;
      const restart = fixture(checkpointName(name));
      const start = whole.u.map(() => NaN);
      const resumed = runOf(context, name, { restart, start, observers: [{ afterStep: () => steps++ }] });
      expect([resumed.reason, resumed.steps, steps]).to.eql([
        whole.reason,
        whole.steps,
        whole.steps - SAVED_STEPS,
      ]);
      expectClose(resumed.u, whole.u, 1e-8);
      expectClose(resumed.u, resumed.exact, 1e-3);
    });

  it('has the events, the outputs and the integrals so far', () => {
    const { events, outputs, integrals } = runOf(context, 'events', {
      restart: fixture(checkpointName('events')),
    });
    expectClose(
      events.flatMap(({ index, time }) => [index, time]),
      [0, Math.asin(0.06), 1, Math.asin(0.5)],
      1e-6,
    );
    expectClose(
      outputs.map(({ u }) => u.array[0]),
      [Math.sin(0.03), Math.sin(0.9)],
      1e-6,
    );
    expectClose(integrals, [Math.sin(1)], 1e-6);
  });
});

describe('An options file from the first release of tune', () => {
  it('is read in full, and solves', () => {
    const warnings = [];
    const matrix = { rows: [0, 0, 1, 1], columns: [0, 1, 0, 1], values: [2, -1, -1, 2] };
    const output = { warn: (text) => warnings.push(text) };
    const { x, message } = solve(matrix, [0, 3], {
      options: `-options_file "${fixture('tuned.options')}"`,
      output,
    });
    expectClose(x, [1, 2], 1e-8);
    expect(message).to.include('by cg with none');
    expect(warnings).to.eql([]);
  });
});
