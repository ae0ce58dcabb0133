import { Gazetteer } from '../gazetteer.js';
import { isCapitalised, type Span, textOf } from './candidates.js';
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

/** Describes a document's spans, in the light of the rest of it. */
export class Describer {
  readonly #inLowerCase = new Set<string>();
  readonly #insideSentences = new Set<string>();
  /** How often each whole run of capitalised words comes. */
  readonly #runs = new Map<string, number>();
  readonly #gazetteer = Gazetteer.shared();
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
    const inside = tokens.slice(from, to + 1);
    const [first, last] = [tokens[from], tokens[to]] as [Token, Token];
    const [before, after] = [tokens[from - 1], tokens[to + 1]];
    const word = (at: number): string => tokens[at]?.lower ?? '|';
    const pos = (at: number): string => tokens[at]?.pos ?? '|';
    const text = textOf(span);
    const length = Math.min(inside.length, 4);
    const shape = inside.map(shapeOf).join('');
    const edges = `${this.#neighbour(before, first.start === before?.end)}/${this.#neighbour(after, after?.start === last.end)}`;
    const isOpening = from === 0 || (from === 1 && pos(0) === 'PUNCT');
    const place = this.#placeKind(text);
    const [opening, closing] = [this.#kindOf(first), this.#kindOf(last)];

    const names = [
      'bias',
      `text ${text.toLowerCase()}`,
      `shape ${shape}`,
      `edges ${edges}`,
      `edges ${edges} ${length}`,
      `before ${word(from - 1)}`,
      `before ${word(from - 2)} ${word(from - 1)}`,
      `after ${word(to + 1)}`,
      `after ${word(to + 1)} ${word(to + 2)}`,
      `before ${word(from - 1)} ${length}`,
      `before ${word(from - 1) === 'the'} ${shape}`,
      `tags ${pos(from - 2)} ${pos(from - 1)}`,
      `tags after ${pos(to + 1)} ${pos(to + 2)}`,
      `tags inside ${first.pos} ${last.pos} ${length > 1} ${isOpening}`,
      `first ${first.lower} ${length > 1}`,
      `last ${last.lower} ${length > 1}`,
      `ending ${last.lower.slice(-3)}`,
      `ending ${last.lower.slice(-2)}`,
      `ending ${last.lower.slice(-1)} ${word(from - 1) === 'the'}`,
      `place ${place}`,
      `place ${place} ${length > 1} ${closing}`,
      `place ${place} ${pos(from - 1)}`,
      `place after ${word(to + 1) === ',' && this.#placeKind(tokens[to + 2]?.text ?? '')}`,
      `opening ${opening} ${isOpening} ${length > 1}`,
      `closing ${closing} ${length > 1}`,
      `kinds ${opening} ${closing} ${length}`,
      `seen ${isOpening} ${this.#inLowerCase.has(first.lower)} ${this.#insideSentences.has(first.lower)} ${length > 1}`,
      `repeats ${Math.min(3, this.#runs.get(text) ?? 0)} ${length > 1}`,
      `alone ${length > 1 && `${this.#runs.has(first.text)} ${this.#runs.has(last.text)}`}`,
      `capitals ${this.#capitalShares.get(sentence)} ${closing}`,
    ];
    if (length > 1)
      names.push(`first place ${this.#placeKind(first.text)}`, `last place ${this.#placeKind(last.text)}`);
    for (const token of inside.slice(1, -1)) names.push(`has ${token.lower}`);
    const ranks = (some: (Token | undefined)[]): number[] =>
      some.map((token) => this.lexicon.rank(token?.lower ?? '')).filter((rank) => rank >= 0);
    return {
      slots: names.map(slotOf),
      words: [ranks(inside.filter(isCapitalised)), ranks([last]), ranks([before]), ranks([after])],
    };
  }

  /** Whether it could belong to the name, and if so, whether it is usually an ordinary word. */
  #neighbour(token: Token | undefined, isAttached: boolean): string {
    if (isCapitalised(token))
      return `X${this.lexicon.casing(this.lexicon.rank(token?.lower ?? '')) > 2 ? 'name' : 'word'}`;
    return token && /^(of|and|-|&|de|for|the)$/.test(token.text) ? token.text + isAttached : 'x';
  }

  #kindOf({ lower }: Token): string {
    const rank = this.lexicon.rank(lower);
    return `${rank < 0 ? 'unknown' : Math.max(2, Math.floor(Math.log10(rank + 1) * 1.5))}-${this.lexicon.casing(rank)}`;
  }

  #placeKind(name: string): string {
    let kind = this.#places.get(name);
    if (kind === undefined) {
      const [place] = this.#gazetteer.named(name);
      const size = place?.scale === 'city' ? Math.floor(Math.log10(place.population + 1)) : name.length < 4;
      kind = this.#gazetteer.demonyms.has(name.replace(/s$/, ''))
        ? 'demonym'
        : place
          ? `${place.scale}${size}`
          : 'none';
      this.#places.set(name, kind);
    }
    return kind;
  }
}

function shapeOf({ text, lower, pos }: Token): string {
  if (text === lower) return pos === 'NUM' ? '9' : `(${lower})`;
  if (/^\p{Lu}\.?$/u.test(text)) return 'I';
  return text === text.toUpperCase() ? (text.length > 4 ? 'U' : 'A') : text.endsWith('.') ? 'D' : 'X';
}

/** FNV-1a. */
function slotOf(name: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < name.length; at++) hash = Math.imul(hash ^ name.charCodeAt(at), 0x01000193);
  return (hash >>> 8) % FEATURE_SLOTS;
}
