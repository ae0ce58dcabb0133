import { LIMITS } from '../model/limits.js';
import { finishesWithin } from '../model/watchdog.js';
import { Draft, type Step } from './draft.js';
import type { Job, Log, Outcome } from './outcome.js';
import { SandboxLost, type Scripts } from './script/scripts.js';

/** Starting the watchdog costs more than a document does, so one watch covers this long a stretch of them. */
const STRETCH_MILLIS = 25;
const FIRST_ALLOWANCE_MILLIS = 3 * LIMITS.scriptMillis;

/**
 * Takes documents through the steps, one after another. QuickJS stops most runaway scripts itself. For those that it
 * cannot, the watchdog stops everything, and the document starts again in a new sandbox without the call to blame.
 */
export class Runner {
  constructor(
    private readonly steps: Step[],
    private readonly scripts: Scripts,
    private readonly log: Log,
  ) {}

  async run(jobs: Job[], stopAfterMillis = Infinity): Promise<Outcome[]> {
    const stopAt = performance.now() + stopAfterMillis;
    const done: Draft[] = [];
    while (done.length < jobs.length && (done.length === 0 || performance.now() < stopAt)) {
      const stretchEnd = performance.now() + STRETCH_MILLIS;
      const stretch = (): void => {
        do done.push(this.#enrich(jobs[done.length] as Job));
        while (done.length < jobs.length && performance.now() < stretchEnd);
      };
      if (this.#survives(FIRST_ALLOWANCE_MILLIS, stretch)) continue;
      const stopped = jobs[done.length];
      if (stopped) done.push(await this.#replay(stopped));
    }
    for (const { messages, document } of done) for (const message of messages) this.log(message, document.url);
    return done.map(({ verdict, document }) => verdict ?? { kind: 'kept', document });
  }

  #enrich(job: Job): Draft {
    const draft = new Draft(job);
    this.scripts.begin(job);
    for (const step of this.steps) {
      step(draft);
      if (draft.verdict) break;
    }
    if (draft.verdict?.kind !== 'rejected') for (const retry of draft.retries) retry();
    return draft;
  }

  #survives(millis: number, work: () => void): boolean {
    try {
      return finishesWithin(millis, work);
    } catch (error) {
      if (error instanceof SandboxLost) return false;
      throw error;
    }
  }

  async #replay(job: Job): Promise<Draft> {
    const giveUpAt = performance.now() + LIMITS.documentMillis;
    let allowance = FIRST_ALLOWANCE_MILLIS;
    for (;;) {
      // With no call to blame, the document is just slow.
      if (!(await this.scripts.recover())) allowance *= 4;
      const remaining = giveUpAt - performance.now();
      let draft = new Draft(job);
      if (remaining < 1) {
        draft.verdict = { kind: 'failed', reason: `the pipeline passed the limit of ${LIMITS.documentMillis} ms` };
        return draft;
      }
      const enrich = (): void => {
        draft = this.#enrich(job);
      };
      if (this.#survives(Math.min(allowance, remaining), enrich)) return draft;
    }
  }
}
