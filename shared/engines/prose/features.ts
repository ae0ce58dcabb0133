import { Gazetteer } from '../gazetteer.js';
import { isCapitalised, type Span, textOf } from './candidates.js';
import { EMPTY_HASH, hashOn } from './hash.js';
import type { Sentence, Token } from './tokens.js';

// Training and tagging share this file. After any change to it, the model must be trained again.

export const LABELS = ['none', 'person', 'organization', 'place', 'other'] as const;
export type Label = (typeof LABELS)[number];

/** The words whose meanings count: all those of a span, its last, and those before and after it. */
export const ROLES = ['inside', 'last', 'before', 'after'] as const;
export const FEATURE_SLOTS = 2 ** 17;

export interface Lexicon {
  /** Its place among words by how common they are, or -1. */
  rank(word: string): number;
  /** 0 if it is unknown, and from 1 for a word that is always in lower case to 4 for one that never is. */
  casing(rank: number): number;
}

export interface Features {
  slots: number[];
  /** For each role, the ranks of its words. */
  words: number[][];
}

interface WordFacts {
  rank: number;
  casing: number;
  /** How common it is, and its casing. */
  kind: string;
  /** A word with no capitals has none. */
  shape?: string;
  isCapitalised: boolean;
}

const JOINING_WORDS = new Set(['of', 'and', '-', '&', 'de', 'for', 'the']);

/** Describes a document's spans, in the light of the rest of it. */
export class Describer {
  readonly #inLowerCase = new Set<string>();
  readonly #insideSentences = new Set<string>();
  /** How often each whole run of capitalised words comes. */
  readonly #runs = new Map<string, number>();
  readonly #gazetteer = Gazetteer.shared();
  readonly #words = new Map<string, WordFacts>();
  readonly #places = new Map<string, string>();
  readonly #capitalShares = new Map<Sentence, number>();

  constructor(
    sentences: Sentence[],
    private readonly lexicon: Lexicon,
  ) {
    for (const sentence of sentences) {
      const { tokens } = sentence;
      let run = '';
      let [capitals, small] = [0, 1];
      for (const [at, token] of tokens.entries()) {
        if (isCapitalised(token)) {
          if (at > 0) this.#insideSentences.add(token.lower);
          capitals++;
          run += run ? ` ${token.text}` : token.text;
          if (isCapitalised(tokens[at + 1])) continue;
          this.#runs.set(run, (this.#runs.get(run) ?? 0) + 1);
          run = '';
        } else if (token.pos !== 'PUNCT') {
          this.#inLowerCase.add(token.lower);
          small++;
        }
      }
      this.#capitalShares.set(sentence, Math.floor((4 * capitals) / (capitals + small)));
    }
  }

