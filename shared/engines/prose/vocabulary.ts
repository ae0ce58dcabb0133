import { EMPTY_HASH, hashOn } from './hash.js';

/**
 * Finds a word's place in a long list. The list stays one text, since a string and a map entry for each of the model's
 * 130,000 words would slow the start of every harvest.
 */
export class Vocabulary {
  /** Where each word starts in the text, and then where one more would. */
  readonly #starts: Uint32Array;
  /** A hash table of ranks plus one, so that 0 marks a free slot. */
  readonly #slots: Uint32Array;

  /** `text` has a word on each line, and none twice. */
  constructor(readonly text: string) {
    const starts = [0];
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) starts.push(at + 1);
    const count = starts.length;
    starts.push(text.length + 1);
    this.#starts = Uint32Array.from(starts);
    this.#slots = new Uint32Array(2 ** Math.ceil(Math.log2(2 * count)));
    const mask = this.#slots.length - 1;
    for (let rank = 0; rank < count; rank++) {
      let slot = hashOf(text, starts[rank] as number, (starts[rank + 1] as number) - 1) & mask;
      while (this.#slots[slot] !== 0) slot = (slot + 1) & mask;
      this.#slots[slot] = rank + 1;
    }
  }

  /** From 0, or -1 for a word that is not listed. */
  rank(word: string): number {
    const mask = this.#slots.length - 1;
    for (let slot = hashOf(word, 0, word.length) & mask; ; slot = (slot + 1) & mask) {
      const rank = (this.#slots[slot] as number) - 1;
      if (rank < 0) return -1;
      const start = this.#starts[rank] as number;
      if (this.#starts[rank + 1] === start + word.length + 1 && this.text.startsWith(word, start)) return rank;
    }
  }
}

/** The high bits are folded into the low ones, which choose a slot. */
function hashOf(text: string, start: number, end: number): number {
  const hash = hashOn(EMPTY_HASH, text, start, end);
  return hash ^ (hash >>> 15);
}
