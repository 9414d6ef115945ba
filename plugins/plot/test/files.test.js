import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import fc from 'fast-check';
import { HOSTILE, withPage } from '../../../test/support/browser.js';
import {
  checkProperty,
  expectClose,
  expectError,
  itWith,
  matFrom,
  root,
  runNode,
  secondDifference,
  vecFrom,
} from '../../../test/support/index.js';
import { drawn, panelsDrawn, panelsOf, readPng } from './support.js';

const drawing =
  (...figures) =>
  (context) => {
    const viewer = context.createViewer('draw');
    for (const figure of figures) viewer.draw(figure);
  };

const square = (color) => ({
  type: 'shapes',
  subject: 'square',
  shapes: [
    {
      polygon: [
        [0, 0],
        [0.5, 0],
        [0.5, 0.5],
        [0, 0.5],
      ],
      color,
    },
  ],
});
const MOVIE = '-draw_size 200,120 -draw_zoom 1 -draw_save_movie -draw_pause 0.25';
const filmed = (file) =>
  drawn(`${MOVIE} -draw_save @/${file}`, drawing(square('red'), square('blue'))).files[file];

describe('Figures', () => {
  it('draws lines and points on the axes that it is given, from copies of the arrays', () => {
    const [x, y] = [[1, 10, 100], Float64Array.of(1e-2, 1e-4, 1e-6)];
    const [lines, points] = panelsDrawn('', (context) => {
      drawing(
        {
          type: 'lines',
          title: 'Order',
          x: { log: true, label: 'n' },
          y: { log: true, label: 'error' },
          series: [{ name: 'p2', x, y }],
        },
        { type: 'scatter', x: { limits: [4, -4] }, series: [{ y: [5, 7], color: 'teal' }] },
      )(context);
      y.fill(1);
    });
    expect(lines.texts).to.include.members(['Order', 'p2', 'n', 'error']);
    expectClose(
      [lines.lines[0].x, lines.lines[0].y].map((list) => list.map(Math.log10)),
      [
        [0, 1, 2],
        [-2, -4, -6],
      ],
      1e-3,
    );
    expectClose(
      [points.dots[0].x, points.dots[0].y],
      [
        [0, 1],
        [5, 7],
      ],
      1e-3,
    );
    expect(points.source).to.include('fill="teal"');
    expect(points.texts.slice(0, 2)).to.eql(['−4', '−2']);
  });

  it('draws text that is centred, vertical or boxed', () => {
    const text = { text: 'here', at: [5, 0], size: 20, centered: true, vertical: true, boxed: true };
    const [{ source }] = panelsDrawn(
      '-draw_size 200,120',
      drawing({ type: 'shapes', x: { limits: [0, 10] }, shapes: [text] }),
    );
    expect(source).to.match(
      /translate\(100.00,104.00\) rotate\(-90\)" font-size="20" text-anchor="middle"><rect .*>here</,
    );
  });

  it('makes a sound picture of any numbers', () => {
    const numbers = fc.array(
      fc.oneof(fc.double(), fc.constantFrom(0, 1, 1 + 2 ** -52, 1e300, -1e300, 1e-300)),
      { maxLength: 4 },
    );
    checkProperty(
      fc.property(numbers, fc.boolean(), (y, log) => {
        const panels = panelsDrawn(
          '',
          drawing(
            { type: 'lines', y: { log }, series: [{ y }] },
            { type: 'scatter', x: { log }, series: [{ x: y, y }] },
            { type: 'histogram', x: { log }, values: y },
          ),
        );
        for (const { source } of panels) expect(source).not.to.match(/NaN|Infinity|undefined/);
      }),
      25,
    );
  });

  it('names what is wrong with a figure', () => {
    drawn('-draw_save @/out.svg', (context) => {
      const lines = (series, more) => ({ type: 'lines', series: [series], ...more });
      for (const [figure, code, part] of [
        [undefined, 'INVALID_ARGUMENT', 'A figure must be an object'],
        [lines({ y: [1] }, { titel: '' }), 'UNKNOWN_SETTING', 'title'],
        [lines({ x: [1], y: [1, 2] }), 'SIZE_MISMATCH', 'x of a series'],
        [lines({ y: ['1'] }), 'INVALID_ARGUMENT', 'must be a number'],
        [lines({ y: [1], color: 'blurple' }), 'INVALID_ARGUMENT', 'colour'],
        [lines({ y: [1] }, { y: { log: true, limits: [0, 1] } }), 'INVALID_ARGUMENT', 'positive'],
        [lines({ y: [1] }, { y: { limits: [2, 2] } }), 'INVALID_ARGUMENT', 'different'],
        [{ type: 'histogram', values: [], bins: 0 }, 'INVALID_ARGUMENT', 'bins'],
        [{ type: 'shapes', shapes: [{ line: [1, 2] }] }, 'INVALID_ARGUMENT', '[x, y]'],
      ])
        expectError(() => drawing(figure)(context), code, part);
      expectError(() => context.createViewer('string').draw(lines({ y: [1] })), 'MISSING_CAPABILITY', 'draw');
    });
  });
});

