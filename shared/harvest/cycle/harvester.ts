import { NoAuthority } from '../../access/authority.js';
import { type Source, sourceTable } from '../../catalog/sources.js';
import { messageOf, Unavailable, WindrowError } from '../../model/errors.js';
import type { Log } from '../../pipeline/outcome.js';
import type { Backends } from '../../ports/backends.js';
import type { Attempt, Unit } from '../../ports/work.js';
import type { Extractor } from '../extractor.js';
import { openSavedSource } from '../source/open-saved.js';
import { reviewSource, whyPending } from '../source/standing.js';
import { addTally, emptyTally, note } from '../tally.js';
import { age } from './ageing.js';
import { BundlePass } from './bundle-pass.js';
import type { FileCounts, HarvestContext, Progress, TaskContext } from './context.js';
import { erase } from './erasure.js';
import { isLeasedToAnother } from './file-lease.js';
import { FilePass } from './file-pass.js';
import {
  type AgeingTask,
  type BundleTask,
  countedIn,
  type EraseTask,
  type FileTask,
  HarvestState,
  type PlanTask,
  type ReconcileTask,
  type Task,
} from './harvest-state.js';
import { HeldTask, OutOfTime, Superseded } from './held-task.js';
import { mayShareUrls } from './ownership.js';
import { plan } from './planner.js';
import { planPurge, purgeFile } from './purge.js';
import { Quota } from './quota.js';
import { reconcile } from './reconcile.js';
import { planRereading } from './rereading.js';
import { currentRun, finishRunIfIdle, RENEW_MILLIS, recordFailure, renewLease } from './runs.js';

/** How long the pipeline may keep a batch, so that slow scripts do not hold up the saving of progress. */
const ENRICH_MILLIS = 2000;

type Compiled = Omit<HarvestContext, 'attempt'>;

/** Performs units of harvest work, one at a time. A source stays compiled from one of its units to the next. */
export class Harvester {
  #compiled?: { identity: string; context: Compiled };
  #mayShareSource = false;

  constructor(
    private readonly backends: Backends,
    private readonly onProgress?: (progress: Progress) => void,
    private readonly onFiles?: (counts: FileCounts) => void,
  ) {}

  /** Whether other workers may read files of the source that this one is reading. It is false until it has opened one. */
  get mayShareSource(): boolean {
    return this.#mayShareSource;
  }

  /** If it throws, the unit is to be performed again. */
  async perform({ sourceKey, taskId }: Unit, attempt: Attempt = {}): Promise<void> {
    const harvestState = new HarvestState(this.backends.catalog, sourceKey);
    const item = await harvestState.tasks.item(taskId);
    if (item) {
      await renewLease(harvestState);
      if (isLeasedToAnother(item.value, attempt)) return;
      // If renewing fails, the worst is that units are sent twice.
      const renewal = setInterval(() => renewLease(harvestState).catch(() => {}), RENEW_MILLIS);
      try {
        const basics = { backends: this.backends, harvestState, attempt };
        const held = new HeldTask(basics, item);
        await this.#performTask(basics, held).catch((error) =>
          error instanceof OutOfTime ? held.handOn() : Promise.reject(error),
        );
      } catch (error) {
        if (!(error instanceof Superseded)) throw error;
      } finally {
        clearInterval(renewal);
      }
    }
    await finishRunIfIdle(this.backends, harvestState);
  }

  async #performTask(basics: TaskContext, held: HeldTask<Task>): Promise<void> {
    const { backends, harvestState } = basics;
    const task = held.value;
    const source = await sourceTable(backends).get(harvestState.sourceKey);
    if (source && task.kind === 'age') return age(basics, held as HeldTask<AgeingTask>, source);
    if (task.kind === 'erase') return erase(basics, held as HeldTask<EraseTask>);
    // With no files there is nothing to read again, so the definition is not needed. A deleted source has none to use.
    if (task.kind === 'reconcile' && (await harvestState.files.isEmpty()))
      return reconcile(basics, held as HeldTask<ReconcileTask>);
    if (source && (task.kind === 'plan' || task.kind === 'file') && task.isPurge) {
      return task.kind === 'plan'
        ? planPurge(basics, held as HeldTask<PlanTask>, source)
        : purgeFile(basics, held as HeldTask<FileTask>, source);
    }
    if (!source || source.isDeleted || source.isPending) return void (await harvestState.tasks.delete(held.key));

    let context: HarvestContext;
    try {
      const reviewed = await reviewSource(backends, source);
      if (reviewed.isPending) throw new NoAuthority(whyPending(reviewed));
      context = { ...(await this.#compile(reviewed, harvestState, task.kind === 'plan')), attempt: basics.attempt };
    } catch (error) {
      if (!(error instanceof WindrowError) || error instanceof Unavailable) throw error;
      await recordFailure(harvestState, await currentRun(harvestState), { url: source.url, reason: messageOf(error) });
      return held.finish({ tally: countedIn(task), unusable: true });
    }
    if (task.kind === 'plan' && task.formats) await planRereading(context, held as HeldTask<PlanTask>, task.formats);
    else if (task.kind === 'plan') await plan(context, held as HeldTask<PlanTask>);
    else if (task.kind === 'reconcile') await reconcile(context, held as HeldTask<ReconcileTask>, context);
    else if (task.kind === 'bundle') await new BundlePass(context, held as HeldTask<BundleTask>).perform();
    else await new FilePass(context, held as HeldTask<FileTask>).perform();
  }

  async #compile(source: Source, harvestState: HarvestState, onlyLists: boolean): Promise<Compiled> {
    // Scripts' global state lasts for a run at most.
    const identity = [
      source.key,
      source.fingerprint,
      source.modified,
      source.isUntrusted,
      await currentRun(harvestState),
    ].join();
    if (this.#compiled?.identity === identity) return this.#compiled.context;

    const { backends, onProgress, onFiles } = this;
    let logged = emptyTally();
    const log: Log = (message, url) => note(logged, message, url);
    const { definition, pipeline, extractor } = await openSavedSource(backends, source, log, onlyLists);
    const quota = Quota.of(harvestState, definition.limits);
    const context: Compiled = {
      backends,
      source,
      harvestState,
      definition,
      extractor: extractor as Extractor,
      quota,
      isOrdered: pipeline.hasScripts || quota !== undefined || mayShareUrls({ definition }),
      onProgress,
      onFiles,
      async enrich(jobs, tally) {
        const outcomes = await pipeline.run(jobs, ENRICH_MILLIS);
        context.takeMessages(tally);
        return outcomes;
      },
      takeMessages(tally) {
        addTally(tally, logged);
        logged = emptyTally();
      },
    };
    this.#mayShareSource = !context.isOrdered;
    if (!onlyLists) this.#compiled = { identity, context };
    return context;
  }
}
