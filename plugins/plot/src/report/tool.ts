import {
  assertWritable,
  defineTool,
  messageOf,
  ResolventError,
  RUN_JOURNAL,
  watchSolves,
  type Context,
  type RunningTool,
  type SolveWatch,
} from '@resolvent/core';
import { Pace, replaceFile } from '../files.js';
import { element, serialize } from '../markup.js';
import type { Journal, Snapshot } from './journal.js';
import { runRenderer } from './page.js';

/** The page has no script, and its policy lets it load nothing. */
function htmlOf(snapshot: Snapshot): string {
  const { style, sections } = runRenderer;
  const digest = process.getBuiltinModule('node:crypto').createHash('sha256').update(style).digest('base64');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'sha256-${digest}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
${serialize(element('title', {}, `${snapshot.program}: Resolvent report`))}
<style>${style}</style>
<main>
${sections(snapshot).map(serialize).join('\n')}
</main>
</html>
`;
}

/** Writes the report at the end, and earlier wherever the job might be killed before all its ranks get there. */
function startReport(context: Context, file: string): RunningTool {
  const { comm } = context;
  assertWritable(context, file);
  const [journal, pace] = [context.service<Journal>(RUN_JOURNAL), new Pace()];
  const write = (snapshot: Snapshot): void => {
    try {
      replaceFile(file, htmlOf(snapshot));
    } catch (error) {
      // It must not hide the run's own outcome.
      context.warn(messageOf(error), context.self);
    }
  };
  const end: SolveWatch['end'] = (result) => {
    if (!result?.converged && pace.isDue) pace.run(() => write(journal.snapshot(false)));
  };
  if (comm.rank === 0) watchSolves(context, ({ depth }, outer) => (outer || depth > 0 ? undefined : { end }));
  let last: Snapshot | undefined;
  return {
    leave() {
      last = journal.snapshot(true);
      if (comm.rank === 0 && comm.size > 1) write(last);
    },
    finish() {
      const snapshot = last ?? journal.snapshot(true);
      const logs = comm.gatherValues(snapshot.logs[0]);
      if (comm.rank === 0) write({ ...snapshot, logs });
    },
  };
}

export const report = defineTool({
  name: 'report',
  summary: 'One page with the solvers, their convergence, the options and the profile',
  options: {
    report: {
      type: 'string',
      bare: 'report.html',
      help: 'Write a page about the run to this file, even if a solve fails',
    },
  },
  start(context, { report: file = '' }) {
    if (/\.html?$/i.test(file)) return startReport(context, file);
    throw new ResolventError(
      'INVALID_OPTION',
      `-report writes a web page, so its file must end with .html, which "${file}" does not.`,
    );
  },
});
