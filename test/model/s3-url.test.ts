import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeS3Key, isWithin, parseS3Url, s3Url } from '../../shared/model/s3-url.js';

test('any key survives its URL, and the form encoding of events', () => {
  const keys = fc.string({
    unit: fc.oneof(fc.constantFrom('/', ' ', '+', '%', '20', '?', '#'), fc.string({ unit: 'binary', maxLength: 1 })),
  });
  fc.assert(
    fc.property(keys, (key) => {
      expect(parseS3Url(s3Url({ bucket: 'b', key }))).toEqual({ bucket: 'b', key });
      expect(decodeS3Key(new URLSearchParams({ k: key }).toString().slice(2))).toBe(key);
    }),
    { seed: 4 },
  );
});

test.each([
  ['s3://b/in/a', 's3://b', true],
  ['s3://b/in/a', 's3://b/in', true],
  ['s3://b/my%20100%25/a', 's3://b/my 100%/', true],
  ['s3://b/inbox', 's3://b/in', false],
  ['s3://bb/in', 's3://b', false],
  ['file:/in/a', 'file:/in/', false],
])('%s is within %s: %j', (url, root, expected) => expect(isWithin(url, root)).toBe(expected));
