import type { Context } from '@resolvent/core';

/**
 * Under `-preload`, runs `work` once in the stage "Warm-up". What is timed after it then pays nothing for loading
 * plugins and compiling JavaScript.
 */
export function warmUp(context: Context, work: () => void): void {
  const { preload } = context.readOptions({
    preload: { type: 'boolean', default: false, help: 'Do the work once to warm up, before it is timed' },
  });
  if (preload) context.log.stage('Warm-up', work);
}
