import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { toPlainText, toXml } from '../../shared/markup/forms.js';
import { parseHtml } from '../../shared/markup/tree.js';
import { enrich, pipelineOf } from '../support/pipeline.js';

async function found(fullText, ...entries) {
  const contentMetadata = entries.map((entry) => ({ fieldName: 'f', ...entry }));
  const { metadata, log } = await enrich(undefined, [{ contentMetadata }], { fullText });
  expect(log).toEqual([]);
  return metadata?.f;
}

test.each([
  [{ script: 'k=(\\d)' }, ['1', '2']],
  [{ script: 'k=(\\d)', flags: 'D' }, ['1', '2', '1']],
  [{ script: 'k=(\\d)', flags: 'U', groupNum: 0 }, ['k=1', 'k=2', 'k=1']],
  [{ script: 'K=2', flags: 'i' }, ['k=2']],
  [{ script: '(?<=k=)(2)', replace: '<$1\\$>' }, ['<2$>']],
  [{ script: '2.k', flags: 'md' }, ['2\nk']],
  [{ script: '^k=1$', flags: 'm' }, undefined],
  [{ script: '&\\w+;', flags: 'H' }, ['é']],
])('the regex %j finds %j', async (entry, values) => {
  expect(await found('k=1 k=2\nk=1 &eacute;', entry)).toEqual(values);
});

test('regexes add up, a chained one refines, and a script replaces', async () => {
  const regexes = [{ script: 'a\\d' }, { script: 'b\\d' }];
  expect(await found('b1 a2', ...regexes)).toEqual(['a2', 'b1']);
  expect(await found('b1 a2', ...regexes, { script: '\\d', flags: 'c' })).toEqual(['2', '1']);
  const script = (code) => ({ scriptlang: 'JavaScript', script: code });
  expect(await found('b1 a2', ...regexes, script('[_iterator.length, null, {n: [true]}]'))).toEqual([
    '2',
    { n: ['true'] },
  ]);
  expect(await found('b1 a2', ...regexes, script('null'))).toBeUndefined();
});

const PAGE = `<!DOCTYPE html><HTML><head><title>Tides</title></head><body>
  <table id="t"><tr><th>Port<th>Height<tr><td>Leith<td> 05.0 <tr><td>Oban<td>3</table>
  <ul><li><a HREF="/p?id=7">one <b>bold</b></a><li><a href="/p?id=8">two</a></ul><!-- <p>no</p> -->
  <iframe src="x" /><o:p>word</o:p><item><link>kept</link><note><![CDATA[<i>inner</i>]]></note></item></body></HTML>`;

test.each([
  ['/html/head/title', {}, ['Tides']],
  ['//LI', {}, ['one bold', 'two']],
  ['//table/tbody/tr[2]/td', {}, ['Leith', '05.0']],
  ['//a/@href regex(id=(\\d+))', {}, ['7', '8']],
  ['//a/@href/regex(id=(\\d+))', { replace: '#$1' }, ['#7', '#8']],
  ['count(//td)', {}, ['4']],
  ['//o:p | //item/link | //note/i', {}, ['word', 'kept', 'inner']],
  ['//td[.="Oban"]/preceding::td[1]', {}, ['05.0']],
  ['//li[1]/a', { flags: 'o' }, [{ href: '/p?id=7', b: 'bold', content: 'one' }]],
  ['//li[2]/*', { groupNum: -1 }, [{ a: { href: '/p?id=8', content: 'two' } }]],
  ['//b', { flags: 'O' }, ['bold']],
  ['//li[1]/a', { flags: 'x' }, ['<a href="/p?id=7">one <b>bold</b></a>']],
  [
    '//table',
    { flags: 'go' },
    [
      {
        id: 't',
        table: [
          { Port: 'Leith', Height: '05.0' },
          { Port: 'Oban', Height: '3' },
        ],
      },
    ],
  ],
  ['//table', { flags: 'g', replace: '[null,h]' }, [{ id: 't', table: [{ h: 'Height' }, { h: '05.0' }, { h: '3' }] }]],
  ['//table', { flags: 'g', replace: '[]' }, [{ id: 't', table: expect.arrayContaining([{ 0: 'Oban', 1: '3' }]) }]],
  ['//p[.="no"]', {}, undefined],
])('the XPath %s with %j finds %j', async (script, entry, values) => {
  expect(await found(PAGE, { scriptlang: 'xpath', script, ...entry })).toEqual(values);
});

