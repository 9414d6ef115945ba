import {
  assertKeys,
  definePlugin,
  ResolventError,
  showValue,
  type Comm,
  type Context,
} from '@resolvent/core';
import { readChemkin } from './chemkin/index.js';
import { readText, type Text } from './chemkin/text.js';
import { Mechanism, type ReactorSettings } from './mechanism.js';
import type { Reactor } from './reactor.js';

export type { Mechanism, Reactor, ReactorSettings };

/** The name of a file, or its contents. */
export type MechanismSource = string | { readonly text: string };

export interface MechanismSettings {
  /** Thermodynamic data for the species that have none in the mechanism. */
  readonly thermo?: MechanismSource;
  /** The ranks that load it together. The default is the context's. */
  readonly comm?: Comm;
}

/** The service `chemistry`. */
export interface Chemistry {
  loadMechanism(source: MechanismSource, settings?: MechanismSettings): Mechanism;
}

/** Only rank 0 needs the file. All ranks parse the same text, so they meet the same errors. */
function textOf(source: MechanismSource, what: string, comm: Comm): Text {
  if (typeof source === 'string')
    return comm.broadcastValue(comm.agree(() => (comm.rank === 0 ? readText(source) : undefined)));
  if (typeof source?.text === 'string') return { name: what, content: source.text };
  throw new ResolventError(
    'INVALID_ARGUMENT',
    `${what} must be a file's name or { text }, not ${showValue(source)}.`,
  );
}

const chemistry = (context: Context): Chemistry => ({
  loadMechanism(source, settings = {}) {
    assertKeys(settings, ['thermo', 'comm'], 'loadMechanism');
    const { thermo, comm = context.comm } = settings;
    const mechanism = textOf(source, 'The mechanism', comm);
    const database = thermo === undefined ? undefined : textOf(thermo, 'The thermodynamic data', comm);
    return new Mechanism(readChemkin(mechanism, database));
  },
});

export default definePlugin({ name: '@resolvent/chemistry', services: { chemistry } });
