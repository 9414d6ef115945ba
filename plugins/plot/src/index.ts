import { defineComplex, definePlugin, RUN_JOURNAL, type SettingsOf } from '@resolvent/core';
import { Journal } from './report/journal.js';
import { report } from './report/tool.js';
import { draw } from './viewer.js';

/** @internal For the thread that serves the live page. */
export { runRenderer } from './report/page.js';

declare module '@resolvent/core' {
  interface ViewerTypes {
    draw: SettingsOf<typeof draw>;
  }
}

export default definePlugin({
  name: '@resolvent/plot',
  types: [
    draw,
    defineComplex('viewer', { name: 'draw', summary: 'Draws real and imaginary parts, or magnitudes' }),
    report,
  ],
  services: { [RUN_JOURNAL]: (context) => new Journal(context, import.meta.url) },
});
