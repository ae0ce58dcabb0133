// The thread that shared-pages.ts starts.
import { parentPort } from 'node:worker_threads';
import { LIMITS } from '../../../model/limits.js';
import { paragraphs } from '../converted.js';
import { annotationsOn } from './annotations.js';
import { Drawing } from './drawing.js';
import { type Handle, Pdf } from './pdfium.js';
import { regionsOf } from './regions.js';
import { claim, type PagesRequest } from './shared-pages.js';
import { typedTextOf } from './typed-text.js';

/** Nothing, if the page has a picture, an attachment or anything else besides text that can be read. */
function plainTextOf(pdf: Pdf, page: Handle): string | undefined {
  const typed = typedTextOf(pdf, page);
  const { texts, stamps, files } = annotationsOn(pdf, page);
  const { toRead, hasLogos } = regionsOf(new Drawing(pdf, page), typed, stamps);
  const isPlain = typed.unmapped.size + files.length + toRead.length === 0 && !hasLogos;
  return isPlain ? paragraphs([typed.text, ...texts]) : undefined;
}

async function readFromTheEnd({ bytes, claims }: PagesRequest): Promise<Map<number, string>> {
  const texts = new Map<number, string>();
  const pdf = await Pdf.open(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  try {
    for (let number = claims.length, size = 0; number > 0 && size <= LIMITS.recordChars; number--) {
      if (!claim(claims, number)) break;
      const text = await pdf.withPage(number, async (page) => plainTextOf(pdf, page));
      // Pages of one file are mostly alike, and this one must now be loaded twice.
      if (text === undefined) break;
      texts.set(number, text);
      size += text.length;
    }
  } finally {
    pdf.close();
  }
  return texts;
}

// A fault ends the thread, since PDFium may not be fit to go on.
parentPort?.on('message', async (request: PagesRequest) => request.reply.postMessage(await readFromTheEnd(request)));
