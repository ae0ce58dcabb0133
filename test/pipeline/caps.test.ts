import { expect, onTestFinished, test } from 'vitest';
import { LIMITS } from '../../shared/model/limits.js';
import { makeDocument } from '../support/backends.js';
import { pipelineOf } from '../support/pipeline.js';

test.each([
  ['an endless loop', 'for (;;) try { for (;;); } catch (e) {}', 'time limit'],
  ['a catastrophic regex', '/^(a+)+$/.test("a".repeat(60) + "b")', 'time limit'],
  ['a slow built-in', 'Array.prototype.indexOf.call({length: 2 ** 40}, 1)', 'time limit'],
  ['a hoard in a global', 'for (hoard = [];;) hoard.push(new ArrayBuffer(1e6))', 'memory limit'],
  ['a doubling string', 'for (var s = "ab", all = [];;) all.push((s += s).toUpperCase())', /limit|too long/],
  ['endless recursion', '(function f() { f(); })()', 'stack overflow'],
  ['deep JSON', 'JSON.parse("[".repeat(1e5))', 'stack overflow'],
  ['a deep result', 'return JSON.parse("[".repeat(150) + "]".repeat(150))', 'nested deeper'],
  ['a huge result', 'return "x".repeat(17e6)', /limit/],
  ['an error that cannot be printed', 'throw {toString: function () { for (;;); }}', 'time limit'],
])('%s costs its own value only, and is logged once', async (_, code, reason) => {
  const { pipeline, log } = await pipelineOf([
    { globals: { scripts: ['function room() { return new ArrayBuffer(5e7).byteLength; }'] } },
    {
      docMetadata: {
        title: `$SCRIPT( if (_doc.url == 'bad') { ${code} } return 'ok'; )`,
        description: '$FUNC( room() )',
      },
    },
  ]);
  const outcomes = await pipeline.run(['before', 'bad', 'after'].map((url) => ({ document: makeDocument({ url }) })));
  expect(outcomes.map(({ document }) => `${document.title} ${document.description}`)).toEqual([
    'ok 50000000',
    'Untitled 50000000',
    'ok 50000000',
  ]);
  expect(log).toEqual([expect.stringMatching(reason)]);
});

test.each(['for (;;);', 'Array.prototype.indexOf.call({length: 2 ** 40}, 1)'])(
  'globals that run %s are refused',
  async (code) => {
    await expect(pipelineOf([{ globals: { scripts: [code] } }])).rejects.toThrow(/globals.scripts\[0\]: .*time limit/);
  },
);

async function titlesOf(script, documents) {
  const { pipeline, log } = await pipelineOf([
    { globals: { scripts: ['var hoard = [], calls = 0;'] } },
    { docMetadata: { title: `$SCRIPT( ${script} )` } },
  ]);
  const outcomes = await pipeline.run(documents.map((fields) => ({ document: makeDocument(fields) })));
  return { titles: outcomes.map(({ document }) => document.title), log };
}

test('memory that earlier documents hoarded bit by bit costs a later one nothing', async () => {
  const result = await titlesOf('return hoard.push(new ArrayBuffer(5e7));', [{}, {}, {}, {}]);
  expect(result).toEqual({ titles: ['1', '2', '1', '2'], log: [] });
});

test.each([1e4, 3e5, 5e6])('a document of %d characters gets in after another filled the memory', async (length) => {
  const fill =
    'for (var size = 1e6; size >= 1e4; size /= 10) try { for (;;) hoard.push(new ArrayBuffer(size)); } catch (e) {}';
  const documents = [{ fullText: '' }, { fullText: 'x'.repeat(length) }];
  const result = await titlesOf(`if (!text) ${fill} return text.length;`, documents);
  expect(result).toEqual({ titles: ['0', String(length)], log: [] });
});

test('throwing null is an ordinary error, which keeps global state', async () => {
  const result = await titlesOf('calls++; if (text) throw null; return calls;', [{ fullText: 'x' }, { fullText: '' }]);
  expect(result).toEqual({ titles: ['Untitled', '3'], log: ['[2].docMetadata.title: null'] });
});

test('a run whose time is up gives the first outcomes, and one at least', async () => {
  const title = '$SCRIPT( for (var end = Date.now() + 50; Date.now() < end; ); return _doc.url; )';
  const { pipeline } = await pipelineOf([{ docMetadata: { title } }]);
  const jobs = ['a', 'b', 'c'].map((url) => ({ document: makeDocument({ url }) }));
  expect(await pipeline.run(jobs, 0)).toMatchObject([{ document: { title: 'a' } }]);
});

test('globals that throw are logged, and the rest still run', async () => {
  const { log } = await pipelineOf([{ globals: { scripts: ['missing()', 'throw "second"'] } }]);
  expect(log).toEqual([expect.stringContaining('ReferenceError'), '[1].globals.scripts[1]: second']);
});

test('a document that is only slow is given the time that it needs', async () => {
  const disambiguated_name = '$SCRIPT( for (var end = Date.now() + 400; Date.now() < end; ); return _value; )';
  const { pipeline, log } = await pipelineOf([{ entities: [{ iterateOver: 'n', disambiguated_name }] }]);
  const [{ document }] = await pipeline.run([{ document: makeDocument({ metadata: { n: [...'abcdefgh'] } }) }]);
  expect([document.entities.length, log]).toEqual([8, []]);
});

test('scripts reach nothing of the host', async () => {
  const title =
    '$FUNC( ["require", "process", "fetch", "std", "os"].filter(function (name) { return name in globalThis; }).length )';
  const { pipeline } = await pipelineOf([{ docMetadata: { title } }]);
  expect((await pipeline.run([{ document: makeDocument() }]))[0].document.title).toBe('0');
});

test('a document that never gets through fails, naming the limit, and the next one goes on', async () => {
  const { documentMillis } = LIMITS;
  onTestFinished(() => void Object.assign(LIMITS, { documentMillis }));
  Object.assign(LIMITS, { documentMillis: 2000 });
  const disambiguated_name = '$SCRIPT( for (var end = Date.now() + 200; Date.now() < end; ); return _value; )';
  const { pipeline } = await pipelineOf([{ entities: [{ iterateOver: 'n', disambiguated_name }] }]);
  const jobs = [Array(1000).fill('a'), ['b']].map((n) => ({ document: makeDocument({ metadata: { n } }) }));
  expect(await pipeline.run(jobs)).toMatchObject([
    { kind: 'failed', reason: expect.stringContaining('limit of 2000 ms') },
    { kind: 'kept', document: { entities: [{ index: 'b/keyword' }] } },
  ]);
});
