import { quoted, type Execution, type ResolventError } from '@resolvent/core';
import { malformed, unsupported } from '../../errors.js';
import { headOf } from '../../input/bytes.js';
import type { Source } from '../../input/source.js';
import { plainText, TextReader } from '../../input/text.js';
import { Content } from './content.js';
import { BinaryFields, TextFields, type BinaryLayout } from './fields.js';
import { Section } from './sections.js';

export type Warn = (text: string) => void;

const BLANK = /^$/;
const RESAVE = 'Save it again with: gmsh FILE -save -format msh41 -o NEW.msh';

/** Files with these endings are claimed too, to tell their users what is wrong with them. */
export const isGmsh = (source: Source): boolean =>
  /\.(msh|geo)(\.gz)?$/i.test(source.where) ||
  /^[ \t]*\$(MeshFormat|Comments|NOD)\s*$/im.test(headOf(plainText(source), 4096).toString('latin1'));

/** Walks the sections of a file. */
export class GmshReader {
  readonly #text: TextReader;
  readonly #pass: () => void;
  #binary: BinaryLayout | undefined;

  constructor(
    private readonly source: Source,
    execution: Execution,
    private readonly warn: Warn,
  ) {
    this.#text = new TextReader(source, execution);
    this.#pass = source.limits.passing(source.where, 'sections and names');
  }

