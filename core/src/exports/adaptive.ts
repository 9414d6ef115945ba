export {
  adaptationOptions,
  type Adaptation,
  type AdaptationSettings,
  type Interpolations,
} from '../pc/transfers.js';
