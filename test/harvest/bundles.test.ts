import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterEach, expect, test, vi } from 'vitest';
import { fileKey, HarvestState, numberKey } from '../../shared/harvest/cycle/harvest-state.js';
import { Harvester } from '../../shared/harvest/cycle/harvester.js';
import { giveUpReading } from '../../shared/harvest/cycle/read-records.js';
import { reportRun, startHarvest } from '../../shared/harvest/cycle/runs.js';
import { FileExtraction } from '../../shared/harvest/locations/file-extractor.js';
import { saveSource } from '../../shared/harvest/source/save.js';
import { emptyTally } from '../../shared/harvest/tally.js';
import { SYSTEM_COMMUNITY } from '../../shared/model/ids.js';
import * as converter from '../../shared/readers/documents/converter.js';
import { dyingAfter, intercepted } from '../support/deaths.js';
import { harvestBench, jsonLines } from '../support/harvest.js';

afterEach(() => vi.restoreAllMocks());

const TITLED = { docMetadata: { title: '$metadata.json.name' } };
const named = (...names) => names.map((name) => ({ name }));

/** Harvests with the attempts that the queue gives, as `serve` does, or with those that `attemptFor` makes of them. */
async function harvestWith({ backends }, source, { through = backends, attemptFor = (given) => given, onFiles } = {}) {
  await saveSource(through, source, SYSTEM_COMMUNITY);
  const run = await startHarvest(through, 'test');
  const harvester = new Harvester(through, undefined, onFiles);
  await backends.work.drain('test', (unit, attempt) => harvester.perform(unit, attemptFor(attempt, unit)));
  return reportRun(backends, 'test', run);
}

/** Files with one record each, whose bundle is waiting, and a queue that the test works by hand. */
async function waitingBundle(...names) {
  const bench = await harvestBench();
  const units = [];
  const backends = { ...bench.backends, work: { send: async (sent) => void units.push(...sent) } };
  for (const name of names) bench.write(`${name}.json`, named(name));
  await saveSource(backends, bench.source({}, TITLED), SYSTEM_COMMUNITY);
  await startHarvest(backends, 'test');
  const perform = (unit, attempt) => new Harvester(backends).perform(unit, attempt);
  await perform(units.pop());
  return { ...bench, units, bundle: units.pop(), perform, report: () => reportRun(backends, 'test', 1) };
}

/** Makes the reading of one file stop until `goOn` is called. `reached` waits until so many readings have stopped. */
function stallAt(name) {
  const { records } = FileExtraction.prototype;
  const stall = { waiting: [], goOn: () => stall.waiting.shift()() };
  vi.spyOn(FileExtraction.prototype, 'records').mockImplementation(async function* () {
    if (this.file.name === name) await new Promise((goOn) => stall.waiting.push(goOn));
    yield* records.call(this);
  });
  return { ...stall, reached: (times = 1) => vi.waitUntil(() => stall.waiting.length >= times, 20_000) };
}

test('small files share their units and their writes to the store and the index, and are counted one by one', async () => {
  const bench = await harvestBench();
  for (let n = 0; n < 150; n++) bench.write(`${n}.json`, named(`name ${n}`));
  bench.write('7.json', '{"cut');
  const seen = { units: 0, index: 0, found: 0, done: 0 };
  const report = await harvestWith(bench, bench.source(), {
    through: intercepted(bench.backends, (port) => port === 'index' && seen.index++),
    attemptFor: () => void seen.units++,
    onFiles({ found = 0, done = 0 }) {
      seen.found += found;
      seen.done += done;
    },
  });
  expect(report).toMatchObject({ added: 149, files: { read: 150 }, failures: [{ url: bench.urlOf('7.json') }] });
  expect(seen).toMatchObject({ found: 150, done: 150 });
  expect(Math.max(seen.units, seen.index)).toBeLessThan(12);
  expect(await bench.harvest()).toMatchObject({ added: 0, files: { read: 0, unchanged: 150 } });
});

