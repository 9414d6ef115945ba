import { didYouMean, ResolventError, showValue } from '@resolvent/registry';
import type { Context } from '../context/context.js';
import { viewerKind, type ViewerMode, type ViewerSettings, type ViewerType } from './kind.js';

const MODES: readonly string[] = ['read', 'write', 'append'] satisfies ViewerMode[];
const STREAMS = new Map([
  ['stdout', undefined],
  ['stderr', '/dev/stderr'],
]);

/** Reads `type:file:format:mode`, where any part may be empty or left off; or the bare name of a file. */
export function parseTarget(target: true | string): ViewerSettings {
  if (target === true) return {};
  if (typeof target === 'string' && /^[^:]*[./][^:]*$/.test(target)) return { file: target };
  const parts = typeof target === 'string' ? target.split(':').map((part) => part || undefined) : undefined;
  const [type, file, format, mode = 'write'] = parts ?? [];
  if (!parts || parts.length > 4 || (mode !== 'write' && mode !== 'append')) {
    throw new ResolventError(
      'INVALID_OPTION',
      `${showValue(target)} is no viewer: write type:file:format, and add :append to keep what the file holds.`,
    );
  }
  return {
    // As in PETSc, an empty type means ascii, unless the file's ending has a more particular meaning.
    type: type ?? (file?.endsWith('.txt') && format === undefined ? 'ascii' : undefined),
    file: file !== undefined && STREAMS.has(file) ? STREAMS.get(file) : file,
    format,
    mode,
  };
}

export function assertTarget({ file, mode = 'write' }: ViewerSettings): void {
  if (!MODES.includes(mode))
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `The mode must be ${MODES.join(', ')}, not ${showValue(mode)}.`,
    );
  if (file === undefined ? mode === 'read' : typeof file !== 'string' || file === '')
    throw new ResolventError('INVALID_ARGUMENT', `Expected the name of a file, but got ${showValue(file)}.`);
}

export const formatsOf = ({ formats = ['default'] }: ViewerType): readonly string[] => formats;

export function checkedFormat(type: ViewerType, format: string): string {
  const [formats, name] = [formatsOf(type), String(format).toLowerCase()];
  if (formats.includes(name)) return name;
  const hint = didYouMean(formats.includes(`ascii_${name}`) ? `ascii_${name}` : name, formats);
  throw new ResolventError(
    'INVALID_OPTION',
    `Viewer type ${type.name} has no format "${format}".${hint}\nIt has: ${formats.join(', ')}.`,
  );
}

/** The format that a type gives to a file of this name, if it claims the ending. */
export function formatByEnding({ extensions = {} }: ViewerType, file = ''): string | undefined {
  const name = file.toLowerCase().replace(/\.gz$/, '');
  return Object.entries(extensions).find(([ending]) => name.endsWith(ending))?.[1];
}

/**
 * The types at hand, which include those that come with ascii. They are asked before all types are, so that a file of
 * a common format loads no plugin for pictures.
 */
function usualTypes({ registry }: Context): ViewerType[] {
  registry.find(viewerKind, 'ascii');
  const types = registry.plugins().flatMap((plugin) => plugin.types ?? []);
  const names = new Set(types.filter(({ kind }) => kind === viewerKind.name).map(({ name }) => name));
  return [...names].sort().map((name) => registry.get(viewerKind, name));
}

function typeForReading(context: Context, { file = '', comm = context.comm }: ViewerSettings): string {
  const found = comm.agree(() => {
    if (comm.rank !== 0) return undefined;
    const answers = new Map<ViewerType, boolean | 'perhaps'>();
    const isSure = (type: ViewerType): boolean => {
      if (type.recognizes && !answers.has(type)) answers.set(type, type.recognizes(file, context));
      return answers.get(type) === true;
    };
    const sure = usualTypes(context).find(isSure) ?? context.registry.types(viewerKind).find(isSure);
    if (sure) return sure.name;
    const readers = context.registry.types(viewerKind).filter((type) => type.recognizes);
    const possible = readers.filter((type) => answers.get(type));
    const guess = possible.find((type) => formatByEnding(type, file)) ?? possible[0];
    if (guess) return guess.name;
    throw new ResolventError(
      'FILE_FORMAT',
      `${file} is in no format that can be read. Known: ${readers.map(({ name }) => name).join(', ') || 'none'}.`,
    );
  });
  return comm.broadcastValue(found);
}

function typeForWriting(context: Context, { file, format }: ViewerSettings): string {
  const offers = (type: ViewerType): boolean =>
    format === undefined || formatsOf(type).includes(String(format).toLowerCase());
  const isAscii = ({ name }: ViewerType): boolean => name === 'ascii';
  const usual = usualTypes(context).find(
    (type) => offers(type) && (file ? formatByEnding(type, file) : isAscii(type)),
  );
  if (usual) return usual.name;
  const offering = context.registry.types(viewerKind).filter(offers);
  const byEnding = offering.find((type) => formatByEnding(type, file));
  return (
    (byEnding ?? (format !== undefined && !offering.some(isAscii) ? offering[0] : undefined))?.name ?? 'ascii'
  );
}

/** Collective. */
export function chooseType(context: Context, settings: ViewerSettings): ViewerType {
  const name =
    settings.type ?? (settings.mode === 'read' ? typeForReading : typeForWriting)(context, settings);
  return context.registry.get(viewerKind, name);
}
