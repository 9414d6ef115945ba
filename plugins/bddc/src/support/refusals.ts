import { ResolventError, type ResolventObject } from '@resolvent/core';

const OFF = /^(0|false|no|off)$/i;

/** Throws if the user asks for one of these options of PETSc's. Each comes with what to say of it. */
export function refuseOptions(
  { context, prefix, ignoreOptions }: Pick<ResolventObject, 'context' | 'prefix' | 'ignoreOptions'>,
  unbuilt: Readonly<Record<string, string>>,
): void {
  if (ignoreOptions) return;
  for (const [flag, remark] of Object.entries(unbuilt)) {
    const given = context.options.all(prefix + flag).at(-1);
    if (given && !OFF.test(given.value ?? ''))
      throw new ResolventError('UNSUPPORTED', `-${prefix}${flag} is not supported. ${remark}`);
  }
}

/** The same remark for several options that share a stem. */
export const remarkOn = (stem: string, names: readonly string[], remark: string): Record<string, string> =>
  Object.fromEntries(names.map((name) => [stem + name, remark]));
