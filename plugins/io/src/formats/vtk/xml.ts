// The XML of a dataset, by the chapter "VTK File Formats" of the VTK User's Guide.
import type { Piece } from '../../output/output.js';
import { SECTIONS, type ArrayHeading, type EncodedArray } from './part.js';

type Attributes = Readonly<Record<string, string | number>>;

export interface Dataset {
  readonly type: 'StructuredGrid' | 'RectilinearGrid' | 'UnstructuredGrid';
  readonly whole: Attributes;
  readonly piece: Attributes;
}

/** Text as an XML attribute, in ASCII. XML has no way to write control characters, so they become U+FFFD. */
const escaped = (text: string): string =>
  text.replace(/[^\w .,:()+-]/gu, (character) =>
    /[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/u.test(character)
      ? '&#65533;'
      : `&#${character.codePointAt(0)};`,
  );

const listed = (attributes: Attributes): string =>
  Object.entries(attributes)
    .map(([key, value]) => ` ${key}="${escaped(String(value))}"`)
    .join('');

const opening = (type: string, whole: Attributes): string =>
  `<?xml version="1.0"?>\n<VTKFile type="${type}" version="1.0" ` +
  `byte_order="LittleEndian" header_type="UInt64">\n<${type}${listed(whole)}>\n`;

const declared = ({ type, name, components = 1 }: ArrayHeading): string =>
  listed({ type, Name: name, ...(components > 1 && { NumberOfComponents: components }) });

function bySection<Array extends ArrayHeading>(arrays: readonly Array[]): [string, Array[]][] {
  return SECTIONS.map((section): [string, Array[]] => [
    section,
    arrays.filter((array) => array.section === section),
  ]).filter(([, held]) => held.length > 0);
}

export function* datasetXml(
  { type, whole, piece }: Dataset,
  arrays: readonly EncodedArray[],
): Generator<Piece> {
  yield `${opening(type, whole)}<Piece${listed(piece)}>\n`;
  for (const [section, held] of bySection(arrays)) {
    yield `<${section}>\n`;
    for (const array of held) {
      yield `<DataArray${declared(array)} format="binary">`;
      yield* array.bytes();
      yield '</DataArray>\n';
    }
    yield `</${section}>\n`;
  }
  yield `</Piece>\n</${type}>\n</VTKFile>\n`;
}

/** The file that lists the pieces of a dataset, each of which has a file beside it. */
export function* indexXml(
  { type }: Dataset,
  arrays: readonly ArrayHeading[],
  files: readonly string[],
): Generator<Piece> {
  yield opening(`P${type}`, { GhostLevel: 0 });
  for (const [section, held] of bySection(arrays).filter(([name]) => name !== 'Cells'))
    yield `<P${section}>\n${held.map((array) => `<PDataArray${declared(array)}/>\n`).join('')}</P${section}>\n`;
  for (const file of files) yield `<Piece${listed({ Source: file })}/>\n`;
  yield `</P${type}>\n</VTKFile>\n`;
}
