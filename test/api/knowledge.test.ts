import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { SaxesParser } from 'saxes';
import { expect, test } from 'vitest';
import { SYSTEM_COMMUNITY } from '../../shared/model/ids.js';
import { apiBench, passwordOf, teamOf } from '../support/api.js';
import { makeEntity, store } from '../support/backends.js';
import { workspace } from '../support/cli.js';
import { temporaryFolder, writeInto } from '../support/folders.js';
import { harvestBench } from '../support/harvest.js';

const NASTY = '=cmd|"a" <b> & ]]> \0 é';
const [acme, inc, oslo] = [
  makeEntity('Acme', 'Company'),
  makeEntity('Acme Inc', 'Company'),
  makeEntity('Oslo', 'City', { geotag: { lat: 60, lon: 11 } }),
];
const visits = (entity) => ({
  assoc_type: 'Event',
  entity1_index: entity.index,
  verb: 'visits',
  verb_category: NASTY,
  entity2_index: oslo.index,
});

async function team() {
  const bench = await apiBench();
  const [owner, member] = await Promise.all([bench.register('owner'), bench.register('member')]);
  const id = await teamOf(owner, 'Team', [[member, 'member']]);
  const documents = [
    {
      title: NASTY,
      entities: [acme, inc, oslo],
      associations: [visits(acme), visits(inc)],
      metadata: { 'a b': [[NASTY, '2']], __proto__x: ['1'] },
    },
    { title: '-5', sourceKey: 'other', entities: [inc], displayUrl: 'javascript:alert(1)' },
    { title: 'acme corporation', url: 'file:/a' },
  ];
  const stored = await store(
    bench.backends,
    documents.map((document) => ({ ...document, communityId: id })),
  );
  const share = (call, communityIds, type, content) =>
    call.ok(`/social/share?communityIds=${communityIds}`, { type, title: 'T', description: '', share: content });
  return {
    ...bench,
    owner,
    member,
    id,
    stored,
    share,
    alias: (call, communityIds, content) => share(call, communityIds, 'infinite-entity-alias', content),
  };
}

/** Each element's path with its text and attributes. Throws unless the XML is well formed. */
function elementsOf(xml) {
  const [found, open] = [[], []];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) =>
    open.push({ path: `${open.at(-1)?.path ?? ''}/${name}`, text: '', ...attributes }),
  );
  parser.on('text', (text) => open.length > 0 && Object.assign(open.at(-1), { text: open.at(-1).text + text }));
  parser.on('closetag', () => found.push(open.pop()));
  parser.write(xml).close();
  return (path) => found.filter((element) => element.path.endsWith(path));
}

test('aliases apply at once; a personal share wins when it is queried, and a strict community waits for endorsement', async () => {
  const { owner, member, id, alias, stored } = await team();
  const shown = async (ids) =>
    (await member(`/knowledge/query/${ids}`, { output: { aggregation: { entsNumReturn: 9 } } })).entities
      .map(({ index, doccount }) => `${index} ${doccount}`)
      .sort();
  await alias(member, member.id, { 'mine/company': { alias: [inc.index] } });
  const { _id } = await alias(
    member,
    id,
    `{"acme/company": {alias: ['Acme Inc/Company'], linkdata: ['Acme Corporation']}, broken: 5, '(/': {}}`,
  );
  expect([await shown(id), await shown(`${id},${member.id}`)]).toEqual([
    ['acme/company 2', 'oslo/city 1'],
    ['acme/company 1', 'mine/company 2', 'oslo/city 1'],
  ]);
  expect((await member(`/knowledge/query/${id}`, { qt: [{ entity: acme.index }] })).stats.found).toBe(3);
  expect((await member.ok(`/knowledge/document/get/${stored[0]._id}?expandAlias=true`)).entities[0]).toMatchObject({
    frequency: 2,
    doccount: 2,
  });
  await owner.ok(`/social/community/update/${id}`, { communityAttributes: { requireEndorsement: { value: 'true' } } });
  expect(await shown(id)).toHaveLength(3);
  await owner.ok(`/social/share/endorse/${_id}/${id}/true`);
  expect(await shown(id)).toHaveLength(2);
});

