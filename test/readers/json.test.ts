import fc from 'fast-check';
import { expect, test } from 'vitest';
import { read } from '../support/read.js';

test.each([
  ['{"a":1}{"a":2}\n{"a":3},', [], [{ a: '1' }, { a: '2' }, { a: '3' }]],
  ["[{a: 'it\\'s', /* c */ b: [1,],}, 7] // end", [], [{ a: "it's", b: ['1'] }, '7']],
  ['{"a":1} // old Mac line ends\r{"a":2}\r', [], [{ a: '1' }, { a: '2' }]],
  ['{"id":123456789012345678901,"n":1.50,"t":false}', [], [{ id: '123456789012345678901', n: '1.50', t: 'false' }]],
  ['{"a":null,"b":{},"c":{"d":null},"e":[null,{}],"f":""}', [], [{ e: [], f: '' }]],
  [
    '{"Items":[{"a":1},{"a":2}],"one":{"a":3},"in":{"items":{"a":4}}}',
    ['items', 'ONE'],
    [{ a: '1' }, { a: '2' }, { a: '3' }],
  ],
  ['[{"r":{"a":1},"in":[{"r":[{"a":2}]}]}]', ['*r'], [{ a: '1' }, { a: '2' }]],
])('%s with roots %j', async (text, XmlRootLevelValues, expected) => {
  expect(await read('a.json', text, { XmlRootLevelValues })).toMatchObject({ values: expected, fault: undefined });
});

test('a key is a dotted path to a scalar', async () => {
  const { records } = await read('a.jsonl', '{"a":{"b":7}} {"a":{"b":{"c":1}}} {"a":1}', { XmlPrimaryKey: 'a.b' });
  expect(records.map(({ key }) => key)).toEqual(['7', undefined, undefined]);
});

test.each([
  ['{"a":1}\n{"a":"cut\n{"a":3}', 'line 2: a string is not closed'],
  ['{"a":1}\n\n{"a" 2}', 'line 3: expected ":"'],
  ['{"a":1}\n<html>', 'line 2: expected an object'],
  ['[{"a":1},\n{"a":nul}]', 'line 2: expected a value'],
  [`{"a":1}${'\n'.repeat(200_000)}{"a":\n`, 'line 200001: the file ends'],
])('fault %# is placed', async (text, fault) => {
  expect(await read('a.json', text)).toMatchObject({ values: [{ a: '1' }], fault: expect.stringContaining(fault) });
});

test('agrees with JSON.parse on any strings, however nested', async () => {
  const text = fc.string({ unit: 'binary' }).filter((value) => !value.includes('\ufffd'));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 3 }, text, fc.array(tie('value')), fc.dictionary(text, tie('value'), { minKeys: 1 })),
  }));
  const property = fc.asyncProperty(value, async (field) => {
    expect(JSON.stringify((await read('a.json', JSON.stringify({ field }, undefined, 1))).values)).toBe(
      JSON.stringify([{ field }]),
    );
  });
  await fc.assert(property, { seed: 1 });
});
