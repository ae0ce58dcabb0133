import { openPasswords } from '../../access/credentials.js';
import { authorOf, type Source, sourceTable } from '../../access/sources.js';
import type { Backends, Turn, Unit } from '../../backends/ports.js';
import { messageOf, Unavailable, WindrowError } from '../../model/errors.js';
import type { Extractor } from '../extractor.js';
import { openSource } from '../source/open.js';
import { addTally, emptyTally, note } from '../tally.js';
import { age } from './ageing.js';
import type { HarvestContext, Progress, TaskContext } from './context.js';
import { FilePass } from './file-pass.js';
import { HeldTask, OutOfTime, Superseded } from './held-task.js';
import { type AgeingTask, type FileTask, Ledger, type PlanTask, type Task } from './ledger.js';
import { plan } from './planner.js';
import { planPurge, purgeFile } from './purge.js';
import { Quota } from './quota.js';
import { currentRun, finishRunIfIdle, RENEW_MILLIS, recordFailure, renewLease } from './runs.js';

/** How long the pipeline may keep a batch, so that slow scripts do not hold up the saving of progress. */
const ENRICH_MILLIS = 2000;

type Compiled = Omit<HarvestContext, 'turn'>;

/** Performs units of harvest work, one at a time. A source stays compiled from one of its units to the next. */
export class Harvester {
  #compiled?: { identity: string; context: Compiled };

  constructor(
    private readonly backends: Backends,
    private readonly onProgress?: (progress: Progress) => void,
  ) {}

  /** If it throws, the unit is to be performed again. */
  async perform({ sourceKey, taskId }: Unit, turn: Turn = {}): Promise<void> {
    const ledger = new Ledger(this.backends.catalog, sourceKey);
    const item = await ledger.tasks.item(taskId);
    if (item) {
      await renewLease(ledger);
      // If renewing fails, the worst is that units are sent twice.
      const renewal = setInterval(() => renewLease(ledger).catch(() => {}), RENEW_MILLIS);
      try {
        const basics = { backends: this.backends, ledger, turn };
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
    await finishRunIfIdle(this.backends, ledger);
  }

  async #performTask(basics: TaskContext, held: HeldTask<Task>): Promise<void> {
    const { backends, ledger } = basics;
    const task = held.value;
    const source = await sourceTable(backends).get(ledger.sourceKey);
    if (source && task.kind === 'age') return age(basics, held as HeldTask<AgeingTask>, source);
    if (source && task.kind !== 'age' && task.isPurge) {
      return task.kind === 'plan'
        ? planPurge(basics, held as HeldTask<PlanTask>, source)
        : purgeFile(basics, held as HeldTask<FileTask>, source);
    }
    if (!source || source.isDeleted || source.isPending) return void (await ledger.tasks.delete(held.key));

    let context: HarvestContext;
    try {
      context = { ...(await this.#compile(source, ledger, task.kind === 'plan')), turn: basics.turn };
    } catch (error) {
      if (!(error instanceof WindrowError) || error instanceof Unavailable) throw error;
      await recordFailure(ledger, await currentRun(ledger), { url: source.url, reason: messageOf(error) });
      return held.finish({ tally: task.kind === 'file' ? task.tally : emptyTally(), unusable: true });
    }
    if (task.kind === 'plan') await plan(context, held as HeldTask<PlanTask>);
    else await new FilePass(context, held as HeldTask<FileTask>).perform();
  }

  async #compile(source: Source, ledger: Ledger, onlyLists: boolean): Promise<Compiled> {
    // Scripts' global state lasts for a run at most.
    const identity = [source.key, source.fingerprint, source.modified, await currentRun(ledger)].join();
    if (this.#compiled?.identity === identity) return this.#compiled.context;

    const { backends, onProgress } = this;
    let logged = emptyTally();
    const input = await openPasswords(source.definition, backends.secretKey);
    const setting = {
      source: { ...source, authorId: authorOf(source) },
      backends,
      installation: backends.installation,
      onlyLists,
    };
    const { definition, pipeline, extractor } = await openSource(input, setting, (message, url) =>
      note(logged, message, url),
    );
    const context: Compiled = {
      backends,
      source,
      ledger,
      definition,
      extractor: extractor as Extractor,
      quota: Quota.of(ledger, definition.limits),
      onProgress,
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
    if (!onlyLists) this.#compiled = { identity, context };
    return context;
  }
}
