// The pages of the manual, as the parts that tests look at.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parsers } from 'prettier/plugins/markdown';
import { root } from '../support/index.js';

const descendants = (node) => [node, ...(node.children ?? []).flatMap(descendants)];
const textOf = (node) => node.value ?? node.children.map(textOf).join('');

/** As GitHub makes it from a heading. */
const anchorOf = (heading) =>
  textOf(heading)
    .toLowerCase()
    .replace(/[^\p{L}\d _-]/gu, '')
    .replaceAll(' ', '-');

async function readPage(path) {
  const whole = readFileSync(join(root, path), 'utf8');
  // The generated tables would take as long to parse as all the other pages.
  const text = path === 'docs/reference.md' ? whole.replace(/^\|.*/gm, '') : whole;
  const nodes = descendants(await parsers.markdown.parse(text));
  const ofType = (...types) => nodes.filter(({ type }) => types.includes(type));
  return {
    path,
    text,
    anchors: ofType('heading').map(anchorOf),
    links: ofType('link', 'image', 'definition').map(({ url }) => url),
    quotations: ofType('inlineCode').map(({ value }) => value),
    blocks: [...ofType('code'), ...ofType('html').filter(({ value }) => /<(pre|code)\b/i.test(value))].map(
      ({ lang, value, position }) => ({ language: lang, code: value, line: position.start.line }),
    ),
  };
}

const topics = readdirSync(join(root, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

export const pages = await Promise.all(['README.md', 'CONTRIBUTING.md', ...topics].map(readPage));
