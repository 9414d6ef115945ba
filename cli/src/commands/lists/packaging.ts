import { buildAddons } from '../build-addons.js';
import type { Command } from '../command.js';
import { doctor } from '../doctor.js';

export default [doctor, buildAddons] as Command[];
