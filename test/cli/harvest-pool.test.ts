import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { helpersWorthStarting, workersThatFit } from '../../cli/harvest-pool/size.js';
import { ProgressLine } from '../../cli/output/progress.js';
import { workspace } from '../support/cli.js';
import { temporaryFolder, writeInto } from '../support/folders.js';

afterEach(() => vi.useRealTimers());

test.each([
  [2, 16, 2],
  [8, 3.5, 3],
  [64, 256, 8],
  [4, 0.5, 1],
])('a machine with %i cores and %f GiB has room for %i workers', (cores, gibibytes, workers) => {
  expect(workersThatFit({ cores, bytes: gibibytes * 2 ** 30 })).toBe(workers);
});

test.each([
  ['a few quick files', { waiting: 3, begun: 2, millis: 1000 }, 0],
  ['one long file', { waiting: 0, begun: 1, millis: 60_000 }, 0],
  ['two long files', { waiting: 1, begun: 1, millis: 60_000 }, 1],
  ['a folder of mail', { waiting: 60, begun: 2, millis: 2200 }, 7],
  ['small files, whose first second went on loading', { waiting: 28, begun: 2, millis: 1300 }, 0],
])('the helpers worth starting for %s', (_, units, helpers) => {
  expect(helpersWorthStarting(units)).toBe(helpers);
});

/** Notes who reads each file. The first helper to read one is killed, and the command's own process waits until another has. */
const WATCH = `
const fs = require('node:fs');
const { readFileSync } = fs;
const who = process.argv[1]?.includes('harvest-helper') ? 'helper' : process.send ? 'isolated' : 'command';
fs.readFileSync = (path, ...rest) => {
  if (String(path).endsWith('.json') && String(path).includes('/in/')) {
    const isFirstHelper = who === 'helper' && fs.mkdirSync('killed', { recursive: true });
    if (isFirstHelper) process.kill(process.pid, 'SIGKILL');
    fs.appendFileSync('readers', who + '\\n');
  }
  return readFileSync(path, ...rest);
};
const { createReadStream } = fs;
fs.createReadStream = async function* (path) {
  const hasHelperRead = () => fs.existsSync('readers') && readFileSync('readers', 'utf8').includes('helper');
  while (who === 'command' && !hasHelperRead()) await new Promise((goOn) => setTimeout(goOn, 50));
  yield* createReadStream(path);
};
require('node:module').syncBuiltinESMExports();`;

test('helpers share a folder, and the files of one that is killed are read by the others', async () => {
  const space = workspace({
    NODE_OPTIONS: `--require ${writeInto(temporaryFolder(), 'watch.cjs', WATCH)}`,
    WINDROW_SETTINGS: '{"harvestWorkers": 3}',
  });
  space.write('in/0-large.json', `{"n": 0}${' '.repeat(200_000)}`);
  for (let n = 1; n < 220; n++) space.write(`in/${n}.json`, { n });
  const file = { url: `file://${space.folder}/in/` };
  const source = space.write('source.json', { title: 'In', mediaType: 'Record', processingPipeline: [{ file }] });
  expect(await space.json('harvest', '--source', source)).toMatchObject({ code: 0, added: 220, files: { read: 220 } });
  expect(readFileSync(join(space.folder, 'readers'), 'utf8')).toContain('helper');
});

/** Notes each helper that is started. */
const NOTE_HELPERS = `
const processes = require('node:child_process');
const { fork } = processes;
processes.fork = (script, ...rest) => {
  if (String(script).includes('harvest-helper')) require('node:fs').appendFileSync('helpers', 'started ');
  return fork(script, ...rest);
};
require('node:os').availableParallelism = () => 2;
require('node:module').syncBuiltinESMExports();`;

test.each([
  ['a helper', [], true],
  ['none if a script could tell their order', [{ docMetadata: { title: '$SCRIPT( return "x"; )' } }], false],
])('a listing of over a thousand tiny files starts %s', async (_, elements, isHelped) => {
  const space = workspace({ NODE_OPTIONS: `--require ${writeInto(temporaryFolder(), 'note.cjs', NOTE_HELPERS)}` });
  for (let n = 0; n < 1200; n++) space.write(`in/${n}.json`, { n });
  const processingPipeline = [{ file: { url: `file://${space.folder}/in/` } }, ...elements];
  const source = space.write('source.json', { title: 'In', mediaType: 'Record', processingPipeline });
  expect(await space.json('harvest', '--source', source)).toMatchObject({ added: 1200, files: { read: 1200 } });
  expect(existsSync(join(space.folder, 'helpers'))).toBe(isHelped);
});

test('a terminal shows the files done of those found, the rate and the time left', () => {
  vi.useFakeTimers();
  const drawn = [];
  const line = new ProgressLine({ isTTY: true, columns: 100, write: (text) => drawn.push(text.slice(1, -3)) });
  line.count({ found: 6000 });
  for (let second = 0; second < 10; second++) {
    vi.advanceTimersByTime(1000);
    line.count({ done: 150 });
  }
  line.show({ name: 'a.mbox', bytes: 400, bytesRead: 100, records: 9 });
  vi.advanceTimersByTime(100);
  expect([drawn[0], ...drawn.slice(-2)]).toEqual([
    '░░░░░░░░░░░░░░░░░░░░   0%  0 of 6,000 files',
    '█████░░░░░░░░░░░░░░░  25%  1,500 of 6,000 files  150/s  30 s left',
    '█████░░░░░░░░░░░░░░░  25%  1,500 of 6,000 files  149/s  31 s left  a.mbox 25%',
  ]);
});
