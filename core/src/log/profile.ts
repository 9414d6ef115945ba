import type { ViewerTarget } from '../viewer/viewer.js';

/** The name of the service behind `context.viewLog`. */
export const PROFILE = 'profile';

export interface ProfileService {
  /** Collective. */
  view(target: ViewerTarget): void;
}
