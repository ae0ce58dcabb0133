import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareText, entityIndex, words } from '../../shared/model/words.js';

test.each([
  ["O'Neil's e-mail: bo@example.com", 'o neil s e mail bo example com'],
  ['From 10.0.0.1, 3.5 km. 1,2', 'from 10.0.0.1 3.5 km 1 2'],
  ['Café STRAßE Łódź ﬁn co\u00adop', 'cafe strasse lodz fin coop'],
  ['東京タワーはabc', '東 京 タ ワ ー は abc'],
  ['हिन्दी 한국어', 'हिन्दी 한국어'],
  ['§1 ¦ 😀', '1'],
])('splits %s', (text, expected) => expect(words(text).join(' ')).toBe(expected));

test('a word is the same beside other scripts as beside plain text', () => {
  const text = fc.oneof(fc.string(), fc.stringMatching(/^[a1. ]{0,30}$/));
  fc.assert(
    fc.property(text, (ascii) => void expect(words(`${ascii} é ж`)).toEqual([...words(ascii), 'e', 'ж'])),
    { seed: 1 },
  );
});

test('an entity index has no case or accents', () => {
  expect(entityIndex('São Tomé', 'City')).toBe('sao tome/city');
});

test('text sorts as its UTF-8 bytes do', () => {
  const text = fc.string({ unit: fc.constantFrom('a', 'b', '\uffee', '😀', '😁'), maxLength: 3 });
  const property = fc.property(text, text, (a, b) => {
    expect(Math.sign(compareText(a, b))).toBe(Buffer.compare(Buffer.from(a), Buffer.from(b)));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
