import { describeContract } from '@resolvent/contract';
import plugin from '../../examples/plugin/index.js';

describeContract(import.meta.url, { plugin, pc: { neumann: { variants: [{ degree: 0 }] } }, ranks: [] });
