import { ResolventError, type FactorRequest, type Mat, type PC } from '@resolvent/core';
import type { Instance } from './instance.js';
import type { MumpsSettings } from './options.js';
import { ORDERINGS } from './statistics.js';

const STANDARD_OUTPUT = 6;
const AUTOMATIC = 7;
const SCALING_BY_MATCHING = -2;
const MOST_ROWS = 2 ** 31 - 1;

/** Refuses what would need arrays that no option can give, or what MUMPS would silently take for something else. */
export function assertSupported(
  { pc, settings: { matOrderingType } }: FactorRequest,
  settings: MumpsSettings,
): void {
  const { prefix, matrix } = pc;
  const refuse = (k: number, allowed: string): never => {
    throw new ResolventError('INVALID_OPTION', `-${prefix}mat_mumps_icntl_${k} must be ${allowed}.`);
  };
  const { icntl7, icntl8 = 0, icntl20 = 0 } = settings;
  if (icntl7 === 1 && (matOrderingType ?? 'external') === 'external')
    refuse(7, `other than 1, unless -${prefix}pc_factor_mat_ordering_type gives the ordering`);
  if (![-2, 0, 1, 3, 4, 7, 8, 77].includes(icntl8)) refuse(8, '-2, 0, 1, 3, 4, 7, 8 or 77');
  if (icntl8 === SCALING_BY_MATCHING && ![5, 6].includes(settings.icntl6 ?? 5))
    refuse(6, '5 or 6, to give the scaling of ICNTL(8) = -2');
  if (![0, 10, 11].includes(icntl20)) refuse(20, '0 or 10');
  if (matrix.rowCount > MOST_ROWS)
    throw new ResolventError('UNSUPPORTED', `MUMPS takes up to ${MOST_ROWS} rows, not ${matrix.rowCount}.`);
}

/**
 * PORD ends the process if its graph is complete, and MUMPS also takes it in place of an ordering that it lacks. The
 * graph may have shrunk by then, to a vertex for every three blocks. A matrix with the entries to complete that gets AMF.
 */
export function safeOrdering({ rowCount, entryCount = 0 }: Mat, settings: MumpsSettings): number {
  const { icntl7 = AUTOMATIC, icntl15 } = settings;
  const vertices = Math.floor(rowCount / (3 * -(icntl15 || -1)));
  const mayBePord = !['amd', 'amf', 'qamd'].includes(ORDERINGS[icntl7]);
  return mayBePord && entryCount >= (vertices * (vertices - 1)) / 2 ? ORDERINGS.indexOf('amf') : icntl7;
}

export function setControls(
  instance: Instance,
  { settings: common }: FactorRequest,
  settings: MumpsSettings,
): void {
  const { kernels, handle } = instance;
  const unit = (settings.icntl4 ?? 0) > 0 ? STANDARD_OUTPUT : undefined;
  const controls = {
    ...settings,
    icntl1: settings.icntl1 ?? unit,
    icntl3: settings.icntl3 ?? unit,
    icntl6: settings.icntl6 ?? (settings.icntl8 === SCALING_BY_MATCHING ? 5 : undefined),
    // Left to choose, a MUMPS that has no parallel ordering prints its complaint.
    icntl29: settings.icntl29 || (settings.icntl28 === 2 ? 1 : undefined),
    icntl24: settings.icntl24 ?? Number(common.shiftType === 'inblocks'),
    cntl1: settings.cntl1 ?? common.columnPivot,
    // MUMPS skips the matching of a single row, and then uses its results all the same.
    ...(instance.pc.matrix.rowCount === 1 && { icntl6: 0, icntl8: 0, icntl12: 1 }),
  };
  for (const [key, value] of Object.entries(controls)) {
    if (value === undefined) continue;
    if (typeof value === 'string') kernels.setFolder(handle, value);
    else if (key.startsWith('icntl')) instance.setControl(Number(key.slice('icntl'.length)), value);
    else kernels.setRealControl(handle, Number(key.slice('cntl'.length)), value);
  }
}

/** MUMPS passes over, without a word, what needs all the values on one rank. */
export function warnOfSerialControls({ context, comm, prefix }: PC, settings: MumpsSettings): void {
  if (comm.size === 1) return;
  const { icntl6 = 0, icntl8 = 0, icntl12 = 0 } = settings;
  const ignored = { 6: icntl6 > 0 && icntl6 < AUTOMATIC, 8: icntl8 !== 0 && icntl8 < 7, 12: icntl12 > 1 };
  for (const [k, isIgnored] of Object.entries(ignored))
    if (isIgnored)
      context.warn(`This value of -${prefix}mat_mumps_icntl_${k} has no effect on several ranks.`, comm);
}
