import { once } from 'node:events';
import { createRequire } from 'node:module';
import { MessageChannel, Worker } from 'node:worker_threads';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MalformedFile } from '../../shared/model/errors.js';
import { convertHere } from '../../shared/readers/documents/convert-here.js';
import { rejoinHyphenated } from '../../shared/readers/documents/hyphens.js';
import { fixture } from '../support/containers.js';
import { readAll } from '../support/documents.js';
import { deflated, pdfOf, pictureObject, stream, typed } from '../support/pdfs.js';

const read = (bytes) => convertHere({ format: 'pdf', bytes, ocr: false });

test('a word that is broken at the end of a line is rejoined', async () => {
  expect((await read(pdfOf(typed('Mend the embank-', 'ment soon')))).text).toBe('Mend the embankment soon');
});

test.each([
  ['in-\ncome', 'income'],
  ['Ver-\nwaltung', 'Verwaltung'],
  ['INTER-\nNATIONAL', 'INTERNATIONAL'],
  ['long-\nterm', 'long-term'],
  ['Quill-\nFenwick', 'Quill-Fenwick'],
  ['sea\u00ad\ngate', 'seagate'],
  ['sea\u00adside, sea\u00ad\u2010\ngate', 'seaside, seagate'],
  ['Saltmarsh and Salt-\nmarsh', 'Saltmarsh and Saltmarsh'],
  ['re-cover and re-\ncover', 're-cover and re-cover'],
  ['1914-\n18, and -\nso', '1914-\n18, and -\nso'],
])('%j is read as %j', async (broken, rejoined) => expect(await rejoinHyphenated(broken)).toBe(rejoined));

test.each([
  ['[(P)-400(I)-400(E)-400(R)-1100(H)-400(E)-400(A)-400(D)] TJ', 'PIER HEAD'],
  ['(T I D E   T A B L E S:) Tj', 'TIDE TABLES:'],
  ['[(Y)-4000(N)-4000(Y)-4000(N)] TJ', 'Y N Y N'],
  ['(a + b = c - d) Tj', 'a + b = c - d'],
])('spaced letters in %s are read as %j', async (shown, text) => {
  expect((await read(pdfOf(`BT /F 12 Tf 40 800 Td ${shown} ET`))).text).toBe(text);
});

test('a hyphen that its font calls a soft one is still a hyphen', async () => {
  const font = '/Subtype/Type1/BaseFont/Helvetica/ToUnicode 10 0 R';
  const objects = [stream('', '1 beginbfchar <2d> <00ad> endbfchar')];
  expect((await read(pdfOf('BT /G 12 Tf 40 800 Td (on 2024-05-01) Tj ET', { font, objects }))).text).toBe(
    'on 2024-05-01',
  );
});

test('Korean in a font that is not embedded, and has no table of its own, is read', async () => {
  const system = '/CIDSystemInfo<</Registry(Adobe)/Ordering(Korea1)/Supplement 1>>';
  const font = `/Subtype/Type0/BaseFont/Batang/Encoding/KSC-EUC-H/DescendantFonts[<</Subtype/CIDFontType0/BaseFont/Batang${system}>>]`;
  expect((await read(pdfOf('BT /G 12 Tf 40 800 Td <c7d7b1b8> Tj ET', { font }))).text).toBe('항구');
});

test('comments, fields, ticked boxes and bookmarks are read, and boxes that are not ticked are not', async () => {
  const widget = (entries) => `<</Subtype/Widget/Rect[0 0 9 9]${entries}>>`;
  const box = (state, entries) => widget(`/AS/${state}/AP<</N<</${state} 19 0 R>>>>${entries}`);
  const objects = [
    widget('/FT/Tx/T(master)/V(Zoe Quill)'),
    box('Yes', '/FT/Btn/T(c1)/TU(Insured)/V/Yes'),
    box('Off', '/FT/Btn/T(armed)'),
    box('Ketch', '/Parent 17 0 R'),
    widget('/FT/Ch/Ff 131072/T(port)/Opt[[(NO)(Bergen)][(GB)(Leith)]]/V(GB)'),
    '<</Subtype/Text/Rect[0 0 9 9]/T(Purser)/Contents(Check the date)>>',
    '<</Subtype/FreeText/Rect[0 0 9 9]/RC(<body><p>Rich <b>words</b></p></body>)>>',
    '<</FT/Btn/Ff 32768/T(rig)/V/Ketch/Kids[13 0 R]>>',
    '<</Title(Annex)/Next<</Title(Licence)/Next 18 0 R>>>>',
    stream('/BBox[0 0 9 9]', ''),
  ];
  const references = (...numbers) => `[${numbers.map((number) => `${number} 0 R`).join(' ')}]`;
  const catalog = `/AcroForm<</Fields${references(10, 11, 12, 17, 14)}>>/Outlines<</First 18 0 R>>`;
  const page = `/Annots${references(10, 11, 12, 13, 14, 15, 16)}`;
  expect((await read(pdfOf(typed('Licence'), { objects, catalog, page }))).text.split('\n\n')).toEqual([
    ...['Licence', 'Zoe Quill', '☑ Insured', '☑ rig: Ketch', 'Leith'],
    ...['Purser: Check the date', 'Rich words', 'Annex'],
  ]);
});

test('a form that is drawn from XFA gives its wording and its entries', async () => {
  const xfa = `<xdp><template><draw><value><text>Port of call</text></value></draw><script>hidden()</script></template>
    <xfa:datasets><xfa:data><form><port>Leith</port></form></xfa:data></xfa:datasets></xdp>`;
  const catalog = '/NeedsRendering true/AcroForm<</Fields[]/XFA 10 0 R>>';
  const { text } = await read(pdfOf(typed('Please wait'), { objects: [deflated('', xfa)], catalog }));
  expect(text).toBe('Please wait\n\nPort of call\nLeith');
});