test('a pattern widens a query, and changes no result', async () => {
  const { member, id, alias } = await team();
  await alias(member, id, { '(.*)/firm/': { alias: ['$01 inc/company'] } });
  const { data } = await member(`/knowledge/query/${id}`, { qt: [{ entity: 'acme/firm' }] });
  expect(data.map(({ entities }) => entities.some(({ index }) => index === inc.index))).toEqual([true, true]);
});

test('input.name and project_id take what they name from shares that the caller can read', async () => {
  const { owner, member, id, share } = await team();
  const found = async (path, query) => (await member(`/knowledge/query/${path}`, query)).stats?.found;
  const named = async (type, content, place = id) => ({
    qt: [{ etext: 'acme' }],
    input: { name: (await share(owner, place, type, content))._id },
  });
  const project = await share(owner, id, 'infinite_project_config', {
    dataGroups: { ids: [id] },
    sources: { keys: 'test' },
  });
  expect([
    await found(id, await named('dataset', { sources: ['other'] })),
    await found(id, await named('query', { qt: [{ etext: 'oslo' }] })),
    await found(id, await named('dataset', {}, owner.id)),
    await found(`${SYSTEM_COMMUNITY}?project_id=${project._id}`, {}),
  ]).toEqual([1, 1, undefined, 2]);
  expect((await member('/knowledge/query/*?project_id=absent')).response.action).toBe('Project Lookup');
});

test('XML carries the data of the JSON, with any key and any text', async () => {
  const { member, id } = await team();
  const at = elementsOf((await member(`/knowledge/query/${id}?output.format=XML&qt[0].etext=oslo`)).text);
  const writable = NASTY.replace('\0', '\ufffd');
  expect([at('/response/response/success')[0].text, at('/data/title')[0].text, at('/data/entities').length]).toEqual([
    'true',
    writable,
    3,
  ]);
  expect([at('/metadata/entry')[0].key, at('/metadata/entry/item').map(({ text }) => text)]).toEqual([
    'a b',
    [writable, '2'],
  ]);
});

test("a feed's key is good for its own query alone, and for as long as its person may read", async () => {
  const { owner, member, anonymous, id, stored } = await team();
  const at = elementsOf((await member(`/knowledge/query/${id}`, { output: { format: 'rss' } })).text);
  expect(
    at('/item/link')
      .map(({ text }) => text)
      .sort(),
  ).toEqual([
    'http://localhost/api/knowledge/document/file/get/other/javascript%3Aalert(1)',
    `http://localhost/api/knowledge/document/get/${stored[2]._id}`,
    stored[0].url,
  ]);
  const [{ href }] = at('/atom:link');
  const status = async (url, body) => (await anonymous(url, body)).status;
  expect(elementsOf((await anonymous(href)).text)('/item')).toHaveLength(3);
  const tampered = [
    href.replace('rss', 'json'),
    href.replace(id, owner.id),
    href.replace('/document/query', '/export/csv'),
    `${href}&project_id=x`,
  ];
  expect([...(await Promise.all(tampered.map((url) => status(url)))), await status(href, {})]).toEqual(
    Array(5).fill(401),
  );

  const byPassword = `/knowledge/query/${id}?user=${member.email}&pword=${passwordOf('member')}&output.format=`;
  expect([await status(`${byPassword}rss`), await status(`${byPassword}json`)]).toEqual([200, 401]);
  await owner.ok(`/social/community/member/update/status/${id}/${member.id}/disabled`);
  expect(await status(href)).toBe(403);
  await member.ok(`/social/person/update/password/${member.id}/new`);
  expect(await status(href)).toBe(401);
});

