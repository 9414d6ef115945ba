import { ResolventError } from 'resolvent';
import { codeOf, messageOf, native } from 'resolvent/unstable';
import type { Command } from './command.js';

export const buildAddons: Command = {
  name: 'build-addons',
  summary: "Compile a package's C++",
  usage: () => `Usage: resolvent build-addons [FOLDER...]

Compiles what has changed in the addons of the package in FOLDER, by default the current one, into its folder addons/.
An addon whose library is not found is left out, with a line that says so.`,

  async run(folders) {
    try {
      for (const folder of folders.length > 0 ? folders : ['.']) native.buildAddons(folder);
    } catch (error) {
      throw new ResolventError(codeOf(error) ?? 'NATIVE_FAILED', messageOf(error));
    }
  },
};