test('attached files become documents, and one that is only referred to is told of', async () => {
  const file = (name, number) => `<</Type/Filespec/F(${name})/EF<</F ${number} 0 R>>>>`;
  const pdf = pdfOf(typed('Cover'), {
    objects: [deflated('', 'The lease'), stream('', 'A note')],
    catalog: `/Names<</EmbeddedFiles<</Names[(a)${file('lease.txt', 10)}(b)<</F(gone.txt)>>]>>>>`,
    page: `/Annots[<</Subtype/FileAttachment/Rect[0 0 9 9]/FS${file('note.txt', 11)}>>]`,
  });
  expect((await readAll({ 'a.pdf': pdf })).documents).toMatchObject([
    { fullText: 'Cover', metadata: { _LEFT_OUT_: [expect.stringContaining('"gone.txt"')] } },
    { url: 'a.pdf/lease.txt', fullText: 'The lease' },
    { url: 'a.pdf/note.txt', fullText: 'A note' },
  ]);
});

test.each([stream, deflated])("properties come from the document's XMP, and not from a picture's", async (write) => {
  const xmp = (title) =>
    write(
      '/Type/Metadata/Subtype/XML',
      `<x:xmpmeta><rdf:RDF><rdf:Description xmp:CreateDate="2021-05-06T10:00:00+02:00">
        <dc:title><rdf:Alt><rdf:li>${title}</rdf:li></rdf:Alt></dc:title>
        <dc:creator><rdf:Seq><rdf:li>Ada</rdf:li><rdf:li>Bram</rdf:li></rdf:Seq></dc:creator>
      </rdf:Description></rdf:RDF></x:xmpmeta>`,
    );
  const pdf = pdfOf(typed('Text'), { objects: [xmp('Tides &amp; dues'), xmp('A photo')], catalog: '/Metadata 10 0 R' });
  expect((await read(pdf)).properties).toMatchObject({
    title: 'Tides & dues',
    Author: ['Ada', 'Bram'],
    'Creation-Date': '2021-05-06T08:00:00Z',
  });
});

test('a PDF that only forbids copying is read, with its XMP', async () => {
  expect(await read(fixture('restricted.pdf'))).toMatchObject({ text: 'No copying', properties: { title: 'Dues' } });
});

test('a file that is cut short gives the pages that it still has, and says so', async () => {
  const whole = pdfOf([typed('First'), typed('Second')]);
  expect(await read(whole.subarray(0, whole.indexOf('101 0 obj')))).toMatchObject({
    text: 'First',
    cut: 'the file ends too soon',
    leftOut: ['a page is damaged or missing, and cannot be read (page 2)'],
  });
});

test.each([
  [/ends too soon/, () => fixture('report.pdf').subarray(0, 9000)],
  [/password/, () => fixture('locked.pdf')],
  [/certificate/, () => Buffer.from(`${pdfOf('')}`.replace('trailer<<', '$&/Encrypt<</Filter/Adobe.PubSec>>'))],
  [/list of pages/, () => Buffer.from('%PDF-1.4\nnothing\n%%EOF')],
])('a PDF that cannot be read is refused with %s', (cause, make) => expect(read(make())).rejects.toThrow(cause));

test("a PDF is read though a server's headers come before it", async () => {
  const saved = Buffer.concat([Buffer.from('HTTP/1.1 200 OK\r\n\r\n'), pdfOf(typed('Saved'))]);
  expect((await readAll({ 'a.pdf': saved })).documents).toMatchObject([{ fullText: 'Saved' }]);
});

test('a PDF with any bytes changed gives text or a named fault', async () => {
  const changes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1 });
  const check = async (changed) => {
    const bytes = pdfOf([typed('One'), typed('Two')]);
    for (const [place, value] of changed) bytes[place % bytes.length] = value;
    const result = await read(bytes).catch((error) => error);
    if (result instanceof MalformedFile) expect(result.message).toMatch(/^it is damaged: |^it has no pages/);
    else expect(result.text).toBeTypeOf('string');
  };
  await fc.assert(fc.asyncProperty(changes, check), { seed: 1 });
});

describe('a long PDF is read from both ends', () => {
  const lines = Array.from({ length: 400 }, (_, at) => `Page ${at + 1} of the log`);
  const picture = pictureObject({ width: 600, height: 600, pixels: Buffer.alloc(360_000, 128) });
  const contents = lines.map((line, at) => typed(line) + (at === 389 ? 'q 500 0 0 500 40 40 cm /P0 Do Q' : ''));
  const bytes = pdfOf(contents, { objects: [picture] });

  test('its pages stay in order, and what is left out is told', async () => {
    // The second thread has loaded by the later rounds.
    for (let round = 0; round < 4; round++)
      expect(await read(bytes)).toMatchObject({
        text: lines.join('\n\n'),
        leftOut: [expect.stringMatching(/page 390/)],
      });
  });

  test.each([
    ['a page with a picture', 1, 391],
    ["the other thread's page", 395, 396],
  ])('the second thread stops at %s', async (_, claimed, earliest) => {
    const thread = new Worker(createRequire(import.meta.url).resolve('#pdf-thread'), { execArgv: [] });
    const { port1, port2 } = new MessageChannel();
    const claims = new Int32Array(new SharedArrayBuffer(4 * lines.length)).fill(1, 0, claimed);
    thread.postMessage({ bytes, claims, reply: port2 }, [port2]);
    const [texts] = await once(port1, 'message');
    await thread.terminate();
    expect([...texts].reverse()).toEqual(lines.map((line, at) => [at + 1, line]).slice(earliest - 1));
  });
});
