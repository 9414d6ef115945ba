import { definePlugin, PROFILE, type ProfileService } from '@resolvent/core';
import { history, info, logTrace } from './journals.js';
import { logAll, logView, memoryView, viewProfile } from './log-view.js';
import { timeline } from './timeline/index.js';

export type { ProfileSummary } from './summary.js';

export default definePlugin({
  name: '@resolvent/profile',
  types: [logView, memoryView, logAll, logTrace, timeline, info, history],
  services: { [PROFILE]: (context): ProfileService => ({ view: (target) => viewProfile(context, target) }) },
});
