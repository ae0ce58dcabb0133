import { words } from '../../../model/words.js';

const IS_PLAIN = /^[ -\-/-~]*$/;
const IS_IRREGULAR = /[\u0080-\uffff]|(?:\.[a-z\d]+){8}/i;
const HAS_LONG_WORD = /(?<![a-z\d.])[a-z\d.]{256}/i;
const LOOSE_DOT = /(?<!\d)\.|\.(?!\d)/g;

/** Text in which FTS5 finds just what `words` does. It splits most ASCII the same way itself, and much faster. */
export function spaced(text: string): string {
  const isShort = text.length < 256;
  if (isShort && IS_PLAIN.test(text)) return text;
  const isIrregular = IS_IRREGULAR.test(text) || (!isShort && HAS_LONG_WORD.test(text));
  return isIrregular ? words(text).join(' ') : text.replace(LOOSE_DOT, ' ');
}
