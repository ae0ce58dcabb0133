/**
 * `global` runs once, before any document. `body` needs a `return`. `expression` gives its last expression, unless it
 * returns first. `condition` is a body if it has a `return`, and otherwise an expression.
 */
export type ScriptForm = 'global' | 'body' | 'expression' | 'condition';

export interface ScriptSource {
  path: string;
  form: ScriptForm;
  code: string;
  /** It was fetched, so a fault in it is only logged. */
  isImported?: boolean;
}
