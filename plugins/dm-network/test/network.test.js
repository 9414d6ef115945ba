import { expect } from 'chai';
import fc from 'fast-check';
import { evenShare } from '@resolvent/core';
import {
  checkProperty,
  describeOnRanks,
  entriesOf,
  expectClose,
  expectError,
  itWith,
  openContext,
  runCommand,
  withContext,
} from '../../../test/support/index.js';

const upTo = (count) => Array.from({ length: count }, (_, k) => k);
const path = (count) => upTo(count - 1).map((k) => [k, k + 1]);
const ascending = (list) => [...list].sort((a, b) => a - b);
const inNaturalOrder = (dm, x) => entriesOf(dm.naturalOrder.fromGlobal(x));

/** Networks with loops, parallel edges, bare vertices, and items that have from no to two unknowns. */
const networks = fc.integer({ min: 1, max: 14 }).chain((vertexCount) => {
  const vertex = fc.nat(vertexCount - 1);
  return fc.record({
    vertexCount: fc.constant(vertexCount),
    edges: fc.array(fc.tuple(vertex, vertex, fc.nat(2)), { maxLength: 20 }),
    items: fc.array(fc.tuple(vertex, fc.nat(2)), { maxLength: 20 }),
    overlap: fc.nat(3),
    distributed: fc.boolean(),
    type: fc.constantFrom('multilevel', 'simple', 'gather'),
  });
});

