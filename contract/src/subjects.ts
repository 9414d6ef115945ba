import { assertKeys, Context, ResolventError, showValue, type Plugin } from '@resolvent/core';
import standard from '@resolvent/standard';
import { distributionPromises, refusal } from './common/distribution.js';
import { lifetimePromises } from './common/lifetime.js';
import { optionPromises } from './common/options.js';
import { dmContract } from './kinds/dm.js';
import { kspContract } from './kinds/ksp.js';
import { matContract } from './kinds/mat.js';
import { pcContract } from './kinds/pc.js';
import { snesContract } from './kinds/snes.js';
import { controllers, tsContract } from './kinds/ts.js';
import type { KindContract, TypePromise } from './promise.js';
import { KINDS, TRAITS, type ContractSettings, type KindName } from './settings.js';
import { Trial, type Subject } from './trial.js';

const CONTRACTS: Record<KindName, KindContract> = {
  ksp: kspContract,
  pc: pcContract,
  snes: snesContract,
  ts: tsContract,
  dm: dmContract,
  mat: matContract,
};

export const titleOf = ({ type }: Subject): string => `${type.kind} ${type.name}`;

/** It takes nothing from the environment, so that the tests are the same for everyone. */
export function openContext({ plugin, plugins = [] }: ContractSettings, comm?: 'self'): Context {
  return new Context({
    plugins: [standard, controllers, plugin, ...plugins],
    options: '-skip_project_plugins -options_left false',
    env: {},
    output: { print() {}, warn() {} },
    comm,
  });
}

const namesIn = ({ name, plugins = [], deferred = [] }: Plugin): string[] => [
  name,
  ...plugins.flatMap(namesIn),
  ...deferred.map((each) => each.name),
];

const allPromisesOf = (contract: KindContract): TypePromise[] => [
  ...contract.promises,
  ...optionPromises,
  ...lifetimePromises,
  ...distributionPromises,
];

/** Every type of the six kinds that the plugin provides. */
export function subjectsOf(settings: ContractSettings): Subject[] {
  assertKeys(settings, ['plugin', 'plugins', 'ranks', ...KINDS], 'describeContract');
  const { ranks = [] } = settings;
  if (!Array.isArray(ranks) || !ranks.every((count) => Number.isInteger(count) && count > 1))
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `"ranks" must list whole numbers above 1, not ${showValue(ranks)}.`,
    );
  using context = openContext(settings, 'self');
  const { registry } = context;
  const providers = namesIn(settings.plugin);
  return KINDS.flatMap((kind) => {
    const types = registry
      .types(registry.kind(kind))
      .filter((type) => providers.includes(registry.providerOf(type) ?? ''));
    const [table, contract] = [settings[kind] ?? {}, CONTRACTS[kind]];
    assertKeys(
      table,
      types.map(({ name }) => name),
      `The table "${kind}" of this plugin's types`,
    );
    return types.map((type) => {
      const traits = Object.hasOwn(table, type.name) ? table[type.name] : {};
      assertKeys(traits, TRAITS, `The row of ${kind} ${type.name}`);
      assertKeys(
        traits.waive ?? {},
        allPromisesOf(contract).map(({ name }) => name),
        `"waive" of ${kind} ${type.name}`,
      );
      return { type, traits, contract };
    });
  });
}

export function promisesOf({ traits, contract }: Subject, ranks: number): TypePromise[] {
  const place = ranks === 1 ? 'one rank' : 'several ranks';
  const promises = allPromisesOf(contract).filter(
    ({ name, on = place, applies }) => on === place && (applies?.(traits) ?? true) && !traits.waive?.[name],
  );
  return traits.serial && ranks > 1
    ? [refusal, ...promises.filter(({ name }) => name === 'own-ranks')]
    : promises;
}

/** Collective. Checks a promise in a context of its own. A failure says what to do about it. */
export function check(settings: ContractSettings, subject: Subject, promise: TypePromise): void {
  try {
    using context = openContext(settings);
    const trial = new Trial(context, subject);
    promise.check(trial);
    for (const variant of promise.once ? [] : (subject.traits.variants ?? []))
      trial.during(`With ${JSON.stringify(variant)}`, () => promise.check(trial.with({ variant })));
  } catch (thrown) {
    const error = thrown instanceof Error ? thrown : new Error(`It threw ${showValue(thrown)}.`);
    const frames = error.stack?.slice(error.stack.indexOf('\n    at ')) ?? '';
    error.message = explained(subject, promise, error.message);
    error.stack = `${error.name}: ${error.message}${frames}`;
    throw error;
  }
}

export const explained = (subject: Subject, { name, title, advice }: TypePromise, failure: string): string =>
  `${titleOf(subject)} breaks the promise "${name}": that it ${title}.\n  ${failure}\n  ${advice}`;
