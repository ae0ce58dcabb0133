import { hash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LIMITS } from '../../../model/limits.js';
import type { PageLosses } from '../page-losses.js';
import { type Grey, isBlank, largestScale, ORIENTATION, scaled, squareAround, turned } from './grey.js';
import { installedLanguages, LANGUAGE_PACKAGES, modelsOf } from './languages.js';
import { evenlyLit } from './lighting.js';
import { withoutUprightRules } from './rules.js';
import { straightened } from './skew.js';
import { Tesseract, type Word } from './tesseract.js';

/** Confidences, out of 100. Print that is upright and in a known language gets 85 or more. */
const [SURE, DOUBTFUL, NOISE] = [75, 60, 40];
/** Fewer doubtful letters than this are a signature, a stain or the grain of a photograph. */
const LEAST_DOUBTFUL_LETTERS = 30;
/** It takes about this many letters to judge a reading by. */
const FEW_WORDS_LETTERS = 12;
/** Other orientations are tried on a square whose side is this share of the picture's, or so many pixels. */
const [SAMPLE_SHARE, LEAST_SAMPLE_SIDE] = [0.25, 500];
/** Recognition takes as long as there are letters, so in dense print the square is cut down to about this many. */
const SAMPLE_LETTERS = 150;
const { upright, upsideDown, turnRight, turnLeft, mirrored, flipped, transposed, transverse } = ORIENTATION;
const LIKELIEST_FIRST = [upright, upsideDown, turnRight, turnLeft, mirrored, flipped, transposed, transverse];

/** The OCR of one file's pictures, within the time that a file is allowed. */
export class Ocr {
  /** Why it stopped before the file's end. */
  cut: string | undefined;
  readonly #stopAt = Date.now() + LIMITS.ocrMillis;
  /** By a hash of the picture, since a letterhead or a background comes again on every page. */
  readonly #known = new Map<string, Word[]>();
  /** That of the last page, since a stack of paper is mostly fed the same way. */
  #orientation = upright;
  #models: Map<string, string> | undefined;

  constructor(
    /** Without them, every installed language is used. */
    private readonly languages: string[] | undefined,
    private readonly losses: PageLosses,
    private readonly progress: () => void,
  ) {}

  /** Whether there is time left to read this page. */
  hasTimeFor(page: number): boolean {
    if (Date.now() > this.#stopAt)
      this.cut ??= `OCR stopped at its limit of ${LIMITS.ocrMillis / 60_000} minutes, at page ${page}`;
    return !this.cut;
  }

  /** The text in a picture, whichever way up it is. It gives nothing if it finds no mark that looks like a word. */
  async read(picture: Grey, page: number): Promise<string | undefined> {
    if (isBlank(picture)) return '';
    this.#models ??= this.#chooseModels();
    for (const code of this.languages?.filter((one) => !this.#models?.has(one)) ?? [])
      this.losses.add(`OCR cannot read "${code}" until the package ${LANGUAGE_PACKAGES}/${code} is installed`, page);

    const key = `${picture.width} ${hash('sha1', picture.pixels)}`;
    const words = this.#known.get(key) ?? (await this.#readBest(picture));
    this.#known.set(key, words);
    if (words.length === 0) return undefined;
    const lines = linesOf(words);
    const doubtful = lettersIn(lines.filter((line) => confidenceOf(line) < DOUBTFUL).flat());
    const isSure = confidenceOf(words) >= SURE;
    if (doubtful >= LEAST_DOUBTFUL_LETTERS || (!isSure && lettersIn(words) >= FEW_WORDS_LETTERS)) {
      const known = [...this.#models.keys()].join(', ');
      const causes = `it may be handwritten, unclear, or in a language other than ${known}`;
      this.losses.add(`OCR could not make out some of its text: ${causes}`, page);
    }
    if (isSure && doubtful < LEAST_DOUBTFUL_LETTERS) return textOf(lines);
    // Noise would be taken for names.
    return textOf(lines.filter((line) => confidenceOf(line) >= (isNoise(words) ? SURE : NOISE)));
  }

  #chooseModels(): Map<string, string> {
    const chosen = modelsOf(this.languages ?? []);
    return chosen.size > 0 ? chosen : installedLanguages();
  }

  /** A picture that is askew or partly in shadow is also read with that corrected. */
  async #readBest(whole: Grey): Promise<Word[]> {
    const picture = fitted(whole);
    const lit = evenlyLit(picture);
    const corrected = straightened(lit ?? picture) ?? lit;
    const plain = await this.#readUpright(picture);
    const other = corrected ? await this.#readUpright(fitted(corrected)) : [];
    return sureLettersIn(other) > sureLettersIn(plain) ? other : plain;
  }

  /** A picture that reads well is recognised once. For any other, a sample shows which way up it reads best. */
  async #readUpright(picture: Grey): Promise<Word[]> {
    const first = await this.#recognise(turned(picture, this.#orientation));
    if (first.length === 0 || confidenceOf(first) >= SURE) return first;

    const orientation = await this.#bestOrientation(sampleOf(picture, first, this.#orientation));
    if (orientation === undefined || orientation === this.#orientation) return first;
    const second = await this.#recognise(turned(picture, orientation));
    if (sureLettersIn(second) <= sureLettersIn(first)) return first;
    this.#orientation = orientation;
    return second;
  }

  async #bestOrientation(sample: Grey): Promise<number | undefined> {
    let best: { orientation?: number; letters: number } = { letters: 0 };
    for (const orientation of LIKELIEST_FIRST) {
      const words = await this.#recognise(turned(sample, orientation));
      const letters = sureLettersIn(words);
      if (letters > best.letters && !isNoise(words)) best = { orientation, letters };
      if (letters >= FEW_WORDS_LETTERS && confidenceOf(words) >= SURE) break;
    }
    return best.orientation;
  }

  async #recognise(picture: Grey): Promise<Word[]> {
    const words = (await Tesseract.load()).recognise(
      withoutUprightRules(picture),
      this.#models ?? new Map(),
      this.progress,
    );
    this.progress();
    // This lets the process notice if the harvester has gone.
    await nextTurn();
    return words;
  }
}

