import {
  formatGeneral,
  watchSolves,
  type Context,
  type Description,
  type ResolventObject,
  type SolveWatcher,
} from '@resolvent/core';

const identify = ({ label, type, name, prefix }: ResolventObject): string =>
  [label, type, name !== undefined && `"${name}"`, prefix && `(${prefix})`].filter(Boolean).join(' ');

/** The first detail is the type, which `identify` gives. */
const factsOf = ({ details }: Description): string => details.slice(1).join('\n  ');

/** Has `log.info` say what assemblies, set-ups and solves found, from what every type shows of itself. */
export function makeRemarks(context: Context): void {
  const { log } = context;
  const remark = (object: ResolventObject, text: string): void =>
    log.info?.(object.label.toLowerCase(), `${identify(object)} ${text}`);

  log.observe({
    end({ event, subject }, { messages, messageBytes, seconds }) {
      if (!subject) return;
      if (event.endsWith('Assembly') && messages > 0)
        remark(subject, `sent ${messageBytes} bytes to other ranks for its assembly; messages: ${messages}`);
      if (event === 'MatAssemblyEnd') remark(subject, `is assembled: ${factsOf(subject.describe())}`);
      if (event === 'PCSetUp')
        remark(
          subject,
          `took ${formatGeneral(seconds, 3)} s to set up\n  ${factsOf(subject.describe())}`.trimEnd(),
        );
    },
    object(object, change, amount) {
      if (change === 'bytes' && object.label === 'Mat')
        remark(object, `has a new pattern, in ${amount} bytes`);
    },
  });

  const watcher: SolveWatcher = (solver) => ({
    step({ count, time, dt }) {
      if (time !== undefined && count > 0) remark(solver, `took step ${count}, of ${dt}, to time ${time}`);
    },
    // One application of a smoother, or of a block's solver, is no news.
    end: (result) =>
      result && result.reason !== 'CONVERGED_ITS' && remark(solver, `ended: ${result.message}`),
  });
  watchSolves(context, watcher);
}
