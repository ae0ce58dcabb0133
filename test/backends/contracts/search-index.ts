import { beforeAll, describe, expect, test } from 'vitest';
import { SYSTEM_COMMUNITY } from '../../../shared/model/ids.js';
import { splitIndex, words } from '../../../shared/model/words.js';
import { termsIn } from '../../../shared/ports/search-index.js';
import { pages } from '../../../shared/ports/stores.js';
import { linkIn } from '../../../shared/search/keys.js';
import { hasEntity, not, oneOf } from '../../../shared/search/plan.js';
import { entryOf, makeDocument } from '../../support/backends.js';
import { columnsContract } from './columns.js';

const OTHER_COMMUNITY = 'a'.repeat(24);
const ALL = { kind: 'all' };
const phrase = (text, more) => ({ kind: 'phrase', words: words(text), ...more });
const entity = (index, frequency = 1, more) => ({
  index,
  disambiguated_name: splitIndex(index).name,
  type: splitIndex(index).type,
  frequency,
  ...more,
});
const someEntity = (field, value) => ({ kind: 'some', among: 'entities', where: oneOf(`entities.${field}`, [value]) });
const top = (field, size) => ({ top: { field, size } });
const linksIn = (result, name) =>
  termsIn(result, name).map(({ term, count }) => ({ ...linkIn(term), doccount: count }));
const link = (assoc_type, entity1_index, verb_category, entity2_index, geo_index) => ({
  assoc_type,
  entity1_index,
  verb_category,
  entity2_index,
  geo_index,
});
const day = (month, date) => Date.UTC(2024, month - 1, date);

const sale = link('Event', 'ada/person', 'sells', 'tin/metal');
const CORPUS = [
  {
    url: 'a',
    title: 'Tin mine reopens',
    fullText: 'Zoë saw the tin tin tin at 10.0.0.1',
    publishedDate: day(1, 1),
    entities: [entity('ada/person', 3, { sentiment: -0.1 }), entity('tin/metal')],
    associations: [sale, sale],
  },
  {
    url: 'b',
    title: 'Prices',
    description: 'A long note on copper, on lead, on zinc and, at the very end, on tin',
    publishedDate: day(1, 31),
    metadata: { json: [{ first: 'red fox', second: ['den', { third: '今天天气' }] }] },
    entities: [entity('ada/person'), entity('tin/metal'), entity('ac/dc/band')],
    associations: [
      sale,
      link('Fact', 'ada/person', 'likes', undefined, 'tin/metal'),
      link('Summary', 'ada/person', 'x'),
    ],
  },
  {
    url: 'c',
    sourceKey: 'second',
    title: 'Mine',
    publishedDate: day(3, 4),
    entities: [entity('ada/ship', 2), entity('ac/city')],
    associations: [link('Event', 'ada/ship', 'docks', 'ac/city')],
  },
  { url: 'd', title: 'Nothing', publishedDate: day(3, 4) },
  { url: 'e', communityId: OTHER_COMMUNITY, title: 'Tin', entities: [entity('ada/person', 10)] },
].map(makeDocument);

const plan = (more) => ({
  communityIds: [SYSTEM_COMMUNITY],
  where: ALL,
  skip: 0,
  limit: 100,
  facets: {},
  ...more,
});
const urls = ({ hits }) => hits.map(({ url }) => url).join('');

async function apply(index, entries) {
  await index.apply(entries);
  await index.refresh();
}