test('scripts meet the records in the order of the listing, whatever the sizes of their files', async () => {
  const bench = await harvestBench();
  const many = Array.from({ length: 5100 }, (_, n) => ({ name: `d${n}`, isDropped: n > 0 }));
  bench.write('a.json', named('a'));
  bench.write('b.json', [{ name: 'b', padding: ' '.repeat(200_000) }]);
  bench.write('c.json', named('c'));
  bench.write('d.json.gz', gzipSync(jsonLines(many)));
  bench.write('e.json', named('e'));
  await bench.harvest(
    bench.source(
      {},
      { globals: { scripts: ['var count = 0;'] } },
      { docMetadata: { title: '$SCRIPT( return _doc.metadata.json[0].name + " " + ++count; )' } },
      { storageSettings: { rejectDocCriteria: '$SCRIPT( return count > 4 && count < 5104 ? "dropped" : null; )' } },
    ),
  );
  expect(await bench.titles()).toEqual(['a 1', 'b 2', 'c 3', 'd0 4', 'e 5104']);
});

test('tiny tables keep their order among other files, and those that only seem tables are read one at a time', async () => {
  const bench = await harvestBench();
  const names = ['a.json', 'b.csv', 'c.json', 'd.csv', 'e.txt', 'f.csv', 'g.csv'];
  for (const name of names) bench.write(name, name.endsWith('.csv') ? `{\\rtf1 word ${name}}` : named(name));
  const { convert } = converter;
  const converting = { now: 0, most: 0 };
  vi.spyOn(converter, 'convert').mockImplementation((...request) => {
    converting.most = Math.max(converting.most, ++converting.now);
    return convert(...request).finally(() => converting.now--);
  });
  const counted = { docMetadata: { title: '$SCRIPT( return ++count + " " + _doc.title; )' } };
  const report = await bench.harvest(bench.source({}, { globals: { scripts: ['var count = 0;'] } }, counted));
  expect(report).toMatchObject({ added: 7, failures: [] });
  expect(await bench.titles()).toEqual(names.map((name, at) => `${at + 1} ${name}`));
  expect((await bench.documents()).map(({ fullText }) => fullText.trim())).toContain('word g.csv');
  expect(converting.most).toBe(1);
});

test("a bundle's task fits in an item of DynamoDB, however wide its tables and whatever their script", async () => {
  const bench = await harvestBench();
  const header = Array.from({ length: 25 }, (_, at) => `${'列'.repeat(40)}${String.fromCharCode(0x4e00 + at)}`);
  for (let n = 0; n < 100; n++) bench.write(`${n}.csv`, `${header.join()}\n${header.map(() => n).join()}\n`);
  const put = vi.spyOn(bench.backends.catalog, 'put');
  let largest = 0;
  put.mockImplementation(function (partition, key, value, expected) {
    largest = Math.max(largest, Buffer.byteLength(JSON.stringify(value)));
    return Object.getPrototypeOf(this).put.call(this, partition, key, value, expected);
  });
  expect(await bench.harvest(bench.source({ detect: true }, { table: {} }))).toMatchObject({ added: 100 });
  expect(largest).toBeGreaterThan(100_000);
  expect(largest).toBeLessThan(400_000);
});

/** Brings a bench back to one state that has been harvested, and then changes its files. */
async function changeSinceHarvest(bench) {
  const source = bench.source({ deleteMissing: true }, TITLED);
  rmSync(join(bench.folder, 'c.json'), { force: true });
  bench.write('a.json', named('ash', 'elm'));
  bench.write('b.json', named('oak'));
  await bench.harvest(source);
  bench.write('a.json', named('ash', 'fir'));
  bench.write('b.json', `${jsonLines(named('yew'))}{"cut`);
  bench.write('c.json', named('box'));
  return source;
}

async function expectChangesMade(bench, report, when) {
  const failures = [{ url: bench.urlOf('b.json') }];
  expect(report, when).toMatchObject({ added: 3, updated: 1, deleted: 1, files: { read: 3 }, failures });
  expect([await bench.titles(), (await bench.state()).found], when).toEqual([['ash', 'box', 'fir', 'oak', 'yew'], 5]);
}

