import { hash } from 'node:crypto';
import { LIMITS } from '../../../model/limits.js';
import type { InnerFile, ReadableFile } from '../reader.js';
import { MBOX_LINE } from '../recognise.js';
import { fromBytes, tooLargeToConvert } from './spool.js';

/** Longer than a separating line and the start of a header. */
const OVERLAP = 1000;

/** A mailbox's messages, named for their ids, so that deleting one renames no other. */
export async function* mboxMessages(file: ReadableFile): AsyncGenerator<InnerFile> {
  const separator = new RegExp(`\\n(?=${MBOX_LINE}[!-9;-~]+:)`);
  let parts: string[] = [];
  let size = 0;
  let unsure = '';
  function message(last: string): InnerFile {
    const text = (parts.join('') + last).replace(/^From .*\r?\n/, '').replace(/^>(?=>*From )/gm, '');
    [parts, size] = [[], 0];
    const id = /^message-id:\s*(\S+)/im.exec(text.split(/\n\r?\n/, 1)[0] ?? '')?.[1];
    const bytes = Buffer.from(text, 'latin1');
    return { name: `${hash('md5', id ?? text.trimEnd())}.eml`, size: bytes.length, open: () => fromBytes(bytes) };
  }

  for await (const chunk of file.open()) {
    const pieces = (unsure + Buffer.from(chunk).toString('latin1')).split(separator);
    const rest = pieces.pop() ?? '';
    for (const piece of pieces) yield message(piece);
    parts.push(rest.slice(0, -OVERLAP));
    unsure = rest.slice(-OVERLAP);
    size += chunk.length;
    if (size > LIMITS.documentBytes) throw tooLargeToConvert();
  }
  yield message(unsure);
}
