import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InvalidInput } from '../../shared/model/errors.js';
import { javaPattern, javaRegex, javaReplacement } from '../../shared/model/java-regex.js';

test.each([
  [String.raw`a\-b\<\"`, 'a-b<"', 'a-b'],
  ['(?i)abc', 'ABC', 'ABD'],
  ['(?s)a.b', 'a\nb', 'ab'],
  [String.raw`\Qa.b[\E+`, 'a.b[[', 'axb['],
  ['end$', 'end\n', 'end\nmore'],
  [String.raw`\Aa\z`, 'a', 'a\n'],
  [String.raw`^[\w-.]+$`, 'a-b.c', 'a,b'],
  [String.raw`^\p{Alpha}\P{Digit}[\p{Punct}x]\h\R`, 'aB! \r\n', 'a1! \n'],
  [String.raw`\x{1F600}\011}]`, '😀\t}]', '😀'],
  ['^[]a]{2}$', ']a', ']b'],
  [String.raw`^a+?(?:b|\+)+$`, 'ab+', 'b'],
  ['^(?>a|ab)c$', 'ac', 'abc'],
  ['^(?:a++a|b)$', 'b', 'aa'],
  [String.raw`^(a)(?>b+)(c)\2\1$`, 'abbcca', 'abbcbba'],
  ['(?x) a b # not [this\n c', 'abc', 'a b c'],
  ['a(?s:.)b.', 'a\nbc', 'a\nb\n'],
  ['(?m)^a$', 'b\r\na\r\n', 'ba'],
  ['(?d)^a.$', 'a\r', 'a\n'],
])('%s reads as in Java', (pattern, matching, other) => {
  expect([matching, other].map((text) => javaRegex(pattern).test(text))).toEqual([true, false]);
});

test.each([
  ['(a)++(b)', '$2$1$0', 'baaab'],
  ['(?<first>a+)', '${first}\\$1$&\\\\', 'aa$1$&\\'],
  ['(a+)(x)?', '$12[$2]', 'aa2[]'],
])('%s with the replacement %s gives %s', (source, replacement, expected) => {
  const pattern = javaPattern(source);
  expect(javaReplacement(replacement, pattern)(pattern.regex.exec('aab'))).toBe(expected);
});

test('a whole match covers every alternative', () => {
  const regex = javaRegex('a|b', { whole: true, ignoreCase: true });
  expect(['B', 'ab'].map((text) => regex.test(text))).toEqual([true, false]);
});

test.each([
  ['[a&&[^b]]', '&&'],
  [String.raw`\Ga`, String.raw`\G`],
  ['a(?i)b', '(?i)'],
  ['(a', 'Unterminated group'],
  ['a)(b', 'Unmatched'],
])('refuses %s, naming the construct', (pattern, named) => {
  expect(() => javaRegex(pattern, { whole: true })).toThrow(named);
});

test('any pattern compiles or is refused as invalid input', () => {
  const property = fc.property(fc.string({ unit: fc.constantFrom(...String.raw`\[]^(){}?*+-$QEpx1a,`) }), (pattern) => {
    try {
      return javaRegex(pattern) instanceof RegExp;
    } catch (error) {
      return error instanceof InvalidInput;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('refuses a long run of unclosed classes without backtracking for ever', () => {
  expect(() => javaRegex(`[${String.raw`\Qa\E\011\p{L}`.repeat(60)}`)).toThrow(InvalidInput);
});
