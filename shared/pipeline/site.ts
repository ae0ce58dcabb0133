import { InvalidInput } from '../model/errors.js';
import type { Draft } from './draft.js';
import type { Log } from './outcome.js';
import type { Outside } from './outside.js';
import type { Script, Scripts } from './script/scripts.js';
import type { ScriptForm } from './script/source.js';

export interface Compilation {
  scripts: Scripts;
  faults: string[];
  warnings: string[];
  /** Absent if the pipeline is only being checked. */
  outside?: Outside;
  log: Log;
}

/** A place in a definition that is being compiled, such as `processingPipeline[2].entities[0].type`. */
export class Site {
  constructor(
    readonly compilation: Compilation,
    readonly path: string,
  ) {}

  at(step: string | number): Site {
    return new Site(this.compilation, typeof step === 'number' ? `${this.path}[${step}]` : `${this.path}.${step}`);
  }

  refuse(message: string): void {
    this.compilation.faults.push(`${this.path}: ${message}`);
  }

  warn(message: string): void {
    this.compilation.warnings.push(`${this.path}: ${message}`);
  }

  /** Refuses whatever `compile` finds invalid. */
  attempt<T>(compile: () => T): T | undefined {
    try {
      return compile();
    } catch (error) {
      if (!(error instanceof InvalidInput)) throw error;
      return void this.refuse(error.message);
    }
  }

  script(form: ScriptForm, code: string): Script {
    return this.compilation.scripts.add({ path: this.path, form, code });
  }

  /** Runs a user's regex or XPath. If it is too slow, or throws `InvalidInput`, that is logged and costs this one value. */
  guard<T>(draft: Draft, search: () => T): T | undefined {
    return this.compilation.scripts.guard(this.path, draft, search);
  }
}
