import iconv from 'iconv-lite';
import type { JsonObject } from '../../model/document.js';
import { FetchFailed, MalformedFile } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import type { Page } from '../../pipeline/outside.js';
import { decode } from '../readers/decode.js';
import type { Reply } from './request.js';

/** The encoding is what a byte-order mark, the header, or a declaration in the text says, or else is guessed. */
export async function textOf({ headers, body }: Reply): Promise<string> {
  const declared = [
    headers['content-type'] ?? '',
    /<meta[^>]*charset[^>]*>/i.exec(body.toString('latin1', 0, 4096))?.[0] ?? '',
  ]
    .map((place) => /charset\s*=\s*["']?([\w:-]+)/i.exec(place)?.[1])
    .find((name) => name && iconv.encodingExists(name));
  let text = '';
  try {
    // As in browsers: what claims to be Latin-1 uses Windows' extra characters.
    const encoding = declared?.replace(/^(iso-8859-1|latin1|us-ascii)$/i, 'windows-1252');
    for await (const part of decode([body], encoding, () => {})) text += part;
  } catch (error) {
    throw error instanceof MalformedFile
      ? new FetchFailed(`the reply is ${headers['content-type'] ?? 'binary'}, not text`)
      : error;
  }
  if (text.length > LIMITS.recordChars)
    throw new FetchFailed(`the text is over the limit of ${LIMITS.recordChars} characters`);
  return text;
}

export async function pageOf(reply: Reply): Promise<Page> {
  const kept: JsonObject = {};
  for (const [name, value = []] of Object.entries(reply.headers)) {
    if (/^(x-|set-|location$)/.test(name))
      kept[name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase())] = [value].flat();
  }
  if (reply.status !== 200) kept.responseCode = String(reply.status);
  return {
    text: await textOf(reply),
    metadata: Object.keys(kept).length > 0 ? { __FEED_METADATA__: [kept] } : undefined,
  };
}
