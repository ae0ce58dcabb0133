import type { Script, ScriptForm, Scripts } from './script/scripts.js';

export interface Compilation {
  scripts: Scripts;
  faults: string[];
  warnings: string[];
}

/** A place in a definition that is being compiled, such as `processingPipeline[2].entities[0].type`. */
export class Site {
  constructor(
    private readonly compilation: Compilation,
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

  script(form: ScriptForm, code: string): Script {
    return this.compilation.scripts.add({ path: this.path, form, code });
  }
}
