import { readFileSync } from 'node:fs';
import type { PluginOutline } from '@resolvent/registry';

/** What the project's own plugins hold, as the build found it. It serves only to say what to install. */
export function installablePlugins(): PluginOutline[] {
  try {
    return JSON.parse(readFileSync(new URL('catalogue.json', import.meta.url), 'utf8'));
  } catch {
    // An application's bundler may have left the file behind, and the error at hand matters more than its hint.
    return [];
  }
}