test.each([
  ['<a><b><c>1</c></b><b><c>2</c></b></a>', 'b', '', ['<b><c>1</c></b>', '<b><c>2</c></b>']],
  ['<a><b><c>1</c></b></a>', '*b', 'o', [{ c: ['1'] }]],
  ['{"x": {"b": [{"c": 1}, {"c": 1}]}}', '*b', '', ['{"c":"1"}', '{"c":"1"}']],
  [' [{"c": 1}]', '', 'o', [{ c: '1' }]],
  ['plain', '', '', undefined],
])('%s streams by "%s" with flags "%s"', async (text, script, flags, values) => {
  expect(await found(text, { scriptlang: 'stream', script, flags })).toEqual(values);
});

test('a field that is not stored serves later elements, unless its last entry keeps it', async () => {
  const entry = (fieldName, store) => ({ fieldName, script: '.+', store });
  const elements = [
    { contentMetadata: [entry('a', false), entry('b', false), entry('b', true)] },
    { docMetadata: { title: '$metadata.a' } },
  ];
  const { title, metadata } = await enrich(undefined, elements, { fullText: 'x' });
  expect([title, metadata]).toEqual(['x', { b: ['x'] }]);
});

describe('text', () => {
  test.each([
    [[{ script: '<.*?>' }], 'a &amp; bc'],
    [[{ script: '<(\\w)>', replace: '[$1]', flags: 'H' }], '[p]a & b</p>[p]c</p>'],
    [[{ scriptlang: 'xpath', script: '//p' }], 'a & b\nc'],
    [[{ scriptlang: 'xpath', script: '//q' }], ''],
    [[{ scriptlang: 'javascript', script: 'return text.length' }], '24'],
    [[{ scriptlang: 'javascript', script: 'null' }], '<p>a &amp; b</p><p>c</p>'],
    [['//p[2]', '//p[1]'].map((script) => ({ scriptlang: 'xpath', script, flags: '+' })), 'c\na & b\n'],
  ])('%j gives %j', async (entries, expected) => {
    const text = entries.map((entry) => ({ fieldName: 'FULLTEXT', ...entry }));
    expect((await enrich({}, [{ text }], { fullText: '<p>a &amp; b</p><p>c</p>' })).fullText).toBe(expected);
  });

  test('changes metadata strings in place, and lets only a script fill an unset field', async () => {
    const text = [
      { fieldName: 'metadata.m', script: 'a', replacement: 'b' },
      { fieldName: 'description', script: '^', replacement: 'regex ' },
      { fieldName: 'description', scriptlang: 'javascript', script: '"was " + text' },
    ];
    expect(await enrich({ m: ['aa', { a: 'a' }] }, [{ text }])).toMatchObject({
      metadata: { m: ['bb', { a: 'a' }] },
      description: 'was null',
    });
  });
});

test.each([
  ['a catastrophic regex', { script: '^(a+)+$' }, `${'a'.repeat(60)}b`, 'time limit'],
  [
    'a huge XPath result',
    { scriptlang: 'xpath', script: '//*' },
    `${'<div>'.repeat(200)}${'x'.repeat(200_000)}`,
    'longer than the limit',
  ],
  ['a cubic XPath', { scriptlang: 'xpath', script: '//i[//i[//i]]' }, '<i/>'.repeat(3000), 'time limit'],
  ['a broken XPath', { scriptlang: 'xpath', script: '//a[' }, '', 'invalid XPath'],
  ['a broken stream', { scriptlang: 'stream' }, '{"a": [', 'cannot be streamed'],
])('%s costs one value, and is reported', async (_, entry, fullText, reason) => {
  const contentMetadata = [
    { fieldName: 'bad', ...entry },
    { fieldName: 'good', script: '^', replace: 'yes' },
  ];
  const { metadata, log } = await enrich(undefined, [{ contentMetadata }], { fullText });
  expect([metadata, log]).toEqual([{ good: ['yes'] }, [expect.stringContaining(reason)]]);
});

