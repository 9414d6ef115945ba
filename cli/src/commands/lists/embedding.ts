import type { Command } from '../command.js';
import { includeDir } from '../include-dir.js';

export default [includeDir] as Command[];
