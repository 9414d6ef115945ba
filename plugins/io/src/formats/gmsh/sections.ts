// The sections of numbers, as the chapter "MSH file format" of Gmsh's reference manual lays them out.
import { cellShapes } from '@resolvent/core';
import type { Source } from '../../input/source.js';
import type { Content, Elements } from './content.js';
import { elementTypes, type ElementType } from './element-types.js';
import type { Fields } from './fields.js';

const MOST_CORNERS = 8;
const LONGEST_LIST = 1e6;

/** Reads the body of one section into the content. */
export class Section {
  readonly #types = elementTypes();
  readonly #corners = new Int32Array(MOST_CORNERS);

  /** A number takes `leastBytes` of the source, or more. */
  constructor(
    private readonly fields: Fields,
    private readonly content: Content,
    private readonly source: Source,
    private readonly leastBytes: number,
  ) {}

  readNodes2(count: number, areParametric: boolean): void {
    const { fields } = this;
    const { nodes } = this.content;
    nodes.expect(this.#plausible(count, 4, 'nodes'));
    for (let k = 0; k < count; k++) {
      fields.begin('a node');
      this.#readNodeTag();
      this.#readCoordinates(nodes.count - 1);
      if (areParametric) {
        const dimension = this.#readDimension();
        fields.integer();
        this.#skipReals(dimension % 3);
      }
      fields.end();
    }
  }

  /** In text each element tells its type and how many tags it has. In binary a header tells them for a run. */
  readElements2(count: number, isBinary: boolean): void {
    const { fields } = this;
    for (let left = this.#plausible(count, 3, 'elements'); left > 0;) {
      fields.begin('an element');
      const tagInText = isBinary ? 0 : fields.size();
      const type = this.#readType();
      const run = isBinary ? this.#readShare(left, 'elements') : 1;
      const tagCount = this.#plausible(fields.size(), 1, 'tags for an element');
      const elements = this.content.elementsOf(type.shape);
      for (let k = 0; k < run; k++, left--) {
        const tag = isBinary ? fields.size() : tagInText;
        // A group's sign tells only how the element is oriented.
        const group = tagCount > 0 ? Math.abs(fields.integer()) : 0;
        for (let other = 1; other < tagCount; other++) fields.integer();
        this.#readElement(tag, type, elements, group, left);
      }
    }
  }

  readEntities(arePartitioned: boolean): void {
    const { fields } = this;
    if (arePartitioned) this.#readPartitionHeader();
    fields.begin('the counts of points, curves, surfaces and volumes');
    const counts = [0, 1, 2, 3].map(() => this.#plausible(fields.size(), 5, 'entities'));
    fields.end();
    counts.forEach((count, dimension) => {
      for (let k = 0; k < count; k++) this.#readEntity(dimension, arePartitioned);
    });
  }

  readNodes4(): void {
    const { fields } = this;
    const { nodes } = this.content;
    const [blockCount, total] = this.#readHeader('nodes', 4);
    nodes.expect(total);
    let left = total;
    for (let block = 0; block < blockCount; block++) {
      fields.begin('the header of a block of nodes');
      const dimension = this.#readDimension();
      fields.integer();
      const parameterCount = fields.integer() === 0 ? 0 : dimension;
      const count = this.#readShare(left, 'nodes');
      fields.end();
      for (let k = 0; k < count; k++) {
        fields.begin('the tag of a node');
        this.#readNodeTag();
      }
      fields.end();
      for (let node = nodes.count - count; node < nodes.count; node++) {
        fields.begin('the coordinates of a node');
        this.#readCoordinates(node);
        this.#skipReals(parameterCount);
        fields.end();
      }
      left -= count;
    }
    this.#assertNoneLeft(left, total, 'nodes');
  }

  readElements4(): void {
    const { fields } = this;
    const [blockCount, total] = this.#readHeader('elements', 2);
    let left = total;
    for (let block = 0; block < blockCount; block++) {
      fields.begin('the header of a block of elements');
      const dimension = this.#readDimension();
      const entity = fields.integer();
      const type = this.#readType();
      const count = this.#readShare(left, 'elements');
      fields.end();
      const elements = this.content.elementsOf(type.shape);
      if (dimension !== elements.dimension)
        throw fields.error(`a block of dimension ${dimension} cannot hold a ${type.shape}.`);
      const what = `a ${type.shape} of ${type.nodeCount} nodes`;
      for (let k = 0; k < count; k++, left--) {
        fields.begin(what);
        this.#readElement(fields.size(), type, elements, entity, left);
      }
    }
    this.#assertNoneLeft(left, total, 'elements');
  }

  #readNodeTag(): void {
    const tag = this.fields.size();
    if (this.content.nodes.areTooScattered)
      throw this.fields.error(
        'too many tags of nodes lie far above their count. Have Gmsh renumber the nodes.',
      );
    if (!this.content.nodes.add(tag)) throw this.fields.error(`node ${tag} is defined twice.`);
  }

  #readCoordinates(node: number): void {
    for (let d = 0; d < 3; d++) {
      const value = this.fields.real();
      if (!Number.isFinite(value)) throw this.fields.error(`a coordinate is ${value}.`);
      this.content.nodes.coordinates[3 * node + d] = value;
    }
  }

