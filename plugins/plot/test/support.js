import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';
import { openContext, withContext } from '../../../test/support/index.js';

/**
 * Runs `work(context, path)` with these options, in which `@` stands for a new folder that all ranks share. Returns
 * what was printed and, on every rank, the files that the folder holds once the context has ended.
 */
export function drawn(options, work) {
  const outer = openContext();
  const { comm } = outer;
  const folder = comm.broadcastValue(comm.rank === 0 ? mkdtempSync(join(tmpdir(), 'pictures-')) : undefined);
  try {
    const printed = withContext(options.replaceAll('@', folder), (context) =>
      work(context, (name) => join(folder, name)),
    );
    comm.barrier();
    const files = Object.fromEntries(
      readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]),
    );
    comm.barrier();
    return { ...printed, files };
  } finally {
    if (comm.rank === 0) rmSync(folder, { recursive: true });
    outer.dispose();
  }
}

/** The panels of what these options and this work draw to the default file. */
export const panelsDrawn = (options, work) =>
  panelsOf(drawn(`-draw_save @/out.svg ${options}`, work).files['out.svg']);

const unescape = (text) => text.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
const all = (text, pattern) => [...text.matchAll(pattern)].map((match) => match.slice(1));
const groups = (text, label) => all(text, new RegExp(`<g aria-label="${label}"(.*?)</g>`, 'g')).flat();

function numberOf(label) {
  const power = /^10([⁻⁰¹²³⁴-⁹]+)$/.exec(label)?.[1];
  return Number((power ? `1e${power.normalize('NFKC')}` : label).replaceAll('−', '-'));
}

/** From pixels back to data, as a reader would go: by the numbers on an axis. */
function axisOf(group = '', coordinate) {
  const ticks = all(group, /translate\(([\d.]+),([\d.]+)\)"[^>]*>([^<]+)<\/text>/g).map((tick) => [
    +tick[coordinate],
    numberOf(tick[2]),
  ]);
  if (ticks.length < 2) return () => NaN;
  const [[p, a], [q, b]] = [ticks[0], ticks.at(-1)];
  const linear = (pixel) => a + ((pixel - p) / (q - p)) * (b - a);
  const isLinear = ticks.every(([pixel, value]) => Math.abs(linear(pixel) - value) < 1e-3 * Math.abs(b - a));
  return isLinear ? linear : (pixel) => a * (b / a) ** ((pixel - p) / (q - p));
}

/** The chunks of a PNG, and a function that gives a pixel of its first frame as `#rrggbb`, or nothing if it is clear. */
export function readPng(bytes) {
  const chunks = [];
  for (let at = 8; at < bytes.length; at += 12 + bytes.readUInt32BE(at))
    chunks.push({
      name: bytes.toString('latin1', at + 4, at + 8),
      data: bytes.subarray(at + 8, at + 8 + bytes.readUInt32BE(at)),
    });
  const [width, height] = [0, 4].map((at) => chunks[0].data.readUInt32BE(at));
  const rows = inflateSync(
    Buffer.concat(chunks.filter(({ name }) => name === 'IDAT').map(({ data }) => data)),
  );
  const length = 4 * width + 1;
  // Each row is a difference from the one above.
  for (let p = length; p < rows.length; p++) rows[p] += rows[p - length];
  const colorAt = (i, j) => {
    const p = Math.floor(j) * length + 1 + 4 * Math.floor(i);
    return rows[p + 3] === 0 ? undefined : `#${rows.toString('hex', p, p + 3)}`;
  };
  return { width, height, chunks, colorAt };
}

function imagesOf(text) {
  return all(
    text,
    /<image x="(.*?)" y="(.*?)" width="(.*?)" height="(.*?)" href="data:image\/png;base64,(.*?)"/g,
  ).map(([x, y, width, height, data]) => ({
    box: { x: +x, y: +y, width: +width, height: +height },
    ...readPng(Buffer.from(data, 'base64')),
  }));
}

function panelOf(text) {
  const [yLabels, barLabels] = groups(text, 'y-axis tick label');
  const [x, y, bar] = [
    axisOf(groups(text, 'x-axis tick label')[0], 0),
    axisOf(yLabels, 1),
    axisOf(barLabels, 1),
  ];
  const pointsOf = (pairs) => ({ x: pairs.map((pair) => x(+pair[0])), y: pairs.map((pair) => y(+pair[1])) });
  const texts = all(text, /<text[^>]*>([^<]*)<\/text>/g).map(([each]) => unescape(each));
  const [image, scale] = imagesOf(text);
  const colorAt = (atX, atY) => {
    const { box, width, height } = image;
    const [across, down] = [
      (atX - x(box.x)) / (x(box.x + box.width) - x(box.x)),
      (atY - y(box.y)) / (y(box.y + box.height) - y(box.y)),
    ];
    return image.colorAt(across * width, down * height);
  };
  /** The number beside the colour of a point on the bar. Nothing for a colour that is not there, such as a contour's. */
  const valueAt = (atX, atY) => {
    const color = colorAt(atX, atY);
    const row = Array.from({ length: scale.height }, (_, j) => scale.colorAt(0, j)).indexOf(color);
    return row < 0 ? undefined : bar(scale.box.y + ((row + 0.5) / scale.height) * scale.box.height);
  };
  return {
    source: text,
    title: texts[0],
    texts,
    lines: groups(text, 'line').map((group) => pointsOf(all(group, /[ML](-?[\d.]+),(-?[\d.]+)/g))),
    dots: groups(text, 'dot').map((group) => pointsOf(all(group, /cx="(.*?)" cy="(.*?)"/g))),
    bars: all(groups(text, 'rect').join(), /<rect x="(.*?)" y="(.*?)"/g).map(([left, top]) => ({
      from: x(+left),
      count: Math.round(y(+top)),
    })),
    colorAt,
    valueAt,
  };
}

/** What a reader can take from each panel of an SVG. */
export const panelsOf = (svg) => String(svg).split('<g class="panel"').slice(1).map(panelOf);
