import { splitIndex } from '../../../model/words.js';
import type { Condition, Phrase } from '../../../query/plan.js';
import type { Connection } from '../connection.js';
import { numberOf } from './names.js';
import { entityWord, sourceWord } from './rows.js';

type WordCondition = Extract<Condition, { kind: 'phrase' | 'entity' | 'source' }>;

/** In FTS5's query syntax, a phrase that nothing holds. */
const NOTHING = '"§"';

export function phraseQuery({ words, prefix, field }: Phrase): string {
  return `${field ? `${field}:` : ''}"${words.join(' ').replaceAll('"', '""')}"${prefix ? '*' : ''}`;
}

/** Translates a plan's conditions to SQL on `indexed`. What a user wrote only ever goes into `parameters`. */
export class SqlBuilder {
  readonly parameters: Record<string, string | number> = {};
  #bound = 0;

  constructor(private readonly connection: Connection) {}

  bind(value: string | number): string {
    const name = `p${this.#bound++}`;
    this.parameters[name] = value;
    return `:${name}`;
  }

  inCommunities(ids: string[]): string {
    return `community IN (${ids.flatMap((id) => numberOf(this.connection, id) ?? []).join()})`;
  }

  where(condition: Condition): string {
    switch (condition.kind) {
      case 'all':
        return 'TRUE';
      case 'none':
        return 'FALSE';
      case 'not':
        return `NOT (${this.where(condition.of)})`;
      case 'and':
      case 'or':
        return this.#combine(condition.kind, condition.of);
      case 'published': {
        const { from = Number.MIN_SAFE_INTEGER, to = Number.MAX_SAFE_INTEGER } = condition;
        return `published BETWEEN ${this.bind(from)} AND ${this.bind(to)}`;
      }
      default:
        return this.#combine('and', [condition]);
    }
  }

  /** Conditions on words share one FTS5 query, which can then skip through the longer lists. */
  #combine(kind: 'and' | 'or', conditions: Condition[]): string {
    const operator = ` ${kind.toUpperCase()} `;
    const wordQueries = conditions.filter(isOnWords).map((condition) => `(${this.#wordQuery(condition)})`);
    const parts = conditions.filter((condition) => !isOnWords(condition)).map((condition) => this.where(condition));
    if (wordQueries.length > 0) parts.push(`n IN (SELECT rowid FROM words(${this.bind(wordQueries.join(operator))}))`);
    return `(${parts.join(operator) || (kind === 'and' ? 'TRUE' : 'FALSE')})`;
  }

  #wordQuery(condition: WordCondition): string {
    if (condition.kind === 'phrase') return phraseQuery(condition);
    const choices =
      condition.kind === 'source'
        ? condition.keys.flatMap((key) => numberOf(this.connection, key) ?? []).map((id) => `"${sourceWord(id)}"`)
        : this.#entityQueries(condition.name, condition.type);
    return choices.join(' OR ') || NOTHING;
  }

  #entityQueries(name?: string, type?: string): string[] {
    if (name === undefined) {
      const typeNumber = numberOf(this.connection, type ?? '');
      return typeNumber ? [`"${entityWord(typeNumber)}"*`] : [];
    }
    return (type === undefined ? this.#indexesNamed(name) : [`${name}/${type}`]).flatMap((index) => {
      const entity = numberOf(this.connection, index);
      const typeNumber = numberOf(this.connection, splitIndex(index).type);
      return entity && typeNumber ? `"${entityWord(typeNumber, entity)}"` : [];
    });
  }

  #indexesNamed(name: string): string[] {
    // `0` is the character after `/`.
    const select = this.connection.statement<string>('SELECT name FROM names WHERE name >= ? AND name < ?').pluck();
    return select.all(`${name}/`, `${name}0`).filter((index) => splitIndex(index).name === name);
  }
}

function isOnWords(condition: Condition): condition is WordCondition {
  return condition.kind === 'phrase' || condition.kind === 'entity' || condition.kind === 'source';
}
