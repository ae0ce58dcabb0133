import { MalformedFile } from '../../model/errors.js';
import { LIMITS } from '../../model/limits.js';
import { type Convert, cutShort, paragraphs } from './converted.js';
import { rejoinHyphenated } from './hyphens.js';
import { Ocr } from './images/ocr.js';
import { PageLosses } from './page-losses.js';
import { annotationsOn } from './pdf/annotations.js';
import { attachmentsOf, bookmarksOf, xfaTextOf } from './pdf/contents.js';
import { type Handle, isCutShort, Pdf } from './pdf/pdfium.js';
import { propertiesOf } from './pdf/properties.js';
import { scannedTextOf } from './pdf/scans.js';
import { SharedPages } from './pdf/shared-pages.js';
import { typedTextOf } from './pdf/typed-text.js';

export const convert: Convert = async (bytes, request, progress) => {
  const pdf = await Pdf.open(bytes);
  const pageCount = pdf.api.FPDF_GetPageCount(pdf.handle);
  const shared = new SharedPages(bytes, pageCount);
  try {
    const losses = new PageLosses();
    const ocr = request.ocr ? new Ocr(request.ocrLanguages, losses, progress) : undefined;
    const pages: string[] = [];
    const filesOnPages: Handle[] = [];
    const readPage = (number: number): Promise<string | undefined> =>
      pdf.withPage(number, async (handle) => {
        const typed = typedTextOf(pdf, handle);
        const { texts, stamps, files } = annotationsOn(pdf, handle);
        filesOnPages.push(...files);
        const known = paragraphs([typed.text, ...texts]);
        return paragraphs([known, await scannedTextOf(pdf, { handle, number, typed, stamps, known }, ocr, losses)]);
      });
    for (let number = 1, size = 0; number <= pageCount && size <= LIMITS.recordChars; number++) {
      const page = (await shared.textOf(number)) ?? (await readPage(number));
      if (page === undefined) losses.add('a page is damaged or missing, and cannot be read', number);
      else pages.push(page);
      size += page?.length ?? 0;
      if (number % 10 === 0 || !page) progress();
    }

    const body = await rejoinHyphenated(paragraphs([...pages, xfaTextOf(pdf).join('\n')]));
    const files = attachmentsOf(pdf, filesOnPages);
    const attachments = files.filter((file) => file.bytes.length > 0);
    const endsEarly = isCutShort(bytes) && !pdf.api.FPDF_DocumentHasValidCrossReferenceTable(pdf.handle);
    if (endsEarly && !body && attachments.length === 0) throw cutShort();
    if (pages.length === 0 && attachments.length === 0)
      throw new MalformedFile(pageCount > 0 ? 'it is damaged: none of its pages can be read' : 'it has no pages');
    return {
      type: 'application/pdf',
      text: paragraphs([body, notIn(body, bookmarksOf(pdf)).join('\n')]),
      properties: propertiesOf(pdf, bytes),
      attachments,
      cut: ocr?.cut ?? (endsEarly ? 'the file ends too soon' : undefined),
      leftOut: [
        ...losses.list(pageCount),
        ...files.flatMap(({ name, bytes }) => (bytes.length > 0 ? [] : `its attachment "${name}" is empty or missing`)),
      ],
    };
  } finally {
    shared.close();
    pdf.close();
  }
};

/** Most bookmarks only repeat a heading. */
function notIn(text: string, titles: string[]): string[] {
  if (titles.length === 0) return [];
  const lines = new Set(text.split('\n').map((line) => line.trim()));
  return titles.filter((title) => title && !lines.has(title));
}
