import { InvalidInput, NOT_SUPPORTED } from '../../model/errors.js';
import { TEXT_FIELDS } from '../plan.js';
import { type Clause, checkCount, checkDepth, combine, negate, phraseClause, unscored } from './clause.js';

const WORD = /(?:\\.|[^\s()"^~:[\]{}\\])+/sy;
const PHRASE = /"(?:\\.|[^"\\])*"/sy;
const AND = /(?:AND(?=[\s("]|$)|&&)/y;
const OR = /(?:OR(?=[\s("]|$)|\|\|)/y;
const NOT = /(?:NOT(?=[\s("]|$)|!|-(?!\s))/y;

/** Lucene's query syntax, in which clauses are optional unless `+` or `AND` requires them. */
export function parseFreeText(text: string): Clause {
  return new FreeTextParser(text).parse();
}

class FreeTextParser {
  #at = 0;

  constructor(private readonly text: string) {}

  parse(): Clause {
    const clause = this.#group(undefined, 0);
    if (this.#at < this.text.length) this.#fail('this ")" closes nothing');
    return clause ?? unscored({ kind: 'none' });
  }

  /** Nothing, if it has no words. */
  #group(field: string | undefined, depth: number): Clause | undefined {
    checkDepth(depth);
    const parts: { clause?: Clause; role: 'must' | 'may' | 'not' }[] = [];
    while (this.#skip(/(?=\)|$)/y) === undefined) {
      const previous = parts.at(-1);
      const isAnd = previous !== undefined && this.#skip(AND) !== undefined;
      if (previous && !isAnd) this.#skip(OR);
      if (isAnd && previous.role === 'may') previous.role = 'must';
      const role = this.#skip(NOT) ? 'not' : this.#skip(/\+(?!\s)/y) || isAnd ? 'must' : 'may';
      parts.push({ role, clause: this.#boosted(field, depth) });
      checkCount(parts.length);
    }
    const having = (wanted: string): Clause[] => parts.flatMap(({ role, clause }) => (role === wanted && clause) || []);
    const [must, may, not] = [having('must'), combine('or', having('may')), having('not')];
    // Beside a required clause, an optional one only adds to the relevance.
    if (must.length > 0) must[0] = { ...(must[0] as Clause), scored: [...(must[0] as Clause).scored, ...may.scored] };
    else if (having('may').length > 0) must.push(may);
    return must.length + not.length > 0 ? combine('and', [...must, ...not.map(negate)]) : undefined;
  }

  #boosted(field: string | undefined, depth: number): Clause | undefined {
    const clause = this.#operand(field, depth);
    if (this.#take(/~/y)) this.#fail(`fuzzy or proximity search ${NOT_SUPPORTED}`);
    if (!this.#take(/\^/y)) return clause;
    const factor = Number(this.#take(/\d{1,6}(?:\.\d+)?(?!\d)/y) ?? this.#fail('a number must follow "^"'));
    const boosted = (boost: number): number => Math.min(1e6, boost * factor);
    return (
      clause && { ...clause, scored: clause.scored.map(({ phrase, boost }) => ({ phrase, boost: boosted(boost) })) }
    );
  }

  #operand(outerField: string | undefined, depth: number): Clause | undefined {
    const name = this.#skip(/[^\s()"^~:[\]{}\\]+:/y)?.slice(0, -1) ?? outerField;
    if (name === '$cache') this.#fail(`a saved query ($cache) ${NOT_SUPPORTED}`);
    const field = name === '*' ? undefined : name;
    if (this.#skip(/\(/y)) {
      const group = this.#group(field, depth + 1);
      return this.#skip(/\)/y) ? group : this.#fail('a "(" is never closed');
    }
    if (this.#take(/[[{]/y)) this.#fail(`a range ${NOT_SUPPORTED}`);
    if (this.#take(AND) ?? this.#take(OR)) this.#fail('an operator needs words on both sides');
    const phrase = this.#take(PHRASE);
    if (phrase) return this.#leaf(phrase.slice(1, -1), field, false);
    const word =
      this.#take(WORD) ?? this.#fail(this.text[this.#at] === '"' ? 'a quote is never closed' : 'a word is missing');
    if (word === '*' && field === undefined) return unscored({ kind: 'all' });
    const marks = word.replace(/\\./gs, '_');
    if (/\?|\*(?!$)|^\*$/.test(marks)) this.#fail(`a wildcard other than * after a word ${NOT_SUPPORTED}`);
    return this.#leaf(word, field, marks.endsWith('*'));
  }

  #leaf(escaped: string, name: string | undefined, prefix: boolean): Clause | undefined {
    const text = escaped.replace(/\\(.)/gs, '$1');
    if (name === 'sourceKey' && !prefix) return unscored({ kind: 'source', keys: [text] });
    const field = TEXT_FIELDS.find((known) => known === name);
    if (field || name === undefined) return phraseClause(text, { field, prefix });
    const isDocumented =
      /^(metadata\..*|source(Url|Key)?|url|mediaType|communityId|_id|tags|publishedDate|created)$/.test(name);
    return isDocumented ? this.#fail(`this search of "${name}" ${NOT_SUPPORTED}`) : unscored({ kind: 'none' });
  }

  /** As `#take`, after any spaces. */
  #skip(token: RegExp): string | undefined {
    this.#take(/\s+/y);
    return this.#take(token);
  }

  #take(token: RegExp): string | undefined {
    token.lastIndex = this.#at;
    const found = token.exec(this.text)?.[0];
    this.#at += found?.length ?? 0;
    return found;
  }

  #fail(reason: string): never {
    throw new InvalidInput(`${reason}, at character ${Math.min(this.#at + 1, this.text.length)}`);
  }
}