test('exports page by cursor, and their cells, features and edges are whole and inert', async () => {
  const { member, id, alias } = await team();
  const first = await member(`/knowledge/export/csv/${id}?limit=2`);
  const second = await member(`/knowledge/export/csv/${id}?limit=2&cursor=${first.headers.get('x-windrow-next')}`);
  const titles = [first, second]
    .flatMap(({ text }) => parse(text, { bom: true, columns: true }))
    .map(({ title }) => title);
  expect([titles, second.headers.get('x-windrow-next')]).toEqual([[`'${NASTY}`, '-5', 'acme corporation'], null]);
  expect(JSON.parse((await member(`/knowledge/export/jsonl/${id}?qt[0].etext=oslo`)).text)).toMatchObject({
    title: NASTY,
    publishedDate: '2024-01-01T00:00:00Z',
  });
  expect(JSON.parse((await member(`/knowledge/export/geojson/${id}`)).text).features).toMatchObject([
    { geometry: { type: 'Point', coordinates: [11, 60] } },
  ]);

  await alias(member, id, { [acme.index]: { alias: [inc.index] } });
  const at = elementsOf((await member(`/knowledge/export/graphml/${id}`)).text);
  expect([at('/node').length, at('/edge'), at('/edge/data').at(-1)]).toMatchObject([
    2,
    [{ source: 'n0', target: 'n1' }],
    { key: 'weight', text: '1' },
  ]);
});

test('the suggest routes answer in their shapes', async () => {
  const { member, id } = await team();
  expect(await member(`/knowledge/searchSuggest/os/${id}`)).toMatchObject({
    response: { action: 'Suggestions', message: 'os' },
    data: { dimensions: [{ value: 'Oslo', type: 'City', dimension: 'What', geotag: { lat: 60, lon: 11 } }] },
  });
  expect(await member.ok(`/knowledge/feature/eventSuggest/acme%20i/null/oslo%2Fcity/entity1/${id}`)).toEqual([
    inc.index,
  ]);
  expect(await member.ok(`/knowledge/feature/aliasSuggest/gazateer_index/$x/${id}?x=acme/company`)).toEqual(['Acme']);
  expect((await member(`/knowledge/feature/aliasSuggest/colour/x/${id}`)).status).toBe(400);
});

test("a source's files are served from below its root, and from nowhere else", async () => {
  const bench = await harvestBench();
  const { admin } = await apiBench({}, bench.backends);
  bench.write('a.json', '{"n": 1}');
  await bench.harvest(bench.source({ detect: true }));
  bench.write('pictures/é.HTML', '<p>');
  bench.write('.env', 'secret');
  symlinkSync(writeInto(temporaryFolder(), 'outside.txt', 'secret'), join(bench.folder, 'link.txt'));
  const file = (path) => admin(`/knowledge/document/file/get/test/${path}`);
  const page = await file('pictures/%C3%A9.HTML');
  expect([page.text, page.headers.get('content-type'), page.headers.get('content-security-policy')]).toEqual([
    '<p>',
    expect.stringContaining('text/html'),
    expect.stringContaining('sandbox'),
  ]);
  expect(
    await Promise.all(
      ['..%2Foutside.txt', 'link.txt', '.env', 'pictures'].map(async (path) => (await file(path)).status),
    ),
  ).toEqual([400, 404, 404, 404]);
  const [{ _id }] = await bench.documents();
  expect((await admin(`/knowledge/document/get/${_id}?returnRawData=1`)).text).toBe('{"n": 1}');
});

test('the command line exports every match as one file', async () => {
  const space = workspace();
  await space.run(
    'harvest',
    space.write(
      'a.csv',
      `name,lat,lon\n${Array.from({ length: 4100 }, (_, n) => `ship ${n},${1 + (n % 80)},5\n`).join('')}`,
    ),
  );
  expect(JSON.parse((await space.run('query', '--export', 'geojson')).stdout).features).toHaveLength(4100);
  expect(parse((await space.run('query', 'ship', '--export', 'csv')).stdout, { bom: true })).toHaveLength(4101);
  expect((await space.run('query', 'ship', '--explain', '--limit', '1')).stdout).toContain('from relevance');
});
