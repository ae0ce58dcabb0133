import { InvalidInput, messageOf } from './errors.js';
import { own } from './objects.js';

const END_OF_INPUT = '(?![^])';
const BEFORE_FINAL_BREAK = String.raw`(?=(?:\r\n|[\n\r\u0085\u2028\u2029])?${END_OF_INPUT})`;

/** Escapes that stand for a set, as the inside of a character class. */
const SETS: Record<string, string> = {
  '\\h': String.raw`\t\p{Zs}`,
  '\\v': String.raw`\n-\r\u0085\u2028\u2029`,
  '\\e': String.raw`\x1b`,
  '\\a': String.raw`\x07`,
};

// biome-ignore format: a table
const POSIX_SETS: Record<string, string> = {
  Lower: 'a-z', Upper: 'A-Z', Alpha: 'a-zA-Z', Digit: '0-9', Alnum: 'a-zA-Z0-9', XDigit: '0-9a-fA-F',
  Punct: String.raw`!-\/:-@\[-\x60\{-~`, Graph: '!-~', Print: ' -~', Blank: String.raw` \t`,
  Space: String.raw` \t-\r`, Cntrl: String.raw`\x00-\x1f\x7f`, ASCII: String.raw`\x00-\x7f`,
};

const ANCHORS: Record<string, string> = {
  '\\A': '(?<![^])',
  '\\z': END_OF_INPUT,
  '\\Z': BEFORE_FINAL_BREAK,
  '\\R': String.raw`(?:\r\n|[\n-\r\u0085\u2028\u2029])`,
};

const ESCAPE = String.raw`\\Q.*?(?:\\E|$)|\\[pPx]\{[^}]*\}|\\0[0-7]{1,3}|\\.?`;
// The closing bracket is optional, so that an unclosed class cannot make this backtrack.
const CLASS = String.raw`\[\^?\]?(?:${ESCAPE}|[^\]\\])*\]?`;
const TOKEN = new RegExp(String.raw`${ESCAPE}|${CLASS}|\(\?(?:>|[a-zA-Z-]+[:)])|(?:[*+?]|\{\d+,?\d*\})\+?|.`, 'gsu');
const CLASS_TOKEN = new RegExp(`${ESCAPE}|&&|.`, 'gsu');

/** Compiles a regex from a source definition, where they are in Java's dialect. `whole` anchors both ends. */
export function javaRegex(pattern: string, { ignoreCase = false, whole = false } = {}): RegExp {
  const [leading = '', flags = ''] = /^\(\?([imsu]+)\)/.exec(pattern) ?? [];
  const source = pattern.slice(leading.length).replace(TOKEN, (token) => translate(token, flags.includes('m')));
  const ownFlags = [...'ims'].filter((flag) => flags.includes(flag) || (flag === 'i' && ignoreCase));
  try {
    const regex = new RegExp(source, `${ownFlags.join('')}u`);
    return whole ? new RegExp(`(?<![^])(?:${source})${END_OF_INPUT}`, regex.flags) : regex;
  } catch (error) {
    throw new InvalidInput(`invalid regex: ${messageOf(error).split(': ').at(-1)}`);
  }
}

function translate(token: string, multiline: boolean): string {
  if (token === '$') return multiline ? '$' : BEFORE_FINAL_BREAK;
  if (token === ']' || token === '}') return literal(token);
  if (token.startsWith('\\')) return own(ANCHORS, token) ?? translateEscape(token, false);
  if (token.startsWith('[') && token.endsWith(']')) return translateClass(token);
  if (token.startsWith('(?') || (token.length > 1 && token.endsWith('+'))) throw unsupported(token);
  return token;
}

function translateClass(token: string): string {
  const opening = token.startsWith('[^') ? '[^' : '[';
  const members = token.slice(opening.length, -1).match(CLASS_TOKEN) ?? [];
  const isSet = (member = ''): boolean => /^\\[dswhvp]/i.test(member);
  const translated = members.map((member, at) => {
    if (member === '[' || member === '&&') throw unsupported(`${member} inside a character class`);
    if (member.startsWith('\\')) return translateEscape(member, true);
    const besideSet = member === '-' && (isSet(members[at - 1]) || isSet(members[at + 1]));
    return besideSet || member === ']' ? literal(member) : member;
  });
  return `${opening}${translated.join('')}]`;
}

function translateEscape(token: string, inClass: boolean): string {
  if (token.startsWith('\\Q')) return literal(token.slice(2).replace(/\\E$/, ''));
  if (token.startsWith('\\x{')) return token.replace('x', 'u');
  if (token.startsWith('\\0')) return literal(String.fromCharCode(Number.parseInt(token.slice(1), 8)));
  if (token === '\\G') throw unsupported(token);
  const [, letter, name = ''] = /^\\([pP])\{(.*)\}$/.exec(token) ?? [];
  const set = own(SETS, token) ?? own(POSIX_SETS, name);
  if (set === undefined) return /^\\[^a-zA-Z0-9]/.test(token) ? literal(token.slice(1)) : token;
  if (inClass && letter === 'P') throw unsupported(`${token} inside a character class`);
  return inClass ? set : `[${letter === 'P' ? '^' : ''}${set}]`;
}

function literal(text: string): string {
  return [...text].map((character) => `\\u{${character.codePointAt(0)?.toString(16)}}`).join('');
}

function unsupported(construct: string): InvalidInput {
  return new InvalidInput(`the regex uses ${construct}, which is not supported`);
}
