import { openPasswords } from '../../access/credentials.js';
import type { Backends, Unit } from '../../backends/ports.js';
import { openLocation } from '../locations/open.js';
import { compileSource } from '../source/compile.js';
import { getSource, type Source } from '../source/table.js';
import { addTally, emptyTally, note } from '../tally.js';
import type { HarvestContext, Progress } from './context.js';
import { FilePass } from './file-pass.js';
import { Ledger } from './ledger.js';
import { plan } from './planner.js';
import { currentRun, finishRunIfIdle } from './runs.js';

/** How long the pipeline may keep a batch, so that slow scripts do not hold up the saving of progress. */
const ENRICH_MILLIS = 2000;

/** Performs units of harvest work, one at a time. A source stays compiled from one of its units to the next. */
export class Harvester {
  #compiled?: { identity: string; context: HarvestContext };

  constructor(
    private readonly backends: Backends,
    private readonly onProgress?: (progress: Progress) => void,
  ) {}

  /** If it throws, the unit is to be performed again. */
  async perform({ sourceKey, taskId }: Unit): Promise<void> {
    const ledger = new Ledger(this.backends.catalog, sourceKey);
    const item = await ledger.tasks.item(taskId);
    if (item) {
      const context = await this.#contextFor(await getSource(this.backends, sourceKey), ledger);
      const { value } = item;
      if (value.kind === 'plan') await plan(context, { ...item, value });
      else await new FilePass(context, { ...item, value }).perform();
    }
    await finishRunIfIdle(this.backends, ledger);
  }

  async #contextFor(source: Source, ledger: Ledger): Promise<HarvestContext> {
    // Scripts' global state lasts for a run at most.
    const identity = [source.key, source.fingerprint, source.modified, await currentRun(ledger)].join();
    if (this.#compiled?.identity === identity) return this.#compiled.context;

    const { backends, onProgress } = this;
    let logged = emptyTally();
    const input = await openPasswords(source.definition, backends.secretKey);
    const { definition, pipeline } = await compileSource(input, (message, url) => note(logged, message, url));
    const context: HarvestContext = {
      backends,
      source,
      ledger,
      definition,
      location: openLocation(definition.file),
      communityId: source.communityId,
      sourceKey: source.key,
      onProgress,
      async enrich(jobs, tally) {
        const outcomes = await pipeline.run(jobs, ENRICH_MILLIS);
        addTally(tally, logged);
        logged = emptyTally();
        return outcomes;
      },
    };
    this.#compiled = { identity, context };
    return context;
  }
}