  #readElement(
    tag: number,
    { nodeCount }: ElementType,
    elements: Elements,
    owner: number,
    left: number,
  ): void {
    const { fields } = this;
    const { nodes } = this.content;
    for (let k = 0; k < nodeCount; k++) {
      const nodeTag = fields.size();
      const node = nodes.find(nodeTag);
      if (node < 0)
        throw fields.error(`element ${tag} has node ${nodeTag}, which no $Nodes section before it defines.`);
      if (k < MOST_CORNERS) this.#corners[k] = node;
    }
    fields.end();
    if (nodeCount > elements.cornerCount) elements.hasHigherOrder = true;
    if (!elements.add(this.#corners, owner, left))
      elements.collapsed ??= fields.error(
        `element ${tag}, a ${elements.shape}, has one node at two corners.`,
      );
  }

  #readEntity(dimension: number, isPartitioned: boolean): void {
    const { fields } = this;
    fields.begin(`a ${['point', 'curve', 'surface', 'volume'][dimension]}`);
    const tag = fields.integer();
    let parentDimension = dimension;
    if (isPartitioned) {
      parentDimension = fields.integer();
      fields.integer();
      const partitions = this.#readList('partitions');
      if (partitions.length === 1 && parentDimension === dimension)
        this.content.partitions.held.add(partitions[0]);
    }
    this.#skipReals(dimension === 0 ? 3 : 6);
    const groups = new Set(this.#readList('physical groups').map(Math.abs));
    if (dimension > 0) this.#readList('bounding entities');
    fields.end();
    // A cut between partitions repeats the groups of what it cuts, whose tags mean others in its own dimension.
    this.content.entities[dimension].set(tag, parentDimension === dimension ? [...groups] : []);
  }

  #readPartitionHeader(): void {
    const { fields } = this;
    fields.begin('the count of partitions');
    this.content.partitions.count = fields.size();
    fields.begin('the count of ghost entities');
    for (let left = 2 * this.#plausible(fields.size(), 2, 'ghost entities'); left > 0; left--) {
      fields.begin('a ghost entity');
      fields.integer();
    }
    fields.end();
  }

  #readHeader(items: string, numbersEach: number): [blockCount: number, total: number] {
    const { fields } = this;
    fields.begin(`the counts of blocks and ${items}, and the least and greatest tag`);
    const blockCount = this.#plausible(fields.size(), 4, 'blocks');
    const total = this.#plausible(fields.size(), numbersEach, items);
    fields.size();
    fields.size();
    fields.end();
    return [blockCount, total];
  }

  #readList(items: string): number[] {
    const list: number[] = [];
    const count = this.#plausible(this.fields.size(), 1, items);
    if (count > LONGEST_LIST)
      throw this.fields.error(`an entity has ${count} ${items}, and the limit is ${LONGEST_LIST}.`);
    while (list.length < count) list.push(this.fields.integer());
    return list;
  }

  #readType(): ElementType {
    const number = this.fields.integer();
    const type = this.#types.get(number);
    if (type) return type;
    throw this.fields.error(
      `element type ${number} is unknown. The shapes that can be read are: ${Object.keys(cellShapes).join(', ')}.`,
    );
  }

  #readDimension(): number {
    const dimension = this.fields.integer();
    if (dimension >= 0 && dimension <= 3) return dimension;
    throw this.fields.error(`a dimension must be 0 to 3, not ${dimension}.`);
  }

  #readShare(left: number, items: string): number {
    const count = this.fields.size();
    if (count <= left) return count;
    throw this.fields.error(`a block claims ${count} ${items}, but the section's count leaves only ${left}.`);
  }

  #skipReals(count: number): void {
    for (let k = 0; k < count; k++) this.fields.real();
  }

  #plausible(count: number, numbersEach: number, items: string): number {
    const { where, mostBytes, limits } = this.source;
    if (count * numbersEach * this.leastBytes > mostBytes)
      throw this.fields.error(
        `the file claims ${count} ${items}, but is too short for that: it is cut short or damaged.`,
      );
    limits.assertCount(where, count, items);
    return count;
  }

  #assertNoneLeft(left: number, total: number, items: string): void {
    if (left > 0)
      throw this.fields.error(`the section claims ${total} ${items}, but its blocks hold ${total - left}.`);
  }
}
