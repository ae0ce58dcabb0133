import fc from 'fast-check';
import { expect, test } from 'vitest';
import { canonicalJson } from '../../shared/model/json.js';

test('canonical JSON spells every character as JSON.stringify does, since stored URLs depend on it', () => {
  const texts = Array.from({ length: 0x10000 }, (_, code) => `a${String.fromCharCode(code)}`);
  expect(canonicalJson([...texts, '⚓🚢'])).toBe(JSON.stringify([...texts, '⚓🚢']));
});

test('canonical JSON holds the same value, whatever the order of its keys', () => {
  const property = fc.property(fc.dictionary(fc.string(), fc.jsonValue()), (value) => {
    const reversed = Object.fromEntries(Object.entries(value).reverse());
    expect(canonicalJson(reversed)).toBe(canonicalJson(value));
    expect(JSON.parse(canonicalJson(value))).toEqual(JSON.parse(JSON.stringify(value)));
  });
  fc.assert(property, { seed: 1 });
});
