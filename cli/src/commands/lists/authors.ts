import type { Command } from '../command.js';
import { newPlugin } from '../new-plugin.js';

export default [newPlugin] as Command[];