test.each([
  [{ contentMetadata: [{ fieldName: 'f', script: '(' }] }, 'contentMetadata[0].script: invalid regex'],
  [{ text: [{ fieldName: 'title', script: 'a', replacement: '$1' }] }, 'text[0].script: the regex has no group 1'],
  [{ text: [{ fieldName: 'url', script: 'a' }] }, 'text[0].fieldName: must be'],
  [{ searchIndex: { entityFilter: '-[' } }, 'searchIndex.entityFilter: invalid regex'],
  [{ textEngine: { engineName: 'externalscript' } }, 'textEngine.engineName: must be'],
  [{ globals: { scripts: ['new java.net.URL(x)'] } }, 'java is part of Java'],
  [{ globals: { scripts: ['importPackage(x)'] } }, 'importPackage is part of Java'],
  [{ globals: { scripts: ['"a".length()'] } }, "is Java's"],
  [{ globals: { scripts: ['var x = <a/>'] } }, 'E4X'],
])('%j is refused', async (element, message) => {
  await expect(pipelineOf([element])).rejects.toThrow(message);
});

test("Rhino's loops and string methods work, and are not seen in strings or in loops over keys", async () => {
  const script = `var java = { all: [] };
    for each (var row in { a: [1], b: [2, 3] }) for each (n in row) java.all.push(n);
    for (var key in 'x') java.all.push(key);
    java.all.concat('for each (a in b)', 'A'.equalsIgnoreCase('a'), 'ab'.matches('a'), 'ab'.contains('b'), ''.isEmpty(), 'a'.equals('a'))`;
  expect((await found('', { scriptlang: 'javascript', script })).join()).toBe(
    '1,2,3,0,for each (a in b),true,false,true,true,true',
  );
});

test('any tag soup parses, and keeps its text', () => {
  const tags = [
    '<p>',
    '</p>',
    '<table>',
    '<tr>',
    '<td>',
    '</table>',
    '<b>',
    '</i>',
    '<br/>',
    '<link>',
    '</link>',
    '<body>',
    '<x:y a=1>',
  ];
  const property = fc.property(fc.array(fc.constantFrom(...tags, 'z'), { maxLength: 600, size: 'max' }), (parts) => {
    const tree = parseHtml(`<div>${parts.join('')}`);
    const count = (text) => text.split('z').length;
    return [tree.text(), toPlainText(tree), toXml(tree)].every((text) => count(text) === count(parts.join('')));
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test.each([
  [{ city: ' zurich ' }, 47.4, 'city'],
  [{ city: 'Portland' }, 45.5, 'city'],
  [{ city: 'Portland', stateProvince: 'ME' }, 43.7, 'city'],
  [{ city: 'London', stateProvince: 'ON', country: 'Canada' }, 43, 'city'],
  [{ city: 'new york', stateProvince: 'New York', countryCode: 'US' }, 40.7, 'city'],
  [{ city: '', stateProvince: 'Georgia', country: 'USA' }, 33, 'countrysubsidiary'],
  [{ country: 'Georgia' }, 42, 'country'],
  [{ city: 'Bergen', stateProvince: 'Texas', country: 'Norway' }, undefined, undefined],
  [{ city: 'Bergen', stateProvince: 'Texas', country: 'Norway', strictMatch: false }, 60.4, 'city'],
  [{ city: 'Nowhereville', country: 'Norway', strictMatch: false }, 62, 'country'],
])('the place %j is near latitude %s, as a %s', async (geotag, lat, scale) => {
  const { entities } = await enrich({}, [{ entities: [{ disambiguated_name: 'x', geotag }] }]);
  expect([entities[0].geotag?.lat, entities[0].ontology_type]).toEqual([lat && expect.closeTo(lat, 0), scale]);
});
