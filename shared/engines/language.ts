import { createRequire } from 'node:module';
import { stopwords as danish } from '@orama/stopwords/danish';
import { stopwords as dutch } from '@orama/stopwords/dutch';
import { stopwords as finnish } from '@orama/stopwords/finnish';
import { stopwords as french } from '@orama/stopwords/french';
import { stopwords as german } from '@orama/stopwords/german';
import { stopwords as hungarian } from '@orama/stopwords/hungarian';
import { stopwords as indonesian } from '@orama/stopwords/indonesian';
import { stopwords as italian } from '@orama/stopwords/italian';
import { stopwords as norwegian } from '@orama/stopwords/norwegian';
import { stopwords as portuguese } from '@orama/stopwords/portuguese';
import { stopwords as romanian } from '@orama/stopwords/romanian';
import { stopwords as spanish } from '@orama/stopwords/spanish';
import { stopwords as swedish } from '@orama/stopwords/swedish';
import { stopwords as turkish } from '@orama/stopwords/turkish';
import type { eld } from 'eld/extrasmall';

const [SLICES, SLICE_CHARS] = [8, 400];
const MOST_WORDS = 100;
/** Words that are common in English and rare in other languages. A fifth of English prose is made of them. */
const ENGLISH = new Set(
  `the and that with this you have from not they she his has had which would been were what your there about it are`.split(
    ' ',
  ),
);
const PLAINLY_ENGLISH_SHARE = 0.08;
const FOREIGN_STOP_WORDS = new Set(
  [
    danish,
    dutch,
    finnish,
    french,
    german,
    hungarian,
    indonesian,
    italian,
    norwegian,
    portuguese,
    romanian,
    spanish,
    swedish,
    turkish,
  ].flat(),
);
/** This many words with no stop word or accent among them may still be a language whose stop words are not listed. */
const LONG_TEXT_WORDS = 60;
/** Fewer small words than this say too little. */
const FEWEST_WORDS = 3;
/** English is the language unless another scores this many times as much. */
const CLEAR_LEAD = 1.15;

let detector: typeof eld | undefined;

/** A text's ISO 639-1 code. Text that gives no clear sign, as a list of names does, counts as English. */
export function languageOf(text: string): string {
  const words = sampleOf(text).match(/[\p{L}\p{M}]+/gu) ?? [];
  // A name says little of the language around it, so capitalised words are left out.
  const small = words.filter((word) => !/^\p{Lu}/u.test(word));
  const letters = words.join('');
  // Other scripts come with many names and terms in Latin letters.
  const isLatin = 3 * (letters.match(/\P{sc=Latin}/gu)?.length ?? 0) <= letters.length;
  if (isLatin && !mayBeForeign(words, small)) return 'en';

  detector ??= createRequire(import.meta.url)('#extracts/languages.cjs').eld as typeof eld;
  const result = detector.detect(thinned(isLatin ? small : words.filter((word) => /\P{sc=Latin}/u.test(word))));
  if (!isLatin) return result.language || 'und';
  const { en = 0, [result.language]: best = 0 } = result.getScores();
  return best > CLEAR_LEAD * en ? result.language : 'en';
}

/** The detector always names some language, even for a list of codes, drugs or species, so it is asked only on evidence. */
function mayBeForeign(words: string[], small: string[]): boolean {
  const english = small.filter((word) => ENGLISH.has(word));
  if (small.length < FEWEST_WORDS || english.length >= PLAINLY_ENGLISH_SHARE * words.length) return false;
  const isSign = (word: string): boolean => FOREIGN_STOP_WORDS.has(word) || /[^a-z]/.test(word);
  return small.length >= LONG_TEXT_WORDS || small.some(isSign);
}

/** A text's start may be a cover sheet or an abstract in another language, so the sample is from all over it. */
function sampleOf(whole: string): string {
  // A mail's quoted lines have been blanked out.
  const text = whole.length > SLICES * SLICE_CHARS ? whole.replace(/\s{2,}/g, ' ') : whole;
  if (text.length <= SLICES * SLICE_CHARS) return text;
  const starts = Array.from({ length: SLICES }, (_, at) => Math.floor((at * text.length) / SLICES));
  return starts.map((start) => text.slice(start, start + SLICE_CHARS)).join(' ');
}

/** The detector reads only the start of what it is given, so it is given words from all over. */
function thinned(words: string[]): string {
  const step = Math.ceil(words.length / MOST_WORDS);
  return words.filter((_, at) => at % step === 0).join(' ');
}
