import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { InvalidInput } from '../../shared/model/errors.js';
import { SYSTEM_COMMUNITY } from '../../shared/model/ids.js';
import { queryFromParameters } from '../../shared/query/parse/parameters.js';
import { runQuery } from '../../shared/query/query.js';
import { makeEntity, store, temporaryBackends } from '../support/backends.js';

const NOW = Date.UTC(2024, 5, 10, 12);
const [ada, fram] = [makeEntity('Adá', 'Person'), makeEntity('Fram', 'Ship', { geotag: { lat: 1, lon: 2 } })];
const sails = { assoc_type: 'Event', entity1_index: ada.index, verb_category: 'sails', entity2_index: fram.index };
const CORPUS = [
  {
    title: 'A',
    fullText: 'red fox',
    publishedDate: Date.UTC(2024, 0, 1),
    entities: [ada, fram],
    associations: [sails],
    metadata: { a: ['1'] },
  },
  { title: 'B', fullText: 'fox red hen', publishedDate: Date.UTC(2024, 0, 31, 23), entities: [ada] },
  {
    title: 'C',
    description: 'hen house',
    fullText: 'ada at 10.0.0.1',
    publishedDate: Date.UTC(2024, 5, 9),
    sourceKey: 'farm',
  },
  { title: 'D', fullText: 'owl-light', publishedDate: Date.UTC(2024, 5, 11), entities: [makeEntity('Ada', 'Ship')] },
];

let ask;
beforeAll(async () => {
  const backends = await temporaryBackends();
  await store(backends, CORPUS);
  ask = (query) => runQuery(backends, [SYSTEM_COMMUNITY], query, NOW);
});
const found = async (query) =>
  (await ask(query)).data
    .map(({ title }) => title)
    .sort()
    .join('');

test.each([
  ['red owl', 'ABD'],
  ['red AND hen', 'B'],
  ['red && !hen', 'A'],
  ['+red hen', 'AB'],
  ['red OR owl -hen', 'AD'],
  ['NOT red', 'CD'],
  ['(red || house) AND hen', 'BC'],
  ['"red fox"', 'A'],
  ['owl-light^2', 'D'],
  ['light-owl', ''],
  ['ho* 10.0.*', 'C'],
  [String.raw`ho\*`, ''],
  ['description:hen', 'C'],
  ['fullText:(hen owl)', 'BD'],
  ['sourceKey:farm', 'C'],
  ['colour:red', ''],
  ['*:red', 'AB'],
  ['*:*', 'ABCD'],
  ['red - &', 'AB'],
  ['ANDES or', ''],
  ['*', 'ABCD'],
  ['…', ''],
])('ftext %s', async (ftext, titles) => expect(await found({ qt: [{ ftext }] })).toBe(titles));

test.each([
  [{ etext: 'fox RED' }, 'B'],
  [{ etext: 'red OR fox' }, ''],
  [{ etext: '*' }, 'ABCD'],
  [{ entity: 'ADÁ/person' }, 'AB'],
  [{ entity: 'x/y', entityValue: 'Ada', entityType: 'Ship' }, 'D'],
  [{ entityValue: 'ada' }, 'ABD'],
  [{ entityType: 'ship' }, 'AD'],
  [{ entity: 'ada/ship', entityOpt: { rawText: true } }, 'ABCD'],
  [{ entity: 'hen/keyword' }, 'BC'],
  [{ entity: 'ada/person', ftext: 'hen' }, 'B'],
  [{ time: { max: '20240131' } }, 'A'],
  [{ time: { min: '01/31/2024', max: '31 Jan 2024' } }, 'B'],
  [{ time: { min: '2024-06-09T00:00:00Z', max: Date.UTC(2024, 0, 31, 23) } }, 'BC'],
  [{ time: { min: 0, max: 'now-1m' } }, 'AB'],
  [{ time: { min: 'now' } }, 'D'],
  [{ time: { min: 'midnight-1', max: 'now 11h' } }, 'C'],
  [{ time: { min: '2001-01-01', max: '2001-01-03' }, entityOpt: { lockDate: true } }, 'C'],
])('the term %j', async (term, titles) => expect(await found({ qt: [term] })).toBe(titles));

test('input.sources includes or excludes', async () => {
  expect(await found({ input: { sources: ['farm'] } })).toBe('C');
  expect(await found({ input: { sources: 'farm', srcInclude: 'false' } })).toBe('ABD');
});

