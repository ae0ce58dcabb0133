import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { convertHere } from '../../shared/readers/documents/convert-here.js';
import { ORIENTATION, turned } from '../../shared/readers/documents/images/grey.js';
import { installedLanguages } from '../../shared/readers/documents/images/languages.js';
import { Tesseract } from '../../shared/readers/documents/images/tesseract.js';
import { fixture } from '../support/containers.js';
import { pdfOf, pictureObject, pictureOf, scanOf, stream, typed } from '../support/pdfs.js';

const LINES = ['The ferry leaves at dawn', 'from the northern quay'];
const WORDS = LINES.join('\n');
const scan = await scanOf(LINES);
const objects = [pictureObject(scan)];
const drawn = (matrix = '300 0 0 80 40 400', picture = 0) => `q ${matrix} cm /P${picture} Do Q `;
const read = (bytes, settings = {}) => convertHere({ format: 'pdf', bytes, ocr: true, ...settings });
const readImage = (bytes, settings = {}) => read(bytes, { format: 'image', ...settings });

let recognise;
beforeEach(() => {
  recognise = vi.spyOn(Tesseract.prototype, 'recognise');
  return () => vi.restoreAllMocks();
});

const strips = [0, 1, 2].map((at) => ({ ...scan, height: 50, pixels: scan.pixels.subarray(at * 50 * scan.width) }));
const flipped = [pictureObject(turned(scan, ORIENTATION.flipped))];

test.each([
  ['alone', pdfOf(drawn(), { objects }), WORDS],
  ['beside typed text', pdfOf(typed('Exhibit A') + drawn(), { objects }), `Exhibit A\n\n${WORDS}`],
  ['that the page flips upright', pdfOf(drawn('300 0 0 -80 40 400'), { objects: flipped }), WORDS],
  ['on a page that is turned', pdfOf(drawn('0 300 -80 0 300 40'), { objects, page: '/Rotate 90' }), WORDS],
  [
    'in strips',
    pdfOf([0, 1, 2].map((at) => drawn(`300 0 0 25 40 ${400 - 25 * at}`, at)).join(''), {
      objects: strips.map(pictureObject),
    }),
    WORDS,
  ],
  [
    'inside a form',
    pdfOf(typed('Note') + drawn('2 0 0 2 40 400', 1), {
      objects: [...objects, stream('/Subtype/Form/BBox[0 0 150 40]', drawn('150 0 0 40 0 0'))],
    }),
    `Note\n\n${WORDS}`,
  ],
  [
    'in a stamp',
    pdfOf(typed('Note'), {
      objects: [
        ...objects,
        stream('/Subtype/Form/BBox[0 0 300 80]/Resources<</XObject<</P0 10 0 R>>>>', drawn('300 0 0 80 0 0')),
      ],
      page: '/Annots[<</Subtype/Stamp/Rect[40 400 340 480]/AP<</N 11 0 R>>>>]',
    }),
    `Note\n\n${WORDS}`,
  ],
  ['in JPEG 2000', fixture('jpeg2000.pdf'), LINES[0]],
  ['on every page', pdfOf([drawn(), drawn()], { objects }), `${WORDS}\n\n${WORDS}`],
  ['over its own words', pdfOf(typed(...LINES) + drawn('300 0 0 80 30 740'), { objects }), WORDS],
])('a scan %s is recognised once', async (_, pdf, text) => {
  expect(await read(pdf)).toMatchObject({ text, leftOut: [] });
  expect(recognise).toHaveBeenCalledTimes(1);
});

test.each([
  ['a logo', typed('Dear Sir') + drawn('120 0 0 32 400 790'), [expect.stringContaining('small pictures')]],
  ['an icon', typed('Dear Sir') + drawn('12 0 0 12 400 790'), []],
  ['a scan that was recognised before', `${drawn('300 0 0 80 30 740')} 3 Tr ${typed('Dear Sir')}`, []],
])('a typed page with %s gets no OCR', async (_, content, leftOut) => {
  expect(await read(pdfOf(content, { objects }))).toMatchObject({ text: 'Dear Sir', leftOut });
  expect(recognise).not.toHaveBeenCalled();
});

test.each(['upsideDown', 'turnRight', 'mirrored'])('a scan that was fed %s is read', async (orientation) => {
  const matrix = orientation === 'turnRight' ? '80 0 0 300 40 400' : undefined;
  const fed = [pictureObject(turned(scan, ORIENTATION[orientation]))];
  expect(await read(pdfOf(drawn(matrix), { objects: fed }))).toMatchObject({ text: WORDS, leftOut: [] });
});

test('the right way up of dense print is found from a small part of it', async () => {
  const lines = Array.from({ length: 12 }, (_, at) => `${LINES.join(' ')} number ${at + 10}`);
  const page = await pictureOf(pdfOf(typed(...lines)), { left: 30, right: 430, bottom: 580, top: 804 });
  const fed = [pictureObject(turned(page, ORIENTATION.upsideDown))];
  const { text } = await read(pdfOf(drawn('400 0 0 224 40 400'), { objects: fed }));
  expect(text.split(/\n+/)).toEqual(lines);
  const [, [sample]] = recognise.mock.calls;
  expect(sample.width).toBeLessThan(480);
});

