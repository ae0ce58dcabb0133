import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { reached, reachOf } from '../../shared/pipeline/script/reach.js';

const DOCUMENT = {
  title: 'T',
  fullText: 'all of it',
  metadata: { a: [{ b: 'x', größe: [1, [2]], 0: { b: null } }, { b: 'y' }], b: ['z'] },
};
const seen = (code) => JSON.parse(JSON.stringify(reached(DOCUMENT, reachOf(code))));

test('a script is sent only what it names', () => {
  expect(seen("_metadata.a[0].b.trim() + _doc['title']")).toEqual({ title: 'T', metadata: { a: [{ b: 'x' }, null] } });
});

test('any expression gives the same on what is sent as on the whole document', () => {
  const steps = ['.metadata', '.a', '.b', '.größe', '[0]', '[1]', "['a']", '["b"]', '[1-1]', '.length', '?.b', ' .a'];
  const ends = ['', '.join()', '.join /**/ ()', '.concat?.()', ".hasOwnProperty('b')", '.map(x => x.b)'];
  const use = fc
    .tuple(
      fc.constantFrom('_doc', '_metadata', '_metadata.a', 'text'),
      fc.array(fc.constantFrom(...steps), { maxLength: 3 }),
      fc.constantFrom(...ends),
    )
    .map((parts) => parts.flat().join(''));
  const run = (uses, _doc) =>
    runInNewContext(
      `JSON.stringify([${uses.map((one) => `(() => { try { return ${one}; } catch { return 'threw'; } })()`)}])`,
      {
        _doc,
        _metadata: _doc.metadata,
        text: _doc.fullText,
      },
    );
  fc.assert(
    fc.property(
      fc.array(use, { minLength: 1, maxLength: 3 }),
      (uses) => run(uses, seen(uses.join(';'))) === run(uses, DOCUMENT),
    ),
    { seed: 1, numRuns: 600 },
  );
});
