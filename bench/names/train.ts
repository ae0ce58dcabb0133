// Trains the model that finds names. docs/entities.md says how to run it, and on what.
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { candidatesIn } from '../../shared/engines/prose/candidates.js';
import { Describer, FEATURE_SLOTS, type Features, LABELS, ROLES } from '../../shared/engines/prose/features.js';
import { NameModel, softmax, WEIGHT_STEP, WORD_BYTES } from '../../shared/engines/prose/model.js';
import { readProse } from '../../shared/engines/prose/prose.js';
import { sentencesOf } from '../../shared/engines/prose/tokens.js';
import type { Entity } from '../../shared/model/document.js';
import { Random } from '../random.js';
import { type Labelled, readLabelled, scoreNames } from './labelled.js';
import { DIMENSIONS, readVocabulary } from './vocabulary.js';

const [STEPS, FOLDS] = [150_000, 4];
const [SLOT_RATE, VECTOR_RATE, DROPOUT] = [0.025, 0.04, 0.25];
/** Tweets are many, and unlike what Windrow reads, so this is their share of the steps. */
const TWEET_SHARE = 0.5;
const WIDTH = LABELS.length;

interface Example extends Features {
  /** The labels that may be right. */
  labels: number[];
  /** The mean vector of each role's words, end to end. */
  meaning: Float32Array;
}

const { values } = parseArgs({
  options: { vectors: { type: 'string' }, articles: { type: 'string' }, tweets: { type: 'string', multiple: true } },
});
const vocabulary = readVocabulary(values.vectors ?? '');

function examplesIn({ text, names }: Labelled, isTweet: boolean): Example[] {
  const sentences = sentencesOf(text);
  const describer = new Describer(sentences, vocabulary);
  return sentences.flatMap((sentence) =>
    [...candidatesIn(sentence)].flatMap((span) => {
      const [start = 0, end = 0] = [sentence.tokens[span.from]?.start, sentence.tokens[span.to]?.end];
      if (/[@#]/.test(text[start - 1] ?? '')) return [];
      const label = names.find(
        (name) => name.start === start && Math.abs(name.end - end) <= (text[end - 1] === '.' ? 1 : 0),
      )?.label;
      const isPartOfName = names.some((name) => name.start < end && name.end > start);
      // The tweets leave most other names, such as those of nationalities and events, unlabelled.
      const labels = label ? [LABELS.indexOf(label)] : isTweet && !isPartOfName ? [0, LABELS.indexOf('other')] : [0];
      const features = describer.describe(span);
      const meaning = new Float32Array(ROLES.length * DIMENSIONS);
      for (const [role, ranks] of features.words.entries()) {
        for (const rank of ranks)
          addScaled(meaning.subarray(role * DIMENSIONS), vocabulary.vectors[rank] as Float32Array, 1 / ranks.length);
      }
      return { ...features, labels, meaning };
    }),
  );
}

function dot(row: Float32Array, from: number, vector: Float32Array): number {
  let sum = 0;
  for (let at = 0; at < vector.length; at++) sum += (row[from + at] as number) * (vector[at] as number);
  return sum;
}

function addScaled(row: Float32Array, vector: Float32Array, scale: number): void {
  for (let at = 0; at < vector.length; at++) row[at] = (row[at] as number) + scale * (vector[at] as number);
}

function add(array: Float32Array, at: number, value: number): void {
  array[at] = (array[at] as number) + value;
}

/** Softmax regression, by AdaGrad for the features and plain descent for the vectors. Features are dropped at random, so that it leans on no word that it happens to know. */
function train(prose: Example[], tweets: Example[]): NameModel {
  const random = new Random();
  const bySlot = new Float32Array(FEATURE_SLOTS * WIDTH);
  const squares = new Float32Array(bySlot.length).fill(0.1);
  const byMeaning = LABELS.map(() => new Float32Array(ROLES.length * DIMENSIONS));
  for (let step = 0; step < STEPS; step++) {
    const examples = random.next() < TWEET_SHARE ? tweets : prose;
    const { slots, meaning, labels } = examples[Math.floor(random.next() * examples.length)] as Example;
    const kept = slots.filter(() => random.next() > DROPOUT);
    const chances = softmax(
      byMeaning.map((row, label) =>
        kept.reduce(
          (sum, slot) => sum + (bySlot[slot * WIDTH + label] as number) / (1 - DROPOUT),
          dot(row, 0, meaning),
        ),
      ),
    );
    const right = labels.reduce((sum, label) => sum + (chances[label] ?? 0), 1e-9);
    for (const [label, row] of byMeaning.entries()) {
      const chance = chances[label] as number;
      const error = (labels.includes(label) ? chance / right : 0) - chance;
      if (Math.abs(error) < 0.002) continue;
      for (const slot of kept) {
        const at = slot * WIDTH + label;
        add(squares, at, error ** 2);
        add(bySlot, at, (SLOT_RATE * error) / Math.sqrt(squares[at] as number));
      }
      addScaled(row, meaning, VECTOR_RATE * (1 - step / STEPS) * error);
    }
  }

  const toByte = (weight: number): number => Math.max(-127, Math.min(127, Math.round(weight / WEIGHT_STEP)));
  const bytes = new Int8Array(bySlot.length + vocabulary.words.length * WORD_BYTES);
  bytes.set(bySlot.map(toByte));
  for (const [rank, vector] of vocabulary.vectors.entries()) {
    const byRole = ROLES.flatMap((_, role) => byMeaning.map((row) => toByte(dot(row, role * DIMENSIONS, vector))));
    bytes.set([...byRole, vocabulary.casing(rank)], bySlot.length + rank * WORD_BYTES);
  }
  return new NameModel(vocabulary.words, bytes);
}

const articles = readLabelled(values.articles ?? '');
const byArticle = articles.map((article) => examplesIn(article, false));
const tweets = (values.tweets ?? []).flatMap(readLabelled).flatMap((tweet) => examplesIn(tweet, true));

const results: [Labelled, Entity[]][] = [];
for (let fold = 0; fold < FOLDS; fold++) {
  const model = train(byArticle.filter((_, at) => at % FOLDS !== fold).flat(), tweets);
  for (const [at, article] of articles.entries())
    if (at % FOLDS === fold) results.push([article, readProse(article.text, undefined, model).entities]);
}
console.log(`Cross-validated in ${FOLDS} folds, by article:`, scoreNames(results));
writeFileSync('shared/engines/prose/names.model', train(byArticle.flat(), tweets).toFile());