  describe(span: Span): Features {
    const { sentence, from, to } = span;
    const { tokens } = sentence;
    const [first, last] = [tokens[from] as Token, tokens[to] as Token];
    const [before, after] = [tokens[from - 1], tokens[to + 1]];
    const word = (at: number): string => (at >= 0 && tokens[at]?.lower) || '|';
    const pos = (at: number): string => (at >= 0 && tokens[at]?.pos) || '|';
    const text = textOf(span);
    const length = Math.min(to - from + 1, 4);
    let shape = '';
    const ranksInside: number[] = [];
    for (let at = from; at <= to; at++) {
      const facts = this.#factsOf(tokens[at] as Token);
      shape += facts.shape ?? (pos(at) === 'NUM' ? '9' : `(${word(at)})`);
      if (facts.isCapitalised && facts.rank >= 0) ranksInside.push(facts.rank);
    }
    const edges = `${this.#neighbour(before, first.start === before?.end)}/${this.#neighbour(after, after?.start === last.end)}`;
    const isOpening = from === 0 || (from === 1 && pos(0) === 'PUNCT');
    const place = this.#placeKind(text);
    const [opening, closing] = [this.#factsOf(first).kind, this.#factsOf(last).kind];

    const slots = [
      slot`bias`,
      slot`text ${text.toLowerCase()}`,
      slot`shape ${shape}`,
      slot`edges ${edges}`,
      slot`edges ${edges} ${length}`,
      slot`before ${word(from - 1)}`,
      slot`before ${word(from - 2)} ${word(from - 1)}`,
      slot`after ${word(to + 1)}`,
      slot`after ${word(to + 1)} ${word(to + 2)}`,
      slot`before ${word(from - 1)} ${length}`,
      slot`before ${word(from - 1) === 'the'} ${shape}`,
      slot`tags ${pos(from - 2)} ${pos(from - 1)}`,
      slot`tags after ${pos(to + 1)} ${pos(to + 2)}`,
      slot`tags inside ${first.pos} ${last.pos} ${length > 1} ${isOpening}`,
      slot`first ${first.lower} ${length > 1}`,
      slot`last ${last.lower} ${length > 1}`,
      slot`ending ${last.lower.slice(-3)}`,
      slot`ending ${last.lower.slice(-2)}`,
      slot`ending ${last.lower.slice(-1)} ${word(from - 1) === 'the'}`,
      slot`place ${place}`,
      slot`place ${place} ${length > 1} ${closing}`,
      slot`place ${place} ${pos(from - 1)}`,
      slot`place after ${word(to + 1) === ',' && this.#placeKind(tokens[to + 2]?.text ?? '')}`,
      slot`opening ${opening} ${isOpening} ${length > 1}`,
      slot`closing ${closing} ${length > 1}`,
      slot`kinds ${opening} ${closing} ${length}`,
      slot`seen ${isOpening} ${this.#inLowerCase.has(first.lower)} ${this.#insideSentences.has(first.lower)} ${length > 1}`,
      slot`repeats ${Math.min(3, this.#runs.get(text) ?? 0)} ${length > 1}`,
      slot`alone ${length > 1 && `${this.#runs.has(first.text)} ${this.#runs.has(last.text)}`}`,
      slot`capitals ${this.#capitalShares.get(sentence)} ${closing}`,
    ];
    if (length > 1)
      slots.push(slot`first place ${this.#placeKind(first.text)}`, slot`last place ${this.#placeKind(last.text)}`);
    for (let at = from + 1; at < to; at++) slots.push(slot`has ${word(at)}`);
    return { slots, words: [ranksInside, this.#ranksOf(last), this.#ranksOf(before), this.#ranksOf(after)] };
  }

  /** A word is in or beside many spans, so what is known of it is worked out once. */
  #factsOf(token: Token): WordFacts {
    let facts = this.#words.get(token.text);
    if (!facts) {
      const rank = this.lexicon.rank(token.lower);
      const casing = this.lexicon.casing(rank);
      const kind = `${rank < 0 ? 'unknown' : Math.max(2, Math.floor(Math.log10(rank + 1) * 1.5))}-${casing}`;
      facts = { rank, casing, kind, shape: shapeOf(token), isCapitalised: isCapitalised(token) };
      this.#words.set(token.text, facts);
    }
    return facts;
  }

  #ranksOf(token: Token | undefined): number[] {
    const rank = token ? this.#factsOf(token).rank : -1;
    return rank < 0 ? [] : [rank];
  }

  /** Whether it could belong to the name, and if so, whether it is usually an ordinary word. */
  #neighbour(token: Token | undefined, isAttached: boolean): string {
    if (!token) return 'x';
    const { isCapitalised, casing } = this.#factsOf(token);
    if (isCapitalised) return casing > 2 ? 'Xname' : 'Xword';
    return JOINING_WORDS.has(token.text) ? token.text + isAttached : 'x';
  }

  #placeKind(name: string): string {
    let kind = this.#places.get(name);
    if (kind === undefined) {
      const [place] = this.#gazetteer.named(name);
      const size = place?.scale === 'city' ? Math.floor(Math.log10(place.population + 1)) : name.length < 4;
      kind = this.#gazetteer.demonyms.has(name.endsWith('s') ? name.slice(0, -1) : name)
        ? 'demonym'
        : place
          ? `${place.scale}${size}`
          : 'none';
      this.#places.set(name, kind);
    }
    return kind;
  }
}

function shapeOf({ text, lower }: Token): string | undefined {
  if (text === lower) return undefined;
  if (/^\p{Lu}\.?$/u.test(text)) return 'I';
  return text === text.toUpperCase() ? (text.length > 4 ? 'U' : 'A') : text.endsWith('.') ? 'D' : 'X';
}

/** The slot of the feature that a template names: the FNV-1a hash of the name, which is never put together. */
function slot(texts: TemplateStringsArray, ...values: (string | number | boolean | undefined)[]): number {
  let hash = hashOn(EMPTY_HASH, texts[0] as string);
  for (let at = 0; at < values.length; at++) hash = hashOn(hashOn(hash, `${values[at]}`), texts[at + 1] as string);
  return (hash >>> 8) % FEATURE_SLOTS;
}