test('a death before any write of a bundle, which is then broken up, changes neither documents nor report', async () => {
  const bench = await harvestBench();
  let writes = 0;
  for (; ; writes++) {
    const source = await changeSinceHarvest(bench);
    const through = dyingAfter(bench.backends, writes);
    if (await harvestWith(bench, source, { through }).catch((error) => void expect(error.message).toBe('died'))) break;
    await expectChangesMade(bench, await harvestWith(bench, source), `after ${writes} writes`);
  }
  expect(writes).toBeGreaterThan(20);
});

test('in the shortest attempts, a bundle ends as in one long attempt', async () => {
  const bench = await harvestBench();
  const source = await changeSinceHarvest(bench);
  let turns = 0;
  const attemptFor = (_, { kind }) => (kind === 'file' && ++turns ? { deadline: 0 } : {});
  await expectChangesMade(bench, await harvestWith(bench, source, { attemptFor }));
  expect(turns).toBeGreaterThan(2);
});

test('a file that kills each worker with a lease is failed alone, and a spare unit frees its neighbours', async () => {
  const { bundle, units, perform, report, titles, urlOf } = await waitingBundle('a', 'poison', 'z');
  const { reached } = stallAt('poison.json');
  const expired = () => ({ lease: { holder: 'message', until: 0 } });
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  void perform(bundle, expired());
  await reached();
  vi.useRealTimers();
  const [spare] = units.splice(0);
  expect(spare).toEqual({ ...bundle, delaySeconds: 125 });
  await perform(spare, expired());
  const [first, poison, last] = units;
  for (const unit of [first, last]) await perform(unit, expired());
  expect(await titles()).toEqual(['a', 'z']);
  for (let death = 2; death <= 4; death++) {
    void perform(poison, expired());
    await reached(death);
  }
  await perform(poison, expired());
  expect(await report()).toMatchObject({ added: 2, failures: [{ url: urlOf('poison.json') }] });
});

test('the neighbours of a file that hangs are stored while it does', async () => {
  const { bundle, units, perform, report, titles } = await waitingBundle('a', 'slow', 'z');
  const { goOn } = stallAt('slow.json');
  const performing = perform(bundle);
  await vi.waitUntil(() => units.length > 0, 20_000);
  await perform(units.pop());
  await expect.poll(titles, { timeout: 20_000 }).toEqual(['a', 'z']);
  goOn();
  await performing;
  expect(await report()).toMatchObject({ added: 3, files: { read: 3 }, failures: [] });
});

test("when an isolated worker dies in a bundle, the file that it was reading is failed, and not that file's neighbours", async () => {
  const { backends, bundle, perform, report, urlOf } = await waitingBundle('a', 'poison', 'z');
  const { reached } = stallAt('poison.json');
  void perform(bundle, { isIsolated: true });
  await reached();
  await giveUpReading(new HarvestState(backends.catalog, 'test'), bundle.taskId, 'it died');
  await perform(bundle);
  expect(await report()).toMatchObject({ added: 2, failures: [{ url: urlOf('poison.json'), reason: 'it died' }] });
});

test('the tasks that the first release left for single small files are done, and their files join no bundle', async () => {
  const bench = await harvestBench();
  const { source } = await saveSource(bench.backends, bench.source(), SYSTEM_COMMUNITY);
  const harvestState = new HarvestState(bench.backends.catalog, 'test');
  for (const name of ['a.json', 'b.json']) {
    const { size, mtimeMs: modified } = statSync(bench.write(name, named(name)));
    const [url, pass] = [bench.urlOf(name), await harvestState.reservePasses(1)];
    await harvestState.files.put(fileKey(url), {
      file: { url, name, size, modified },
      fingerprint: source.fingerprint,
      pass,
    });
    await harvestState.tasks.put(numberKey(pass), { kind: 'file', url, pass, position: 0, tally: emptyTally() });
  }
  expect(await bench.harvest()).toMatchObject({ added: 2, updated: 0, files: { read: 2 } });
  expect(await harvestState.lastPass()).toBe(2);
});
