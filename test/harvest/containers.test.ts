import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { failuresOf } from '../../shared/harvest/cycle/history.js';
import { apiBench, teamOf } from '../support/api.js';
import { fixture, zip } from '../support/containers.js';
import { harvestBench, sourceAt } from '../support/harvest.js';

test("an archive's bad entry stays listed, and its documents follow its changes", async () => {
  const bench = await harvestBench();
  bench.write(
    'a.zip',
    zip([
      ['one.txt', '1'],
      ['two.txt', '2'],
      ['locked.pdf', fixture('locked.pdf')],
    ]),
  );
  const failures = [{ url: `${bench.urlOf('a.zip')}/locked.pdf`, reason: 'it is encrypted with a password' }];
  expect([await bench.harvest(bench.source()), await bench.harvest()]).toMatchObject([
    { added: 2, failures },
    { added: 0, failures },
  ]);
  expect(await failuresOf(bench.backends, 'test')).toEqual({ failures });
  bench.write('a.zip', zip([['two.txt', 'new']]));
  expect(await bench.harvest()).toMatchObject({ updated: 1, deleted: 1, failures: [] });
});

test.each(['normal', 'streaming'])('in %s mode a changed document is updated', async (mode) => {
  const bench = await harvestBench();
  bench.write('a.txt', 'one');
  await bench.harvest(bench.source({ mode }));
  bench.write('a.txt', 'two');
  expect([await bench.harvest(), await bench.documents()]).toMatchObject([
    { updated: 1, deleted: 0 },
    [{ fullText: 'two' }],
  ]);
});

test('deleteMissing deletes the documents of files that have gone, unless the listing fails or is empty', async () => {
  const bench = await harvestBench();
  const remove = (name) => rmSync(join(bench.folder, name));
  for (const name of ['a.txt', 'b.txt', 'c.csv']) bench.write(name, 'x\ny\n');
  await bench.harvest(bench.source({ deleteMissing: true }));
  remove('a.txt');
  remove('c.csv');
  symlinkSync('nowhere', join(bench.folder, 'broken'));
  expect(await bench.harvest()).toMatchObject({
    deleted: 0,
    messages: [{ text: expect.stringContaining('deleted nothing') }],
  });
  remove('broken');
  expect([await bench.harvest(), await bench.titles()]).toMatchObject([{ deleted: 3 }, ['b.txt']]);
  remove('b.txt');
  expect(await bench.harvest()).toMatchObject({ deleted: 0 });
  bench.write('a.txt', 'back');
  expect([await bench.harvest(), await bench.titles()]).toMatchObject([{ added: 1, deleted: 1 }, ['a.txt']]);
});

test("a share in the source's community is a file, or a folder of a zip's entries", async () => {
  const { admin } = await apiBench();
  const [ours, theirs] = [await teamOf(admin, 'Ours'), await teamOf(admin, 'Theirs')];
  const archive = await admin.ok(
    '/social/share/add/binary/T/D',
    new Uint8Array(
      zip([
        ['a.txt', 'kept'],
        ['old/b.txt', 'left out'],
      ]),
    ),
  );
  const { _id: json } = await admin.ok('/social/share/add/json/t/T/D', '[{"n": 1}]');
  for (const id of [archive, json]) await admin.ok(`/social/share/add/community/${id}/c/${ours}`);
  const tried = (id, community) =>
    admin('/config/source/test?returnFullText=true', {
      ...sourceAt(`inf://share/${id}/any`, { pathExclude: '/old/' }),
      communityIds: [community],
    });
  expect((await tried(archive, ours)).data).toMatchObject([{ url: `inf://share/${archive}/a.txt`, fullText: 'kept' }]);
  expect((await tried(json, ours)).data).toMatchObject([{ metadata: { json: [{ n: '1' }] } }]);
  expect(await tried(json, theirs)).toMatchObject({
    data: [],
    failures: [{ reason: expect.stringContaining('no share with this id') }],
  });
});
