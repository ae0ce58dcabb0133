import { InvalidInput } from '../../model/errors.js';
import { type Clause, checkCount, checkDepth, combine, negate } from './clause.js';

export interface Described {
  clause: Clause;
  /** How the reply's message puts it. */
  summary: string;
}

/** Combines terms by an expression such as `(1 or 2) and not 3`. */
export function applyLogic(logic: string, terms: Described[]): Described {
  const tokens = (logic.toLowerCase().match(/qt\[\d+\]|\d+|[a-z]+|\S/g) ?? []).reverse();
  const take = (token: string): boolean => tokens.at(-1) === token && tokens.pop() !== undefined;
  const refuse = (wanted: string): InvalidInput =>
    new InvalidInput(`expected ${wanted}, but found ${tokens.length > 0 ? `"${tokens.at(-1)}"` : 'the end'}`);

  function series(kind: 'and' | 'or', depth: number): Described {
    const parts: Described[] = [];
    do checkCount(parts.push(kind === 'or' ? series('and', depth) : factor(depth)));
    while (take(kind));
    return joined(kind, parts);
  }

  function factor(depth: number): Described {
    checkDepth(depth);
    if (take('not') || take('-')) {
      const { clause, summary } = factor(depth + 1);
      return { clause: negate(clause), summary: `not ${summary}` };
    }
    if (take('(')) {
      const { clause, summary } = series('or', depth + 1);
      if (!take(')')) throw refuse('")"');
      return { clause, summary: `(${summary})` };
    }
    const [, fromZero, digits] = /^(qt\[)?(\d+)/.exec(tokens.at(-1) ?? '') ?? [];
    const term = terms[Number(digits) - (fromZero ? 0 : 1)];
    if (!term) throw refuse(`the number of one of the ${terms.length} terms`);
    tokens.pop();
    return term;
  }

  const whole = series('or', 0);
  if (tokens.length > 0) throw refuse('"and" or "or"');
  return whole;
}

export function joined(kind: 'and' | 'or', parts: Described[]): Described {
  const clauses = parts.map(({ clause }) => clause);
  return { clause: combine(kind, clauses), summary: parts.map(({ summary }) => summary).join(` ${kind} `) };
}
