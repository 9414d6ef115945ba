import {
  codeOf,
  explainOptions,
  optionsOfKind,
  optionsOfType,
  type Context,
  type OptionDeclaration,
  type TypeDefinition,
} from '@resolvent/core';
import { Breach, type TypePromise } from '../promise.js';
import type { Trial } from '../trial.js';

/** Values that the declaration allows, other than its default. Texts are left alone, since they may name files. */
function otherValues(declaration: OptionDeclaration): unknown[] {
  const {
    type,
    default: usual,
    choices = [],
    min = -Infinity,
    max = Infinity,
    above = -Infinity,
    below = Infinity,
  } = declaration;
  if (type === 'boolean') return [!usual];
  if (type === 'choice') return choices.filter((choice) => choice !== usual);
  if (type !== 'integer' && type !== 'real') return [];
  const near = typeof usual === 'number' && Number.isFinite(usual) ? usual : 1;
  const candidates = type === 'integer' ? [min, near + 1] : [min, near / 2];
  return candidates.filter(
    (value) =>
      Number.isFinite(value) &&
      value !== usual &&
      value >= min &&
      value <= max &&
      value > above &&
      value < below,
  );
}

/** From now on, notes which of its settings a type reads in this context. */
function watchReads(context: Context, type: TypeDefinition): Set<PropertyKey> {
  const [read, handedOut] = [new Set<PropertyKey>(), new Set<unknown>()];
  const noting: ProxyHandler<object> = {
    get: (settings, key) => (read.add(key), Reflect.get(settings, key)),
  };
  const watched = (argument: unknown): unknown =>
    handedOut.has(argument) ? new Proxy(argument as object, noting) : argument;
  const hooks = Object.entries(type).flatMap(([name, hook]) =>
    typeof hook === 'function' ? [[name, (...args: unknown[]) => hook.apply(type, args.map(watched))]] : [],
  );
  const spy = { ...type, ...Object.fromEntries(hooks) };
  const select = context.select.bind(context);
  context.select = (kind, request) => {
    const selection = select(kind, request);
    if (selection.type !== type) return selection;
    handedOut.add(selection.settings);
    return { ...selection, type: spy };
  };
  return read;
}

/** Uses the type with settings that may not suit the problem. It may fail or refuse, but not stumble. */
function tryOut(trial: Trial, settings: object): void {
  try {
    const { object, use } = trial.specimen(settings);
    use();
    object.dispose();
  } catch (error) {
    const isDeliberate = /^(?!ERR_|INVALID_PLUGIN)./.test(codeOf(error) ?? '');
    if (!isDeliberate && !(error instanceof Breach)) throw error;
  }
}

const flagsOf = (group: Parameters<typeof explainOptions>[0]): string[] =>
  explainOptions(group).flatMap(({ flags }) => flags);

export const optionPromises: readonly TypePromise[] = [
  {
    name: 'declaration',
    title: 'describes itself and its options, whose names are its own',
    advice:
      '-help, "resolvent types" and the reference are made from the declaration. A name that the kind has already sets two things at once.',
    on: 'one rank',
    once: true,
    check(trial) {
      const { type, context } = trial;
      const shared = optionsOfKind(context.registry.kind(type.kind));
      trial.expect(type.summary?.trim(), 'It has no "summary".');
      for (const [key, { help }] of Object.entries(type.options ?? {})) {
        trial.expect(help?.trim(), `The option "${key}" has no "help".`);
        trial.expect(
          !(key in shared.declarations),
          `Every ${type.kind} has a setting "${key}", so code could never give this type's.`,
        );
      }
      const taken = flagsOf(optionsOfType(type)).find((flag) => flagsOf(shared).includes(flag));
      trial.expect(!taken, `Every ${type.kind} has an option ${taken} already.`);
    },
  },
  {
    name: 'selection',
    title: 'is chosen by an option, under a prefix',
    advice:
      'An inner solver is chosen as in -sub_pc_type NAME. ' +
      'A type takes its settings from the argument of create, ' +
      'and makes inner solvers by the createKSP or createSNES of its object, which extend the prefix.',
    on: 'one rank',
    once: true,
    check(trial) {
      const { type, context } = trial;
      const wanted = trial.specimen().use();
      context.options.set(`inner_${type.kind}_type`, type.name);
      const { object } = trial.specimen({ prefix: 'inner_', ...(!type.pinned && { type: undefined }) });
      trial.expect(object.type === type.name, `The object has the type ${object.type}.`);
      const { use } = trial.specimen({ prefix: 'inner_' });
      // These are for another object, and would spoil any solver that took them.
      context.options.insert('-ksp_max_it 0 -snes_max_it 0 -pc_type none');
      trial.expectClose(use(), wanted, 'Options without its prefix changed the result');
    },
  },
  {
    name: 'options',
    title: 'reads every option, and copes with other values that it allows',
    advice:
      'An option that is accepted must have its effect. ' +
      'Rule out a value by min, max, above, below or choices, or refuse it with a ResolventError.',
    on: 'one rank',
    once: true,
    check(trial) {
      const { type, context, traits } = trial;
      const read = watchReads(context, type);
      const declared = Object.entries(type.options ?? {});
      const changes = declared.flatMap(([key, declaration]) =>
        otherValues(declaration).map((value) => ({ [key]: value })),
      );
      for (const settings of [{}, ...(traits.variants ?? []), ...changes])
        trial.during(`With ${JSON.stringify(settings)}`, () => tryOut(trial, settings));
      const unread = declared
        .map(([key]) => key)
        .filter((key) => !read.has(key) && !traits.dormant?.includes(key));
      trial.expect(
        unread.length === 0,
        `It never read ${unread.join(', ')}. If only other settings or problems make it do so, give it "variants" or "dormant".`,
      );
    },
  },
  {
    name: 'variants',
    title: 'gives another result for each variant',
    advice: 'An option that is accepted must have its effect.',
    on: 'one rank',
    once: true,
    applies: ({ variants }) => variants !== undefined,
    check(trial) {
      const usual = trial.specimen().use().join();
      for (const variant of trial.traits.variants ?? [])
        trial.expect(
          trial.with({ variant }).specimen().use().join() !== usual,
          `${JSON.stringify(variant)} changed nothing.`,
        );
    },
  },
];
