import type { Backends } from '../../backends/ports.js';
import { addTally, type Failure } from '../tally.js';
import { failuresIn, Ledger, type RunSummary } from './ledger.js';
import { reportRun, summaryOf } from './report.js';

const TASKS_LOOKED_AT = 5000;
const FILES_LOOKED_AT = 20_000;
const FILES_SHOWN = 20;

export interface LiveRun extends RunSummary {
  /** Files that are waiting or being read, counted up to 5,000, and how far some of them have got. */
  waiting?: number;
  reading?: { url: string; bytesRead: number; bytes: number }[];
}

/** The runs that are kept, newest first. One that is open includes what its unfinished files have stored so far. */
export async function runsOf(backends: Backends, sourceKey: string): Promise<LiveRun[]> {
  const ledger = new Ledger(backends.catalog, sourceKey);
  const latest = await ledger.latestRuns.get(sourceKey);
  const finished = (await ledger.history.values()).reverse();
  if (!latest || latest.finished) return finished;

  const report = await reportRun(backends, sourceKey, latest.number);
  const reading: NonNullable<LiveRun['reading']> = [];
  let waiting = 0;
  for await (const { value: task } of ledger.tasks.all()) {
    if (task.kind !== 'file') continue;
    addTally(report, task.tally);
    if (task.progress && reading.length < FILES_SHOWN) reading.push({ url: task.url, ...task.progress });
    if (!task.shard && ++waiting === TASKS_LOOKED_AT) break;
  }
  return [{ ...summaryOf(latest, report), waiting, reading }, ...finished.filter(({ run }) => run !== latest.number)];
}

/** What is wrong now: each file whose last reading failed, and whatever else the latest run could not read. */
export async function failuresOf(
  backends: Backends,
  sourceKey: string,
  after?: string,
): Promise<{ failures: Failure[]; next?: string }> {
  const ledger = new Ledger(backends.catalog, sourceKey);
  const failures = after ? [] : await failuresOutsideFiles(ledger);
  const known = new Set(failures.map(({ url }) => url));
  let seen = 0;
  for await (const items of ledger.files.pages(undefined, after)) {
    failures.push(...items.flatMap(({ value }) => failuresIn(value)).filter(({ url }) => !known.has(url)));
    seen += items.length;
    if (seen >= FILES_LOOKED_AT) return { failures, next: items.at(-1)?.key };
  }
  return { failures };
}

async function failuresOutsideFiles(ledger: Ledger): Promise<Failure[]> {
  const run = (await ledger.latestRuns.get(ledger.sourceKey))?.number ?? 0;
  const items = await ledger.failures(run).first(1000);
  const files = await ledger.files.items(items.map(({ key }) => key));
  return items.flatMap(({ value }, at) => (files[at] ? [] : value));
}