function fitted(picture: Grey): Grey {
  const scale = largestScale(picture.width, picture.height);
  return scale < 1 ? scaled(picture, scale) : picture;
}

/** The part of a picture where most of these words are. They were found with the picture in this orientation. */
function sampleOf(picture: Grey, words: Word[], orientation: number): Grey {
  const side = Math.max(LEAST_SAMPLE_SIDE, Math.round(SAMPLE_SHARE * Math.max(picture.width, picture.height)));
  const lettersNear = ({ x, y }: Word): number =>
    lettersIn(words.filter((word) => Math.abs(word.x - x) < side / 2 && Math.abs(word.y - y) < side / 2));
  const candidates = words.filter((_, at) => at % Math.ceil(words.length / 50) === 0);
  const middle = candidates.reduce((best, word) => (lettersNear(word) > lettersNear(best) ? word : best));
  const neededSide = Math.round(side * Math.sqrt(Math.min(1, SAMPLE_LETTERS / lettersNear(middle))));
  // Each of the other orientations undoes itself.
  const back = { [turnRight]: turnLeft, [turnLeft]: turnRight }[orientation] ?? orientation;
  return turned(squareAround(turned(picture, orientation), middle.x, middle.y, neededSide), back);
}

function lettersIn(words: Word[]): number {
  return words.reduce((sum, { text }) => sum + text.length, 0);
}

/** Noise is often read with confidence as a letter or two, but seldom as a longer word. */
function sureLettersIn(words: Word[]): number {
  return lettersIn(words.filter(({ text, confidence }) => confidence >= SURE && text.length > 2));
}

function isNoise(words: Word[]): boolean {
  return sureLettersIn(words) < lettersIn(words) / 4;
}

function confidenceOf(words: Word[]): number {
  return words.reduce((sum, { text, confidence }) => sum + confidence * text.length, 0) / (lettersIn(words) || 1);
}

function linesOf(words: Word[]): Word[][] {
  const lines: Word[][] = [];
  for (const [at, word] of words.entries()) {
    if (word.line !== words[at - 1]?.line) lines.push([]);
    lines.at(-1)?.push(word);
  }
  return lines;
}

function textOf(lines: Word[][]): string {
  const texts = lines.map((line, at) => {
    const startsParagraph = line[0]?.paragraph !== lines[at - 1]?.[0]?.paragraph;
    return (startsParagraph ? '\n' : '') + line.map(({ text }) => text).join(' ');
  });
  return texts.join('\n').trim();
}
