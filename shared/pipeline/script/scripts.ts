import type { Json } from '../../model/document.js';
import { LIMITS } from '../../model/limits.js';
import type { Draft } from '../draft.js';
import type { Job, Log } from '../outcome.js';
import { DocumentView } from './document-view.js';
import type { Sandbox } from './sandbox.js';

/**
 * `global` runs once, before any document. `body` needs a `return`. `expression` gives its last expression, unless it
 * returns first. `condition` is a body if it has a `return`, and otherwise an expression.
 */
export type ScriptForm = 'global' | 'body' | 'expression' | 'condition';

export interface ScriptSource {
  path: string;
  form: ScriptForm;
  code: string;
}

/** Gives null for null or undefined. Gives nothing, and logs why, if the script failed. */
export type Script = (draft: Draft) => Json | undefined;

/** The sandbox may be corrupt, so the document must start again in a new one. */
export class SandboxLost extends Error {}

export const OUT_OF_TIME = `the script passed the time limit of ${LIMITS.scriptMillis} ms`;

/** All the scripts of a source, which share one global scope. */
export class Scripts {
  readonly #sources: ScriptSource[] = [];
  #sandbox?: Sandbox;
  #view?: DocumentView;
  #job?: Job;
  /** The first that the present sandbox served. */
  #firstJob?: Job;
  #calls = 0;
  /** The job's calls that hit a cap, by their order, so that starting it again does not repeat them. */
  readonly #capped = new Map<number, string>();
  #runningSince?: number;

  add(source: ScriptSource): Script {
    const id = this.#sources.push(source) - 1;
    return (draft) => this.#call(id, source.path, draft);
  }

  /** Compiles every script and runs the globals. Gives the faults. */
  async compile(log: Log): Promise<string[]> {
    if (this.#sources.length === 0) return [];
    const { Sandbox } = await import('./sandbox.js');
    this.#sandbox = await Sandbox.create();
    this.#firstJob = undefined;
    this.#view = new DocumentView(this.#sources.map(({ code }) => code).join('\n'));
    return this.#sandbox.load(this.#sources, log);
  }

  begin(job: Job): void {
    if (job !== this.#job && this.#capped.size > 0) this.#capped.clear();
    this.#job = job;
    this.#firstJob ??= job;
    this.#calls = 0;
    this.#view?.reset();
  }

  /** Replaces the sandbox after a stop. Gives whether a script caused the stop, and not mere slowness. */
  async recover(): Promise<boolean> {
    const overran = performance.now() - (this.#runningSince ?? Infinity) > LIMITS.scriptMillis;
    if (overran) this.#capped.set(this.#calls, OUT_OF_TIME);
    const isToBlame = overran || !this.#sandbox;
    this.#runningSince = undefined;
    const faults = await this.compile(() => {});
    if (faults.length > 0) throw new Error(faults.join('\n'));
    return isToBlame;
  }

  #call(id: number, path: string, draft: Draft): Json | undefined {
    let cap = this.#capped.get(++this.#calls);
    if (cap === undefined) {
      const update = (this.#view as DocumentView).changes(draft);
      this.#runningSince = performance.now();
      const result = (this.#sandbox as Sandbox).call(id, update);
      this.#runningSince = undefined;
      if (!('cap' in result)) return 'error' in result ? draft.log(path, result.error) : result.value;
      cap = result.cap;
      // Earlier documents may have hoarded the memory, so a call is blamed only in a sandbox that has served no other.
      if (!result.isFatal || this.#job === this.#firstJob) this.#capped.set(this.#calls, cap);
      if (result.isFatal) {
        this.#sandbox = undefined;
        throw new SandboxLost();
      }
    }
    draft.capsHit++;
    return draft.log(path, cap);
  }
}