test('logic agrees with a truth table', async () => {
  const qt = [{ etext: 'red' }, { etext: 'hen' }, { entityType: 'ship' }];
  const holders = ['AB', 'BC', 'AD'];
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 3 },
      fc
        .tuple(fc.nat(2), fc.boolean())
        .map(([n, indexed]) => [indexed ? `qt[${n}]` : `${n + 1}`, (title) => holders[n].includes(title)]),
      fc
        .tuple(fc.constantFrom('NOT ', '-'), tie('expression'))
        .map(([not, [text, holds]]) => [not + text, (title) => !holds(title)]),
      fc
        .tuple(tie('expression'), tie('expression'), tie('expression'))
        .map(([a, b, c]) => [
          `(${a[0]} or ${b[0]} and ${c[0]})`,
          (title) => a[1](title) || (b[1](title) && c[1](title)),
        ]),
    ),
  }));
  const property = fc.asyncProperty(expression, async ([logic, holds]) => {
    expect(await found({ qt, logic })).toBe([...'ABCD'].filter(holds).join(''));
  });
  await fc.assert(property, { seed: 1 });
});

describe('refusals', () => {
  test.each([
    [{ qt: [{}] }, 'qt[0]: the term is empty'],
    [{ qt: [{ ftext: 'a "b' }] }, 'qt[0].ftext: a quote is never closed, at character 3'],
    [{ qt: [{ ftext: 'a AND' }] }, 'a word is missing'],
    [{ qt: [{ ftext: 'a)' }] }, 'closes nothing'],
    [{ qt: [{ ftext: 'a:[1 2]' }] }, 'a range is written'],
    [{ qt: [{ ftext: '"a b"~100' }] }, 'limit of 99'],
    [{ qt: [{ ftext: 'metadata.n__long:x' }] }, 'is not a number'],
    [{ qt: [{ geo: { centerll: '1,2' } }] }, 'qt[0].geo: needs centerll with dist'],
    [{ qt: [{ geo: { centerll: '91,2', dist: 1 } }] }, 'qt[0].geo.centerll'],
    [{ qt: [{ geo: { name: 'Oslo' } }] }, 'not a name or polygons'],
    [{ qt: [{ geo: { minll: '1,2', maxll: '2,3', ontology_type: 'town' } }] }, 'ontology_type'],
    [{ qt: [{ event: { type: 'rumour' } }] }, 'qt[0].event.type'],
    [{ score: { timeProx: { decay: '0d' } } }, 'score.timeProx.decay'],
    [{ score: { tagWeights: { a: -1 } } }, 'score.tagWeights.a'],
    [{ input: { name: 'absent' } }, 'input.name'],
    [
      { raw: { match_all: {} }, output: { aggregation: { raw: '{"a":{"terms":{"field":"tags"}}}' } } },
      'cannot go with',
    ],
    [{ qt: [{ ftext: '('.repeat(5000) }] }, 'limit of 20 levels'],
    [{ qt: [{ ftext: 'w '.repeat(100_000) }] }, 'limit of 250'],
    [{ qt: [{ entity: 'ada' }] }, 'qt[0].entity: must be name/type'],
    [{ qt: [{ time: { max: 'soon' } }] }, 'qt[0].time.max: "soon"'],
    [{ qt: [{ etext: 'a' }], logic: '1 or 2' }, 'logic: expected the number of one of the 1 terms'],
    [{ qt: [{ etext: 'a' }], logic: '1 1' }, 'logic: expected "and" or "or"'],
    [{ raw: { regexp: { title: 'a.*' } } }, 'only by OpenSearch'],
    [{ output: { aggregation: { raw: { a: { max: { field: 'created' } } } } } }, 'only by OpenSearch'],
    [{ explain: { toString: 1 } }, 'explain: '],
    [{ score: { sigWeight: -1 } }, 'score.sigWeight'],
    [{ output: { docs: { numReturn: 10_001 } } }, 'limit of 10000'],
    [{ output: { docs: { skip: 19_950 } } }, 'limit of 20000'],
    [{ output: { aggregation: { timesInterval: '0d' } } }, 'timesInterval'],
  ])('query %# is refused with its reason', async (query, message) => {
    const error = await ask(query).catch((thrown) => thrown);
    expect([error instanceof InvalidInput, error.message]).toEqual([true, expect.stringContaining(message)]);
  });

  test('options that are switched off, and unknown ones, are ignored', async () => {
    const output = { filter: { entityTypes: [''] }, aggregation: { geoNumReturn: '0' }, format: 'JSON' };
    expect(await found({ explain: false, colour: 'red', score: { timeProx: { time: '' } }, output })).toBe('ABCD');
  });

  test.each([
    { raw: false },
    { raw: {} },
    { qt: [{ etext: '*', assoc: { entity1: { entity: '', entityOpt: { expandAlias: false } } } }] },
    { score: { timeProx: { time: 'now', decay: '' } } },
    { score: { geoProx: { ll: '', decay: '100km' } } },
    { output: { aggregation: { moments: { timesInterval: '1w', geoNumReturn: 0, entityList: [] } } } },
  ])('%j asks for nothing, and is answered', async (query) => expect(await found(query)).toBe('ABCD'));

  test('any text, logic or parameter is answered or refused as invalid', async () => {
    const text = fc.string({
      unit: fc.constantFrom(
        ...'red1 ()"\\*^:+-!~[]é',
        'AND',
        'or',
        'title:',
        'now',
        ' TO ',
        '?',
        '{',
        'tags:',
        'created:',
        '>',
      ),
    });
    const name = fc.constantFrom(
      'qt[0].ftext',
      'qt[1].etext',
      'qt[0].entity',
      'qt[2].time.min',
      'logic',
      'qt',
      'qt[0]',
      'score.sigWeight',
      'skip',
      '__proto__.x',
    );
    const property = fc.asyncProperty(fc.array(fc.tuple(name, text), { maxLength: 3 }), (pairs) =>
      ask(queryFromParameters(new URLSearchParams(pairs))).then(
        ({ stats }) => Number.isFinite(stats.maxScore),
        (error) => error instanceof InvalidInput,
      ),
    );
    await fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});

test('GET parameters spell a query', () => {
  const parameters = `QT[7].etext="b"&qt[2].entityopt.rawText=yes&input.sources=a, b&skip=5&logic=&infinite_api_key=k`;
  expect(queryFromParameters(new URLSearchParams(parameters))).toEqual({
    qt: [{ entityOpt: { rawText: false } }, { etext: 'b' }],
    input: { sources: ['a', 'b'] },
    output: { docs: { skip: '5' } },
  });
  expect(queryFromParameters(new URLSearchParams('json={"logic":"1"}&skip=5'))).toEqual({ logic: '1' });
});

test('GET parameters cannot reach a prototype', () => {
  const parameters = '__proto__.x=1&constructor.prototype.x=1&score.tagWeights.__proto__=1';
  expect(JSON.stringify(queryFromParameters(new URLSearchParams(parameters)))).toBe(
    '{"score":{"tagWeights":{"__proto__":"1"}}}',
  );
  expect({}).not.toHaveProperty('x');
});

describe('the answer', () => {
  test('sums up the query', async () => {
    expect((await ask({ qt: [{ etext: '*' }] })).message).toBe('((*))');
    expect((await ask({ qt: [{ ftext: 'a', entity: 'B/c' }, { etext: 'd' }], logic: '1 or -2' })).message).toBe(
      '((a) AND (entities.index:"b/c")) or not (("d"))',
    );
  });

  test('has the aggregations that were asked for, even with documents off, and no others', async () => {
    const aggregation = { timesInterval: '1m', sources: 5, eventsNumReturn: 5, factsNumReturn: 5 };
    const answer = await ask({ output: { docs: { enable: false }, aggregation } });
    expect(answer).toMatchObject({
      data: [],
      entities: undefined,
      facts: [],
      events: [{ ...sails, event_type: 'Event', doccount: 1 }],
      times: [
        { time: Date.UTC(2024, 0), count: 2 },
        { time: Date.UTC(2024, 5), count: 2 },
      ],
      timeInterval: 2_592_000_000,
      sources: [
        { term: 'test', count: 3 },
        { term: 'farm', count: 1 },
      ],
    });
  });

  test('leaves out the full text, and what output.docs switches off', async () => {
    const docs = { geo: false, events: false, metadata: false };
    const [document] = (await ask({ qt: [{ etext: 'red fox' }], output: { docs } })).data;
    expect(document).toMatchObject({
      sourceKey: ['test'],
      entities: [{ index: 'ada/person', doccount: 2 }],
      associations: [],
    });
    expect([document.fullText, document.metadata]).toEqual([undefined, undefined]);
  });

  test.each([true, false])('pages newest first with no weights, with scoreEnts %s', async (scoreEnts) => {
    const { data, stats } = await ask({
      score: { sigWeight: 0, relWeight: 0, scoreEnts },
      output: { docs: { skip: 1, numReturn: 2 } },
    });
    expect(data.map(({ title, score }) => [title, score])).toEqual([
      ['C', undefined],
      ['B', undefined],
    ]);
    expect(stats).toEqual({ found: 4, start: 1, maxScore: 0, avgScore: 0 });
  });

  test('lists a page held by two sources once, and counts it twice', async () => {
    const backends = await temporaryBackends();
    await store(
      backends,
      ['x', 'y'].map((key) => ({ url: 'same', sourceKey: key, tags: [key], entities: [ada] })),
    );
    const { data, stats } = await runQuery(backends, [SYSTEM_COMMUNITY], {});
    expect([stats.found, data.length, data[0].sourceKey.sort(), data[0].tags.sort()]).toEqual([
      2,
      1,
      ['x', 'y'],
      ['x', 'y'],
    ]);
  });
});
