import pMap from 'p-map';
import { type Backends, isLate, type Turn } from '../backends/ports.js';
import { messageOf } from '../model/errors.js';
import { randomId, shardOf } from '../model/ids.js';
import { compareText } from '../model/words.js';
import { addCounts, type JobContext, type JobKind } from './kind.js';
import { deleteFolder, getRecords, putRecords } from './records.js';
import { recount } from './recount.js';
import { type JobName, type JobRun, jobRuns, type StepProgress, stepProgress } from './runs.js';

// Each step is a function of the run's id and a number. All else is in the catalog and the blobs, so a workflow's
// state stays a few bytes long, and any step can be repeated.

const KINDS: Record<JobName, JobKind<unknown>> = { recount };

/** Keeps a workflow within the 25,000 events that its history may hold. */
const MOST_SHARDS = 128;
/** A map step writes out what it holds when it has this many keys. */
const KEYS_IN_MEMORY = 200_000;
const BLOBS_AT_ONCE = 8;

export class JobSteps {
  private constructor(
    private readonly context: JobContext,
    private readonly run: JobRun,
    private readonly kind: JobKind<unknown>,
  ) {}

  /** Nothing if the run has ended. */
  static async of(backends: Backends, id: string): Promise<JobSteps | undefined> {
    const run = await jobRuns(backends).get(id);
    return run?.state === 'running' ? new JobSteps({ backends, run: id }, run, KINDS[run.kind]) : undefined;
  }

  /** Gives the number of shards. */
  async plan(): Promise<number> {
    const wanted = this.run.shards ?? Math.max(1, Math.min(MOST_SHARDS, await this.kind.plan(this.context)));
    this.run.shards = (await this.#change((run) => ({ shards: wanted, ...run })))?.shards;
    return this.#shards;
  }

  /** Gives whether the shard is done. If not, call it again. */
  async map(index: number, turn: Turn = {}): Promise<boolean> {
    const table = stepProgress(this.context.backends, this.run._id);
    for (;;) {
      const item = await table.item(`map.${index}`);
      if (item?.value.isDone) return true;
      const progress = await this.#mapChunk(index, item?.value ?? { isDone: false, chunks: [], counts: {} }, turn);
      const isSaved = await table.put(`map.${index}`, progress, item?.etag ?? null);
      if (isLate(turn)) return Boolean(isSaved) && progress.isDone;
    }
  }

  async #mapChunk(index: number, { after, chunks, counts }: StepProgress, turn: Turn): Promise<StepProgress> {
    const held = new Map<string, unknown>();
    const output = {
      emit: (key: string, value: unknown): void => this.#group(held, key, value),
      count: (name: string, by = 1): void => void addCounts(counts, { [name]: by }),
    };
    let next = after;
    do {
      next = await this.kind.map(this.context, { index, of: this.#shards }, next, output);
    } while (next !== undefined && held.size < KEYS_IN_MEMORY && !isLate(turn));

    const chunk = randomId();
    const partitions = new Map<number, [string, unknown][]>();
    for (const pair of held) {
      const partition = shardOf(pair[0], this.#shards);
      partitions.get(partition)?.push(pair) ?? partitions.set(partition, [pair]);
    }
    const { blobs } = this.context.backends;
    await pMap(partitions, ([partition, pairs]) => putRecords(blobs, `${this.#scratch}${chunk}.${partition}`, pairs), {
      concurrency: BLOBS_AT_ONCE,
    });
    return { isDone: next === undefined, after: next, chunks: held.size > 0 ? [...chunks, chunk] : chunks, counts };
  }

  async reduce(partition: number): Promise<void> {
    const { backends } = this.context;
    const table = stepProgress(backends, this.run._id);
    if (await table.get(`reduce.${partition}`)) return;
    const groups = new Map<string, unknown>();
    const gather = async (chunk: string): Promise<void> => {
      const pairs = await getRecords<[string, unknown]>(backends.blobs, `${this.#scratch}${chunk}.${partition}`);
      for (const [key, value] of pairs ?? []) this.#group(groups, key, value);
    };
    const chunks = (await table.values()).flatMap((step) => step.chunks);
    await pMap(chunks, gather, { concurrency: BLOBS_AT_ONCE });
    const sorted = [...groups].sort(([a], [b]) => compareText(a, b));
    const counts = await this.kind.reduce(this.context, partition, sorted);
    await table.put(`reduce.${partition}`, { isDone: true, chunks: [], counts });
  }

  async finish(): Promise<void> {
    await this.kind.finish(this.context, this.#shards);
    const steps = await stepProgress(this.context.backends, this.run._id).values();
    await this.#end({ state: 'succeeded', counts: steps.reduce((total, step) => addCounts(total, step.counts), {}) });
  }

  fail(error: string): Promise<void> {
    return this.#end({ state: 'failed', error: error.slice(0, 2000) });
  }

  async #end(ending: Partial<JobRun>): Promise<void> {
    const { backends } = this.context;
    await this.#change((run) => (run.state === 'running' ? { ...run, ...ending, finished: Date.now() } : run));
    await stepProgress(backends, this.run._id).clear();
    await deleteFolder(backends.blobs, this.#scratch);
  }

  #group(groups: Map<string, unknown>, key: string, value: unknown): void {
    groups.set(key, groups.has(key) ? this.kind.combine(groups.get(key), value) : value);
  }

  #change(change: (run: JobRun) => JobRun): Promise<JobRun | undefined> {
    return jobRuns(this.context.backends).change(this.run._id, change);
  }

  get #shards(): number {
    return this.run.shards ?? 1;
  }

  get #scratch(): string {
    return `scratch/${this.run._id}/`;
  }
}

/** All the steps of a run, in this thread. After a death it goes on where it was. */
export async function performJob(backends: Backends, id: string): Promise<void> {
  const steps = await JobSteps.of(backends, id);
  if (!steps) return;
  try {
    const shards = await steps.plan();
    for (let shard = 0; shard < shards; shard++) await steps.map(shard);
    for (let partition = 0; partition < shards; partition++) await steps.reduce(partition);
    await steps.finish();
  } catch (error) {
    await steps.fail(messageOf(error));
  }
}
