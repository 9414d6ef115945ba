// A record is text: sections, each with a line for every entry. A line has a key, two spaces, and a detail.

const HEADING = '## ';

/** `sections` holds pairs of a key and a detail, by title. */
export function formatRecord(sections) {
  const lines = Object.entries(sections).flatMap(([title, entries]) => [
    '',
    HEADING + title,
    ...[...new Set(entries.map(([key, detail]) => `${key}  ${detail}`.trimEnd()))].sort(),
  ]);
  return ['# Written by "npm run api". docs/api.md says what is promised.', ...lines, ''].join('\n');
}

function entriesIn(text) {
  let title;
  return text.split('\n').flatMap((line) => {
    if (line.startsWith(HEADING)) title = line.slice(HEADING.length);
    if (line === '' || line.startsWith('#')) return [];
    return { title, key: line.split('  ')[0], line: `${title}: ${line}` };
  });
}

/** The lines of `before` whose key is gone, those whose detail has changed, and the new lines of `after`. */
export function compareRecords(before, after) {
  const [old, now] = [entriesIn(before), entriesIn(after)];
  const idOf = ({ title, key }) => `${title}: ${key}`;
  const without = (entries, others) => {
    const lines = new Set(others.map(({ line }) => line));
    return entries.filter(({ line }) => !lines.has(line));
  };
  const kept = new Set(now.map(idOf));
  const lost = without(old, now);
  const linesOf = (entries) => entries.map(({ line }) => line);
  return {
    removed: linesOf(lost.filter((entry) => !kept.has(idOf(entry)))),
    changed: linesOf(lost.filter((entry) => kept.has(idOf(entry)))),
    added: linesOf(without(now, old)),
  };
}
