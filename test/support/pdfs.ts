import { deflateSync } from 'node:zlib';
import { Pdf } from '../../shared/readers/documents/pdf/pdfium.js';
import { render } from '../../shared/readers/documents/pdf/render.js';

export const stream = (entries, content) => `<<${entries}/Length ${content.length}>>stream\n${content}\nendstream`;
export const deflated = (entries, content) =>
  stream(`${entries}/Filter/FlateDecode`, deflateSync(content).toString('latin1'));

/** Lines of text, from the top of an A4 page down. */
export const typed = (...lines) => `BT /F 12 Tf 16 TL 40 800 Td ${lines.map((line) => `(${line}) '`).join(' ')} ET `;

/**
 * A PDF whose A4 pages draw these contents. `objects` are numbered from 10, and the contents may use the first few as the
 * pictures /P0, /P1 and /P2. /F is Helvetica, and /G is `font`.
 */
export function pdfOf(contents, { objects = [], catalog = '', page = '', font = '' } = {}) {
  const pages = [contents].flat();
  const fonts = `/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>/G<</Type/Font${font}>>>>`;
  const resources = `/Resources<<${fonts}/XObject<</P0 10 0 R/P1 11 0 R/P2 12 0 R>>>>`;
  const numbered = [
    [1, `<</Type/Catalog/Pages 2 0 R${catalog}>>`],
    [2, `<</Type/Pages/Kids[${pages.map((_, at) => `${100 + at} 0 R`).join(' ')}]/Count ${pages.length}>>`],
    ...objects.map((object, at) => [10 + at, object]),
    ...pages.flatMap((content, at) => [
      [100 + at, `<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Contents ${2000 + at} 0 R${resources}${page}>>`],
      [2000 + at, stream('', content)],
    ]),
  ];
  const body = numbered.map(([number, object]) => `${number} 0 obj\n${object}\nendobj\n`).join('');
  return Buffer.from(`%PDF-1.7\n${body}trailer<</Root 1 0 R>>\n%%EOF`, 'latin1');
}

/** A part of the first page, at 180 dots an inch. */
export async function pictureOf(bytes, box) {
  const pdf = await Pdf.open(bytes);
  return pdf.withPage(1, async (page) => render(pdf, page, { box, scale: 2.5 })).finally(() => pdf.close());
}

/** A picture of up to three lines of print, 600 by 160 pixels. */
export function scanOf(lines, fontName = 'Helvetica') {
  const pdf = pdfOf(typed(...lines).replace('/F', '/G'), { font: `/Subtype/Type1/BaseFont/${fontName}` });
  return pictureOf(pdf, { left: 30, right: 270, bottom: 740, top: 804 });
}

export const pictureObject = ({ width, height, pixels }) =>
  deflated(`/Subtype/Image/Width ${width}/Height ${height}/ColorSpace/DeviceGray/BitsPerComponent 8`, pixels);