  read(): Content {
    const content = new Content(this.#findFormat());
    let isRestarted = false;
    for (let name; (name = this.#nextSection());) {
      const key = name.toLowerCase();
      // Gmsh repeats the format and the mesh before each view that it appends.
      if (isRestarted && key === 'nodes') {
        this.warn(`${this.#where()}: a second mesh begins here. Only the first is read.`);
        break;
      }
      isRestarted ||= key === 'meshformat' && content.elements.size > 0;
      content.isPeriodic ||= key === 'periodic';
      const readNumbers = this.#readerOf(key, content);
      if (readNumbers) this.#readNumbers(content, readNumbers);
      else if (key === 'physicalnames') this.#readNames(content);
      else this.#skipSection(name);
      this.#endSection(name);
    }
    this.source.verify?.();
    return content;
  }

  #readerOf(key: string, { version }: Content): ((section: Section) => void) | undefined {
    if (version === 4) {
      if (key === 'nodes') return (section) => section.readNodes4();
      if (key === 'elements') return (section) => section.readElements4();
      if (/^(partitioned)?entities$/.test(key)) return (section) => section.readEntities(key !== 'entities');
    } else if (/^((parametric)?nodes|elements)$/.test(key)) {
      const count = this.#readCount();
      if (key === 'elements') return (section) => section.readElements2(count, this.#binary !== undefined);
      return (section) => section.readNodes2(count, key !== 'nodes');
    }
    return undefined;
  }

  #readNumbers(content: Content, read: (section: Section) => void): void {
    const text = this.#text;
    const fields = this.#binary ? new BinaryFields(text.bytes, this.#binary) : new TextFields(text);
    read(new Section(fields, content, text.bytes.source, this.#binary ? 4 : 2));
    fields.close();
  }

  #findFormat(): 2 | 4 {
    const { where } = this.source;
    if (/\.geo(\.gz)?$/i.test(where))
      throw malformed(where, 'a .geo file holds a geometry, not a mesh. Mesh it with gmsh -2 or gmsh -3.');
    if (this.#text.skipLines(BLANK)?.startsWith('('))
      throw unsupported(where, "this seems to be a mesh of Fluent's. Only Gmsh's .msh files can be read.");
    for (let name; (name = this.#nextSection()); this.#endSection(name)) {
      if (/^MeshFormat$/i.test(name)) return this.#readFormat();
      if (name === 'NOD') throw unsupported(where, `version 1 of Gmsh's format cannot be read. ${RESAVE}`);
      if (/^(Nodes|Elements|Entities|PhysicalNames)$/i.test(name))
        throw this.#error(`expected $MeshFormat before $${name}.`);
      this.#skipSection(name);
    }
    throw malformed(where, 'it has no $MeshFormat section, so it is no Gmsh mesh.');
  }

  #readFormat(): 2 | 4 {
    const [version, fileType, sizeBytes] = this.#readLine(
      /^([\d.]+)\s+([01])\s+(\d+)$/,
      'a format, such as "4.1 0 8"',
    ).map(Number);
    const major = version === 4.1 ? 4 : version >= 2 && version <= 2.2 ? 2 : undefined;
    if (!major)
      throw unsupported(
        this.#where(),
        `version ${version} of Gmsh's format cannot be read, only 2.2 and 4.1. ${RESAVE}`,
      );
    if (fileType === 1) {
      if (sizeBytes !== 8 && (major === 2 || sizeBytes !== 4))
        throw this.#error(`the data size must be ${major === 2 ? '8' : '4 or 8'}, not ${sizeBytes}.`);
      const one = this.#text.bytes.take(4, '$MeshFormat');
      if (one.readInt32LE() !== 1 && one.readInt32BE() !== 1)
        throw this.#error(
          'the format says binary, but the binary 1 that tells the byte order does not follow.',
        );
      this.#binary = { littleEndian: one[0] === 1, sizeBytes: major === 2 ? 4 : sizeBytes };
      if (this.#text.bytes.peek(1)[0] === 0x0d)
        throw this.#error('this binary file has been copied as text, which has changed its bytes.');
    }
    this.#endSection('MeshFormat');
    return major;
  }

  #readNames({ names }: Content): void {
    for (let left = this.#readCount(); left > 0; left--) {
      this.#pass();
      const pattern = /^([0-3])\s+-?(\d+)\s+(?:"(.*)"|([^"\s].*))$/s;
      const [dimension, tag, inQuotes, bare] = this.#readLine(pattern, 'a dimension, a tag and a "name"');
      const bytes = Buffer.from(inQuotes ?? bare, 'latin1');
      let name = bytes.toString();
      if (!Buffer.from(name).equals(bytes)) {
        name = new TextDecoder('windows-1252').decode(bytes);
        this.warn(
          `${this.#where()}: a name is not in UTF-8. It is read in Windows-1252, as ${quoted(name)}.`,
        );
      }
      if (name) names[Number(dimension)].set(Number(tag), name);
    }
  }

  #readCount(): number {
    return Number(this.#readLine(/^(\d+)(?:\.0*)?$/, 'a count')[0]);
  }

  /** What the pattern captures in the next line that is not blank, with a character for each byte. */
  #readLine(pattern: RegExp, expected: string): string[] {
    const text = this.#text;
    const line = text.skipLines(BLANK);
    const match = pattern.exec(
      Buffer.from(text.peekLineBytes())
        .toString('latin1')
        .replace(/^[ \t]+|(?<![ \t\r\n])[ \t\r\n]+$/g, ''),
    );
    const place = this.#binary ? text.bytes.where() : text.where(text.lineNumber + 1);
    if (line === undefined) throw malformed(place, `the file is cut short: expected ${expected}.`);
    if (!match) throw malformed(place, `expected ${expected}, but found ${quoted(line)}.`);
    text.skipLine();
    return match.slice(1);
  }

  /** Like Gmsh, this passes over whatever stands between sections. */
  #nextSection(): string | undefined {
    if (this.#text.skipLines(/^(?!\$)/) === undefined) return undefined;
    this.#pass();
    return this.#readLine(/^\$(?!End)(\w{1,256})\b/i, 'the start of a section')[0];
  }

  #skipSection(name: string): void {
    const place = this.#where();
    if (!this.#text.skipTo(new RegExp(`\\$End${name}\\b`, 'i')))
      throw malformed(place, `the file is cut short: the section $${name} has no $End${name}.`);
  }

  #endSection(name: string): void {
    this.#readLine(new RegExp(`^\\$End${name}\\b`, 'i'), `$End${name}`);
  }

  #where(): string {
    return this.#binary ? this.#text.bytes.where() : this.#text.where();
  }

  #error(cause: string): ResolventError {
    return malformed(this.#where(), cause);
  }
}
