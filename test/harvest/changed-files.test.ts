import { appendFileSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { harvestBench } from '../support/harvest.js';

const KEYED = { XmlPrimaryKey: 'id', XmlSourceName: 'item:' };
const TITLED = { docMetadata: { title: '$metadata.json.name' } };
const NAMED = { entities: [{ disambiguated_name: '$metadata.json.name', type: 'Name' }] };
const item = (id, name) => ({ id, name });

test('a file that has not changed is not read again, unless that is forced', async () => {
  const bench = await harvestBench();
  bench.write('a.json', [item(1, 'ash'), item(2, 'elm')]);
  const source = bench.source(KEYED);
  expect(await bench.harvest(source)).toMatchObject({ added: 2, files: { read: 1, unchanged: 0 }, failures: [] });
  expect(await bench.harvest(source)).toMatchObject({ added: 0, updated: 0, files: { read: 0, unchanged: 1 } });
  expect(await bench.harvest(bench.source(KEYED, TITLED), { reread: 'all' })).toMatchObject({ added: 0, updated: 2 });
  expect(await bench.titles()).toEqual(['ash', 'elm']);
});

describe('normal mode', () => {
  test('a changed file replaces its records, keeping the id and creation time of those that recur', async () => {
    const bench = await harvestBench();
    const source = bench.source(KEYED, TITLED, NAMED);
    bench.write('a.json', [item(1, 'ash'), item(2, 'elm')]);
    bench.write('b.json', [item(9, 'elm')]);
    await bench.harvest(source);
    const [{ _id, created }] = await bench.documents();

    bench.write('a.json', [item(1, 'oak'), item(3, 'oak')]);
    expect(await bench.harvest(source)).toMatchObject({ added: 1, updated: 1, deleted: 1 });
    expect((await bench.documents())[0]).toMatchObject({ _id, created, url: 'item:1', title: 'oak' });
    const { entities } = await bench.state();
    expect(Object.fromEntries(entities.map(({ index, doccount }) => [index, doccount]))).toEqual({
      'oak/name': 2,
      'elm/name': 1,
    });
  });

  test.each([
    ['a.json', 'z.json'],
    ['z.json', 'a.json'],
  ])('a record that moves from %s to %s is kept', async (from, to) => {
    const bench = await harvestBench();
    bench.write(from, [item(1, 'ash')]);
    await bench.harvest(bench.source(KEYED));
    bench.write(from, '');
    bench.write(to, [item(1, 'ash')]);
    await bench.harvest(bench.source(KEYED));
    expect(await bench.documents()).toMatchObject([{ sourceUrl: bench.urlOf(to) }]);
  });

  test('a deleted record that comes back is added again', async () => {
    const bench = await harvestBench();
    const reports = [];
    for (const records of [[item(1, 'ash')], [], [item(1, 'ash')]]) {
      bench.write('a.json', records);
      reports.push(await bench.harvest(bench.source(KEYED)));
    }
    expect(reports).toMatchObject([{ added: 1 }, { deleted: 1 }, { added: 1, updated: 0, deleted: 0 }]);
    expect((await bench.state()).found).toBe(1);
  });

  test('the documents of a removed file stay', async () => {
    const bench = await harvestBench();
    const path = bench.write('a.json', [item(1, 'ash')]);
    await bench.harvest(bench.source());
    rmSync(path);
    expect(await bench.harvest(bench.source())).toMatchObject({ deleted: 0, failures: [] });
    expect(await bench.documents()).toHaveLength(1);
  });

  test.each([
    [false, ['ash'], 0],
    [true, [], 1],
  ])('a rejected update, with deleteExistingOnRejection %s', async (deleteExistingOnRejection, titles, deleted) => {
    const bench = await harvestBench();
    const rejectDocCriteria = "_doc.title == 'bad' && 'a bad name'";
    const source = bench.source(KEYED, TITLED, { storageSettings: { rejectDocCriteria, deleteExistingOnRejection } });
    bench.write('a.json', [item(1, 'ash')]);
    await bench.harvest(source);
    bench.write('a.json', [item(1, 'bad')]);
    const report = await bench.harvest(source);
    expect(report).toMatchObject({ rejected: 1, deleted, messages: [{ text: expect.stringContaining('a bad name') }] });
    expect(await bench.titles()).toEqual(titles);
    expect((await bench.state()).found).toBe(titles.length);
  });
});

describe('streaming mode', () => {
  test('a growing log adds only its new lines', async () => {
    const bench = await harvestBench();
    const source = bench.source({ mode: 'streaming', type: 'csv' });
    const path = bench.write('app.log', 'one\ntwo\n');
    await bench.harvest(source);
    appendFileSync(path, 'three\n');
    expect(await bench.harvest(source)).toMatchObject({ added: 1, updated: 0, deleted: 0 });
    expect((await bench.documents())[2]).toMatchObject({ url: `${bench.urlOf('app.log')}/3.csv`, fullText: 'three' });
  });

  test('a changed file deletes and updates nothing, but a new file updates', async () => {
    const bench = await harvestBench();
    const source = bench.source({ mode: 'streaming', ...KEYED }, TITLED);
    bench.write('a.json', [item(1, 'ash'), item(2, 'elm')]);
    await bench.harvest(source);
    bench.write('a.json', [item(1, 'changed'), item(3, 'oak')]);
    bench.write('b.json', [item(2, 'yew')]);
    expect(await bench.harvest(source)).toMatchObject({ added: 1, updated: 1, deleted: 0 });
    expect(await bench.titles()).toEqual(['ash', 'oak', 'yew']);
  });
});

describe('record URLs', () => {
  test('come from content, whatever the order of its keys, and identical records are numbered', async () => {
    const bench = await harvestBench();
    bench.write('a.json', '{"a":1,"b":2} {"b":2,"a":1} {"a":"1","b":2}');
    await bench.harvest(bench.source());
    const stem = `${bench.urlOf('a.json')}/3657e8ce17866c3b1c42cbc0d6f370dc`;
    expect((await bench.documents()).map(({ url }) => url)).toEqual([
      `${stem}-2.json`,
      `${stem}-3.json`,
      `${stem}.json`,
    ]);
  });

  test('a key that recurs, near or far, updates its document in file order', async () => {
    const bench = await harvestBench();
    const records = Array.from({ length: 2500 }, (_, n) => item(n % 3 === 0 ? 'same' : n, `v${n}`));
    bench.write('a.json', records);
    const onUpdateScript = 'Number((_old_doc.metadata._PERSISTENT_ || [0])[0]) + 1';
    const report = await bench.harvest(bench.source(KEYED, TITLED, { storageSettings: { onUpdateScript } }));
    expect(report).toMatchObject({ added: 1667, updated: 833 });
    expect((await bench.documents()).at(-1)).toMatchObject({ title: 'v2499', metadata: { _PERSISTENT_: ['833'] } });
  });
});
