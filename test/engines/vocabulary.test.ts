import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Vocabulary } from '../../shared/engines/prose/vocabulary.js';

test('a word has its place in the list, and a part of one, or two joined, has none', () => {
  const word = fc.string({ unit: fc.constantFrom('a', 'b', 'é', 'ж', '😀'), maxLength: 4 });
  const property = fc.property(
    fc.uniqueArray(word, { minLength: 1, maxLength: 300 }),
    fc.array(word),
    (words, others) => {
      const vocabulary = new Vocabulary(words.join('\n'));
      const asked = [...words, ...others, words.slice(0, 2).join('\n')];
      expect(asked.map((one) => vocabulary.rank(one))).toEqual(asked.map((one) => words.indexOf(one)));
    },
  );
  fc.assert(property, { seed: 1 });
});
