import { Halo, indicesOf, ResolventError, type IndexList, type Layout, type PC } from '@resolvent/core';
import { allocate, discard, placeEntries } from '@resolvent/native';
import type { FieldSplitSettings } from './options.js';
import { ownPlaces } from './restriction.js';

/** A field, and this rank's share of its global indices. */
export interface FieldIndices {
  readonly name: string;
  readonly list: IndexList;
  /** Set where it differs from the list's own. */
  readonly blockSize?: number;
  /** The fields of the solver's DM that it is made of, if it is. */
  readonly dmFields?: readonly number[];
}

export const refusal = (fault: string): ResolventError =>
  new ResolventError('INVALID_OPTION', `PC type fieldsplit: ${fault}`);

/** This rank's global indices for which `keep` holds, given their local ones. */
function ownedWhere({ start, localSize }: Layout, keep: (local: number) => boolean): Float64Array {
  const indices = new Float64Array(localSize);
  let count = 0;
  for (let local = 0; local < localSize; local++) if (keep(local)) indices[count++] = start + local;
  return indices.subarray(0, count);
}

const numbered = (lists: readonly IndexList[]): FieldIndices[] =>
  lists.map((list, k) => ({ name: String(k), list }));

function componentsByOption({ context, prefix, ignoreOptions }: PC): number[][] | undefined {
  const groups: number[][] = [];
  while (!ignoreOptions) {
    const group = context.options.getIntegers(`${prefix}pc_fieldsplit_${groups.length}_fields`);
    if (!group) break;
    groups.push(group);
  }
  return groups.length > 0 ? groups : undefined;
}

function fillStrided(
  list: Float64Array,
  firstPlace: number,
  stride: number,
  first: number,
  step: number,
): void {
  for (let place = firstPlace, index = first; place < list.length; place += stride, index += step)
    list[place] = index;
}

function interlaced(pc: PC, size: number, groups: readonly (readonly number[])[]): FieldIndices[] {
  const layout = pc.matrix.rowLayout;
  if (pc.comm.any(layout.localSize % size !== 0))
    throw refusal(`the rows of each rank must be a multiple of the block size, ${size}.`);
  return groups.map((group, k) => {
    const isComponent = (component: number, place: number): boolean =>
      Number.isInteger(component) && component >= 0 && component < size && group.indexOf(component) === place;
    if (!Array.isArray(group) || group.length === 0 || !group.every(isComponent)) {
      throw refusal(
        `field ${k} must list distinct components from 0 to ${size - 1}, not ${group}. ` +
          `Set -${pc.prefix}pc_fieldsplit_block_size if there are more.`,
      );
    }
    const list = allocate(Float64Array, (layout.localSize / size) * group.length);
    group.forEach((component, n) => fillStrided(list, n, group.length, layout.start + component, size));
    const areDMFields =
      pc.dm?.layout.blockSize === size && group.every((c, n) => n === 0 || c > group[n - 1]);
    return { name: String(k), list, blockSize: group.length, dmFields: areDMFields ? group : undefined };
  });
}

/** The DM's own fields, or groups of them. None if it has only one. */
function fieldsOfDM({ dm }: PC, groups?: readonly (readonly number[])[]): FieldIndices[] | undefined {
  const fields = dm?.has('fields') ? dm.createFields() : [];
  if (fields.length < 2) return undefined;
  if (!groups) return fields.map(({ name, indices }, k) => ({ name, list: indices, dmFields: [k] }));
  // Interlaced components keep the order in which they are listed, and their block size.
  if (dm?.layout.blockSize === fields.length) return undefined;
  return groups.map((group, k) => {
    if (!Array.isArray(group) || new Set(group).size < group.length || !group.every((field) => fields[field]))
      throw refusal(
        `field ${k} must list distinct fields of the DM, from 0 to ${fields.length - 1}, not ${group}.`,
      );
    const list = Float64Array.from(group.flatMap((field) => [...fields[field].indices.indices]));
    return { name: String(k), list: list.sort(), dmFields: group };
  });
}

function definedFields(pc: PC, settings: FieldSplitSettings): FieldIndices[] {
  const { matrix } = pc;
  const layout = matrix.rowLayout;
  const size = settings.blockSize ?? layout.blockSize;
  const byOption = componentsByOption(pc);
  if (settings.detectSaddlePoint) {
    using diagonal = matrix.getDiagonal();
    const { array } = diagonal;
    return numbered([ownedWhere(layout, (k) => array[k] !== 0), ownedWhere(layout, (k) => array[k] === 0)]);
  }
  if (settings.fields && !byOption)
    return Object.entries(settings.fields).map(([name, list]) => ({ name, list }));
  const groups = byOption ?? settings.components;
  const ofDM = settings.dmSplits && settings.blockSize === undefined && fieldsOfDM(pc, groups);
  if (ofDM) return ofDM;
  if (groups) return interlaced(pc, size, groups);
  if (matrix.has('blocks') && settings.blockSize === undefined) {
    return numbered(
      matrix.blocks.rows.map(({ start, end }) =>
        ownedWhere(layout, (k) => layout.start + k >= start && layout.start + k < end),
      ),
    );
  }
  if (size > 1)
    return interlaced(
      pc,
      size,
      Array.from({ length: size }, (_, component) => [component]),
    );
  throw refusal(
    'no fields are defined. Give "fields" in code, a matrix with a block size, ' +
      `-${pc.prefix}pc_fieldsplit_block_size or -${pc.prefix}pc_fieldsplit_detect_saddle_point.`,
  );
}

/** Collective. This rank's unknowns that no rank has put in a field. */
function leftOver(pc: PC, fields: readonly FieldIndices[]): Float64Array {
  const layout = pc.matrix.rowLayout;
  const counts = allocate(Float64Array, layout.localSize);
  for (const { name, list } of fields) {
    const places = ownPlaces(layout, list, `Field ${name}`);
    const ones = allocate(Float64Array, (places ?? indicesOf(list)).length).fill(1);
    if (places) placeEntries(pc.context.execution, places, ones, counts);
    else new Halo(layout, indicesOf(list)).beginReverse(ones, counts).wait();
    discard(ones);
  }
  const rest = counts.includes(0) ? ownedWhere(layout, (k) => counts[k] === 0) : new Float64Array(0);
  discard(counts);
  return rest;
}

/** Collective. A single field implies a second, of all the rest. Otherwise every unknown must be in some field. */
export function findFields(pc: PC, settings: FieldSplitSettings): FieldIndices[] {
  const fields = definedFields(pc, settings);
  const rest = leftOver(pc, fields);
  if (fields.length === 1) fields.push({ name: fields[0].name === '1' ? '0' : '1', list: rest });
  else
    pc.comm.agree(() => {
      if (rest.length > 0) throw refusal(`unknown ${rest[0]} is in none of the fields.`);
    });
  const names = fields.map(({ name }) => name);
  const stray = Object.keys(settings.solvers ?? {}).find((name) => !names.includes(name));
  if (stray !== undefined)
    throw refusal(`"solvers" names the field "${stray}", but the fields are ${names.join(', ')}.`);
  return fields;
}
