import { quoted, ResolventError } from '@resolvent/core';
import { Line, linesOf, type Text } from './text.js';

const KEYWORDS = ['ELEMENTS', 'SPECIES', 'THERMO', 'REACTIONS'] as const;
type Keyword = (typeof KEYWORDS)[number];

export interface Section {
  readonly keyword: Keyword;
  readonly heading: Line;
  readonly lines: Line[];
}

/** CHEMKIN looks at the first four letters. */
function keywordOf(word: string): Keyword | undefined {
  const upper = word.toUpperCase().replace(/^THERMODYNAMICS$/, 'THERMO');
  return KEYWORDS.find((keyword) => upper.length >= 4 && keyword.startsWith(upper));
}

const isEnd = (word: string): boolean => /^END(OFDATA)?$/i.test(word);
const isList = ({ keyword }: Section): boolean => keyword === 'ELEMENTS' || keyword === 'SPECIES';

/** Splits a file at its keywords. The names in a list may share a line with its keyword, and with its END. */
export function sectionsOf(text: Text): Section[] {
  const sections: Section[] = [];
  let open: Section | undefined;
  for (const line of linesOf(text)) {
    let { words } = line;
    const keyword = keywordOf(words[0]);
    if (keyword) {
      sections.push((open = { keyword, heading: line, lines: [] }));
      if (!isList(open)) continue;
      words = words.slice(1);
    }
    if (!open) {
      if (words.length === 1 && isEnd(words[0])) continue;
      const cause = `${quoted(words[0])} begins no section that can be read. Those are ${KEYWORDS.join(', ')}.`;
      return /^(TRAN|SITE|BULK|MATE)/i.test(words[0]) ? line.refuse(cause) : line.fail(cause);
    }
    const end = isList(open) ? words.findIndex(isEnd) : isEnd(words[0]) ? 0 : -1;
    if (end >= 0 && end < words.length - 1)
      line.fail(`${quoted(words[end + 1])} follows END. Give it a line of its own.`);
    if (isList(open))
      open.lines.push(new Line(line.file, line.number, words.slice(0, end < 0 ? undefined : end).join(' ')));
    else if (end < 0) open.lines.push(line);
    if (end >= 0) open = undefined;
  }
  if (open)
    (open.lines.at(-1) ?? open.heading).fail(
      `the file stops before the END of ${open.keyword}. Is it cut short?`,
    );
  if (sections.length === 0) throw new ResolventError('FILE_FORMAT', `${text.name}: the file is empty.`);
  return sections;
}