describeOnRanks(import.meta.url, 'DM network', () => {
  let ctx, comm;
  before(() => ({ comm } = ctx = openContext()));
  after(() => ctx.dispose());
  const create = (settings) => ctx.createDM({ type: 'network', ...settings });

  function build({ vertexCount, edges, items, overlap, distributed, type }) {
    const share = (list) => {
      const { start, end } = evenShare(list.length, comm.size, comm.rank);
      return distributed ? list.slice(start, end) : list;
    };
    const column = (list, k) => share(list).map((entry) => entry[k]);
    return create({
      vertexCount,
      edges: share(edges).map(([from, to]) => [from, to]),
      components: [
        {
          name: 'item',
          on: 'vertices',
          at: column(items, 0),
          unknowns: column(items, 1),
          data: { half: share(upTo(items.length)).map((k) => k / 2) },
        },
        { name: 'node', on: 'vertices', unknowns: 1 },
        { name: 'link', on: 'edges', unknowns: column(edges, 2) },
      ],
      overlap,
      distributed,
      partitioner: { type },
    });
  }

  /** The natural indices of the unknowns at each vertex and each edge, from the description alone. */
  function unknownsOf({ vertexCount, edges, items }) {
    let next = 0;
    const take = (count) => upTo(count).map(() => next++);
    const vertices = upTo(vertexCount).map((v) =>
      take(items.reduce((sum, [at, count]) => sum + (at === v) * count, 1)),
    );
    return { vertices, edges: edges.map(([, , count]) => take(count)), size: next };
  }

  it('gives each point one owner, and each rank the overlap that it asks for', () =>
    checkProperty(
      fc.property(networks, (network) => {
        const { vertices, edges } = build(network);
        for (const { ids, ownedCount, size } of [vertices, edges])
          expect(ascending(comm.allgather(ids.slice(0, ownedCount)).flatMap((part) => [...part]))).to.eql(
            upTo(size),
          );
        let reached = new Set(vertices.ids.subarray(0, vertices.ownedCount));
        let held = [];
        for (let level = 0; level < Math.max(network.overlap, 1); level++) {
          const isHeld = ([from, to]) => reached.has(from) || (network.overlap > 0 && reached.has(to));
          held = upTo(edges.size).filter((edge) => isHeld(network.edges[edge]));
          reached = new Set([...reached, ...held.flatMap((edge) => network.edges[edge].slice(0, 2))]);
        }
        expect([ascending(vertices.ids), ascending(edges.ids)]).to.eql([ascending(reached), held]);
        edges.ids.forEach((id, e) =>
          expect([vertices.ids[edges.from[e]], vertices.ids[edges.to[e]]]).to.eql(
            network.edges[id].slice(0, 2),
          ),
        );
        vertices.ids.forEach((id, v) => {
          expect(Array.from(vertices.edgesAt(v), (e) => edges.ids[e])).to.eql(
            held.filter((edge) => network.edges[edge].slice(0, 2).includes(id)),
          );
          expect(vertices.isGhost(v)).to.equal(v >= vertices.ownedCount);
        });
      }),
      15,
    ));

  it('carries components and unknowns to their points, ghosts too', () =>
    checkProperty(
      fc.property(networks, (network) => {
        const [dm, wanted] = [build(network), unknownsOf(network)];
        const x = dm.createGlobalVec();
        x.array.set(dm.naturalOrder.indices());
        const [local, whole] = [dm.withGhosts(x, (array) => [...array]), entriesOf(x)];
        const read = ({ offsets, globalOffsets, unknowns }, k) => {
          const values = local.slice(offsets[k], offsets[k] + unknowns[k]);
          expect(whole.slice(globalOffsets[k], globalOffsets[k] + unknowns[k])).to.eql(values);
          return values;
        };
        for (const side of ['vertices', 'edges'])
          dm[side].ids.forEach((id, k) => expect(read(dm[side], k)).to.eql(wanted[side][id]));
        const [item, node] = [dm.component('item'), dm.component('node')];
        dm.vertices.ids.forEach((id, v) => {
          const here = upTo(item.count).slice(item.at(v).start, item.at(v).end);
          expect(here.map((k) => item.ids[k])).to.eql(
            upTo(network.items.length).filter((k) => network.items[k][0] === id),
          );
          expect(here.map((k) => [item.points[k], item.data.half[k]])).to.eql(
            here.map((k) => [v, item.ids[k] / 2]),
          );
          expect([...here.flatMap((k) => read(item, k)), ...read(node, v)]).to.eql(wanted.vertices[id]);
          expect(dm.vertices.componentsAt(v)).to.eql(here.length > 0 ? [item, node] : [node]);
        });
      }),
      15,
    ));

  it('couples each edge with its ends, and colours that pattern', () =>
    checkProperty(
      fc.property(networks, (network) => {
        const [dm, { vertices, edges, size }] = [build(network), unknownsOf(network)];
        const groups = [
          ...vertices,
          ...network.edges.map(([from, to], e) => [...vertices[from], ...vertices[to], ...edges[e]]),
        ];
        const joined = (array) => comm.allgather(array).flatMap((part) => [...part]);
        const natural = joined(dm.naturalOrder.indices());
        const { colors, count } = dm.createColoring();
        const [A, colorOf] = [dm.createMat(), joined(colors)];
        expect([A.rowCount, Math.max(...colorOf)]).to.eql([size, count - 1]);
        for (let row = A.ownership.start; row < A.ownership.end; row++) {
          const columns = [...A.getRow(row).columns];
          const coupled = new Set(groups.filter((group) => group.includes(natural[row])).flat());
          expect(ascending(columns.map((column) => natural[column]))).to.eql(ascending(coupled));
          expect(new Set(columns.map((column) => colorOf[column])).size).to.equal(columns.length);
        }
        expect([...dm.createColoring('ghosted').colors]).to.eql(
          Array.from(dm.localToGlobalMap.indices, (index) => colorOf[index]),
        );
      }),
      8,
    ));

  it('joins subnetworks at their shared vertices', () => {
    const dm = create({
      subnetworks: { a: { edges: path(3) }, b: { edges: path(4) }, c: { edges: Int32Array.of(1, 0) } },
      sharedVertices: [
        { c: 1, b: 0, a: 2 },
        { b: 2, a: 0 },
      ],
      components: ['a', 'b', 'c'].map((name) => ({ name, subnetwork: name, on: 'vertices', unknowns: 1 })),
      overlap: 9,
      partitioner: { type: 'simple' },
    });
    const { vertices, edges } = dm;
    expect([vertices.size, edges.size, dm.layout.size]).to.eql([6, 6, 9]);
    const inOrder = (all, { points, ids }) => upTo(ids.length).map((id) => all.ids[points[ids.indexOf(id)]]);
    const listed = (side) => ['a', 'b', 'c'].map((name) => inOrder(dm[side], dm.subnetwork(name)[side]));
    expect(listed('vertices')).to.eql([
      [0, 1, 2],
      [2, 3, 0, 4],
      [5, 2],
    ]);
    expect(listed('edges')).to.eql([[0, 1], [2, 3, 4], [5]]);
    const names = (v) =>
      vertices
        .componentsAt(v)
        .map(({ name }) => name)
        .join('');
    expect(
      Array.from(dm.sharedVertices, (v) => [vertices.ids[v], names(v), vertices.edgesAt(v).length]),
    ).to.eql([
      [2, 'abc', 3],
      [0, 'ab', 3],
    ]);
  });

  it("solves Wheatstone's bridge by KSP, with a split for each component", () => {
    // One ampere enters at 0 and leaves at 3, which is earthed. The bridge's resistance is 170/71.
    const resistors = { name: 'current', on: 'edges', unknowns: 1, data: { ohms: [1, 2, 3, 4, 5] } };
    const dm = create({
      edges: [
        [0, 1],
        [0, 2],
        [1, 3],
        [2, 3],
        [1, 2],
      ],
      components: [resistors, { name: 'potential', on: 'vertices', unknowns: 1 }],
      overlap: 0,
    });
    const [{ vertices, edges }, current] = [dm, dm.component(resistors)];
    const computeOperator = (_dm, A) => {
      for (let e = 0; e < edges.ownedCount; e++) {
        const row = current.globalOffsets[e];
        A.setValue(row, row, -current.data.ohms[e]);
        for (const [v, sign] of [
          [edges.from[e], 1],
          [edges.to[e], -1],
        ]) {
          const potential = vertices.globalOffsets[v];
          A.setValue(row, potential, sign).setValue(
            potential,
            vertices.ids[v] === 3 ? potential : row,
            vertices.ids[v] === 3 ? 1 : sign,
          );
        }
      }
      A.assemble();
    };
    const [b, x] = [dm.createGlobalVec(), dm.createGlobalVec()];
    for (let v = 0; v < vertices.ownedCount; v++)
      b.array[vertices.offsets[v]] = Number(vertices.ids[v] === 0);
    const ksp = ctx.createKSP({
      dm,
      computeOperator,
      rtol: 1e-12,
      pc: { type: 'fieldsplit', composition: 'schur', schurPrecondition: 'selfp' },
    });
    ksp.solve(b, x);
    expect(inNaturalOrder(dm, x)[0]).to.be.closeTo(170 / 71, 1e-9);
    expect(dm.createFields().map(({ name, indices }) => [name, indices.size])).to.eql([
      ['current', 5],
      ['potential', 4],
    ]);
  });

  it('solves for the flows in parallel pipes by SNES', () => {
    // The head falls by k q^2 along a pipe, so a flow divides as 1 / sqrt(k).
    const dm = create({
      edges: path(5).flatMap((edge) => [edge, edge]),
      components: [
        { name: 'head', on: 'vertices', unknowns: 1 },
        { name: 'pipe', on: 'edges', unknowns: 1, data: { k: [1, 4, 1, 4, 1, 4, 1, 4] } },
      ],
    });
    const [{ vertices, edges }, { k }] = [dm, dm.component('pipe').data];
    function residual(x, f) {
      const [head, flow] = [(v) => x[vertices.offsets[v]], (e) => x[edges.offsets[e]]];
      for (let e = 0; e < edges.ownedCount; e++)
        f[edges.offsets[e]] = head(edges.from[e]) - head(edges.to[e]) - k[e] * flow(e) ** 2;
      for (let v = 0; v < vertices.ownedCount; v++) {
        const outflow = vertices
          .edgesAt(v)
          .reduce((sum, e) => sum + (edges.from[e] === v ? flow(e) : -flow(e)), 0);
        f[vertices.offsets[v]] = vertices.ids[v] === 4 ? head(v) : outflow - (vertices.ids[v] === 0 ? 3 : 0);
      }
    }
    const x = dm.createGlobalVec().fill(1);
    ctx.createSNES({ dm, residual, rtol: 1e-12, ksp: { rtol: 1e-12, pc: { type: 'none' } } }).solve(x);
    expectClose(inNaturalOrder(dm, x), [16, 12, 8, 4, 0, 2, 1, 2, 1, 2, 1, 2, 1], 1e-9);
  });

  for (const type of ['rk', 'cn']) {
    it(`diffuses a mode of a ring at its rate, by TS type ${type}`, () => {
      const n = 12;
      const dm = create({
        edges: [...path(n), [n - 1, 0]],
        components: [{ name: 'heat', on: 'vertices', unknowns: 1 }],
      });
      const { vertices, edges } = dm;
      const mode = (id) => Math.cos((2 * Math.PI * id) / n);
      function rhs(_t, u, g) {
        for (let v = 0; v < vertices.ownedCount; v++)
          for (const e of vertices.edgesAt(v))
            g[v] += u[vertices.offsets[edges.from[e] + edges.to[e] - v]] - u[v];
      }
      const u = dm.createGlobalVec();
      u.array.set(vertices.ids.subarray(0, vertices.ownedCount).map(mode));
      ctx.createTS({ dm, rhs, type, dt: 0.1, maxTime: 1, exactFinalTime: 'matchstep' }).solve(u);
      expectClose(
        inNaturalOrder(dm, u),
        upTo(n).map((id) => mode(id) * Math.exp(2 * mode(1) - 2)),
        1e-4,
      );
    });
  }

  it("reads rank 0's description alone, and takes options", () => {
    const { text, warnings } = withContext(
      '-dm_view -dm_distribute_overlap 0 -petscpartitioner_type gather',
      (other) => {
        const given = {
          edges: path(4),
          components: [{ name: 'pipe', on: 'edges', unknowns: 2, data: { bore: [1, 2, 3] } }],
        };
        const dm = other.createDM({ type: 'network', ...(comm.rank === 0 && given) });
        expect([...dm.component('pipe').data.bore]).to.eql(comm.rank === 0 ? [1, 2, 3] : []);
      },
    );
    expect(warnings).to.equal('');
    if (comm.rank === 0)
      expect(text).to.include(
        'unknowns=6\n  vertices=4, edges=3, overlap=0\n  component pipe on edges: bore',
      );
  });

  it('refuses a faulty description on every rank', () => {
    const withOne = (component) => ({
      edges: path(3),
      components: [{ name: 'c', on: 'vertices', ...component }],
    });
    const two = { subnetworks: { a: { edges: path(2) }, b: { edges: path(2) } } };
    for (const [settings, code, cause] of [
      [{}, 'INVALID_ARGUMENT', 'either "edges" or'],
      [{ edges: [[0, 1], [2]] }, 'INVALID_ARGUMENT', 'Edge 1'],
      [{ edges: [0, 1, 2] }, 'INVALID_ARGUMENT', 'two ends'],
      [{ edges: [[0, -1]] }, 'INVALID_ARGUMENT', '>= 0'],
      [{ edges: [[0, 0.5]] }, 'INVALID_ARGUMENT', 'whole number'],
      [{ edges: [[0, 3]], vertexCount: 3 }, 'INDEX_OUT_OF_RANGE', 'vertex 3'],
      [withOne({ on: 'faces' }), 'INVALID_ARGUMENT', '"on"'],
      [withOne({ unknown: 1 }), 'UNKNOWN_SETTING', 'unknowns'],
      [withOne({ unknowns: -1 }), 'INVALID_ARGUMENT', '"unknowns"'],
      [withOne({ unknowns: 2 ** 40 }), 'INVALID_ARGUMENT', 'cannot own'],
      [withOne({ at: [3] }), 'INDEX_OUT_OF_RANGE', 'Component c names vertex 3'],
      [withOne({ data: { p: [1, 2] } }), 'SIZE_MISMATCH', '2 items for 3 vertices'],
      [withOne({ at: [0], data: { p: [1, 2] } }), 'SIZE_MISMATCH', '"p" of component c'],
      [withOne({ data: { p: 5 } }), 'INVALID_ARGUMENT', 'array of numbers'],
      [{ ...two, components: [{ name: 'c', on: 'edges' }] }, 'INVALID_ARGUMENT', '"subnetwork"'],
      [{ ...two, sharedVertices: [{ a: 0, z: 0 }] }, 'INVALID_ARGUMENT', 'no subnetwork "z"'],
      [{ ...two, sharedVertices: [{ a: 0, b: 2 }] }, 'INDEX_OUT_OF_RANGE', 'vertex 2 of b'],
      [
        {
          ...two,
          sharedVertices: [
            { a: 0, b: 0 },
            { a: 0, b: 1 },
          ],
        },
        'INVALID_ARGUMENT',
        'twice',
      ],
    ])
      expectError(() => create(settings), code, cause);
    if (comm.size > 1)
      expectError(
        () => create({ ...withOne({ name: `c${comm.rank}` }), distributed: true }),
        'INVALID_ARGUMENT',
        'may differ only',
      );
    expectError(() => create(withOne({})).component('d'), 'INVALID_ARGUMENT', 'It has: c');
    expectError(() => create(withOne({})).vertices.edgesAt(3), 'INDEX_OUT_OF_RANGE', '3 is not among');
  });
});