describe('Picture files', () => {
  it('makes a PNG of -draw_size times -draw_zoom, in -draw_columns, with its text', () => {
    const text = { type: 'shapes', shapes: [{ text: '█', at: [0.1, 0.3], size: 60, color: '#00ff00' }] };
    const { files } = drawn(
      '-draw_type image -draw_save @/out -draw_size 200,120 -draw_zoom 1.5 -draw_columns 1',
      drawing(square('red'), text),
    );
    const { width, height, colorAt } = readPng(files['out.png']);
    expect([width, height]).to.eql([300, 360]);
    expect([colorAt(60, 140), colorAt(240, 40), colorAt(75, 270)]).to.eql(['#ff0000', '#ffffff', '#00ff00']);
  });

  it('draws nothing with -draw_type null, and says which options are not needed', () => {
    expect(drawn('-draw_type null -draw_save @/out', drawing(square())).files).to.eql({});
    const { warnings, files } = drawn(
      '-draw_save_final_image @/out.svg -nox -draw_x_shared_colormap -draw_pause -1',
      drawing(square()),
    );
    expect(warnings.match(/is not needed/g)).to.have.length(3);
    expect(files).to.have.keys('out.svg');
  });

  it('shows a picture at a flush, and leaves the older file if it is discarded', () => {
    const { files } = drawn('', (context, path) => {
      vecFrom(context, [1, 2], { name: 'old' }).view(path('x.svg'));
      expect(existsSync(path('x.svg'))).to.equal(true);
      const viewer = context.createViewer(path('x.svg'));
      viewer.draw(square());
      viewer.discard();
    });
    expect(panelsOf(files['x.svg']).map(({ title }) => title)).to.eql(['old']);
  });

  it('loads for a picture, and not for a solve, a view or a file of data', () => {
    drawn('-ksp_view ::default -ksp_monitor @/log.m', (context, path) => {
      const loaded = () =>
        context.registry
          .plugins()
          .map(({ name }) => name)
          .join();
      matFrom(context, [[2]]).view(path('A.mtx'));
      const A = context.loadMat(path('A.mtx'));
      context.createKSP({ operator: A }).solve(A.createVec().fill(1), A.createVec());
      expect(loaded()).not.to.match(/plot|live/);
      A.createVec().view(path('x.svg'));
      expect(loaded()).to.include('plot');
    });
  });

  it('keeps the last twelve subjects, and warns once', () => {
    const { files, warnings } = drawn('', (context, path) => {
      const viewer = context.createViewer(path('x.svg'));
      for (let k = 0; k < 14; k++) viewer.draw({ type: 'shapes', title: `${k}`, shapes: [] });
    });
    expect(panelsOf(files['x.svg']).map(({ title }) => +title)).to.eql([
      2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13,
    ]);
    expect(warnings.match(/only the last 12/g)).to.have.length(1);
  });
});

