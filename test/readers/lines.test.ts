import fc from 'fast-check';
import { expect, test } from 'vitest';
import { read } from '../support/read.js';

const NAMED = { XmlRootLevelValues: ['a', 'b'] };

test('without names, every line that is not blank is an unparsed record', async () => {
  const { records } = await read('a.csv', `a,"b\n\n${'x'.repeat(200)}`);
  expect(records).toEqual([
    { fullText: 'a,"b', description: 'a,"b' },
    { fullText: 'x'.repeat(200), description: 'x'.repeat(128) },
  ]);
});

test.each([
  [['#'], '#\n#title\n#p,q\n#r,s\n1,2\n#note', [{ p: '1', q: '2' }]],
  [['"#"'], '#p,q\n1,2', [{ '#p': '1', q: '2' }]],
  [['"Po'], 'Port,Quay\n1,2', [{ Port: '1', Quay: '2' }]],
  [['"Po"'], '"Port","Quay"\n1,2', [{ Port: '1', Quay: '2' }]],
  [['id,p'], 'id,port,quay\n1,2', [{ ort: '1', quay: '2' }]],
  [['#', '%'], '%x,y\n#p,q\n1,2', [{ p: '1', q: '2' }]],
  [
    ['#', '%'],
    '%x,y\n1,2\n#p,q\n3,4',
    [
      { x: '1', y: '2' },
      { x: '3', y: '4' },
    ],
  ],
  [['#'], 'early,line\n#p,q\n1,2', ['early,line', { p: '1', q: '2' }]],
  [['#'], '#p,,p\n1,2,3,4', [{ p: '1', p_2: '3' }]],
  [['#'], '#p,q\n# a "stray quote\n"1\n#kept",2', [{ p: '1\n#kept', q: '2' }]],
])('the header entries %j read %j', async (XmlIgnoreValues, text, expected) => {
  expect((await read('a.csv', text, { XmlIgnoreValues })).values).toEqual(expected);
});

test.each([
  [' 1 ,', { a: ' 1 ' }],
  ['"x,""y""",5" disk', { a: 'x,"y"', b: '5" disk' }],
  [String.raw`"C:\temp\","say \"hi\" now"`, { a: 'C:\\temp\\', b: 'say "hi" now' }],
  [String.raw`C:\temp\,a \"b\" c`, { a: 'C:\\temp\\', b: 'a "b" c' }],
  [String.raw`"{""k"":""x\""y""}",2`, { a: String.raw`{"k":"x\"y"}`, b: '2' }],
  ['"x" y,2', '"x" y,2'],
])('the row %s', async (text, expected) => expect((await read('a.csv', text, NAMED)).values).toEqual([expected]));

test('a stray opening quote costs its own line only', async () => {
  const { values, warnings } = await read('a.csv', '1,"open\n2,b\n3,"c"\n', NAMED);
  expect(values).toEqual(['1,"open', { a: '2', b: 'b' }, { a: '3', b: 'c' }]);
  expect(warnings).toEqual([expect.stringMatching(/^line 1 .*misplaced quote/)]);
});

test('takes its separator and quote from the type or the settings, and a key from a column', async () => {
  expect((await read('a.TSV', '1,2\t3', { ...NAMED, XmlPrimaryKey: 'b' })).records).toMatchObject([
    { key: '3', fullText: '1,2\t3' },
  ]);
  const settings = { ...NAMED, type: 'SV', XmlAttributePrefix: ";'" };
  expect((await read('a.log', `'1;2';"3"`, settings)).values).toEqual([{ a: '1;2', b: '"3"' }]);
});

test('reads back any table that is written with quotes where they are needed', async () => {
  const cell = fc.string({ unit: fc.constantFrom(...'ab ,"\n\ré'), minLength: 1 });
  const property = fc.asyncProperty(
    fc.array(fc.record({ a: cell, b: cell }, { noNullPrototype: true })),
    fc.constantFrom('\n', '\r\n', '\r'),
    async (rows, ending) => {
      const quoted = (text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
      const text = rows.map(({ a, b }) => `${quoted(a)},${quoted(b)}`).join(ending);
      expect((await read('a.csv', text, NAMED)).values).toEqual(rows);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 300 });
});
