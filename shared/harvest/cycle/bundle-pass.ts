import pMap from 'p-map';
import { isLate } from '../../ports/work.js';
import { addTally, emptyTally } from '../tally.js';
import { setApart } from './bundles.js';
import type { HarvestContext } from './context.js';
import { BUNDLE_SECONDS, beginReading, interruptReading, shortenedForBundle } from './file-lease.js';
import { FilePass } from './file-pass.js';
import { type BundleTask, CATALOG_WRITES_AT_ONCE, type FileTask, fileKey, unitFor } from './harvest-state.js';
import { type Held, type HeldTask, OutOfTime } from './held-task.js';
import { readAhead } from './read-ahead.js';
import { type Member, SharedBatch } from './small-files.js';

/** Files that take longer than this to read, as scans do, gain nothing from a bundle, and are better spread over the workers. */
const READING_MILLIS = { toStart: 2000, forEachFile: 100 };

/**
 * A bundle's task. Its files' records are stored together, and each file's pass is then ended as a lone file's is.
 * A file that does not suit this is streamed by itself in its turn, so the order of the records is always kept.
 */
export class BundlePass {
  readonly #bundle: BundleTask;
  readonly #context: HarvestContext;
  /** The bundle has the lease, so its files need none. */
  readonly #fileContext: HarvestContext;
  #batch: SharedBatch;

  constructor(
    context: HarvestContext,
    private readonly held: HeldTask<BundleTask>,
  ) {
    this.#bundle = held.value;
    const attempt = shortenedForBundle(context.attempt);
    this.#context = { ...context, attempt };
    this.#fileContext = { ...context, attempt: { deadline: attempt.deadline }, onFiles: undefined };
    this.#batch = new SharedBatch(this.#fileContext);
  }

  async perform(): Promise<void> {
    const { held } = this;
    const { attempt } = this.#context;
    const deaths = await beginReading(held, attempt);
    try {
      const unread = await this.#finishAllButUnread();
      // One of the files may be why the last attempt failed. Alone, it can harm no other.
      if (attempt.isRepeat || deaths > 0) await this.#setApart(unread);
      else if (attempt.isIsolated) await this.#readOneByOne(unread);
      else await this.#readTogether(unread);
    } catch (error) {
      await interruptReading(held);
      throw error;
    }
    await held.finish({ tally: this.#bundle.tally, filesRead: this.#bundle.filesRead });
  }

  /** Deals with the files that an earlier attempt read or set apart, and those whose pass has been replaced. */
  async #finishAllButUnread(): Promise<Member[]> {
    const { harvestState, source } = this.#context;
    const tasks = [...this.#bundle.files];
    const states = await harvestState.files.items(tasks.map(({ url }) => fileKey(url)));
    const unread: Member[] = [];
    const apart: Member[] = [];
    for (const [at, task] of tasks.entries()) {
      const state = states[at];
      const isLatest = state?.value.pass === task.pass;
      if (isLatest && state.value.bundle !== this.held.key) apart.push({ task, state });
      else if (isLatest && !task.read && !state.value.ended && state.value.fingerprint === source.fingerprint)
        unread.push({ task, state });
      else await this.#finish({ task, state });
    }
    await this.#setApart(apart);
    return unread;
  }

  /** Each is saved as read before the next begins, so the saved task always shows which one is being read. */
  async #readOneByOne(members: Member[]): Promise<void> {
    await this.held.save();
    for (const member of members) await this.#finish(member);
  }

  async #readTogether(members: Member[]): Promise<void> {
    const { backends, harvestState, attempt, isOrdered } = this.#context;
    const unit = unitFor(this.#bundle, harvestState.sourceKey, this.held.key);
    if (attempt.lease) await backends.work.send([{ ...unit, delaySeconds: BUNDLE_SECONDS.spareUnit }]);
    // Workers with leases take a source's files in any order.
    const mayBreakUp = !isOrdered || attempt.lease !== undefined;
    let patience = READING_MILLIS.toStart;
    let taken = 0;
    for await (const { member, read } of readAhead(this.#fileContext, members)) {
      const started = performance.now();
      const reading = read();
      taken++;
      const isSlow = mayBreakUp && (await outlasts(reading, patience));
      patience += READING_MILLIS.forEachFile - (performance.now() - started);
      if (isSlow) {
        await this.#setApart(members.slice(taken));
        await this.#storeBatch();
      }
      const file = await reading;
      if (!file || !this.#batch.accepts(file)) await this.#storeBatch();
      if (file) this.#batch.add(file);
      else await this.#finish(member);
      if (isSlow || isLate(attempt)) break;
    }
    await this.#storeBatch();
    if (this.#bundle.files.length > 0) throw new OutOfTime();
  }

  async #storeBatch(): Promise<void> {
    const batch = this.#batch;
    this.#batch = new SharedBatch(this.#fileContext);
    while (batch.files.length > 0) {
      const members = await batch.storeSome();
      const read = members.filter(({ task }) => task.read);
      // Kept with each file, messages could outgrow the task.
      for (const { task } of read)
        addTally(this.#bundle.tally, { ...emptyTally(), messages: task.tally.messages.splice(0) });
      // A file whose pass has ended is not read again, so its counts must be saved first.
      await this.held.save();
      await this.#finishTogether(read);
      for (const member of members) if (!member.task.read) await this.#finish(member);
      if (batch.files.length > 0 && isLate(this.#context.attempt)) throw new OutOfTime();
    }
  }

  /** It waits for all, even if one fails, so that none goes on after the attempt has ended. */
  async #finishTogether(members: Member[]): Promise<void> {
    // Two files that are renamed at once could both choose the same free name.
    const concurrency = this.#context.definition.file?.renameAfterParse ? 1 : CATALOG_WRITES_AT_ONCE;
    try {
      await pMap(members, (member) => this.#finish(member), { concurrency, stopOnError: false });
    } catch (error) {
      const { errors } = error as AggregateError;
      throw errors.find((one) => !(one instanceof OutOfTime)) ?? errors[0];
    }
  }

  /** Does whatever is left of a file's pass, and moves its counts to the bundle. */
  #finish({ task, state }: Pick<Member, 'task'> & Partial<Member>): Promise<void> {
    const { held } = this;
    const file: Held<FileTask> = {
      key: held.key,
      value: task,
      save: () => held.save(),
      saveIfDue: () => held.saveIfDue(),
      finish: async ({ tally, read }) => {
        this.#remove(task);
        addTally(this.#bundle.tally, tally);
        if (read) this.#bundle.filesRead++;
        this.#context.onFiles?.({ done: 1 });
      },
    };
    return new FilePass(this.#fileContext, file).performFrom(state);
  }

  async #setApart(members: Member[]): Promise<void> {
    if (members.length === 0) return;
    // This fails if another worker has the bundle, and may have counted these files.
    await this.held.save();
    const unended = members.flatMap(({ state }) => (state.value.ended ? [] : state));
    await setApart(this.#context, unended);
    for (const { task } of members) this.#remove(task);
  }

  #remove(task: FileTask): void {
    this.#bundle.files = this.#bundle.files.filter((other) => other !== task);
  }
}

/** Whether the work is still under way after this long. */
function outlasts(work: Promise<unknown>, millis: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, Math.max(0, millis), true);
    const onEnd = (): void => {
      clearTimeout(timer);
      resolve(false);
    };
    work.then(onEnd, onEnd);
  });
}
