import { buildAddons } from './commands/build-addons.js';
import { check } from './commands/check.js';
import type { Command } from './commands/command.js';
import { convert } from './commands/convert.js';
import { doctor } from './commands/doctor.js';
import { example } from './commands/example.js';
import { includeDir } from './commands/include-dir.js';
import { info } from './commands/info.js';
import { newPlugin } from './commands/new-plugin.js';
import { octaveDir, octaveSolve } from './commands/octave.js';
import { solve } from './commands/solve.js';
import { streams } from './commands/streams.js';
import { tune } from './commands/tune.js';
import { types } from './commands/types.js';

export const commands: readonly Command[] = [
  solve,
  tune,
  info,
  convert,
  example,
  types,
  check,
  doctor,
  streams,
  newPlugin,
  buildAddons,
  includeDir,
  octaveDir,
  octaveSolve,
];