describe('The example power-flow', () => {
  // The solution that is published with the IEEE 14 Bus Test Case, in the University of Washington's Power Systems
  // Test Case Archive and MATPOWER's case14. Its figures satisfy its own equations only to about these tolerances.
  const VOLTAGES = [
    1.06, 1.045, 1.01, 1.019, 1.02, 1.07, 1.062, 1.09, 1.056, 1.051, 1.057, 1.055, 1.05, 1.036,
  ];
  const LAGS = [0, 4.98, 12.72, 10.33, 8.78, 14.22, 13.37, 13.36, 14.94, 15.1, 14.79, 15.07, 15.16, 16.04];

  for (const ranks of [1, 3]) {
    itWith(
      ranks > 1 ? 'mpi' : [],
      `finds the published state of the IEEE 14-bus system on ${ranks} ranks`,
      () => {
        const { stdout, stderr } = runCommand(['example', 'power-flow'], { ranks });
        const rows = [...stdout.matchAll(/^ +\d+ +(\S+) +(\S+)\s*$/gm)];
        expect(rows, stderr).to.have.length(14);
        rows.forEach(([, voltage, angle], bus) => {
          expect(Number(voltage)).to.be.closeTo(VOLTAGES[bus], 0.0015);
          expect(-angle).to.be.closeTo(LAGS[bus], 0.02);
        });
        expect(Number(/supplies (\S+) MW/.exec(stdout)[1])).to.be.closeTo(232.4, 0.05);
      },
    );
  }
});