describe('Pictures and reports outside the process', () => {
  let folder;
  before(() => (folder = mkdtempSync(join(tmpdir(), 'report-'))));
  after(() => rmSync(folder, { recursive: true }));

  itWith('mpi', 'are written with the profile of all ranks when a failed solve ends the job', () => {
    const program = `
      import { initialize } from '${pathToFileURL(root)}dist/index.js';
      const context = initialize({ options: '-report -ksp_monitor_lg_residualnorm -ksp_max_it 2 -pc_type none' });
      const A = context.createMat({ rows: 9 });
      for (let i = A.ownership.start; i < A.ownership.end; i++) A.setValue(i, i, i + 1);
      context.createKSP({ operator: A.assemble() }).solve(A.createVec().fill(1), A.createVec());`;
    const { status, stdout } = runNode(['--input-type=module', '-e', program], { ranks: 2, cwd: folder });
    expect([status, stdout]).to.eql([1, 'Drawing to resolvent.svg\n']);
    expect(readdirSync(folder)).to.have.members(['report.html', 'resolvent.svg']);
    expect(panelsOf(readFileSync(join(folder, 'resolvent.svg')))[0].lines[0].y).to.have.length(3);
    const html = readFileSync(join(folder, 'report.html'), 'utf8');
    for (const part of ['A solve failed', 'DIVERGED_ITS after 2 iterations', '2 ranks', 'Max / mean'])
      expect(html).to.include(part);
  });

  it('-report refuses a file that it should not or cannot write, before the run', () => {
    expectError(() => drawn('-report @/A.mtx', () => expect.fail()), 'INVALID_OPTION', '.html');
    expectError(() => drawn('-report @/no/r.html', () => expect.fail()), 'FILE_ACCESS', 'no/r.html');
  });

  it('-report is on the disk as soon as a callback has thrown, and stays small over many solvers', () => {
    const { files } = drawn('-report @/r.html', (context, path) => {
      const residual = () => expect.fail('in the callback');
      expect(() => context.createSNES({ residual }).solve(vecFrom(context, [1]))).to.throw();
      expect(readFileSync(path('r.html'), 'utf8')).to.include(
        'SNES newtonls threw an error: in the callback',
      );
      const [A, b] = [matFrom(context, [[2]]), vecFrom(context, [1])];
      for (let k = 0; k < 100; k++)
        context.createKSP({ operator: A, name: `${k}`, type: 'preonly' }).solve(b, b.duplicate());
    });
    expect(String(files['r.html'])).to.include('in the callback').and.include('77 earlier solvers left out');
  });

  it('-report takes no estimate in a set-up for a failed solve', () => {
    const { files } = drawn('-report @/r.html -ksp_type chebyshev -pc_type jacobi', (context) => {
      const A = matFrom(context, secondDifference(30));
      context
        .createKSP({ operator: A, normType: 'none', maxIt: 2, convergenceTest: 'skip' })
        .setUp()
        .solve(A.createVec().fill(1), A.createVec());
    });
    expect(String(files['r.html']))
      .to.include('Every solve converged')
      .and.match(/Solves in set-ups.*esteig.*DIVERGED_ITS/);
  });

  itWith('chromium', 'read rightly in Chromium, with names as text', async () => {
    let result;
    const { files } = drawn('-report @/r.html -oops 3 -ksp_type cg -pc_type jacobi', (context, path) => {
      const A = matFrom(context, secondDifference(12), { name: HOSTILE });
      const residual = (x, f) =>
        x.forEach((value, k) => (f[k] = value ** 3 + 2 * value - (x[k - 1] ?? 0) - (x[k + 1] ?? 0) - 1));
      context.options.set('words', HOSTILE);
      result = context.log.stage(HOSTILE, () =>
        context.createSNES({ name: HOSTILE, residual, matrix: A }).solve(A.createVec()),
      );
      A.name = `${HOSTILE}\0\ud800`;
      A.view({ type: 'draw', file: path('A.svg'), size: [1200, 200] });
    });
    Object.assign(files, { 'film.svg': filmed('film.svg'), 'film.png': filmed('film.png') });
    for (const [name, bytes] of Object.entries(files)) writeFileSync(join(folder, name), bytes);
    expectClose(
      panelsOf(files['r.html'])[0].lines[0].y.map(Math.log10),
      result.history.map(Math.log10),
      2e-3,
    );

    await withPage(async (page, complaints) => {
      const requests = [];
      page.on('request', (request) => requests.push(request.url()));
      const open = (name) => page.goto(pathToFileURL(join(folder, name)).href);
      const cells = (text) => page.locator('tr', { hasText: text }).first().locator('td').allTextContents();
      await open('r.html');
      expect(requests).to.have.length(1);
      expect(await page.locator('h2').allTextContents()).to.eql([
        `SNES ${HOSTILE} newtonls`,
        'Options',
        'Profile',
      ]);
      expect(await page.locator('h3').allTextContents()).to.include(HOSTILE);
      expect(await page.locator('summary').allTextContents()).to.include(`Mat Object: ${HOSTILE} 1 rank`);
      expect((await cells('KSP cg + jacobi')).slice(2, 4)).to.eql([
        `${result.iterations}`,
        `${result.linearIterations}`,
      ]);
      expect((await cells('KSPSolve'))[4]).to.equal(`${result.iterations}`);
      expect((await cells('-oops 3'))[2]).to.equal('not used');
      expect(await page.locator('img, script').count()).to.equal(0);
      expect(
        await page
          .locator('.standing')
          .evaluate((box) => box.computedStyleMap().get('border-left-width').value),
      ).to.equal(4);

      const frames = await page.evaluate(
        async (bytes) => {
          const decoder = new globalThis.ImageDecoder({ type: 'image/png', data: Uint8Array.from(bytes) });
          const canvas = new globalThis.OffscreenCanvas(200, 120).getContext('2d');
          const found = [];
          for (const frameIndex of [0, 1]) {
            const { image } = await decoder.decode({ frameIndex });
            canvas.drawImage(image, 0, 0);
            found.push([image.duration, ...canvas.getImageData(40, 90, 1, 1).data]);
          }
          return found;
        },
        [...files['film.png']],
      );
      expect(frames).to.eql([
        [250000, 255, 0, 0, 255],
        [250000, 0, 0, 255, 255],
      ]);

      await open('film.svg');
      const shownAt = (seconds) =>
        page.locator('svg').evaluate((svg, time) => {
          svg.pauseAnimations();
          svg.setCurrentTime(time);
          return [...svg.querySelectorAll('.frame')].map(
            (frame) => `${frame.computedStyleMap().get('display')}`,
          );
        }, seconds);
      expect([await shownAt(0.1), await shownAt(0.4)]).to.eql([
        ['inline', 'none'],
        ['none', 'inline'],
      ]);

      await open('A.svg');
      expect(await page.locator('text').first().textContent()).to.equal(`${HOSTILE}\ufffd\ufffd`);
      expect(complaints).to.eql([]);
    });
  });
});
