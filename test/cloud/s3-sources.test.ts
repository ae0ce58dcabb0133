import pMap from 'p-map';
import { expect, test } from 'vitest';
import { Harvester } from '../../shared/harvest/cycle/harvester.js';
import { reportRun, startHarvest } from '../../shared/harvest/cycle/runs.js';
import { openLocation } from '../../shared/harvest/locations/open.js';
import { parseDefinition } from '../../shared/harvest/source/definition.js';
import { saveSource } from '../../shared/harvest/source/save.js';
import { SYSTEM_COMMUNITY } from '../../shared/model/ids.js';
import { apiBench, teamOf } from '../support/api.js';
import { harvestBench, sourceAt } from '../support/harvest.js';
import { makeBucket } from './aws.js';

const TITLE = { docMetadata: { title: '$metadata.json.name' } };

async function filled(...keys) {
  const bucket = await makeBucket();
  await pMap(keys, (key) => bucket.put(key, [{ name: key }]), { concurrency: 10 });
  return { bucket, bench: await harvestBench() };
}

test.each([
  ['in/', {}, ['in/a.json', 'in/deep/b.json', 'in/deep/er/c.json']],
  ['in', {}, ['in/a.json', 'in/deep/b.json', 'in/deep/er/c.json']],
  ['in/a.json', {}, ['in/a.json']],
  ['in/', { maxDepth: 2 }, ['in/a.json', 'in/deep/b.json']],
  ['', { pathExclude: '/in/deep/' }, ['in/a.json', 'inbox.json']],
  ['', { pathInclude: '/IN/.*/[bc]\\.json' }, ['in/deep/b.json', 'in/deep/er/c.json']],
])('s3://bucket/%s with %j selects as a folder does', async (path, settings, titles) => {
  const { bucket, bench } = await filled('in/a.json', 'in/deep/b.json', 'in/deep/er/c.json', 'inbox.json');
  await bucket.put('in/deep/', '');
  expect((await bench.harvest(sourceAt(bucket.url + path, settings, TITLE))).failures).toEqual([]);
  expect(await bench.titles()).toEqual(titles);
});

test('a listing of over 1,000 objects is read to its end, across turns that each run out of time', async () => {
  const keys = Array.from({ length: 1050 }, (_, n) => `${n} é+.json`);
  const { bucket, bench } = await filled(...keys);
  const { backends } = bench;
  await saveSource(backends, sourceAt(bucket.url), SYSTEM_COMMUNITY);
  const run = await startHarvest(backends, 'test');
  const harvester = new Harvester(backends);
  let plans = 0;
  await backends.work.drain('test', (unit) => {
    if (unit.kind === 'plan') plans++;
    return harvester.perform(unit, { deadline: 0 });
  });
  expect(await reportRun(backends, 'test', run)).toMatchObject({ added: 1050, files: { read: 1050, unchanged: 0 } });
  expect(plans).toBe(11);
});

test('an object that is replaced within a second by one of its size is read again', async () => {
  const { bucket, bench } = await filled();
  for (const name of ['ash', 'elm']) {
    await bucket.put('a.json', [{ name }]);
    await bench.harvest(sourceAt(bucket.url, {}, TITLE));
  }
  expect(await bench.titles()).toEqual(['elm']);
  expect((await bench.harvest(sourceAt(bucket.url, {}, TITLE))).files).toEqual({ read: 0, unchanged: 1 });
});

test('an object is read whole across ranges, and refused if it changes between them', async () => {
  const bucket = await makeBucket();
  const location = openLocation(parseDefinition(sourceAt(bucket.url)).value.file, {});
  const read = async (key, between) => {
    let size = 0;
    for await (const bytes of location.open(bucket.url + key)) {
      if (size === 0) await between?.();
      size += bytes.length;
    }
    return size;
  };
  await bucket.put('empty', '');
  await bucket.put('large', 'x'.repeat(9_000_001));
  expect([await read('empty'), await read('large')]).toEqual([0, 9_000_001]);
  await expect(read('large', () => bucket.put('large', 'y'.repeat(9_000_001)))).rejects.toThrow(
    'changed while it was read',
  );
});

test.each([
  ['', ['in/done/a b+%.json']],
  ['$path/done/$name', ['in/done/a b+%-2.json', 'in/done/a b+%.json']],
  ['../out/$file', ['in/done/a b+%.json', 'out/a b+%.json']],
  ['BUCKETold/$name', ['in/done/a b+%.json', 'old/a b+%.json']],
])('renameAfterParse %j overwrites nothing', async (target, keys) => {
  const { bucket, bench } = await filled('in/a b+%.json', 'in/done/a b+%.json');
  const file = { renameAfterParse: target.replace('BUCKET', bucket.url), pathExclude: '.*/done/' };
  expect(await bench.harvest(sourceAt(`${bucket.url}in/`, file))).toMatchObject({ added: 1, messages: [] });
  expect((await bucket.keys()).sort()).toEqual(keys);
});

test("renameAfterParse does not take a member's file out of what is granted", async () => {
  const { bucket, bench } = await filled('team/a.json');
  const { admin, register, work } = await apiBench({}, bench.backends);
  const owner = await register('owner');
  const team = await teamOf(owner, 'Team');
  await admin.ok(`/social/community/update/${team}`, { s3Prefixes: [`${bucket.url}team/`] });
  await owner.ok(`/config/source/save/${team}`, sourceAt(`${bucket.url}team/`, { renameAfterParse: '../other/$name' }));
  await owner.ok('/config/source/harvest/test', '');
  await work();
  expect([await bench.titles(), await bucket.keys()]).toEqual([['a.json'], ['team/a.json']]);
});

test("a source's own keys are used in place of the process's, and a refusal names its cause", async () => {
  const { bucket, bench } = await filled('a.json');
  const reasons = async (url, file) => (await bench.harvest(sourceAt(url, file))).failures.map(({ reason }) => reason);
  expect(await reasons(bucket.url, { username: 'AKIAUNKNOWN000000000', password: 'x' })).toEqual([
    expect.stringMatching(/^S3: .*(key|token)/i),
  ]);
  expect(await reasons('s3://no-such-bucket/')).toEqual([expect.stringContaining('does not exist')]);
  expect(await reasons(bucket.url, { username: 'test', password: 'test' })).toEqual([]);
  expect(await bench.titles()).toEqual(['a.json']);
});
