import { declareOptions, objectOption, ResolventError, showValue, type Settings } from '@resolvent/core';

export const libraryOptions = declareOptions({
  path: { type: 'string', help: 'The shared library, from the working directory' },
  model: {
    type: 'string',
    help: 'The NAME in its resolvent_create_NAME, if it is not to use resolvent_create',
  },
  parameters: { type: 'reals', help: 'Numbers for its functions to read' },
  array: objectOption<Float64Array>('An array that its functions see in place, and may write'),
});

export type LibrarySettings = Settings<typeof libraryOptions>;

export interface Library {
  readonly path: string;
  readonly creator: string;
  readonly parameters: Float64Array;
  readonly array: Float64Array;
}

/** `stem` begins the names of the options that gave the settings. */
export function libraryOf(settings: LibrarySettings, stem: string): Library {
  const { path, model, parameters = [], array = new Float64Array(0) } = settings;
  if (!path)
    throw new ResolventError('INVALID_ARGUMENT', `Name the shared library, by "path" or -${stem}_path.`);
  if (!(array instanceof Float64Array))
    throw new ResolventError('INVALID_ARGUMENT', `"array" must be a Float64Array, not ${showValue(array)}.`);
  return {
    path,
    creator: model ? `resolvent_create_${model}` : 'resolvent_create',
    parameters: Float64Array.from(parameters),
    array,
  };
}
