import type { Backends, Page, Shard } from '../backends/ports.js';
import type { Json } from '../model/document.js';

/** Numbers that add up across shards and partitions, such as how many documents were read. */
export type Counts = Record<string, number>;

export interface JobContext {
  backends: Backends;
  /** The id of this run. */
  run: string;
}

export interface Output<Value> {
  emit(key: string, value: Value): void;
  count(name: string, by?: number): void;
}

/**
 * What one kind of job does in each step: plan, map over shards, group by key, reduce, finish.
 * Any step may run twice, and only one of its outputs is kept.
 */
export interface JobKind<Value = Json> {
  /** How many shards to read, and into how many partitions to group. */
  plan(context: JobContext): Promise<number>;
  /** Maps one page of a shard, and says where the next starts. */
  map(
    context: JobContext,
    shard: Shard,
    after: string | undefined,
    output: Output<Value>,
  ): Promise<Page<unknown>['next']>;
  /** Merges two values of one key, in either order. */
  combine(a: Value, b: Value): Value;
  /** Gets a partition's keys in order. */
  reduce(context: JobContext, partition: number, groups: [string, Value][]): Promise<Counts>;
  /** Makes the output visible. */
  finish(context: JobContext, partitions: number): Promise<void>;
}

export function addCounts(total: Counts, part: Counts): Counts {
  for (const [name, count] of Object.entries(part)) total[name] = (total[name] ?? 0) + count;
  return total;
}
