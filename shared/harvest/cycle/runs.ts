import type { Backends } from '../../backends/ports.js';
import { compareText } from '../../model/words.js';
import { addTally, emptyTally, type Failure, type Tally } from '../tally.js';
import { fileKey, Ledger, type Reread, type RunState, type Task } from './ledger.js';

// A run lasts for as long as its source has tasks. A harvest asked for meanwhile, or after a crash, joins it.

const RUNS_KEPT = 50;
const FAILURES_SHOWN = 1000;

export interface RunReport extends Tally {
  source: string;
  run: number;
  files: { read: number; unchanged: number };
  failures: Failure[];
  /** Failures beyond those listed. */
  moreFailures: number;
}

/** Asks for a harvest of a source, and gives the number of the run that will do it. */
export async function startHarvest(backends: Backends, sourceKey: string, reread?: Reread): Promise<number> {
  const ledger = new Ledger(backends.catalog, sourceKey);
  await ledger.tasks.put('plan', { kind: 'plan', reread });
  return (await dispatch(backends, ledger, [{ key: 'plan', value: { kind: 'plan' } }])).number;
}

/** Sends units for tasks that are already in the ledger. */
export async function dispatch(
  { work }: Backends,
  ledger: Ledger,
  tasks: { key: string; value: Pick<Task, 'kind'> }[],
): Promise<RunState> {
  const run = await joinRun(ledger);
  await work.send(tasks.map(({ key, value }) => ({ kind: value.kind, sourceKey: ledger.sourceKey, taskId: key })));
  return run;
}

/** Writes even to an open run, so that a `finishRunIfIdle` which did not see the caller's task fails. */
function joinRun(ledger: Ledger): Promise<RunState> {
  return ledger.latestRuns.update(ledger.sourceKey, (run) =>
    run && !run.finished ? run : { number: (run?.number ?? 0) + 1, started: Date.now() },
  );
}

/** For a caller that holds a task, which keeps the run open. */
export async function currentRun(ledger: Ledger): Promise<number> {
  const run = await ledger.latestRuns.get(ledger.sourceKey);
  return (run && !run.finished ? run : await joinRun(ledger)).number;
}

export async function recordFailure(ledger: Ledger, run: number, { url, reason }: Failure): Promise<void> {
  await ledger.failures(run).put(fileKey(url), { url: url.slice(0, 4000), reason: reason.slice(0, 2000) });
}

export async function finishRunIfIdle(backends: Backends, ledger: Ledger): Promise<void> {
  for (;;) {
    const run = await ledger.latestRuns.item(ledger.sourceKey);
    if (!run || run.value.finished || !(await ledger.tasks.isEmpty())) return;
    await backends.index.refresh();
    await ledger.results(run.value.number - RUNS_KEPT).clear();
    await ledger.failures(run.value.number - RUNS_KEPT).clear();
    if (await ledger.latestRuns.put(run.key, { ...run.value, finished: Date.now() }, run.etag)) return;
  }
}

/** What the run's finished tasks did. */
export async function reportRun({ catalog }: Backends, sourceKey: string, run: number): Promise<RunReport> {
  const ledger = new Ledger(catalog, sourceKey);
  const total = emptyTally();
  let listed = 0;
  let read = 0;
  for await (const { value } of ledger.results(run).all()) {
    addTally(total, value.tally);
    listed += value.listed ?? 0;
    if (value.read) read++;
  }
  const failures: Failure[] = [];
  let moreFailures = 0;
  for await (const { value } of ledger.failures(run).all()) {
    if (failures.length < FAILURES_SHOWN) failures.push(value);
    else moreFailures++;
  }
  total.messages.sort((a, b) => b.count - a.count);
  failures.sort((a, b) => compareText(a.url, b.url));
  const files = { read, unchanged: Math.max(0, listed - read) };
  return { source: sourceKey, run, ...total, files, failures, moreFailures };
}
