import { buildAddons } from '../build-addons.js';
import type { Command } from '../command.js';

export default [buildAddons] as Command[];
