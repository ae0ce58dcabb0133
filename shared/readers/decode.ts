import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { MalformedFile } from '../model/errors.js';
import type { Warn } from './reader.js';

type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

const BLOCK_BYTES = 64 * 1024;

const MARKS: [hex: string, encoding: string][] = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

/** A file's text. Its encoding is what a byte-order mark, the setting or an XML declaration says, or else is guessed. */
export async function* decode(bytes: Bytes, setting: string | undefined, warn: Warn): AsyncGenerator<string> {
  let encoding: string | undefined;
  let decoder: ReturnType<typeof iconv.getDecoder> | undefined;
  let isFirst = true;
  let isDamaged = false;
  for await (const [block, next] of blocks(bytes)) {
    if (isFirst) encoding = markedEncoding(block) ?? setting ?? evidentEncoding(block);
    isFirst = false;
    // All the candidates agree on ASCII, so the guess waits for the first byte that tells them apart.
    if (!encoding && !isAscii(block)) encoding = await guessEncoding(Buffer.concat([block, next]), warn);
    if (encoding) decoder ??= iconv.getDecoder(encoding as 'utf8');
    const text = decoder
      ? decoder.write(block) + (next.length === 0 ? (decoder.end() ?? '') : '')
      : block.toString('latin1');
    if (!isDamaged && text.includes('\ufffd')) {
      isDamaged = true;
      warn(
        `some bytes are not valid ${encoding}, and read as \ufffd; if that is the wrong encoding, set file.encoding`,
      );
    }
    yield text;
  }
}

/** Blocks of one size however the bytes arrive, so that a guess is the same on every reading. Each comes with the next. */
async function* blocks(bytes: Bytes): AsyncGenerator<[Buffer, Buffer]> {
  let held: Buffer = Buffer.alloc(0);
  function* release(keep: number): Generator<[Buffer, Buffer]> {
    for (; held.length > keep; held = held.subarray(BLOCK_BYTES)) {
      yield [held.subarray(0, BLOCK_BYTES), held.subarray(BLOCK_BYTES, 2 * BLOCK_BYTES)];
    }
  }
  for await (const chunk of bytes) {
    held = held.length === 0 && chunk instanceof Buffer ? chunk : Buffer.concat([held, chunk]);
    yield* release(2 * BLOCK_BYTES - 1);
  }
  yield* release(0);
}

function markedEncoding(block: Buffer): string | undefined {
  const start = block.toString('hex', 0, 4);
  return MARKS.find(([hex]) => start.startsWith(hex))?.[1];
}

function evidentEncoding(block: Buffer): string | undefined {
  const start = block.toString('latin1', 0, 512);
  const wide = unmarkedUtf16(block);
  if (wide) return wide;
  if ((start.indexOf('\0') < start.lastIndexOf('\0') && !isTextWithNuls(start)) || start.startsWith('%PDF-'))
    throw new MalformedFile('the content is binary, not text', 1);
  // Programs declare UTF-8 or UTF-16 by habit, whatever they then write.
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w-]+)/i.exec(start)?.[1];
  return declared && iconv.encodingExists(declared) ? declared : undefined;
}

/** In UTF-16, one byte of each pair is zero for Latin letters, and from 3 to 6 for Greek, Cyrillic, Hebrew and Arabic. */
export function unmarkedUtf16(block: Buffer): string | undefined {
  const start = block.subarray(0, 512);
  if (!start.includes(0)) return undefined;
  const highBytesAt = (parity: number): number =>
    start.filter((byte, at) => at % 2 === parity && (byte === 0 || (byte >= 3 && byte <= 6))).length;
  const [even, odd] = [highBytesAt(0), highBytesAt(1)];
  if (Math.max(even, odd) <= start.length / 8 + 10 * Math.min(even, odd)) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/**
 * Programs pad their exports' cells, or their ends, with NULs. Unlike a binary file, these have lines or start as markup
 * does, and have no other control codes.
 */
export function isTextWithNuls(start: string): boolean {
  const text = start.replace(/(?<!\0)\0+$/, '');
  const nuls = text.split('\0').length - 1;
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is looked for
  const hasOtherControls = /[\x01-\x08\x0e-\x19\x1c-\x1f]/.test(text);
  return nuls < 0.45 * text.length && /^([<[{]|[^\0].*[\r\n])/.test(text) && !hasOtherControls;
}

/** Whether bytes that are not ASCII are UTF-8, but for the odd damaged one. */
export function looksLikeUtf8(sample: Buffer): boolean {
  if (isUtf8(sample)) return true;
  const text = new TextDecoder().decode(sample.subarray(0, 2 * BLOCK_BYTES), { stream: true });
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  return count(/[\u0080-\ufffc]/g) >= Math.max(1, 2 * count(/\ufffd/g));
}

async function guessEncoding(sample: Buffer, warn: Warn): Promise<string> {
  if (looksLikeUtf8(sample)) return 'utf-8';
  const encoding = (await import('./code-pages.js')).guessCodePage(sample);
  warn(`the file is not UTF-8, and was read as ${encoding}; if its letters are wrong, set file.encoding`);
  return encoding;
}

// biome-ignore format: a table
const NAMED_CODE_PAGES: Record<number, string> = {
  1200: 'utf-16le', 10000: 'macintosh', 20866: 'koi8-r', 21866: 'koi8-u', 51932: 'euc-jp', 51949: 'euc-kr',
  54936: 'gb18030', 65001: 'utf-8',
};

/** For formats that name their encoding by Windows' number for it. */
export function encodingOfCodePage(page: number | undefined): string {
  const name = NAMED_CODE_PAGES[page ?? 0] ?? `cp${page}`;
  return iconv.encodingExists(name) ? name : 'windows-1252';
}

/** All of a small text. HTML may declare its encoding, though a setting wins, as an HTTP header does. */
export async function decodeWhole(bytes: Buffer, setting: string | undefined, warn: Warn): Promise<string> {
  const inPage = /<meta[^>]*charset\s*=\s*["']?(?!utf)([\w:-]+)/i.exec(bytes.toString('latin1', 0, 4096))?.[1];
  const declared = [setting, inPage].find((name) => name && iconv.encodingExists(name));
  let text = '';
  // As in browsers: what claims to be Latin-1 uses Windows' extra characters.
  for await (const part of decode([bytes], declared?.replace(/^(iso-8859-1|latin1|us-ascii)$/i, 'windows-1252'), warn))
    text += part;
  return text;
}
