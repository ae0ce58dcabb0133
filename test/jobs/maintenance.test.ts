import { expect, test } from 'vitest';
import { doChores } from '../../shared/jobs/scheduler.js';
import { DAY } from '../../shared/model/dates.js';
import { noteQueryTime } from '../../shared/query/timings.js';
import { entryOf, makeDocument, storedDocuments } from '../support/backends.js';
import { jobBench } from '../support/jobs.js';

async function maintenanceBench(...options) {
  const bench = await jobBench(9, ...options);
  async function counts(kind, body = {}) {
    const { _id } = await bench.admin.ok(`/admin/${kind}`, body);
    await bench.work();
    return (await bench.admin.ok(`/admin/runs/${_id}`)).counts;
  }
  return { ...bench, counts, found: async (...qt) => (await bench.query({ qt })).stats.found };
}

test('delete wants a query, can be tried first, and takes documents or only an entity', async () => {
  const { admin, counts, found } = await maintenanceBench();
  const query = "{'metadata.csv.port': 'port 0'}";
  for (const empty of [{}, { query: '{}' }, { query: {} }])
    expect((await admin('/admin/delete', empty)).status).toBe(400);
  expect([await counts('delete', { query, dryRun: true }), await found()]).toEqual([{ documents: 3 }, 9]);
  expect([await counts('delete', { query }), await found()]).toEqual([{ documents: 3 }, 6]);
  await counts('delete', { entity: 'Port 1/Port' });
  expect([await found(), await found({ entity: 'port 1/port' })]).toEqual([6, 0]);
  expect([await counts('delete', { limit: 2 }), await found()]).toEqual([{ documents: 2 }, 4]);
});

test('verify finds each way in which the index can differ, and repairs it', async () => {
  const { backends, counts, found } = await maintenanceBench();
  const [behind, ahead] = await storedDocuments(backends);
  await backends.documents.put([
    entryOf(makeDocument({ title: 'unindexed' })),
    entryOf({ ...behind, title: 'newer' }, 2),
  ]);
  await backends.index.apply([entryOf(makeDocument({ title: 'ghost' })), entryOf({ ...ahead, title: 'ghost' }, 5)]);
  expect(await counts('verify', { repair: true })).toEqual({ documents: 10, unindexed: 1, outdated: 2, unstored: 1 });
  expect(await counts('verify')).toEqual({ documents: 10 });
  expect([await found({ ftext: 'ghost' }), await found({ ftext: 'unindexed OR newer' })]).toEqual([0, 2]);
});

test('the checks say when the canary finds nothing or queries slow down, once an hour', async () => {
  const { backends } = await maintenanceBench({ installation: { canary: { terms: ['kraken'], leastFound: 1 } } });
  const now = Date.now();
  await noteQueryTime(backends, 100, now - DAY);
  await noteQueryTime(backends, 2200, now);
  expect(await doChores(backends, now)).toMatchObject({
    problems: [expect.stringContaining('found 0 documents for "kraken"'), expect.stringContaining('2200 ms')],
    reports: [{ new: ['ships'], failing: [] }],
  });
  expect(await doChores(backends, now)).toEqual({ problems: [], reports: [] });
});

test('the harvest report adds up each day', async () => {
  const { admin } = await maintenanceBench();
  expect(await admin.ok('/admin/report/harvests')).toMatchObject([{ sources: 1, added: 9, failures: 0 }]);
});
