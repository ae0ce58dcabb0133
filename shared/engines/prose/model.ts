import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { gunzipSync, gzipSync } from 'node:zlib';
import { FEATURE_SLOTS, type Features, LABELS, type Lexicon, ROLES } from './features.js';
import { Vocabulary } from './vocabulary.js';

/** Weights are stored as bytes, in steps of this size. */
export const WEIGHT_STEP = 1 / 16;
/** For each word: a weight for each role and label, then its casing. */
export const WORD_BYTES = ROLES.length * LABELS.length + 1;
const SLOT_BYTES = FEATURE_SLOTS * LABELS.length;

/** A linear classifier of spans. What each word's meaning adds in each role was worked out in training, from word vectors. */
export class NameModel implements Lexicon {
  static #shared?: NameModel;
  readonly #vocabulary: Vocabulary;

  /** `words` may be one text with a word on each line. `weights` holds those of the feature slots, then those of the words. */
  constructor(
    words: string[] | string,
    private readonly weights: Int8Array,
  ) {
    this.#vocabulary = new Vocabulary(Array.isArray(words) ? words.join('\n') : words);
  }

  static shared(): NameModel {
    if (!NameModel.#shared) {
      const file = readFileSync(createRequire(import.meta.url).resolve('#name-model'));
      const bytes = gunzipSync(file, { chunkSize: 2 ** 20 });
      const end = bytes.indexOf(0);
      const weights = new Int8Array(bytes.buffer, bytes.byteOffset + end + 1, bytes.length - end - 1);
      NameModel.#shared = new NameModel(bytes.toString('utf8', 0, end), weights);
    }
    return NameModel.#shared;
  }

  toFile(): Buffer {
    return gzipSync(Buffer.concat([Buffer.from(`${this.#vocabulary.text}\0`), Buffer.from(this.weights)]), {
      level: 9,
    });
  }

  rank(word: string): number {
    return this.#vocabulary.rank(word);
  }

  casing(rank: number): number {
    return rank < 0 ? 0 : (this.weights[SLOT_BYTES + (rank + 1) * WORD_BYTES - 1] ?? 0);
  }

  /** For each of `LABELS`. */
  probabilities({ slots, words }: Features): number[] {
    const scores = LABELS.map(() => 0);
    const { weights } = this;
    for (let label = 0; label < LABELS.length; label++) {
      let steps = 0;
      for (const slot of slots) steps += weights[slot * LABELS.length + label] as number;
      let score = steps * WEIGHT_STEP;
      for (let role = 0; role < words.length; role++) {
        const ranks = words[role] as number[];
        const at = SLOT_BYTES + role * LABELS.length + label;
        for (const rank of ranks) score += (1 / ranks.length) * WEIGHT_STEP * (weights[at + rank * WORD_BYTES] ?? 0);
      }
      scores[label] = score;
    }
    return softmax(scores);
  }
}

export function softmax(scores: number[]): number[] {
  const most = Math.max(...scores);
  const powers = scores.map((score) => Math.exp(score - most));
  const sum = powers.reduce((total, power) => total + power, 0);
  return powers.map((power) => power / sum);
}
