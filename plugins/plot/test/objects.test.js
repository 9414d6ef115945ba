import { expect } from 'chai';
import fc from 'fast-check';
import {
  checkProperty,
  describeOnRanks,
  expectClose,
  expectError,
  matFrom,
  vecFrom,
} from '../../../test/support/index.js';
import { drawn, panelsDrawn } from './support.js';

const [NEGATIVE, ZERO, POSITIVE, NOT_FINITE] = ['#2f62c9', '#9fd8e3', '#d6455d', '#ff00c8'];

/** A vector whose entries are those that `at` gives for the coordinates of each point. */
function fieldOn(dm, dimension, at) {
  const [u, { array }] = [dm.createGlobalVec(), dm.createCoordinates()];
  for (let p = 0; p < array.length / dimension; p++) {
    const values = [at(...array.subarray(dimension * p, dimension * (p + 1)))].flat();
    u.array.set(values, p * values.length);
  }
  return u;
}

/** Reads the colours at some points off the bar. A point on a contour has none. */
function expectField(
  panel,
  wanted,
  tolerance,
  points = [
    [0.13, 0.21],
    [0.52, 0.47],
    [0.91, 0.33],
    [0.27, 0.86],
    [0.77, 0.93],
  ],
) {
  const seen = points.filter((point) => panel.valueAt(...point) !== undefined);
  expect(seen.length).to.be.at.least(points.length - 1);
  for (const point of seen) expect(panel.valueAt(...point)).to.be.closeTo(wanted(...point), tolerance);
}

