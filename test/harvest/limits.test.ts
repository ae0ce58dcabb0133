import { afterEach, expect, test, vi } from 'vitest';
import { statusTable } from '../../shared/harvest/cycle/status.js';
import { scheduleHarvests } from '../../shared/harvest/scheduler.js';
import { DAY } from '../../shared/model/dates.js';
import { SYSTEM_COMMUNITY } from '../../shared/model/ids.js';
import { runQuery } from '../../shared/query/query.js';
import { harvestBench, sourceOf } from '../support/harvest.js';

afterEach(() => vi.useRealTimers());

const TITLED = { docMetadata: { title: '$metadata.json.n' } };
const rows = (...names) => names.map((n) => ({ n }));
const pages = (...urls) => ({ web: { extraUrls: urls.map((url) => ({ url, title: url.slice(-1), fullText: '' })) } });

test.each([
  ['maxDocs_perCycle', 'success_iteration', ['test']],
  ['throttleDocs_perCycle', 'success', []],
])('%s stops in mid-file as %s, and later cycles store the rest', async (limit, outcome, due) => {
  const bench = await harvestBench();
  bench.write('a.json', rows('a', 'no', 'b', 'c'));
  bench.write('b.json', rows('d', 'e'));
  const source = bench.source({}, { harvest: { [limit]: 2 } }, TITLED, {
    storageSettings: { rejectDocCriteria: '_doc.title == "no"' },
  });
  expect(await bench.harvest(source)).toMatchObject({ added: 2, rejected: 1 });
  expect((await statusTable(bench.backends).get('test')).outcome).toBe(outcome);
  expect((await scheduleHarvests(bench.backends)).started).toEqual(due);
  expect([await bench.harvest(), await bench.harvest(), await bench.harvest()]).toMatchObject([
    { added: 2, rejected: 0 },
    { added: 1 },
    { added: 0 },
  ]);
  expect([await bench.titles(), (await statusTable(bench.backends).get('test')).outcome]).toEqual([
    [...'abcde'],
    'success',
  ]);
});

test('a throttled listing goes on where it stopped', async () => {
  const bench = await harvestBench();
  const source = sourceOf(pages('x:a', 'x:b', 'x:c'), { harvest: { throttleDocs_perCycle: 2 } });
  expect([await bench.harvest(source), await bench.harvest(), await bench.harvest()]).toMatchObject([
    { added: 2 },
    { added: 1 },
    { added: 0 },
  ]);
});

test('maxDocs_global keeps the latest harvested, even of one instant, and timeToLive_days the recent', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const bench = await harvestBench();
  const source = bench.source(
    {},
    { harvest: { maxDocs_global: 3, timeToLive_days: 0 } },
    { harvest: { timeToLive_days: 10 } },
    TITLED,
  );
  bench.write('a.json', rows('a', 'b', 'c', 'd'));
  expect([await bench.harvest(source), await bench.titles()]).toMatchObject([{ added: 4, deleted: 1 }, [...'bcd']]);
  vi.setSystemTime(Date.now() + 6 * DAY);
  bench.write('b.json', rows('e'));
  expect([await bench.harvest(), await bench.titles()]).toMatchObject([{ added: 1, deleted: 1 }, [...'cde']]);
  vi.setSystemTime(Date.now() + 6 * DAY);
  expect([await bench.harvest(), await bench.titles(), (await bench.state()).found]).toMatchObject([
    { deleted: 2 },
    ['e'],
    1,
  ]);
});

test('duplicateExistingUrls false passes over what another source holds', async () => {
  const bench = await harvestBench();
  const long = `x:${'y'.repeat(3000)}`;
  await bench.harvest({ ...sourceOf(pages('x:a', `${long}b`)), key: 'other' });
  await bench.harvest(sourceOf(pages('x:a', `${long}b`, `${long}c`), { harvest: { duplicateExistingUrls: false } }));
  expect(await bench.titles()).toEqual([...'abc']);
});

test.each([
  [{}, 'text tagged kept quiet tern gull', 2, 1],
  [{ indexOnIngest: false }, '', 0, 0],
  [{ fieldList: '-fullText,entities,associations' }, 'tagged kept quiet', 0, 0],
  [{ fieldList: 'tags', entityFilter: '-^GULL/' }, 'tagged tern', 1, 0],
  [
    { entityFilter: 'nothing', entityGeoFilter: '+gull', assocFilter: '-^Event$.^tern' },
    'text tagged kept quiet gull',
    1,
    0,
  ],
  [{ metadataFieldList: 'kept,hidden' }, 'text tagged kept hidden tern gull', 2, 1],
  [{ metadataFieldList: '-quiet' }, 'text tagged kept tern gull', 2, 1],
])('with searchIndex %j, only "%s" is found, and all is stored', async (searchIndex, searchable, entities, events) => {
  const bench = await harvestBench();
  const field = (fieldName, index) => ({ fieldName, script: '^', replace: fieldName, index });
  await bench.harvest(
    sourceOf(
      pages('x:a'),
      { searchIndex },
      {
        docMetadata: { fullText: 'text', tags: 'tagged' },
        contentMetadata: [field('kept'), field('quiet'), field('hidden', false)],
      },
      { entities: [{ disambiguated_name: 'Tern' }, { disambiguated_name: 'Gull', geotag: { lat: 1, lon: 2 } }] },
      { associations: [{ entity1: 'Tern', entity2: 'Gull', verb_category: 'sees' }] },
    ),
  );
  const found = [];
  for (const word of 'text tagged kept quiet hidden tern gull'.split(' ')) {
    const ftext = word === 'tagged' ? 'tags:tagged' : word;
    const { data } = await runQuery(bench.backends, [SYSTEM_COMMUNITY], { qt: [{ ftext }] });
    if (data[0]?.entities.length === 2) found.push(word);
  }
  const state = await bench.state();
  expect([found.join(' '), state.entities?.length ?? 0, state.events?.length ?? 0]).toEqual([
    searchable,
    entities,
    events,
  ]);
  expect(Object.keys(state.documents[0].metadata)).toEqual(['kept', 'quiet', 'hidden']);
});
