import type { Backends } from '../backends/ports.js';
import { Table } from '../backends/table.js';
import { NotFound } from '../model/errors.js';
import { randomId } from '../model/ids.js';
import { addCounts, type Counts } from './kind.js';

export type JobName = 'recount';

export interface JobRun {
  _id: string;
  kind: JobName;
  state: 'running' | 'succeeded' | 'failed';
  started: number;
  finished?: number;
  /** Known once it is planned. There are as many partitions. */
  shards?: number;
  counts?: Counts;
  error?: string;
}

/** How far one shard has been mapped, or that one partition has been reduced. */
export interface StepProgress {
  isDone: boolean;
  after?: string;
  /** The names of the outputs that count. One from an attempt that died, or came second, is not among them. */
  chunks: string[];
  counts: Counts;
}

export function jobRuns({ catalog }: Pick<Backends, 'catalog'>): Table<JobRun> {
  return new Table(catalog, 'job-runs');
}

export function stepProgress({ catalog }: Pick<Backends, 'catalog'>, run: string): Table<StepProgress> {
  return new Table(catalog, `job-steps/${run}`);
}

/** Gives the id of the run. Starting one id twice starts one run. */
export async function startJob(backends: Backends, kind: JobName, _id = randomId()): Promise<string> {
  await jobRuns(backends).put(_id, { _id, kind, state: 'running', started: Date.now() }, null);
  await backends.work.send([{ kind: 'job', sourceKey: '', taskId: _id }]);
  return _id;
}

/** A run, with the share of its steps that are done and what they have counted. */
export async function describeJobRun(backends: Backends, id: string): Promise<JobRun & { progress: number }> {
  const run = await jobRuns(backends).get(id);
  if (!run) throw new NotFound(`no job run has the id ${JSON.stringify(id)}`);
  if (run.state !== 'running') return { ...run, progress: 1 };
  const steps = await stepProgress(backends, id).values();
  const counts = steps.reduce((total, step) => addCounts(total, step.counts), {});
  return { ...run, counts, progress: steps.filter(({ isDone }) => isDone).length / (2 * (run.shards ?? 1)) };
}
