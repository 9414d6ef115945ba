import { homedir } from 'node:os';
import { join } from 'node:path';
import { assertWritable, defineTool, ResolventError, version, type Span } from '@resolvent/core';
import { oneLine, openFile, openForEachRank } from './output.js';
import { makeRemarks } from './remarks.js';

function depthOf(span: Span): number {
  let depth = 0;
  for (let outer = span.parent; outer; outer = outer.parent) if (!outer.isExcluded) depth++;
  return depth;
}

export const logTrace = defineTool({
  name: 'log_trace',
  summary: 'A line as each event begins and ends',
  options: {
    logTrace: {
      type: 'string',
      bare: '',
      help: 'Write a line as each event begins and ends, on every rank; with a FILE, to FILE.RANK',
    },
  },
  start(context, { logTrace: file = '' }) {
    const { log, comm } = context;
    const journal = openForEachRank(context, file);
    const origin = log.clock();
    const trace = (what: 'begin' | 'end', span: Span): void => {
      if (span.isExcluded) return;
      const heading = `${'  '.repeat(depthOf(span))}[${comm.rank}] ${(log.clock() - origin).toFixed(6)}`;
      journal.write(`${heading} Event ${what}: ${oneLine(span.event)}${span.type ? ` ${span.type}` : ''}\n`);
    };
    return log.observe({ begin: (span) => trace('begin', span), end: (span) => trace('end', span) });
  },
});

const TOPICS = ['sys', 'vec', 'mat', 'pc', 'ksp', 'snes', 'ts'];

/** `FILE:TOPICS`, where a `~` before the topics lists those that are not wanted. */
function parseInfo(value: string): { file: string; topics: Set<string>; wants: (topic: string) => boolean } {
  const [file, list = '', ...rest] = value.split(':');
  if (rest.length > 0)
    throw new ResolventError(
      'INVALID_OPTION',
      `-info takes FILE:TOPICS, as in :ksp,pc or :~mat, and not "${value}".`,
    );
  const isInverted = list.startsWith('~');
  const topics = new Set(list.replace(/^~/, '').toLowerCase().split(','));
  return { file, topics, wants: (topic) => list === '' || topics.has(topic.toLowerCase()) !== isInverted };
}

export const info = defineTool({
  name: 'info',
  summary: 'What assemblies, set-ups and solves found',
  options: {
    info: {
      type: 'string',
      bare: '',
      help: 'Say what assemblies, set-ups and solves found; FILE:ksp,pc writes those topics to FILE.RANK, and :~mat leaves one out',
    },
  },
  start(context, { info: value = '' }) {
    const { log, comm, execution } = context;
    const { file, topics, wants } = parseInfo(value);
    // A program may have topics of its own, so a name is known to be wrong only at the end.
    const known = new Set(['', ...TOPICS]);
    const journal = openForEachRank(context, file);
    log.info = (topic, text) => {
      known.add(topic.toLowerCase());
      if (!wants(topic)) return;
      for (const line of String(text).split('\n'))
        journal.write(`[${comm.rank}] <${oneLine(topic)}> ${line}\n`);
    };
    makeRemarks(context);
    log.info(
      'sys',
      `Resolvent ${version()} on Node ${process.versions.node}: ` +
        `rank ${comm.rank} of ${comm.size}, process ${process.pid}, threads ${execution.threads}`,
    );
    return {
      [Symbol.dispose]() {
        log.info = undefined;
        for (const topic of [...topics].filter((each) => !known.has(each)))
          context.warn(
            `-info names the topic "${oneLine(topic)}", which never came up. The usual ones are ${TOPICS.join(', ')}.`,
          );
      },
    };
  },
});

export const history = defineTool({
  name: 'history',
  summary: 'A copy of all that is printed',
  options: {
    history: {
      type: 'string',
      bare: '~/.petschistory',
      help: 'Append all that rank 0 prints to a file, by default ~/.petschistory',
    },
  },
  start(context, { history: named = '' }) {
    const { comm, options } = context;
    const file = named.startsWith('~/') ? join(homedir(), named.slice(2)) : named;
    assertWritable(context, file);
    const journal = comm.agree(() => (comm.rank === 0 ? openFile(file, 'a') : undefined));
    if (!journal) return undefined;
    const given = options
      .list()
      .map(({ name, value }) => (value === undefined ? `-${name}` : `-${name} ${value}`));
    journal.write(
      `--- Resolvent ${version()} at ${new Date().toISOString()}, ranks: ${comm.size}, options: ${given.join(' ')}\n`,
    );
    return { echo: journal.write, [Symbol.dispose]: journal[Symbol.dispose] };
  },
});