describeOnRanks(import.meta.url, 'Pictures of objects', () => {
  it('-vec_view draw shows the entries of a vector that leaves ranks empty', () => {
    const [panel] = panelsDrawn('-vec_view draw', (context) =>
      vecFrom(context, [3, -1], { name: 'u' }).assemble(),
    );
    expect(panel.title).to.equal('u');
    expectClose(
      [panel.lines[0].x, panel.lines[0].y],
      [
        [0, 1],
        [3, -1],
      ],
      1e-3,
    );
  });

  it('keeps the spikes of a long vector in few points', () => {
    checkProperty(
      fc.property(fc.integer({ min: 3000, max: 20000 }), fc.nat(), (size, seed) => {
        const [up, down] = [seed % size, (seed + 1) % size];
        const [
          {
            lines: [{ x, y }],
          },
        ] = panelsDrawn('', (context) =>
          vecFrom(
            context,
            Array.from({ length: size }, (_, k) => (k === up ? 5 : k === down ? -4 : Math.sin(k))),
          ).view('draw'),
        );
        expect(y.length).to.be.below(2100);
        expectClose([Math.max(...y), Math.min(...y)], [5, -4], 1e-3);
        expect(x[y.indexOf(Math.max(...y))]).to.be.closeTo(up, 1);
      }),
      3,
    );
  });

  it('gives a line to each part of a complex vector, and says what it leaves out', () => {
    const [complex, broken] = panelsDrawn('', (context) => {
      const z = context.createVec({ size: 4, scalar: 'complex' });
      z.array.forEach((_, k) => (z.array[k] = (z.ownership.start + (k >> 1)) * (k % 2 ? -2 : 1)));
      for (const vec of [z, vecFrom(context, [1, NaN, 2, Infinity])]) vec.view('draw');
    });
    expect(complex.texts).to.include.members(['real part', 'imaginary part']);
    expectClose(
      complex.lines.map(({ y }) => y),
      [
        [0, 1, 2, 3],
        [0, -2, -4, -6],
      ],
      1e-3,
    );
    expect(broken.texts[1]).to.include('2 points left out');
  });

  it('-mat_view draw shows the sign of each entry, and draw_contour its size', () => {
    const rows = [
      [1000, 0, -1],
      [0, NaN, 10],
    ];
    const [signs, sizes] = panelsDrawn('-mat_view draw', (context) => {
      const A = context.createMat({ rows: 2, columns: 3 });
      if (A.comm.rank === 0)
        [
          [0, 0, 5],
          [0, 2, -1],
          [1, 0, 0],
          [1, 1, NaN],
        ].forEach((entry) => A.setValue(...entry));
      A.assemble();
      matFrom(context, rows, { ignoreOptions: true }).view('draw::draw_contour');
    });
    expect([0, 1].map((i) => [0, 1, 2].map((j) => signs.colorAt(j, i)))).to.eql([
      [POSITIVE, undefined, NEGATIVE],
      [ZERO, NOT_FINITE, undefined],
    ]);
    expectClose(
      [
        [0, 0],
        [2, 0],
        [2, 1],
      ].map((at) => Math.log10(sizes.valueAt(...at))),
      [3, 0, 1],
      0.01,
    );
  });

  it('bins a large matrix, and sends none of its entries', () => {
    const [n, bin] = [25600, 100];
    const [panel] = panelsDrawn('', (context) => {
      // The identity, and the first entry of every tenth row.
      const A = context.createMat({ rows: n });
      for (let i = A.ownership.start; i < A.ownership.end; i++)
        for (const j of i % 10 === 5 ? [0, i] : [i]) A.setValue(i, j, 1);
      A.assemble();
      const before = { ...A.comm.traffic };
      A.view('draw');
      expect(A.comm.traffic.bytes - before.bytes).to.be.below(100);
    });
    expect(panel.texts[1]).to.equal('25,600 × 25,600, 28,160 entries, in bins of 100 × 100');
    const counts = [
      [0, 0],
      [200, 200],
      [0, 200],
    ].map(([j, i]) => panel.valueAt((j + 0.5) * bin, (i + 0.5) * bin));
    expectClose(counts, [110, 100, 10], 0.02);
    expect(panel.colorAt(200.5 * bin, 50)).to.equal(undefined);
  });

  it('paints each field of a grid, and the middle layer of a box within -draw_bounds', () => {
    const [u, v] = panelsDrawn('', (context) =>
      fieldOn(context.createDM({ type: 'da', sizes: [7, 6], dof: 2 }), 2, (x, y) => [x + 2 * y, x - y]).view(
        'draw',
      ),
    );
    expectField(u, (x, y) => x + 2 * y, 0.03);
    expectField(v, (x, y) => x - y, 0.03);
    const [box] = panelsDrawn('-draw_bounds 0,20', (context) =>
      fieldOn(context.createDM({ type: 'da', sizes: [4, 4, 5] }), 3, (x, y, z) => 3 * x + y + 10 * z).view(
        'draw',
      ),
    );
    expect(box.texts).to.include.members(['4 × 4 × 5 points, at k = 2', '20']);
    expectField(box, (x, y) => 3 * x + y + 5, 0.15);
  });

  it('draws a grid of one dimension as a line, and any field as its entries with draw_lg', () => {
    const [line, entries] = panelsDrawn('', (context) => {
      fieldOn(context.createDM({ type: 'da', sizes: [5] }), 1, (x) => 4 * x * x).view('draw');
      context
        .createDM({ type: 'da', sizes: [3, 3] })
        .createGlobalVec()
        .view('draw::draw_lg');
    });
    expectClose(
      [line.lines[0].x, line.lines[0].y],
      [
        [0, 0.25, 0.5, 0.75, 1],
        [0, 0.25, 1, 2.25, 4],
      ],
      1e-3,
    );
    expect(entries.lines[0].y).to.have.length(9);
  });

  for (const [faces, simplex] of [
    [[1, 1], true],
    [[2, 2, 3], true],
    [[2, 2, 2], false],
  ])
    it(`paints a field on a mesh of ${faces.join(' x ')} ${simplex ? 'simplices' : 'boxes'}`, () => {
      const [panel] = panelsDrawn(`-dm_plex_simplex ${simplex}`, (context) => {
        const mesh = context.createDM({ type: 'plex', box: { faces } });
        fieldOn(mesh, faces.length, (x, y, z = 0.5) => x + 2 * y + 4 * z).view('draw');
      });
      expectField(panel, (x, y) => x + 2 * y + 2, 0.03);
    });

  for (const [settings, note] of [
    [{ type: 'da', sizes: [6, 6] }, '6 × 6 points'],
    [{ type: 'plex', box: { faces: [3, 3] } }, '18 cells'],
  ])
    it(`-dm_view draw shows which rank owns what of a ${settings.type}`, () => {
      let size;
      const [panel] = panelsDrawn(
        '-dm_view draw',
        (context) => (size = context.createDM(settings).comm.size),
      );
      const places = Array.from({ length: 36 }, (_, k) => [
        ((k % 6) + 0.3) / 6,
        (Math.floor(k / 6) + 0.6) / 6,
      ]);
      expect(new Set(places.map((place) => panel.colorAt(...place))).size).to.equal(size);
      expect(panel.texts[1]).to.equal(note);
      expect(panel.lines[0].x.length).to.be.at.least(72);
    });

  it('counts the entries of all ranks in a histogram', () => {
    const [panel] = panelsDrawn('', (context) => {
      const viewer = context.createViewer('draw');
      viewer.draw({ type: 'histogram', bins: 3, values: vecFrom(context, [0, 0.5, 1, 1.2, 1.9, 3, NaN]) });
    });
    expect(panel.bars.map(({ count }) => count)).to.eql([2, 3, 1]);
    expect(panel.texts[0]).to.equal('7 values, with 1 off the axis');
  });

  it('gives each group of ranks a file of its own', () => {
    let size;
    const { files } = drawn('-draw_save @/own.svg', (context) => {
      size = context.comm.size;
      context.createVec({ size: 3, comm: context.self }).view('draw');
    });
    expect(Object.keys(files)).to.have.members(['own.svg', 'own_rank1.svg', 'own_rank2.svg'].slice(0, size));
  });

  it('refuses on every rank what it cannot draw or write, and leaves no file', () => {
    const { files } = drawn('', (context, path) => {
      const x = vecFrom(context, [1, 2]);
      expectError(() => x.view(path('no/such.svg')), 'FILE_ACCESS', 'no/such.svg', 'no such file');
      expectError(() => x.view(`draw:${path('x.gif')}`), 'INVALID_OPTION', '.svg or .png');
      expectError(() => x.view(`draw:${path('x.svg')}::append`), 'INVALID_OPTION', 'afresh');
      expectError(
        () => x.view({ type: 'draw', file: path('x.svg'), bounds: [1, 1] }),
        'INVALID_OPTION',
        'bounds',
      );
      const shell = context.createMat({ type: 'shell', rows: 2, mult() {} });
      expectError(() => shell.view(path('A.svg')), 'MISSING_CAPABILITY', 'getRows');
      expectError(
        () => context.createViewer(path('x.svg')).draw({ type: 'pie' }),
        'INVALID_ARGUMENT',
        'histogram',
      );
    });
    expect(files).to.eql({});
  });
});
