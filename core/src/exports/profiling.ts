export type { RunningTool } from '../context/tool.js';
export { counted, formatTable } from '../format.js';
export { PROFILE, type ProfileService } from '../log/profile.js';
export type {
  EventRecord,
  EventTotals,
  Measures,
  ObjectRecord,
  StageRecord,
  TypeRecord,
} from '../log/record.js';
export type { LogObserver, Operand } from '../log/span.js';
export { parseTarget } from '../viewer/target.js';