export function searchIndexContract(open) {
  describe('on a fixed corpus', () => {
    let index;
    beforeAll(async () => {
      ({ index } = await open());
      await apply(
        index,
        CORPUS.map((document) => entryOf(document)),
      );
    });

    test.each([
      ['everything, newest first and then by URL', ALL, 'cdba'],
      ['nothing', { kind: 'none' }, ''],
      ['a word in any field', phrase('TIN'), 'ba'],
      ['a word in one field', phrase('tin', { field: 'title' }), 'a'],
      ['a phrase', phrase('mine reopens'), 'a'],
      ['a phrase only in order', phrase('reopens mine'), ''],
      ['a phrase in metadata', phrase('red fox'), 'b'],
      ['no phrase across two values', phrase('fox den'), ''],
      ['no phrase across two fields', phrase('reopens zoe'), ''],
      ['a prefix', phrase('cop', { prefix: true }), 'b'],
      ['a phrase that ends in a prefix', phrase('tin mi', { prefix: true }), 'a'],
      ['without accents', phrase('zoe'), 'a'],
      ['an IP address', phrase('10.0.0.1'), 'a'],
      ['Chinese', phrase('天气'), 'b'],
      ['entity names and verbs as text', { kind: 'and', of: [phrase('ada'), phrase('docks')] }, 'c'],
      ['no metadata key', phrase('first'), ''],
      ['an entity', hasEntity(['ada/person']), 'ba'],
      ['an entity name of any type', someEntity('foldedName', 'ada'), 'cba'],
      ['a name that is the start of another', someEntity('foldedName', 'ac'), 'c'],
      ['a name with a slash', someEntity('foldedName', 'ac/dc'), 'b'],
      ['an entity type', someEntity('foldedType', 'ship'), 'c'],
      ['an unknown entity', hasEntity(['" OR x/y']), ''],
      ['a period, with both ends', { kind: 'range', field: 'publishedDate', from: day(1, 1), to: day(1, 31) }, 'ba'],
      ['an open period', { kind: 'range', field: 'publishedDate', from: day(1, 31) + 1 }, 'cd'],
      ['a period without ends', { kind: 'range', field: 'publishedDate' }, 'cdba'],
      ['sources', oneOf('sourceKey', ['second', 'unknown']), 'c'],
      ['a negation', { kind: 'not', of: phrase('tin') }, 'cd'],
      [
        'a mixture',
        { kind: 'or', of: [{ kind: 'and', of: [phrase('mine'), { kind: 'not', of: phrase('tin') }] }, phrase('zinc')] },
        'cb',
      ],
    ])('finds %s', async (_, where, expected) => {
      const result = await index.search(plan({ where }));
      expect([urls(result), result.found, result.total]).toEqual([expected, expected.length, 4]);
    });

    test('keeps to the communities asked for', async () => {
      const search = (...communityIds) => index.search(plan({ communityIds, where: phrase('tin') }));
      expect(await search(OTHER_COMMUNITY)).toMatchObject({ total: 1, found: 1, hits: [{ url: 'e' }] });
      expect(await search(OTHER_COMMUNITY, SYSTEM_COMMUNITY)).toMatchObject({ total: 5, found: 3 });
      expect(await search()).toMatchObject({ total: 0, found: 0, hits: [] });
    });

    test('pages, and gives what scoring needs', async () => {
      const { hits, found } = await index.search(plan({ skip: 3, limit: 2 }));
      const entities = [
        { index: 'ada/person', type: 'person', frequency: 3, sentiment: -0.1 },
        { index: 'tin/metal', type: 'metal', frequency: 1 },
      ];
      expect(found).toBe(4);
      expect(hits).toEqual([{ id: CORPUS[0]._id, url: 'a', publishedDate: day(1, 1), relevance: 1, entities }]);
    });

    test('ranks by boosted relevance, above the base', async () => {
      const rank = (copper, reopens) => {
        const phrases = [
          { phrase: phrase('copper'), boost: copper },
          { phrase: phrase('reopens'), boost: reopens },
        ];
        return index.search(plan({ relevance: { base: 0.5, phrases } }));
      };
      expect(urls(await rank(50, 1))).toBe('bacd');
      const { hits } = await rank(1, 50);
      expect(urls({ hits })).toBe('abcd');
      expect(hits.map(({ relevance }) => Math.sign(relevance - 0.5))).toEqual([1, 1, 0, 0]);
    });

    test('counts facets over every match, by documents and not by mentions', async () => {
      const facets = {
        events: top('events', 5),
        facts: top('facts', 5),
        sources: top('sourceKey', 1),
        times: { by: { kind: 'month' } },
      };
      const result = await index.search(plan({ limit: 0, facets }));
      expect(linksIn(result, 'events')).toEqual([
        { ...sale, doccount: 2 },
        { ...CORPUS[2].associations[0], doccount: 1 },
      ]);
      expect(linksIn(result, 'facts')).toEqual([{ ...CORPUS[1].associations[1], doccount: 1 }]);
      expect(termsIn(result, 'sources')).toEqual([{ term: 'test', count: 3 }]);
      expect(result.facets.times).toMatchObject([
        { time: day(1, 1), count: 2 },
        { time: day(3, 1), count: 2 },
      ]);
    });

    test('breaks ties between counts by key', async () => {
      const where = { kind: 'range', field: 'publishedDate', from: day(1, 2) };
      expect(
        linksIn(await index.search(plan({ where, facets: { events: top('events', 1) } })), 'events'),
      ).toMatchObject([{ entity1_index: 'ada/person' }]);
    });

    test('buckets weeks from their origin, and years by the calendar', async () => {
      const starts = async (by) =>
        (await index.search(plan({ facets: { times: { by } } }))).facets.times.map(({ time }) => time);
      const mondays = { kind: 'fixed', millis: 7 * 86_400_000, origin: Date.UTC(1970, 0, 5) };
      expect(await starts(mondays)).toEqual([day(1, 1), day(1, 29), day(3, 4)]);
      expect(await starts({ kind: 'year' })).toEqual([day(1, 1)]);
    });

    test('scans the ids of the matches, each once, across pages', async () => {
      const ids = [];
      for await (const page of pages((after) => index.scan(plan({ limit: 3 }), after))) ids.push(page);
      expect([ids.length, ids.flat().sort()]).toEqual([
        2,
        CORPUS.slice(0, 4)
          .map(({ _id }) => _id)
          .sort(),
      ]);
      await expect(index.scan(plan(), 'x')).rejects.toThrow('cursor');
    });

    test('counts entities in the communities, and within a condition', async () => {
      const request = { communityIds: [SYSTEM_COMMUNITY], indexes: ['ada/person', 'ada/ship', 'nobody/person'] };
      expect(Object.fromEntries(await index.countEntities({ ...request, within: phrase('zinc') }))).toEqual({
        'ada/person': { doccount: 2, totalfrequency: 4, matching: 1 },
        'ada/ship': { doccount: 1, totalfrequency: 2, matching: 0 },
      });
    });

    test('counts the same, for merged entities too, when it is told that most documents meet the condition', async () => {
      const merged = new Map([['ada/ship', ['ada/ship', 'ada/person']]]);
      const request = { communityIds: [SYSTEM_COMMUNITY], indexes: ['ada/person', 'ada/ship'], merged };
      for (const within of [phrase('zinc'), not(phrase('zinc')), phrase('nowhere')]) {
        const counts = await index.countEntities({ ...request, within });
        expect(counts.size).toBe(2);
        expect(await index.countEntities({ ...request, within, isWithinMost: true })).toEqual(counts);
      }
    });
  });

  describe('as documents change', () => {
    const first = makeDocument({ title: 'old', entities: [entity('ada/person', 2)] });
    const second = { ...first, title: 'new', entities: [entity('bo/person', 5)] };
    const deletion = { id: first._id, revision: 3, origin: [3, 1] };

    async function stateAfter(...batches) {
      const { index } = await open();
      for (const batch of batches) {
        await apply(index, batch);
        // So that an index which remembers what it has read must also forget it.
        await index.search(plan({ facets: { all: top('entityIndexes', 5) } }));
      }
      const found = async (word) => (await index.search(plan({ where: phrase(word) }))).found;
      const counts = await index.countEntities({
        communityIds: [SYSTEM_COMMUNITY],
        indexes: ['ada/person', 'bo/person'],
      });
      const result = await index.search(plan({ facets: { all: top('entityIndexes', 5) } }));
      expect([result.found, termsIn(result, 'all').map(({ term }) => term)]).toEqual([
        result.total,
        [...counts.keys()],
      ]);
      const { total } = result;
      return { total, old: await found('old'), new: await found('new'), counts: Object.fromEntries(counts) };
    }

    test('an update replaces text and counts, however often and in whatever order it arrives', async () => {
      const updated = { total: 1, old: 0, new: 1, counts: { 'bo/person': { doccount: 1, totalfrequency: 5 } } };
      expect(await stateAfter([entryOf(first)], [entryOf(second, 2)], [entryOf(second, 2)])).toEqual(updated);
      expect(await stateAfter([entryOf(second, 2)], [entryOf(first)])).toEqual(updated);
      expect(await stateAfter([entryOf(first), entryOf(second, 2)])).toEqual(updated);
    });

    test('a deletion holds against a late write, even one that it overtook', async () => {
      const empty = { total: 0, old: 0, new: 0, counts: {} };
      expect(await stateAfter([entryOf(first)], [deletion], [deletion], [entryOf(second, 2)])).toEqual(empty);
      expect(await stateAfter([deletion], [entryOf(first)])).toEqual(empty);
    });

    test('the same revision is written again only when asked, and revisions can be read back', async () => {
      const { index } = await open();
      await apply(index, [entryOf(first, 3)]);
      await index.apply([entryOf(second, 3), entryOf(first, 2)], { again: true });
      await index.refresh();
      expect(await index.search(plan({ where: phrase('new') }))).toMatchObject({ total: 1, found: 1 });
      expect(await index.revisionsOf([first._id, 'f'.repeat(24)])).toEqual(new Map([[first._id, 3]]));
    });

    test('a later revision brings a deleted document back', async () => {
      expect(await stateAfter([entryOf(first)], [deletion], [entryOf(second, 4)])).toMatchObject({ total: 1, new: 1 });
    });
  });

  describe('columns', () => columnsContract(open));

  test('keeps dates before 1970, and control characters in names', async () => {
    const { index } = await open();
    const odd = link('Event', 'a\0\x01/t', '\x01\0v', 'b/t');
    const publishedDate = Date.UTC(1912, 3, 15, 2, 20, 0, 7);
    await apply(index, [entryOf(makeDocument({ publishedDate, associations: [odd] }))]);
    const where = { kind: 'range', field: 'publishedDate', from: publishedDate, to: publishedDate };
    const result = await index.search(
      plan({ where, facets: { events: top('events', 1), times: { by: { kind: 'month' } } } }),
    );
    expect(result).toMatchObject({ hits: [{ publishedDate }], facets: { times: [{ time: Date.UTC(1912, 3) }] } });
    expect(linksIn(result, 'events')).toMatchObject([odd]);
  });

  test('pages and counts past ten thousand', async () => {
    const { index } = await open();
    const documents = Array.from({ length: 10_050 }, (_, n) =>
      makeDocument({ publishedDate: -n, entities: [entity(`${n}/t`)] }),
    );
    await apply(
      index,
      documents.map((document) => entryOf(document)),
    );
    const { found, hits } = await index.search(plan({ skip: 9_990, limit: 30 }));
    expect([found, hits.map(({ id }) => id)]).toEqual([10_050, documents.slice(9_990, 10_020).map(({ _id }) => _id)]);
    const indexes = documents.map(({ entities }) => entities[0].index);
    expect((await index.countEntities({ communityIds: [SYSTEM_COMMUNITY], indexes })).size).toBe(10_050);
  });

  test('takes metadata of any shape and width, and a huge word or URL', async () => {
    const { index } = await open();
    const wide = Object.fromEntries(Array.from({ length: 3000 }, (_, n) => [`key.${n}`, ['sloe']]));
    const shapes = [
      { when: ['2024-01-01'] },
      { when: [{ note: 'sloe' }] },
      { when: [`${'x'.repeat(40_000)} sloe`] },
      wide,
    ];
    const documents = shapes.map((metadata, n) => makeDocument({ metadata, url: `${n}${'é'.repeat(20_000)}` }));
    await apply(
      index,
      documents.map((document) => entryOf(document)),
    );
    const { total, hits } = await index.search(plan({ where: phrase('sloe') }));
    expect([total, hits.map(({ url }) => url)]).toEqual([4, documents.slice(1).map(({ url }) => url)]);
  });
}