test('a scan that is askew, or partly in shadow, is read whole', async () => {
  const pixels = scan.pixels.map((shade, at) => (40 + 0.8 * shade) * Math.min(1, 0.25 + (at % scan.width) / 500));
  const pdf = pdfOf([drawn('282 103 -27 75 80 400'), drawn(undefined, 1)], {
    objects: [...objects, pictureObject({ ...scan, pixels })],
  });
  expect((await read(pdf)).text.replace(/\s+/g, ' ')).toBe([...LINES, ...LINES].join(' '));
});

test('the numbers in a table with rules are read', async () => {
  const rows = [
    ['Item', 'Qty', 'Price'],
    ['Rope', '4', '12.50'],
    ['Chain', '12', '310.00'],
    ['Paint', '6', '8.25'],
  ];
  const cells = rows.flatMap((row, y) =>
    row.map(
      (cell, x) =>
        `${40 + 120 * x} ${700 - 24 * y} 120 24 re S BT /F 11 Tf ${46 + 120 * x} ${708 - 24 * y} Td (${cell}) Tj ET`,
    ),
  );
  const table = await pictureOf(pdfOf(cells.join(' ')), { left: 30, right: 410, bottom: 618, top: 734 });
  const { text } = await read(pdfOf(drawn('380 0 0 116 40 400'), { objects: [pictureObject(table)] }));
  expect(text.split(/\s+/).sort()).toEqual(rows.flat().sort());
});

test('text in a font that maps to no letters is read by OCR, or else is told of', async () => {
  const map = '1 begincodespacerange <00> <ff> endcodespacerange 1 beginbfrange <00> <ff> <e000> endbfrange';
  const pdf = pdfOf(`${typed('Notice')} BT /G 14 Tf 40 600 Td (${LINES[0]}) Tj ET`, {
    font: '/Subtype/Type1/BaseFont/Times-Roman/ToUnicode 10 0 R',
    objects: [stream('', map)],
  });
  expect(await read(pdf)).toMatchObject({ text: `Notice\n\n${LINES[0]}`, leftOut: [] });
  expect(await read(pdf, { ocr: false })).toMatchObject({
    text: 'Notice',
    leftOut: [expect.stringMatching(/OCR is off.*font/)],
  });
});

test('what OCR cannot make out is told of, and is not kept as words', async () => {
  const picture = await scanOf(['to sumboulio yhfizei gia thn problhta'], 'Symbol');
  const pdf = pdfOf([typed('Cover'), drawn()], { objects: [pictureObject(picture)] });
  expect(await read(pdf)).toMatchObject({
    text: 'Cover',
    leftOut: [expect.stringMatching(/^OCR could not make out.*other than eng \(page 2\)$/)],
  });
});

test('a picture in which OCR finds no words is told of', async () => {
  const sky = { ...scan, pixels: scan.pixels.map((_, at) => 100 + (at % scan.width) / 4) };
  expect((await read(pdfOf(drawn(), { objects: [pictureObject(sky)] }))).leftOut).toEqual([
    expect.stringContaining('no text'),
  ]);
});

test('a picture that is damaged is told of', async () => {
  const damaged = objects[0].replace('FlateDecode', 'DCTDecode');
  expect((await read(pdfOf(drawn(), { objects: [damaged] }))).leftOut).toEqual([expect.stringContaining('damaged')]);
});

test.each(['scan.bmp', 'scan.gif', 'scan.heic', 'scan.jp2', 'scan.tiff'])(
  '%s is read, or is refused if cut short',
  async (name) => {
    const bytes = fixture(name);
    expect((await readImage(bytes)).text).toBe(LINES[0]);
    await expect(readImage(bytes.subarray(0, bytes.length / 2))).rejects.toThrow(/cut short/);
  },
);

test('a photo is turned as its EXIF data says, before it is recognised', async () => {
  expect((await readImage(fixture('turned.jpg'))).text).toBe(LINES[0]);
  expect(recognise).toHaveBeenCalledTimes(1);
});

test('a language is used if it is a package, or is named and on the system, and one that is missing is told of', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'languages-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const models = join(folder, 'node_modules/@tesseract.js-data/sco/4.0.0_best_int');
  mkdirSync(models, { recursive: true });
  symlinkSync(installedLanguages().get('eng'), join(models, 'sco.traineddata.gz'));
  vi.spyOn(process, 'cwd').mockReturnValue(folder);

  writeFileSync(join(folder, 'fry.traineddata'), gunzipSync(readFileSync(installedLanguages().get('eng'))));
  vi.stubEnv('TESSDATA_PREFIX', folder);
  onTestFinished(() => vi.unstubAllEnvs());

  await readImage(fixture('scan.png'));
  expect(await readImage(fixture('scan.png'), { ocrLanguages: ['fry', 'zzz'] })).toMatchObject({
    text: LINES[0],
    leftOut: [expect.stringContaining('@tesseract.js-data/zzz')],
  });
  expect(recognise.mock.calls.map(([, used]) => [...used.keys()])).toEqual([['eng', 'sco'], ['fry']]);
});
