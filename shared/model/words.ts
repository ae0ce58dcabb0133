const NOT_ASCII = /[\u0080-\uffff]/;
// Accents of Latin, Greek and Cyrillic letters only: in other scripts a mark is part of the spelling.
const ACCENTS = /[\u0300-\u036f]/g;
const STROKED = /[øłđħıßæœς]/g;
const PLAIN: Record<string, string> = { ø: 'o', ł: 'l', đ: 'd', ħ: 'h', ı: 'i', ß: 'ss', æ: 'ae', œ: 'oe', ς: 'σ' };
const INVISIBLE = /[\u00ad\u2060\ufeff]/g;

const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;
const LETTERS = String.raw`(?:(?![${UNSPACED}])[\p{L}\p{N}]\p{M}*){1,255}`;
const WORD = String.raw`(?=[\p{L}\p{N}])[${UNSPACED}]\p{M}*|${LETTERS}(?:(?<=\d)\.(?=\d)${LETTERS}){0,7}`;
/** Made when first needed, since Unicode's tables take 3 ms to load. */
let anyWord: RegExp | undefined;
const ASCII_WORD = /[a-z0-9]{1,255}(?:(?<=\d)\.(?=\d)[a-z0-9]{1,255}){0,7}/g;

/** Lower case, without accents: the form of an entity's index. */
export function fold(text: string): string {
  const lower = text.toLowerCase();
  return NOT_ASCII.test(lower) ? lower.toWellFormed().normalize('NFD').replace(ACCENTS, '').normalize('NFC') : lower;
}

export function entityIndex(name: string, type: string): string {
  return fold(`${name}/${type}`);
}

/** A name may hold slashes, so the type is what follows the last. */
export function splitIndex(index: string): { name: string; type: string } {
  // `lastIndexOf` leaves compiled code, which shows in a harvest's profile.
  let slash = index.length - 1;
  while (slash >= 0 && index[slash] !== '/') slash--;
  return { name: index.slice(0, Math.max(slash, 0)), type: index.slice(slash + 1) };
}

/** Code point order, which is how the indexes sort. `<` would put emoji before U+E000 to U+FFFF. */
export function compareText(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

/**
 * The searchable words of a text. Documents and queries both pass through here, and indexes only split on spaces, so
 * every back end finds the same matches. `10.0.0.1` is one word. In scripts written without spaces each character is
 * a word, and a query finds them as a phrase.
 */
export function words(text: string): string[] {
  if (!NOT_ASCII.test(text)) return text.toLowerCase().match(ASCII_WORD) ?? [];
  const folded = fold(text.replace(INVISIBLE, '').normalize('NFKC'));
  anyWord ??= new RegExp(WORD, 'gu');
  return folded.replace(STROKED, (letter) => PLAIN[letter] ?? letter).match(anyWord) ?? [];
}
