import type { Backends } from '../../backends/ports.js';
import { compareText } from '../../model/words.js';
import { addTally, emptyTally, type Failure, type Tally } from '../tally.js';
import { Ledger, type RunState, type RunSummary } from './ledger.js';

const FAILURES_SHOWN = 1000;

export interface RunReport extends Tally {
  source: string;
  run: number;
  files: { read: number; unchanged: number };
  failures: Failure[];
  /** Failures beyond those listed. */
  moreFailures: number;
}

/** What the run's finished tasks did. */
export async function reportRun(
  { catalog }: Pick<Backends, 'catalog'>,
  sourceKey: string,
  run: number,
): Promise<RunReport> {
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

export function summaryOf({ started, finished }: RunState, report: RunReport): RunSummary {
  const { source: _, messages: __, failures, moreFailures, ...counts } = report;
  return { ...counts, started, finished, failures: failures.length + moreFailures };
}
