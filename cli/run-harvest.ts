import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { type Source, titleOf } from '../shared/catalog/sources.js';
import { filesIn, HarvestState, latestRuns } from '../shared/harvest/cycle/harvest-state.js';
import { type RunReport, reportRun, startHarvest } from '../shared/harvest/cycle/runs.js';
import { addTally } from '../shared/harvest/tally.js';
import type { Unread } from '../shared/harvest/unread.js';
import type { Backends } from '../shared/ports/backends.js';
import type { Connection } from './connect/connection.js';
import type { CommonOptions } from './connect/with-backends.js';
import { harvestOnPool } from './harvest-pool/pool.js';
import { reportProblems } from './output/problems.js';
import { ProgressLine } from './output/progress.js';
import { complain, counted, grouped, paint, printable } from './output/terminal.js';

const POLL_MILLIS = 1000;

/** Gives the number of the run. */
export type Start = (backends: Backends, sourceKey: string) => Promise<number>;

/** Sees a run through, and any that `maxDocs_perCycle` makes follow it, and tells what went wrong. */
export async function performRun(
  connection: Connection,
  source: Source,
  start: Start,
  options: CommonOptions,
): Promise<RunReport> {
  let report = await performOne(connection, source, start, options);
  while (report.hasMore) {
    const earlier = report;
    report = await performOne(connection, source, startHarvest, options);
    addTally(report, earlier);
    const known = new Set(report.failures.map(({ url }) => url));
    report.failures.push(...earlier.failures.filter(({ url }) => !known.has(url)));
  }
  reportProblems(report);
  if (report.moreFailures > 0) complain('failed', `and ${report.moreFailures} more`);
  return report;
}

/** Here, or on a deployment's workers. */
async function performOne(
  connection: Connection,
  source: Source,
  start: Start,
  options: CommonOptions,
): Promise<RunReport> {
  const local = connection.localWork(source.url);
  const { backends } = local ?? connection;
  // A stack's queue for local files is in memory, so it cannot tell which unit the last command died in.
  const interrupted = local && options.stack ? await firstOpenFileTask(backends, source.key) : undefined;
  const line = new ProgressLine(process.stderr);
  if (local && process.stderr.isTTY) line.count({ found: await countOpenFiles(backends, source.key) });
  const run = await start(backends, source.key);
  if (local) {
    // The garbage collector's helpers would only take turns with the database's writer.
    if (availableParallelism() <= 2) setFlagsFromString('--no-parallel-scavenge');
    // A batch's entities often outlive one collection, and V8 would conclude that all of them belong in the old heap.
    setFlagsFromString('--no-allocation-site-pretenuring');
    const errand = { sourceKey: source.key, place: { data: options.data, stack: options.stack }, interrupted };
    await harvestOnPool(connection, local, errand, line).finally(() => line.clear());
  } else {
    for (; ; await sleep(POLL_MILLIS)) {
      const latest = await latestRuns(backends.catalog).get(source.key);
      if (latest?.number !== run || latest.finished) break;
    }
  }
  return reportRun(backends, source.key, run);
}

/** Files are read in the order of their tasks, so this is the one that was being read when a harvest stopped. */
async function firstOpenFileTask({ catalog }: Backends, sourceKey: string): Promise<string | undefined> {
  const [first] = await new HarvestState(catalog, sourceKey).tasks.first(1);
  return first && filesIn(first.value).length > 0 ? first.key : undefined;
}

/** The files that an interrupted harvest has left. */
async function countOpenFiles({ catalog }: Backends, sourceKey: string): Promise<number> {
  let count = 0;
  for await (const { value } of new HarvestState(catalog, sourceKey).tasks.all()) count += filesIn(value).length;
  return count;
}

export function describeRun(source: Source, report: RunReport, seconds: number): string[] {
  const { files, failures, moreFailures } = report;
  const counts = (['added', 'updated', 'deleted', 'rejected'] as const).map(
    (count) => `${grouped(report[count])} ${count}`,
  );
  const failed = failures.length > 0 ? `, ${counted(failures.length + moreFailures, 'failure')}` : '';
  return [
    `${paint('bold', printable(titleOf(source)))}: ${counts.join(', ')}`,
    paint(
      'dim',
      `${counted(files.read, 'file')} read, ${files.unchanged} unchanged${failed}, in ${seconds.toFixed(1)} s`,
    ),
    ...describeUnread(report.unread),
  ];
}

function describeUnread(account: Unread[]): string[] {
  const width = Math.max(...account.map(({ count }) => grouped(count).length));
  const lines = account.map(({ kind, count, extensions }) => {
    const seen = extensions.length > 0 ? paint('dim', ` (${extensions.join(', ')})`) : '';
    return `  ${grouped(count).padStart(width)} ${kind}${seen}`;
  });
  return lines.length > 0 ? ['Not read:', ...lines] : [];
}
